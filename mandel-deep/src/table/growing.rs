//! A series that is advanced along the orbit, and the radii within which it stays valid.

use super::polynomial::NEGLIGIBLE_LOG2;
use super::series::{Series, Units};
use super::steps::{MAX_MERGED_G_Y, Steps};
use crate::wide::{Wide, max_norm};

/// log2 of the largest nonlinearity |g·y| that the radius allows. |dz| then stays below about
/// |Z| / (2·(N − 1)), so within a segment a pixel neither passes near 0, which would be a glitch, nor gets far
/// out.
const LARGEST_G_Y_LOG2: f64 = -2.0;

#[derive(Debug)]
pub(super) struct GrowingSeries<S> {
    series: S,
    /// Iterations that are not yet in the series.
    pending: Steps,
    units: Units,
    /// log2 of the largest |y| and of the largest |dc| for which the series is valid.
    pub(super) log2_y_radius: f64,
    pub(super) log2_dc_radius: f64,
    /// log2 of the magnitude of the factor of dc in y.
    log2_dc_factor: f64,
}

impl<S: Series> GrowingSeries<S> {
    /// Starts after the first iteration, where y is t, for |dc| up to 2^`log2_dc_radius`.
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

    /// Applies the pending iterations, and returns the series with its units.
    #[inline(always)]
    pub(super) fn flushed(&mut self) -> (&S, Units) {
        self.flush();
        (&self.series, self.units)
    }

    /// Whether an iteration whose g has this exponent leaves the series as it is.
    #[inline(always)]
    pub(super) fn ignores(&self, g_exponent: i64) -> bool {
        g_exponent + self.units.y < NEGLIGIBLE_LOG2
    }

    /// Adds g·y² to y if that is so nearly linear that the radius stays the same. Returns whether
    /// it did.
    #[inline(always)]
    pub(super) fn try_add_square_term(&mut self, g: Wide) -> bool {
        if self.ignores(g.exponent) {
            return true;
        }
        let mut square = g.in_units(-self.units.y);
        if max_norm(square) > MAX_MERGED_G_Y {
            return false;
        }
        if !self.pending.can_push_square(square) {
            self.flush();
            square = g.in_units(-self.units.y);
        }
        self.pending.push_square(square);
        true
    }

    /// The bits by which the radii would fall at once if g·y² were added.
    #[inline(always)]
    pub(super) fn fall(&self, log2_g: f64) -> f64 {
        (log2_g + self.log2_y_radius - LARGEST_G_Y_LOG2).max(0.0)
    }

    /// Adds g·y² to y, with the higher terms of z^`power`, and shrinks the radii to keep the series valid.
    #[inline(always)]
    pub(super) fn add_square_term(&mut self, g: Wide, power: u32) {
        let log2_y_radius = LARGEST_G_Y_LOG2 - g.log2();
        if power > 2
            || log2_y_radius < self.units.y as f64 - 1.0
            || !self.pending.can_push_square(g.in_units(-self.units.y))
        {
            self.flush();
        }
        self.shrink(log2_y_radius, f64::INFINITY);
        let square = g.in_units(-self.units.y);
        if power > 2 {
            self.series.raise(power, square * (2.0 / f64::from(power - 1)));
            self.shrink_to_series();
        } else {
            self.pending.push_square(square);
            self.flush();
        }
    }

    /// Adds `step`·dc to y. `log2_dc_factor` is for the whole factor of dc in y afterwards.
    #[inline(always)]
    pub(super) fn add_dc_term(&mut self, step: Wide, log2_dc_factor: f64) {
        self.log2_dc_factor = log2_dc_factor;
        if step.exponent + self.units.dc - self.units.y < NEGLIGIBLE_LOG2 {
            return;
        }
        let mut dc_linear = step.in_units(self.units.y - self.units.dc);
        if !self.pending.can_push_dc(dc_linear) {
            self.flush();
            self.shrink(f64::INFINITY, f64::INFINITY);
            dc_linear = step.in_units(self.units.y - self.units.dc);
        }
        self.pending.push_dc(dc_linear);
    }

    /// Applies the pending iterations to the series.
    fn flush(&mut self) {
        if !self.pending.is_empty() {
            S::apply(&mut self.series, &std::mem::take(&mut self.pending));
            self.shrink_to_series();
        }
    }

    /// Lowers the radii to those within which the series' truncation error is tolerable.
    #[inline(always)]
    fn shrink_to_series(&mut self) {
        let (y, dc) = self.series.log2_radii();
        self.shrink(y + self.units.y as f64, dc + self.units.dc as f64);
    }

    /// Lowers the radii to at most these. The units follow the radii, but only while no iteration
    /// is pending, since those are kept in the old units.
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
