//! Turns a segment of the table into jumps for one view: it drops the terms that do not matter
//! there, and picks units in which the others fit `f64`.
//!
//! A segment gives one jump for each *band* of |t|, since a smaller t needs fewer terms.
//! Throughout, `top` is log2 of the largest |t| of a band, and `floor` is log2 of the smallest.

use mandel_core::{Complex, Formula, Params};

use super::jump::Jump;
use crate::offsets::Offsets;
use crate::orbit::escape_radius;
use crate::table::{Segment, TOLERANCE_LOG2};
use crate::wide::{exp2, max_norm, rough_exp2, rough_log2, rough_log2_abs};

/// Within a segment |z| stays below this many times the radius at which a reference orbit escapes.
const SAFE_RADII: f64 = 3.2;
/// A norm's [key](super::Plan::next) can stand for a log2 that is up to this much larger.
const KEY_ERROR: f64 = 0.087;
/// A fallback jump must end within this fraction of the bailout radius. Its pixel is known to
/// escape soon, and near -2 a z that rounds to the radius itself would stay there for ever.
const CLEARLY_WITHIN: f64 = 1.0 - 8.0 * f64::EPSILON;
/// The greatest width of a band, in bits of |t|. It keeps the numbers of a jump within the range of
/// `f64`.
const MAX_BAND_BITS: f64 = 256.0;
/// The least width of a band, in bits of |t|. A narrower one does not repay a jump of its own.
const MIN_BAND_BITS: f64 = 2.0;
/// A new band begins where the degree that the polynomial needs has fallen by this factor.
const DEGREE_RATIO: usize = 3;
/// A jump keeps its unit if the size of z changes by no more bits than this.
const SAME_UNIT_BITS: i64 = 128;
/// A constant term or a factor of dc below 2 to this power becomes 0, so that it cannot lead to
/// subnormal numbers, which are slow.
const FLUSH_LOG2: f64 = -950.0;

/// What a view's jumps depend on besides the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct JumpMaker {
    /// The binary exponent of the unit of the view's dc.
    pub(crate) dc_unit: i64,
    pub(crate) log2_dc_radius: f64,
    /// The number of pixels in the view, which decides whether a costly series pays.
    pub(crate) pixels: f64,
    pub(crate) bailout: f64,
    pub(crate) formula: Formula,
    /// Whether the jumps depend on dc. Those of a Julia set do not, but for the first; `log2_dc_radius` then stands
    /// for the smallest |t| that matters.
    pub(crate) has_dc: bool,
    /// The iteration limit, if the plan depends on it, as that of a Julia set does.
    pub(crate) limit: Option<u64>,
}

impl JumpMaker {
    pub(crate) fn new(offsets: &Offsets, params: &Params) -> Self {
        Self {
            dc_unit: offsets.exponent(),
            log2_dc_radius: offsets.log2_radius(),
            pixels: offsets.pixels(),
            bailout: params.bailout(),
            formula: params.formula(),
            has_dc: true,
            limit: params.formula().julia().map(|_| params.iterations()),
        }
    }

    /// Whether a pixel can pass the bailout radius only at the end of a jump.
    pub(super) fn has_safe_bailout(&self) -> bool {
        self.bailout >= SAFE_RADII * escape_radius(self.formula)
    }

    fn power(&self) -> f64 {
        self.formula.power().into()
    }

    /// The unit of z before a jump for |t| up to 2^`top`, the unit of t, and the jump's [`scale`](Jump::scale).
    ///
    /// The unit of t is the least that holds it, and not the N-th power of that of z, which would take the
    /// coefficients of a high power past the range of `f64`.
    fn units(&self, top: f64) -> (i64, i64, f64) {
        let power = i64::from(self.formula.power());
        let (unit_in, step) = ((top / self.power()).ceil() as i64, 2 - power % 2);
        let t_unit = (top / step as f64).ceil() as i64 * step;
        (unit_in, t_unit, exp2((power * unit_in - t_unit) / step))
    }

    /// The maker of jumps that serve as fallbacks, whose bailout radius is slightly smaller.
    pub(super) fn for_fallback(self) -> Self {
        let share = if self.has_safe_bailout() { 1.0 } else { CLEARLY_WITHIN };
        Self { bailout: self.bailout * share, ..self }
    }

    /// log2 of the most that dc adds to t in this view: the largest |`dc_factor`·dc|.
    fn log2_dc_share(&self, segment: &Segment) -> f64 {
        segment.dc_factor.log2() + self.log2_dc_radius
    }

    /// Whether a rebased `segment` is valid for the view's dc, with at least half of its radius in
    /// t left for z^N.
    pub(crate) fn holds_for_view(&self, segment: &Segment) -> bool {
        self.log2_dc_radius <= segment.log2_dc_radius
            && self.log2_dc_share(segment) + 1.0 <= segment.log2_radius
    }

    /// log2 of the largest |z|² that keeps |t| within 2^`top` for every dc of the view.
    pub(super) fn log2_largest_norm(&self, segment: &Segment, top: f64) -> f64 {
        let log2_power = top + rough_log2(1.0 - rough_exp2(self.log2_dc_share(segment) - top));
        // The radii have room for the error of a key in z², but a higher power magnifies that.
        log2_power * (2.0 / self.power()) - KEY_ERROR * (1.0 - 2.0 / self.power())
    }

