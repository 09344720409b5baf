//! Trials of a plan on a few pixels, which tell what it costs and how precise it is.
//!
//! Times are nanoseconds in a fixed model of one core with wide vectors. No clock is read, so every machine
//! makes the same choices.

use mandel_core::{Complex, limits};

use crate::plan::{Jump, JumpMaker, Plan};
use crate::scalar::{Dual, follow};
use crate::wide::{abs, exp2, rough_exp2};

/// An error that is like a shift of the view by this share of its radius, a few millionths of a pixel, does not show.
pub(crate) const UNSEEN_SHARE: f64 = 1.0 / (1 << 28) as f64;
/// The time of the table for one iteration, in a view that is not very deep.
pub(crate) const TABLE_TIME: f64 = 4000.0;
/// The time that it takes to work out the jumps of a slow passage.
pub(crate) const PASSAGE_TIME: f64 = 4e7;
/// A pixel's time for a single iteration, for the test of an entrance, for a term of a longer jump, and for the
/// change from one jump to another.
const SINGLE_TIME: f64 = 0.22;
const ENTRANCE_TIME: f64 = 0.05;
const TERM_TIME: f64 = 0.11;
const CHANGE_TIME: f64 = 8.0;
/// A pixel of a sample is followed for this time at most, which takes about a millisecond without vectors.
const MAX_SAMPLE_TIME: f64 = 3000.0;
/// The same for the pixel at the anchor, when it has to pass a long gate.
const MAX_ANCHOR_TIME: f64 = 100_000.0;
/// The series from z = 0 holds about until the z of the view's pixels are this far apart.
const SERIES_SPREAD: f64 = 0.01;

/// What a pixel's jumps took, and what they did.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub(crate) time: f64,
    pub(crate) iterations: f64,
    /// Whether the trial ended before the pixel did.
    pub(crate) is_partial: bool,
}

impl Cost {
    /// The mean for a sample of `count` pixels of the view of `maker`, up to the iteration `limit`.
    pub(crate) fn of_sample(plan: &Plan, maker: JumpMaker, limit: u64, count: usize) -> Self {
        // A spiral that fills a disc of about the view's area.
        let radius = 0.75 * rough_exp2(maker.log2_dc_radius - maker.dc_unit as f64);
        let turn = Complex::new(-0.74, 0.67);
        let directions =
            std::iter::successors(Some(turn), |direction: &Complex<f64>| Some(direction * turn));
        let mut mean = Self::default();
        for (direction, index) in directions.zip(1..=count) {
            let dc = direction * (radius * (index as f64 / count as f64).sqrt());
            let (cost, _) = Self::of_pixel(plan, dc, limit, MAX_SAMPLE_TIME, |_, _| true);
            mean.time += cost.time / count as f64;
            mean.iterations += cost.iterations.min(limit as f64) / count as f64;
            mean.is_partial |= cost.is_partial;
        }
        mean
    }

    /// Follows the pixel at `dc` for at most `max_time`, and while it `goes_on`. If it escapes, its distance from
    /// the set comes too, in the unit of dc.
    fn of_pixel(
        plan: &Plan,
        dc: Complex<f64>,
        limit: u64,
        max_time: f64,
        mut goes_on: impl FnMut(&Jump, Dual) -> bool,
    ) -> (Self, Option<f64>) {
        let (mut cost, mut last) = (Self::default(), std::ptr::null::<Jump>());
        let (result, slope) = follow(plan, dc, 1.0.into(), limit, |jump: &Jump, z: Dual| {
            let terms: usize =
                if jump.is_plain() { 0 } else { jump.rows.iter().map(Vec::len).sum() };
            cost.time += SINGLE_TIME
                + ENTRANCE_TIME * jump.entrances.len() as f64
                + TERM_TIME * terms as f64;
            cost.time += if std::ptr::eq(last, jump) { 0.0 } else { CHANGE_TIME };
            cost.iterations += jump.length as f64;
            (cost.is_partial, last) = (cost.time > max_time, jump);
            goes_on(jump, z) && !cost.is_partial
        });
        (cost, slope.distance(result).map(|distance| distance.length))
    }

    pub(crate) fn time_per_iteration(&self) -> f64 {
        self.time / self.iterations
    }
}

/// How the pixel at the anchor fares with a plan whose table is cut short, on the way that the whole table would
/// have spared it.
pub(crate) struct CutTrial {
    cost: Cost,
    /// The rounding errors, as a shift of the pixel in the unit of dc. After a cut before a long gate this is far
    /// too high, since the gate magnifies dc more than it does the errors before it.
    error: f64,
}

impl CutTrial {
    pub(crate) fn of(plan: &Plan) -> Self {
        let mut squared_error = 0.0;
        let goes_on = |jump: &Jump, z: Dual| {
            let error = f64::EPSILON / 4.0 * abs(z.value) / abs(z.derivative);
            squared_error += error * error;
            jump.ladder.is_some() || abs(z.derivative) * exp2(jump.unit_out) <= SERIES_SPREAD
        };
        let (mut cost, _) = Cost::of_pixel(
            plan,
            Complex::default(),
            *limits::ITERATIONS.end(),
            MAX_ANCHOR_TIME,
            goes_on,
        );
        cost.iterations -= plan.jumps().last().map_or(0, |first: &Jump| first.length) as f64;
        Self { cost, error: squared_error.sqrt() }
    }

    /// Whether so many `pixels` take that way sooner than the table would.
    pub(crate) fn pays(&self, pixels: f64) -> bool {
        self.cost.time * pixels < TABLE_TIME * self.cost.iterations
    }

    pub(crate) fn is_precise(&self) -> bool {
        self.error <= UNSEEN_SHARE
    }
}

/// Whether the distance estimate puts the set well beyond the disc of all dc that `plan` is for.
pub(crate) fn is_far_outside(plan: &Plan) -> bool {
    /// The true distance is at least about half the estimate.
    const MIN_DISTANCE: f64 = 8.0;
    let (_, distance) = Cost::of_pixel(
        plan,
        Complex::default(),
        *limits::ITERATIONS.end(),
        MAX_ANCHOR_TIME,
        |_, _| true,
    );
    distance.is_some_and(|distance: f64| distance >= MIN_DISTANCE)
}
