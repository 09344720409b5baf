//! The hot loops, in which a group takes one jump and repeats it while it can.

use mandel_core::Complex;
use mandel_deep::{Jump, Row};

use super::group::{DC, DERIVATIVE, Group, Lanes, WIDTH, Z, of_vector};
use super::number::{Complexes, Discs};
use crate::direct::raised;
use crate::simd::{Doubles, Mask};

/// The most jumps between two checks for a cycle. A cycle shows once a multiple of this is a
/// multiple of its length, so the number has many divisors.
pub(super) const CYCLE_STRIDE: u32 = 120;
/// The cost of sorting a vector into the buckets and taking it up again, in vector operations.
const SORTING_COST: usize = 80;
/// The cost of a jump besides its terms, in vector operations. Each term costs four more.
const JUMP_COST: usize = 10;

/// The kinds of jumps that a loop is compiled for: those of the power 2 without entrances, all of that power, and all.
const COMMON: u8 = 0;
const SQUARE: u8 = 1;
const ANY: u8 = 2;

type Vectors<V> = [Complexes<V>; WIDTH];

/// Numbers, and their derivatives by the pixel's position, which are worked out only for slopes.
#[derive(Clone, Copy)]
pub(super) struct Duals<V> {
    pub(super) value: Vectors<V>,
    pub(super) derivative: Vectors<V>,
}

/// The state of a group's pixels after a jump and its repeats.
pub(super) struct Landing<V> {
    pub(super) z: Duals<V>,
    /// How many times each pixel took the jump.
    pub(super) repeats: [V; WIDTH],
}

/// Applies `jump` to the `lanes` of `group`, and repeats it for those whose |z|² stays within its
/// `repeat_norms`. `step` is the difference in dc between neighbouring pixels.
#[inline(always)]
pub(super) fn take<V: Doubles, const SLOPES: bool>(
    isa: V::Isa,
    jump: &Jump,
    step: Complex<f64>,
    group: &Group<SLOPES>,
    lanes: Lanes,
) -> Landing<V> {
    // Most jumps have the power 2 and no entrances, and their loops have no registers to spare for either.
    let (is_common, at) =
        (jump.power == 2 && jump.entrances.is_empty(), (jump, step, group, lanes));
    match &jump.rows[..] {
        [row] if jump.is_plain() && is_common => {
            repeat::<V, SLOPES, COMMON, 2>(isa, at, Sum(row[0]), 0)
        }
        [row] if jump.is_plain() && jump.power == 2 => {
            repeat::<V, SLOPES, SQUARE, 2>(isa, at, Sum(row[0]), 0)
        }
        [row] if jump.is_plain() => repeat::<V, SLOPES, ANY, 1>(isa, at, Sum(row[0]), 0),
        [row] if row.len() == 2 && is_common => {
            repeat::<V, SLOPES, COMMON, 1>(isa, at, Line([row[0], row[1]]), 1)
        }
        rows if is_common => {
            repeat::<V, SLOPES, COMMON, 1>(isa, at, Rows { rows, group, step }, rows[0].len())
        }
        rows => repeat::<V, SLOPES, ANY, 1>(isa, at, Rows { rows, group, step }, rows[0].len()),
    }
}

