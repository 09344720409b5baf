//! A run of iterations in one step, and when that may be taken.

use std::f64::consts::LOG2_E;
use std::ops::RangeInclusive;

use mandel_core::Complex;

use crate::series::{Polynomial, Series, TERMS};
use crate::wide::{rough_log2, size};

/// log2 of the relative error that a jump may make: about what its iterations would make one by
/// one in `f64`.
const TOLERANCE: f64 = -50.0;
/// log2 of the largest |u|. Further out a pixel might pass close to 0 within the run.
const WIDEST: f64 = -3.0;
/// log2 of the most by which |dz| exceeds 2 to its exponent, rounded down since it seldom does.
const MANTISSA: f64 = 1.0;

/// A run of iterations as polynomials: with `u = dz / 2^radius`, dz becomes
/// `2^gain · dz · a(u) + 2^drift · dc · b(u)`.
///
/// Sizes are binary exponents: that of a number whose larger part is from 1 up to 2 is 0.
#[derive(Clone, Debug)]
pub struct Jump {
    series: Series,
    ceiling: f64,
    /// The size of dz below which the terms in dc² matter, less twice the size of dc.
    floor: f64,
    /// The size of dc up to which they never do.
    harmless_dc: f64,
}

impl Jump {
    /// `first_half` is the jump that this one begins with. A pixel that may take this one may take
    /// that too, so the jumps that a pixel takes do not depend on how far the table has grown.
    pub(crate) fn new(series: Series, first_half: Option<&Self>) -> Self {
        // The first term left out is judged by the last two kept.
        let tail = rough_log2(
            size(series.a[TERMS - 1]).max(size(series.a[TERMS - 2])) / size(series.a[0]),
        );
        let reach = ((TOLERANCE - tail) / TERMS as f64).min(WIDEST);
        let mut ceiling = (series.radius as f64 + reach).min(series.room - 1.0) - MANTISSA;
        let mut floor = series.curvature - series.gain as f64 - TOLERANCE;
        let mut harmless_dc = series.drift as f64 + TOLERANCE - series.curvature;
        if let Some(half) = first_half {
            ceiling = ceiling.min(half.ceiling);
            floor = floor.max(half.floor);
            harmless_dc = harmless_dc.min(half.harmless_dc);
        }
        Self { series, ceiling, floor, harmless_dc }
    }

    /// This jump followed by `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        Self::new(self.series.then(&next.series), Some(self))
    }

    /// The sizes of dz for which the jump holds, in a view whose largest dc is below 2^`dc`.
    #[inline]
    pub fn sizes(&self, dc: f64) -> RangeInclusive<f64> {
        // What dc adds along the way has to stay within the radius, as dz has.
        if self.dc_as_dz(dc) > self.ceiling {
            return f64::INFINITY..=f64::NEG_INFINITY;
        }
        (if dc <= self.harmless_dc { f64::NEG_INFINITY } else { self.floor + 2.0 * dc })
            ..=self.ceiling
    }

    /// The size of the dz that has the same effect as dc.
    fn dc_as_dz(&self, dc: f64) -> f64 {
        (self.series.drift - self.series.gain) as f64 + dc
    }

    /// The polynomial for dz, constant term first.
    #[inline]
    pub fn a(&self) -> &Polynomial {
        &self.series.a
    }

    /// As many terms of the polynomial for dc as matter when dc is below 2^`dc`.
    #[inline]
    pub fn b(&self, dc: f64) -> &[Complex<f64>] {
        let cross = self.dc_as_dz(dc) - self.series.radius as f64;
        &self.series.b[..if cross + 2.0 <= TOLERANCE { 1 } else { TERMS }]
    }

    /// The exponents `gain`, `drift` and `radius`.
    #[inline]
    pub fn exponents(&self) -> (f64, f64, f64) {
        (self.series.gain as f64, self.series.drift as f64, self.series.radius as f64)
    }

    /// `(constant, linear, square)` such that `constant + Re(linear · u) + square · |u|²` bounds
    /// log2 of the squared magnitude of the run's derivative from above.
    #[inline]
    pub fn stretch(&self) -> (f64, Complex<f64>, f64) {
        // With no coefficient above the first and |u| small, the higher terms stay below this.
        const HIGHER_TERMS: f64 = 14.0;
        let a = &self.series.a;
        let constant = a[0].norm_sqr().log2() + 2.0 * self.series.gain as f64;
        (constant, a[1] / a[0] * (4.0 * LOG2_E), HIGHER_TERMS * LOG2_E)
    }
}
