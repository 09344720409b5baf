//! From a run of the table to the jumps of a view, in units that fit and with no needless term.
//!
//! All sizes here are log2.

use mandel_core::Complex;

use super::jump::Jump;
use crate::table::{Run, TOLERANCE_LOG2};
use crate::wide::{exp2, max_norm, rough_exp2, rough_log2, rough_log2_abs};

/// Within a run |z| stays below this, so a larger bailout radius is passed only at a run's end.
pub(super) const SAFE_BAILOUT: f64 = 8.0;
/// A jump that is fallen back on must land within this share of the bailout radius. The pixel is known
/// to escape soon, and near -2 a z that rounds to the radius itself would stay there for ever.
const CLEARLY_WITHIN: f64 = 1.0 - 8.0 * f64::EPSILON;
/// The most bits between the largest and the smallest t of a jump, which keeps its numbers in range.
const WIDEST_BAND: f64 = 256.0;
/// A band that is narrower than this does not repay a jump of its own.
const NARROWEST_BAND: f64 = 2.0;
/// A band is cut where the degree of its polynomial falls by this factor.
const CHEAPER: usize = 3;
/// A jump keeps its unit if the size of z changes by no more bits than this.
const SAME_UNIT: i64 = 128;
/// A factor below this becomes 0, so that it cannot lead to subnormal numbers, which are slow.
const NOTHING_LOG2: f64 = -950.0;

/// What a view's jumps depend on besides the table.
#[derive(Clone, Copy)]
pub(super) struct JumpMaker {
    pub(super) dc_unit: i64,
    pub(super) log2_dc_radius: f64,
    pub(super) bailout: f64,
}

impl JumpMaker {
    /// For a jump that a longer one may fall back on.
    pub(super) fn for_fallback(self) -> Self {
        let share = if self.bailout < SAFE_BAILOUT { CLEARLY_WITHIN } else { 1.0 };
        Self { bailout: self.bailout * share, ..self }
    }

    /// The largest share of dc in a run's t.
    fn add_drift(&self, run: &Run) -> f64 {
        run.drift.log2() + self.log2_dc_radius
    }

    /// Whether `run` holds for the view's dc, with as much room again for z².
    pub(super) fn takes_return(&self, run: &Run) -> bool {
        self.log2_dc_radius <= run.log2_dc_radius && self.add_drift(run) + 1.0 <= run.log2_radius
    }

    /// The largest z² that leaves room for dc within a t of size `top`.
    pub(super) fn largest_norm(&self, run: &Run, top: f64) -> f64 {
        top + rough_log2(1.0 - rough_exp2(self.add_drift(run) - top))
    }

    /// The largest t of each band into which a run's sizes down to `floor` are cut: where a band
    /// would be too wide, and where far fewer terms serve.
    pub(super) fn bands(&self, run: &Run, floor: f64) -> Vec<f64> {
        let (row, slope) = (&run.rows[0], rough_log2_abs(run.rows[0][1]));
        let matters_from = |k: usize| {
            run.t_unit as f64 + (TOLERANCE_LOG2 + slope - rough_log2_abs(row[k])) / (k - 1) as f64
        };
        let degree = |top: f64| (2..row.len()).rfind(|&k| matters_from(k) < top).unwrap_or(1);
        // Below this, pixels that go round a minibrot would change between two bands all the time.
        let cycling = 4.0 - 2.0 * (slope + (run.dz_unit - run.t_unit) as f64);
        let floor = floor.max(self.add_drift(run)) + NARROWEST_BAND;
        let next = |&top: &f64| {
            let dropped = degree(top).div_ceil(CHEAPER) + 1..row.len();
            let cheap = dropped.map(matters_from).fold(top, f64::min).max(cycling);
            let saves = cheap > floor && degree(cheap) + 2 <= degree(top);
            let next = if saves { cheap.max(top - WIDEST_BAND) } else { top - WIDEST_BAND };
            (next > floor).then_some(next)
        };
        std::iter::successors(Some(run.log2_radius.min(0.0)), next).collect()
    }

    /// `run` for a t up to the size `top`.
    pub(super) fn jump(&self, run: &Run, top: f64, shorter: Option<usize>) -> Jump {
        let (end, is_single) = (run.end.rounded(), run.length == 1);
        let unit_in = (top / 2.0).ceil() as i64;
        let unit_out = end.exponent.max(run.dz_unit + top.ceil() as i64 - run.t_unit);
        let unit_out = if (unit_out - unit_in).abs() <= SAME_UNIT { unit_in } else { unit_out };
        let flushed =
            |c: Complex<f64>| if rough_log2(max_norm(c)) < NOTHING_LOG2 { 0.0.into() } else { c };
        let mut rows = self.rows(run, top, (unit_in, unit_out));
        rows[0][0] = flushed(end.in_units(unit_out));
        let lost = (run.end.high - end.mantissa) + run.end.low;
        // No t or dc is larger than 1 in these units.
        let largest: f64 = rows.iter().flatten().map(|term| term.l1_norm()).sum();
        let may_pass = self.bailout < SAFE_BAILOUT && largest * exp2(unit_out) > self.bailout;
        Jump {
            length: run.length,
            unit_in,
            unit_out,
            drift: flushed(run.drift.in_units(2 * unit_in - self.dc_unit)),
            shift: if is_single { lost * exp2(end.exponent - 2 * unit_in) } else { 0.0.into() },
            rows,
            again: (f64::INFINITY, 0.0),
            bailout: (self.bailout * self.bailout * exp2(-2 * unit_out)).min(f64::MAX),
            shorter: shorter.filter(|_| may_pass && !is_single),
        }
    }

    /// The coefficients that matter for a t up to the size `top`, for z in these units.
    fn rows(&self, run: &Run, top: f64, (unit_in, unit_out): (i64, i64)) -> Vec<Vec<Complex<f64>>> {
        let (t, dc) = (top - run.t_unit as f64, self.log2_dc_radius - run.dc_unit as f64);
        let linear = rough_log2_abs(run.rows[0][1]) + t;
        let len = |m: usize| {
            // A term without t has to be small beside the least t, which is about dc's share.
            let matters = |&k: &usize| {
                let beside = if k == 0 { linear + self.add_drift(run) - top } else { linear };
                let size = rough_log2_abs(run.rows[m][k]) + k as f64 * t + m as f64 * dc;
                (m, k) == (0, 1) || size > beside + TOLERANCE_LOG2
            };
            (0..run.rows[m].len()).rfind(matters).map_or(0, |last| last + 1)
        };
        let row = |m: usize| {
            let first = run.dz_unit - unit_out + m as i64 * (self.dc_unit - run.dc_unit);
            let scaled =
                |k: usize| run.rows[m][k] * exp2(first + k as i64 * (2 * unit_in - run.t_unit));
            if len(m) == 0 { vec![0.0.into()] } else { (0..len(m)).map(scaled).collect() }
        };
        (0..=(0..run.rows.len()).rfind(|&m| len(m) > 0).unwrap_or(0)).map(row).collect()
    }
}