/// The loop of [`take`] for one shape of polynomial, whose cost is that of `terms` terms. A lane
/// that needs another jump idles until the group stops, but stopping costs a sort. So the group
/// stops once the idling has cost as much as a sort, which it checks every `CHUNK` jumps.
#[inline(always)]
fn repeat<V: Doubles, const SLOPES: bool, const KIND: u8, const CHUNK: u32>(
    isa: V::Isa,
    (jump, step, group, lanes): (&Jump, Complex<f64>, &Group<SLOPES>, Lanes),
    polynomial: impl Polynomial<V, SLOPES>,
    terms: usize,
) -> Landing<V> {
    let (dc_factor, shift) =
        (Complexes::splat(isa, jump.dc_factor), Complexes::splat(isa, jump.shift));
    let (low, high) = (V::splat(isa, jump.repeat_norms.0), V::splat(isa, jump.repeat_norms.1));
    let (mut offset, mut live) = ([shift; WIDTH], [V::mask(isa, 0); WIDTH]);
    let (mut z, dc_slope) = (
        Duals { value: offset, derivative: offset },
        Complexes::splat(isa, mandel_deep::times(step, jump.dc_factor)),
    );
    for i in 0..WIDTH {
        z.value[i] = group.complexes(isa, Z, i);
        if SLOPES {
            z.derivative[i] = group.complexes(isa, DERIVATIVE, i);
        }
        offset[i] = group.complexes(isa, DC, i).times_plus(dc_factor, shift);
        live[i] = V::mask(isa, of_vector::<V>(lanes, i));
    }
    let (mut repeats, one) = ([V::splat(isa, 0.0); WIDTH], V::splat(isa, 1.0));
    let power = if KIND == ANY { jump.power } else { 2 };
    let entrances = if KIND == COMMON { &[] } else { &jump.entrances[..] };
    let products = terms + power.ilog2().saturating_sub(1) as usize;
    let cost = (CHUNK as usize * (JUMP_COST + 4 * products)) as i32;
    let mut idle_budget = (SORTING_COST * WIDTH * V::LANES) as i32;
    for _ in 0..CYCLE_STRIDE / CHUNK {
        for _ in 0..CHUNK {
            let t = argument::<V, SLOPES>(isa, jump, power, &z, &offset, dc_slope);
            let (after, mut norms) = (polynomial.at(isa, &t), [one; WIDTH]);
            for i in 0..WIDTH {
                z.value[i] = after.value[i].when(live[i], z.value[i]);
                if SLOPES {
                    z.derivative[i] = after.derivative[i].when(live[i], z.derivative[i]);
                }
                repeats[i] = (repeats[i] + one).when(live[i], repeats[i]);
                norms[i] = z.value[i].norm();
                live[i] = live[i].and(low.le(norms[i])).and(norms[i].le(high));
            }
            for entrance in entrances {
                let disc = Discs::<V>::splat(isa, entrance);
                for i in 0..WIDTH {
                    live[i] = live[i].and(disc.is_outside(z.value[i], norms[i]));
                }
            }
        }
        let mut active = 0;
        for i in 0..WIDTH {
            active += live[i].bits().count_ones();
        }
        idle_budget -= cost * (lanes.count_ones() - active) as i32;
        if active == 0 || idle_budget < 0 {
            break;
        }
    }
    Landing { z, repeats }
}

/// Takes `jump` once for each element of `log`, from the z of `group`, and writes each z to it. The results
/// are those of [`take`].
#[inline(always)]
pub(super) fn replay<V: Doubles>(isa: V::Isa, jump: &Jump, group: &Group<false>, log: &mut [Row]) {
    let (dc_factor, shift) =
        (Complexes::splat(isa, jump.dc_factor), Complexes::splat(isa, jump.shift));
    let (mut offset, mut value) = ([shift; WIDTH], [shift; WIDTH]);
    for i in 0..WIDTH {
        value[i] = group.complexes(isa, Z, i);
        offset[i] = group.complexes(isa, DC, i).times_plus(dc_factor, shift);
    }
    let (mut z, is_plain) = (Duals { value, derivative: value }, jump.is_plain());
    let (sum, rows) = (Sum(jump.rows[0][0]), Rows { rows: &jump.rows, group, step: 0.0.into() });
    for Row { re, im } in log {
        let t = argument::<V, false>(isa, jump, jump.power, &z, &offset, shift);
        z = if is_plain { Polynomial::<V, false>::at(&sum, isa, &t) } else { rows.at(isa, &t) };
        for i in 0..WIDTH {
            z.value[i].re.store(&mut re[i * V::LANES..]);
            z.value[i].im.store(&mut im[i * V::LANES..]);
        }
    }
}

/// The t of a jump of any power.
#[inline(always)]
fn argument<V: Doubles, const SLOPES: bool>(
    isa: V::Isa,
    jump: &Jump,
    power: u32,
    z: &Duals<V>,
    offset: &Vectors<V>,
    dc_slope: Complexes<V>,
) -> Duals<V> {
    let mut t = *z;
    if power <= 2 {
        for i in 0..WIDTH {
            if power == 1 {
                t.value[i] = z.value[i].plus(offset[i]);
                continue;
            }
            t.value[i] = z.value[i].square_plus(offset[i]);
            if SLOPES {
                t.derivative[i] = z.derivative[i].times_plus(z.value[i].plus(z.value[i]), dc_slope);
            }
        }
        return t;
    }
    let factor = scaled_power(isa, &z.value, jump.scaled_power(), jump.scale);
    for i in 0..WIDTH {
        t.value[i] = match power.is_multiple_of(2) {
            true => factor[i].square_plus(offset[i]),
            false => factor[i].times_plus(z.value[i], offset[i]),
        };
    }
    if SLOPES {
        let slope = scaled_power(isa, &z.value, power - 1, jump.slope_factor());
        for i in 0..WIDTH {
            t.derivative[i] = z.derivative[i].times_plus(slope[i], dc_slope);
        }
    }
    t
}

