//! The layout of a deep view's [`Plan`] for the kernel, which does what [`mandel_deep::escape`] does.
//!
//! The table is made of cells of two `f64` or four words. A jump is identified by the index of its first cell.
//!
//! | cell | content |
//! |---|---|
//! | 0, 1 | the [`Offsets`]' origin and step |
//! | 2 | the iteration limit; the norm below which z counts as 0 |
//! | 3 | words: the top key (a key is the size class of a norm, as in [`Plan::next`]); the last index in the list of keys; the bits of a mantissa in a key |
//! | 4 | words: the first jump |
//! | 5 on | words: the jump for each key. The jumps follow, and then their entrances and the ladders |
//!
//! | cell of a [`Jump`] | content |
//! |---|---|
//! | 0 | `length`, `bailout` |
//! | 1, 2, 3 | `repeat_norms`, `dc_factor`, `shift` |
//! | 4 | the step times `dc_factor` |
//! | 5 | words: `unit_in`, `unit_out`, `power`; whether it can overflow |
//! | 6 | words: the number of rows, or 0 if it is plain; `fallback`, or 0 |
//! | 7 | words: the first cell of its `entrances`, and their number; the first cell of its `ladder`, or 0 |
//! | 8 | `scale`; the derivative of t by z, over z^(`power` − 1) |
//! | 9 on | a plain jump's constant; or for each row, the last first, a word with its length and then its terms, the last first |
//!
//! An entrance has two cells: its `factor`, and a *link* with its `bound` and, in word 2, its jump. A ladder has one
//! link for each jump, with its greatest norm.

use mandel_core::Complex;
use mandel_deep::{CANCELLED, Jump, Offsets, Plan, times};

use crate::layout::words_of;

type Cell = [u32; 4];

/// The content of the buffer `table` for a view with this `plan`, these `offsets` and this iteration `limit`.
pub(crate) fn words(plan: &Plan, offsets: &Offsets, limit: u64) -> Vec<u32> {
    cells(plan, offsets, limit).into_flattened()
}

fn numbers(first: f64, second: f64) -> Cell {
    let ([a, b], [c, d]) = (words_of(first), words_of(second));
    [a, b, c, d]
}

fn complex(c: Complex<f64>) -> Cell {
    numbers(c.re, c.im)
}

fn cells(plan: &Plan, offsets: &Offsets, limit: u64) -> Vec<Cell> {
    const BY_KEY: usize = 5;
    let (top_key, by_key) = plan.keys();
    let (mut jumps, mut places) = (Vec::new(), Vec::new());
    for jump in plan.jumps() {
        places.push((BY_KEY + by_key.len().div_ceil(4) + jumps.len()) as u32);
        jumps.extend(cells_of_jump(jump, offsets.step()));
    }
    let mut table = vec![
        numbers(offsets.origin().0, offsets.origin().1),
        complex(offsets.step()),
        numbers(limit as f64, CANCELLED),
        [top_key as u32, by_key.len() as u32 - 1, plan.key_bits(), 0],
        [places[places.len() - 1], 0, 0, 0],
    ];
    let place = |keys: &[u32], at: usize| keys.get(at).map_or(0, |&jump| places[jump as usize]);
    table.extend(by_key.chunks(4).map(|keys| [0, 1, 2, 3].map(|at| place(keys, at))));
    table.extend(jumps);
    let link = |number: f64, jump: usize| {
        let [low, high] = words_of(number);
        [low, high, places[jump], 0]
    };
    let mut ladders: Vec<u32> = Vec::new();
    for ladder in plan.ladders() {
        ladders.push(table.len() as u32);
        table.extend(ladder.iter().map(|&(norm, jump)| link(norm, jump)));
    }
    for (jump, &place) in plan.jumps().iter().zip(&places) {
        table[place as usize + 6][1] = jump.fallback.map_or(0, |fallback| places[fallback]);
        let ladder = jump.ladder.map_or(0, |number: usize| ladders[number]);
        table[place as usize + 7] = [table.len() as u32, jump.entrances.len() as u32, ladder, 0];
        for entrance in &jump.entrances {
            table.extend([complex(entrance.factor), link(entrance.bound, entrance.jump)]);
        }
    }
    table
}

fn cells_of_jump(jump: &Jump, step: Complex<f64>) -> Vec<Cell> {
    let mut cells = vec![
        numbers(jump.length as f64, jump.bailout),
        numbers(jump.repeat_norms.0, jump.repeat_norms.1),
        complex(jump.dc_factor),
        complex(jump.shift),
        complex(times(step, jump.dc_factor)),
        [jump.unit_in as u32, jump.unit_out as u32, jump.power, jump.can_overflow().into()],
    ];
    let rows = if jump.is_plain() { 0 } else { jump.rows.len() as u32 };
    cells.extend([[rows, 0, 0, 0], [0; 4], numbers(jump.scale, jump.slope_factor())]);
    if jump.is_plain() {
        cells.push(complex(jump.rows[0][0]));
    } else {
        for row in jump.rows.iter().rev() {
            cells.push([row.len() as u32, 0, 0, 0]);
            cells.extend(row.iter().rev().map(|&term| complex(term)));
        }
    }
    cells
}
