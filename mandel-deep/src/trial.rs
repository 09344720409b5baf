//! Trials of a plan whose table is cut short, on the one pixel that lies at the anchor.

use mandel_core::{Complex, limits};

use crate::plan::{Jump, Plan};
use crate::scalar::{Dual, follow};
use crate::wide::{abs, exp2};

/// An error that is like a shift of the view by this share of its radius, a few millionths of a pixel, does not show.
pub(crate) const UNSEEN_SHARE: f64 = 1.0 / (1 << 28) as f64;
/// A trial ends after this many jumps, which take a few milliseconds.
const MAX_JUMPS: usize = 100_000;
/// The series from z = 0 holds about until the z of the view's pixels are this far apart.
const SERIES_SPREAD: f64 = 0.01;
/// The time that the table takes for one iteration, in units of a pixel's time for one term of a jump.
const TABLE_COST: f64 = 5000.0;
/// A pixel's time for a jump besides its terms.
const JUMP_COST: usize = 2;

/// Whether the distance estimate puts the set well beyond the disc of all dc that `plan` is for.
pub(crate) fn is_far_outside(plan: &Plan) -> bool {
    /// The true distance is at least about half the estimate.
    const MIN_DISTANCE: f64 = 8.0;
    let mut jumps = 0..MAX_JUMPS;
    let (result, slope) =
        follow(plan, Complex::default(), 1.0.into(), *limits::ITERATIONS.end(), |_, _| {
            jumps.next().is_some()
        });
    slope.distance(result).is_some_and(|distance| distance.length >= MIN_DISTANCE)
}

/// Whether so many `pixels` take the rest of the series' way sooner with `plan` than the table would, and with
/// errors that do not show.
pub(crate) fn is_worth_cutting(plan: &Plan, pixels: f64) -> bool {
    let (mut jumps, mut cost, mut iterations, mut squared_error) = (0, 0, 0, 0.0);
    let is_precise = |squared_error: f64| squared_error <= UNSEEN_SHARE * UNSEEN_SHARE;
    let goes_on = |jump: &Jump, z: Dual| {
        if jumps > 0 {
            cost += JUMP_COST + jump.rows.iter().map(Vec::len).sum::<usize>();
            iterations += jump.length;
        }
        jumps += 1;
        // The derivative is by a dc of about the view's radius.
        let error = f64::EPSILON / 4.0 * abs(z.value) / abs(z.derivative);
        squared_error += error * error;
        let has_spread =
            jump.ladder.is_none() && abs(z.derivative) * exp2(jump.unit_out) > SERIES_SPREAD;
        jumps < MAX_JUMPS && is_precise(squared_error) && !has_spread
    };
    follow(plan, Complex::default(), 1.0.into(), *limits::ITERATIONS.end(), goes_on);
    jumps < MAX_JUMPS
        && is_precise(squared_error)
        && cost as f64 * pixels < TABLE_COST * iterations as f64
}
