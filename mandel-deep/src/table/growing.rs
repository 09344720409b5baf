//! A series on its way along the orbit, with its shrinking radius.

use super::polynomial::NEGLIGIBLE_LOG2;
use super::series::{Series, Units};
use super::steps::{MOST_BEND, Steps};
use crate::wide::{Wide, max_norm};

/// log2 of the largest g·y. A pixel's difference then stays below about half the orbit's value, so
/// within a run it neither passes near 0 nor gets far out.
const WIDEST_BEND_LOG2: f64 = -2.0;

#[derive(Debug)]
pub(super) struct GrowingSeries<S> {
    series: S,
    /// Iterations that are not yet in the series.
    pending: Steps,
    units: Units,
    /// log2 of the largest |y| and |dc| for which the series holds.
    pub(super) log2_y_radius: f64,
    pub(super) log2_dc_radius: f64,
    /// log2 of the factor by which dc goes into y.
    log2_dc_factor: f64,
}

impl<S: Series> GrowingSeries<S> {
    /// At the first iteration, where y is t, for a |dc| up to 2^`log2_dc_radius`.
    pub(super) fn new(series: S, log2_dc_radius: f64) -> Self {
        let (pending, units) = Default::default();
        let mut growing = Self {
            series,
            pending,
            units,
            log2_y_radius: 0.0,
            log2_dc_radius,
            log2_dc_factor: 0.0,
        };
        growing.shrink(0.0, log2_dc_radius);
        growing
    }

    /// The series with all iterations so far, and its units.
    #[inline(always)]
    pub(super) fn settled(&mut self) -> (&S, Units) {
        self.settle();
        (&self.series, self.units)
    }

    /// Whether an iteration whose g has this exponent leaves the series as it is.
    #[inline(always)]
    pub(super) fn ignores(&self, g_exponent: i64) -> bool {
        g_exponent + self.units.y < NEGLIGIBLE_LOG2
    }

    /// Adds g·y² to y, if that bends the series so little that its radius stays.
    #[inline(always)]
    pub(super) fn try_add_square_term(&mut self, g: Wide) -> bool {
        if self.ignores(g.exponent) {
            return true;
        }
        let mut square = g.in_units(-self.units.y);
        if max_norm(square) > MOST_BEND {
            return false;
        }
        if !self.pending.takes(square) {
            self.settle();
            square = g.in_units(-self.units.y);
        }
        self.pending.push_square(square);
        true
    }

    /// By how many bits adding g·y² shrinks the radii at once, given log2 of g.
    #[inline(always)]
    pub(super) fn fall(&self, g: f64) -> f64 {
        (g + self.log2_y_radius - WIDEST_BEND_LOG2).max(0.0)
    }

    /// Adds g·y² to y.
    #[inline(always)]
    pub(super) fn add_square_term(&mut self, g: Wide) {
        let widest = WIDEST_BEND_LOG2 - g.log2();
        if widest < self.units.y as f64 - 1.0 || !self.pending.takes(g.in_units(-self.units.y)) {
            self.settle();
        }
        self.shrink(widest, f64::INFINITY);
        self.pending.push_square(g.in_units(-self.units.y));
        self.settle();
    }

    /// Adds `step`·dc to y, after which dc goes into y by 2^`log2_dc_factor`.
    #[inline(always)]
    pub(super) fn add_drift(&mut self, step: Wide, log2_dc_factor: f64) {
        self.log2_dc_factor = log2_dc_factor;
        if step.exponent + self.units.dc - self.units.y < NEGLIGIBLE_LOG2 {
            return;
        }
        let mut drift = step.in_units(self.units.y - self.units.dc);
        if !self.pending.takes_drift(drift) {
            self.settle();
            self.shrink(f64::INFINITY, f64::INFINITY);
            drift = step.in_units(self.units.y - self.units.dc);
        }
        self.pending.push_drift(drift);
    }

    fn settle(&mut self) {
        if !self.pending.is_empty() {
            S::apply(&mut self.series, &std::mem::take(&mut self.pending));
            let (y, dc) = self.series.radii();
            self.shrink(y + self.units.y as f64, dc + self.units.dc as f64);
        }
    }

    /// Lowers the radii to at most these, and has the units follow once nothing is pending in them.
    fn shrink(&mut self, log2_y_radius: f64, log2_dc_radius: f64) {
        let log2_y_radius =
            if S::IS_IN_DC { log2_y_radius } else { log2_y_radius.min(self.log2_y_radius) };
        self.log2_dc_radius =
            self.log2_dc_radius.min(log2_dc_radius).min(log2_y_radius - self.log2_dc_factor);
        self.log2_y_radius =
            if S::IS_IN_DC { self.log2_dc_radius + self.log2_dc_factor } else { log2_y_radius };
        let (y, dc) = (self.log2_y_radius.ceil() as i64, self.log2_dc_radius.ceil() as i64);
        let by = Units { y: y - self.units.y, dc: dc - self.units.dc };
        if (by.y, by.dc) != (0, 0) && self.pending.is_empty() {
            self.series.rescale(by);
            self.units = Units { y, dc };
        }
    }
}
