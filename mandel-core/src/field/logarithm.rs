//! Logarithms in plain arithmetic: they vectorise, and give the same bits on every platform.

use crate::field::{Escape, Field};
use crate::scene::Formula;

/// Adding this rounds an `f64` to a whole number, which is then in its low bits. `floor` would be
/// a library call on a plain x86-64.
pub(crate) const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// log2 of a positive number, to about 1e-7; 128 for infinity.
#[inline(always)]
pub(crate) fn log2(x: f32) -> f32 {
    // x = m × 2^e with m between √½ and √2, where the series of artanh((m - 1) / (m + 1)) is short.
    let exponent =
        (x.to_bits() as i32).wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = f32::from_bits((x.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let series = 1.0 + s2 * (1.0 / 3.0 + s2 * (1.0 / 5.0 + s2 * (1.0 / 7.0)));
    exponent as f32 + 2.0 * std::f32::consts::LOG2_E * s * series
}

/// log2 with the digits that a large count needs, of a number from 1 up.
#[inline(always)]
pub(crate) fn wide_log2(x: f64) -> f64 {
    let exponent = (x.to_bits() >> 52) as i32 - 1023;
    let m = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1.0_f64.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    let series = (0..13).rev().fold(0.0, |sum, k: i32| sum * (s * s) + 1.0 / f64::from(2 * k + 1));
    f64::from(exponent) + 2.0 * std::f64::consts::LOG2_E * s * series
}

/// The smooth values of one power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Smoothing {
    /// 1 / log2 of the power.
    scale: f32,
}

impl Smoothing {
    pub(crate) fn of(field: &Field) -> Self {
        Self::for_formula(field.formula())
    }

    pub(crate) fn for_formula(formula: Formula) -> Self {
        Self { scale: log2(formula.power() as f32).recip() }
    }

    /// The natural logarithm of the power.
    pub(crate) fn ln_power(self) -> f32 {
        std::f32::consts::LN_2 / self.scale
    }

    /// What the smooth value lacks of the count, given a result's signed norm.
    #[inline(always)]
    pub(crate) fn less(self, norm: f32) -> f32 {
        log2(0.5 * log2(norm.abs())) * self.scale + if norm < 0.0 { 1.0 } else { 0.0 }
    }

    /// An escaped point's smooth value.
    #[inline]
    pub(crate) fn value(self, escape: Escape) -> f64 {
        escape.count() as f64 - f64::from(self.less(escape.signed_norm()))
    }
}

/// The values by which about `most` of the escaped points are coloured, rising.
pub(crate) fn sorted_values(field: &Field, most: usize, smooth: bool) -> Vec<f64> {
    // An odd stride does not fall into step with the usual even widths.
    let (stride, smoothing) = (field.escapes().len().div_ceil(most) | 1, Smoothing::of(field));
    let escaped = field.escapes().iter().step_by(stride).filter(|escape| !escape.is_inside());
    let value = |&escape: &Escape| {
        if smooth { smoothing.value(escape).max(0.0) } else { escape.count() as f64 }
    };
    let mut values: Vec<f64> = escaped.map(value).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}