/// `z`^`power` · `scale`.
#[inline(always)]
fn scaled_power<V: Doubles>(isa: V::Isa, z: &Vectors<V>, power: u32, scale: f64) -> Vectors<V> {
    let (mut parts, mut result) = (([z[0].re; WIDTH], [z[0].im; WIDTH]), *z);
    for i in 0..WIDTH {
        (parts.0[i], parts.1[i]) = (z[i].re, z[i].im);
    }
    let (re, im) = raised(&parts, power, 0..WIDTH);
    for i in 0..WIDTH {
        result[i] = Complexes { re: re[i], im: im[i] }.scaled(V::splat(isa, scale));
    }
    result
}

/// The shapes of a jump's polynomial. The simple ones keep their coefficients in registers.
trait Polynomial<V: Doubles, const SLOPES: bool> {
    fn at(&self, isa: V::Isa, t: &Duals<V>) -> Duals<V>;
}

/// t plus a constant: a single iteration.
struct Sum(Complex<f64>);

impl<V: Doubles, const SLOPES: bool> Polynomial<V, SLOPES> for Sum {
    #[inline(always)]
    fn at(&self, isa: V::Isa, t: &Duals<V>) -> Duals<V> {
        let mut sum = *t;
        for i in 0..WIDTH {
            sum.value[i] = t.value[i].plus(Complexes::splat(isa, self.0));
        }
        sum
    }
}

/// A linear polynomial in t: one period of a minibrot that lies far from all others. This is the
/// step of Imagina's AT.
struct Line([Complex<f64>; 2]);

impl<V: Doubles, const SLOPES: bool> Polynomial<V, SLOPES> for Line {
    #[inline(always)]
    fn at(&self, isa: V::Isa, t: &Duals<V>) -> Duals<V> {
        horner::<V, SLOPES>(isa, &self.0, t)
    }
}

/// The general shape: a polynomial in t for each power of dc.
struct Rows<'a, const SLOPES: bool> {
    rows: &'a [Vec<Complex<f64>>],
    group: &'a Group<SLOPES>,
    step: Complex<f64>,
}

impl<V: Doubles, const SLOPES: bool> Polynomial<V, SLOPES> for Rows<'_, SLOPES> {
    #[inline(always)]
    fn at(&self, isa: V::Isa, t: &Duals<V>) -> Duals<V> {
        let mut sum = horner::<V, SLOPES>(isa, &self.rows[self.rows.len() - 1], t);
        for row in self.rows.iter().rev().skip(1) {
            let row = horner::<V, SLOPES>(isa, row, t);
            for i in 0..WIDTH {
                let dc = self.group.complexes(isa, DC, i);
                if SLOPES {
                    let rest = sum.value[i]
                        .times_plus(Complexes::splat(isa, self.step), row.derivative[i]);
                    sum.derivative[i] = sum.derivative[i].times_plus(dc, rest);
                }
                sum.value[i] = sum.value[i].times_plus(dc, row.value[i]);
            }
        }
        sum
    }
}

#[inline(always)]
fn horner<V: Doubles, const SLOPES: bool>(
    isa: V::Isa,
    terms: &[Complex<f64>],
    t: &Duals<V>,
) -> Duals<V> {
    let last = [Complexes::splat(isa, terms[terms.len() - 1]); WIDTH];
    let (mut value, mut slope) = (last, [Complexes::splat(isa, Complex::default()); WIDTH]);
    if let [lower @ .., next, _] = terms {
        for i in 0..WIDTH {
            (value[i], slope[i]) =
                (last[i].times_plus(t.value[i], Complexes::splat(isa, *next)), last[i]);
        }
        for &term in lower.iter().rev() {
            for i in 0..WIDTH {
                if SLOPES {
                    slope[i] = slope[i].times_plus(t.value[i], value[i]);
                }
                value[i] = value[i].times_plus(t.value[i], Complexes::splat(isa, term));
            }
        }
    }
    for i in 0..if SLOPES { WIDTH } else { 0 } {
        slope[i] = slope[i].times(t.derivative[i]);
    }
    Duals { value, derivative: slope }
}