    /// Cuts the range of |t| from the segment's radius down to `floor` into bands, and returns the
    /// `top` of each, largest first. A band ends where it would get too wide, or where far fewer
    /// terms are enough.
    pub(super) fn bands(&self, segment: &Segment, floor: f64) -> Vec<f64> {
        let (row, slope) = (&segment.rows[0], rough_log2_abs(segment.rows[0][1]));
        let matters_from = |k: usize| {
            segment.t_unit as f64
                + (TOLERANCE_LOG2 + slope - rough_log2_abs(row[k])) / (k - 1) as f64
        };
        let degree = |top: f64| (2..row.len()).rfind(|&k| matters_from(k) < top).unwrap_or(1);
        // Pixels that cycle in a minibrot have log2 |t| below `cycling`. A cut there would make
        // them change between two bands all the time.
        let cycling = 4.0 - self.power() / (self.power() - 1.0) * segment.log2_derivative();
        // In a Julia set, a higher limit can add a segment. That must not change the bands above it.
        let floor = if self.has_dc { floor } else { floor - MIN_BAND_BITS };
        let floor = floor.max(self.log2_dc_share(segment)) + MIN_BAND_BITS;
        let next = |&top: &f64| {
            let dropped = degree(top).div_ceil(DEGREE_RATIO) + 1..row.len();
            let cheap = dropped.map(matters_from).fold(top, f64::min).max(cycling);
            let saves = cheap > floor && degree(cheap) + 2 <= degree(top);
            let next = if saves { cheap.max(top - MAX_BAND_BITS) } else { top - MAX_BAND_BITS };
            (next > floor).then_some(next)
        };
        std::iter::successors(Some(segment.log2_radius.min(0.0)), next).collect()
    }

    /// The jump that does `segment` for |t| up to 2^`top`. It keeps `fallback` only if a pixel can
    /// escape in the middle of it.
    pub(super) fn jump(&self, segment: &Segment, top: f64, fallback: Option<usize>) -> Jump {
        let (end, is_single) = (segment.end.rounded(), segment.length <= 1);
        let (unit_in, t_unit, scale) = self.units(top);
        let unit_out = end.exponent.max(segment.dz_unit + top.ceil() as i64 - segment.t_unit);
        let unit_out =
            if (unit_out - unit_in).abs() <= SAME_UNIT_BITS { unit_in } else { unit_out };
        let flushed =
            |c: Complex<f64>| if rough_log2(max_norm(c)) < FLUSH_LOG2 { 0.0.into() } else { c };
        let mut rows = self.rows(segment, top, t_unit, unit_out);
        rows[0][0] = flushed(end.in_units(unit_out));
        let lost = (segment.end.high - end.mantissa) + segment.end.low;
        // In these units |t| and |dc| are at most 1, so the sum of the coefficients bounds the
        // result.
        let largest: f64 = rows.iter().flatten().map(|term| term.l1_norm()).sum();
        let may_escape = !self.has_safe_bailout() && largest * exp2(unit_out) > self.bailout;
        let dc_factor = flushed(segment.dc_factor.in_units(t_unit - self.dc_unit));
        // The first z of a Julia set is not tested.
        let radius = if segment.length == 0 { f64::INFINITY } else { self.bailout };
        Jump {
            length: segment.length,
            unit_in,
            unit_out,
            power: self.formula.power(),
            scale,
            ladder: None,
            entrances: Vec::new(),
            dc_factor: if self.has_dc { dc_factor } else { 0.0.into() },
            shift: if is_single { lost * exp2(end.exponent - t_unit) } else { 0.0.into() },
            rows,
            repeat_norms: (f64::INFINITY, 0.0),
            bailout: (radius * radius * exp2(-2 * unit_out)).min(f64::MAX),
            fallback: fallback.filter(|_| may_escape && !is_single),
            trail: segment.trail.clone(),
        }
    }

    /// The coefficients that matter for |t| up to 2^`top`, scaled to the unit of t and to that of z
    /// after the jump.
    fn rows(
        &self,
        segment: &Segment,
        top: f64,
        t_unit: i64,
        unit_out: i64,
    ) -> Vec<Vec<Complex<f64>>> {
        let (t, dc) = (top - segment.t_unit as f64, self.log2_dc_radius - segment.dc_unit as f64);
        let linear = rough_log2_abs(segment.rows[0][1]) + t;
        let len = |m: usize| {
            // A term without t must be negligible even beside the smallest t, which is about the
            // share of dc.
            let matters = |&k: &usize| {
                let beside =
                    if k == 0 { linear + self.log2_dc_share(segment) - top } else { linear };
                let size = rough_log2_abs(segment.rows[m][k]) + k as f64 * t + m as f64 * dc;
                (m, k) == (0, 1) || size > beside + TOLERANCE_LOG2
            };
            (0..segment.rows[m].len()).rfind(matters).map_or(0, |last| last + 1)
        };
        let row = |m: usize| {
            let first = segment.dz_unit - unit_out + m as i64 * (self.dc_unit - segment.dc_unit);
            let scaled =
                |k: usize| segment.rows[m][k] * exp2(first + k as i64 * (t_unit - segment.t_unit));
            if len(m) == 0 { vec![0.0.into()] } else { (0..len(m)).map(scaled).collect() }
        };
        (0..=(0..segment.rows.len()).rfind(|&m| len(m) > 0).unwrap_or(0)).map(row).collect()
    }
}
