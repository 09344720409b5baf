//! A series on its way along the orbit, with its shrinking radius.

use super::polynomial::NEGLIGIBLE;
use super::series::{Series, Units};
use super::steps::{MOST_BEND, Steps};
use crate::wide::{Wide, size};

/// log2 of the largest g·y. A pixel's difference then stays below about half the orbit's value, so
/// within a run it neither passes near 0 nor gets far out.
const WIDEST_BEND: f64 = -2.0;

#[derive(Debug)]
pub(super) struct Follower<S> {
    series: S,
    /// Iterations that are not yet in the series.
    pending: Steps,
    units: Units,
    /// log2 of the largest |y| and |dc| for which the series holds.
    pub(super) y_radius: f64,
    pub(super) dc_radius: f64,
    /// log2 of the factor by which dc goes into y.
    drift: f64,
}

impl<S: Series> Follower<S> {
    /// At the first iteration, where y is t, for a |dc| up to 2^`dc_radius`.
    pub(super) fn new(series: S, dc_radius: f64) -> Self {
        let (pending, units) = Default::default();
        let mut follower = Self { series, pending, units, y_radius: 0.0, dc_radius, drift: 0.0 };
        follower.shrink(0.0, dc_radius);
        follower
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
        g_exponent + self.units.y < NEGLIGIBLE
    }

    /// Adds g·y² to y, if that bends the series so little that its radius stays.
    #[inline(always)]
    pub(super) fn try_bend(&mut self, g: Wide) -> bool {
        if self.ignores(g.exponent) {
            return true;
        }
        let mut square = g.in_units(-self.units.y);
        if size(square) > MOST_BEND {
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
        (g + self.y_radius - WIDEST_BEND).max(0.0)
    }

    /// Adds g·y² to y.
    #[inline(always)]
    pub(super) fn bend(&mut self, g: Wide) {
        let widest = WIDEST_BEND - g.log2();
        if widest < self.units.y as f64 - 1.0 || !self.pending.takes(g.in_units(-self.units.y)) {
            self.settle();
        }
        self.shrink(widest, f64::INFINITY);
        self.pending.push_square(g.in_units(-self.units.y));
        self.settle();
    }

    /// Adds `step`·dc to y, which makes log2 of dc's whole factor `drift`.
    #[inline(always)]
    pub(super) fn drift(&mut self, step: Wide, drift: f64) {
        self.drift = drift;
        if step.exponent + self.units.dc - self.units.y < NEGLIGIBLE {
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
    fn shrink(&mut self, y_radius: f64, dc_radius: f64) {
        let y_radius = if S::IS_IN_DC { y_radius } else { y_radius.min(self.y_radius) };
        self.dc_radius = self.dc_radius.min(dc_radius).min(y_radius - self.drift);
        self.y_radius = if S::IS_IN_DC { self.dc_radius + self.drift } else { y_radius };
        let (y, dc) = (self.y_radius.ceil() as i64, self.dc_radius.ceil() as i64);
        let by = Units { y: y - self.units.y, dc: dc - self.units.dc };
        if (by.y, by.dc) != (0, 0) && self.pending.is_empty() {
            self.series.rescale(by);
            self.units = Units { y, dc };
        }
    }
}
