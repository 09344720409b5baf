//! One jump through the whole of a short gate.
//!
//! An orbit may pass a gate of a few thousand iterations again and again, and the [`gate`](super::gate)'s own jumps
//! are then too short to pay. But all orbits enter along the same petals, and so does the orbit of 0. So the series
//! approximation along that orbit, from some turns before the gate to as many after it, serves every pixel that
//! comes into a disc around its start. Only orbits that circle the cycle closely miss that disc.

use mandel_core::Complex;

use super::cycle::Cycle;
use super::series::{MAX_ROWS, Series, TOLERANCE, largest_radius, rows_for};
use super::{CLEARANCE, MAX_PETALS};
use crate::compensated::Compensated;
use crate::plan::{Door, Jump, Rung};
use crate::trail::Trail;
use crate::wide::{Wide, abs, exp2, exponent_of};

/// The turns that a pixel takes singly on each side of the gate. The disc spans about as many.
const APPROACH_TURNS: usize = 20;
/// With this many terms, the jump holds for nearly half the way from its start to the nearest singularity.
const TERMS: usize = 48;
/// The longest jump. Its series takes some microseconds for each iteration.
const MAX_LENGTH: usize = 1 << 15;

/// The most powers of dc in a transit whose series a view of so many `pixels` repays.
pub(super) fn rows_repaid_by(pixels: f64) -> usize {
    ((8.0 * pixels).sqrt() as usize / TERMS).min(MAX_ROWS)
}

/// The jump through the gate of `cycle` for a dc in the unit `dc_unit`, if there is a gate and `max_rows` powers of
/// dc are enough for it.
pub(super) fn transit(cycle: &Cycle, dc_unit: f64, max_rows: usize) -> Option<Door> {
    let orbit: Vec<Complex<f64>> = cycle
        .orbit(Compensated::ZERO)
        .take(MAX_LENGTH)
        .take_while(|z: &Complex<f64>| z.norm_sqr() <= 4.0)
        .collect();
    let mut turns = (1..=MAX_PETALS).map(|petals: usize| petals * cycle.least_period);
    let (turn, length) =
        turns.find_map(|turn: usize| Some((turn, length_of_gate(&orbit, turn)?)))?;
    let start = APPROACH_TURNS * turn;
    let center = orbit[start];
    let unit = exponent_of(APPROACH_TURNS as f64 * abs(orbit[start + turn] - center)) + 1;

    let mut way: Vec<Complex<f64>> =
        cycle.orbit(Wide::new(center, 0).into()).take(length + 1).collect();
    let end = way.pop()?;
    let linear = Series::along(way.iter().copied(), exp2(unit), dc_unit, 2, 2);
    let rows = rows_for(4.0 * abs(linear.rows[1][0]) / abs(linear.rows[0][1]));
    if rows > max_rows {
        return None;
    }
    let mut series = Series::along(way.iter().copied(), exp2(unit), dc_unit, rows, TERMS);

    let (bounds, tolerance) = (series.bounds(), TOLERANCE * abs(series.rows[0][1]));
    let radius = largest_radius(|radius: f64| {
        bounds.error(radius, TERMS / 16) <= tolerance * radius
            && bounds.size(radius) <= CLEARANCE * abs(end)
    })?
    .min(1.0);
    series.rows[0][0] = end;
    let rows = series.cut(radius, tolerance / 8.0 * radius, true);
    let trail = Trail::new(2, end, way.into_iter().rev());
    let jump = Jump { trail, ..Jump::linear(rows, length as u64, unit, 0, None) };
    Some(Door::new(center, Rung { radius: radius * exp2(unit), jump }))
}

/// The iterations for which `orbit` moves more slowly, from one `turn` to the next, than after its approach. It is
/// `None` unless the orbit slows down as it does before a gate, and comes out again much later.
fn length_of_gate(orbit: &[Complex<f64>], turn: usize) -> Option<usize> {
    let motion =
        |turns: usize| Some(abs(orbit.get((turns + 1) * turn)? - orbit.get(turns * turn)?));
    let at_start = motion(APPROACH_TURNS)?;
    // Along a petal, the motion falls faster than the turns grow.
    if 3.0 * at_start > motion(APPROACH_TURNS / 4)? {
        return None;
    }
    let turns =
        (APPROACH_TURNS + 1..).map_while(motion).position(|motion: f64| motion >= at_start)?;
    (turns >= 2 * APPROACH_TURNS).then_some(turns * turn)
}
