//! The smooth values by which samples are coloured, in arithmetic that vectorises.

use crate::field::logarithm::log2;
use crate::field::{Escape, Field};
use crate::formula::Formula;

/// Computes smooth values for one power N of z^N + c.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smoothing {
    /// 1 / log2 of the power.
    scale: f32,
}

impl Smoothing {
    pub(super) fn of(field: &Field) -> Self {
        Self::for_formula(field.formula())
    }

    pub(super) fn for_formula(formula: Formula) -> Self {
        Self { scale: log2(formula.power() as f32).recip() }
    }

    /// The natural logarithm of the power.
    pub(super) fn ln_power(self) -> f32 {
        std::f32::consts::LN_2 / self.scale
    }

    /// The count minus the smooth value, given a result's signed norm.
    #[inline(always)]
    pub(super) fn deficit(self, norm: f32) -> f32 {
        log2(0.5 * log2(norm.abs())) * self.scale + if norm < 0.0 { 1.0 } else { 0.0 }
    }

    /// An escaped point's smooth value.
    #[inline]
    pub(super) fn value(self, escape: Escape) -> f64 {
        escape.count() as f64 - f64::from(self.deficit(escape.signed_norm()))
    }
}

/// A smooth value as it is coloured, which is never below 0. With `fade` it nears 0 gently, on a curve that
/// leaves the straight line at 1 with the same slope; without, it is cut off.
#[inline(always)]
pub(super) fn floored(value: f64, fade: bool) -> f64 {
    match fade {
        true if value < 1.0 => 1.0 / (2.0 - value),
        _ if value > 0.0 => value,
        _ => 0.0,
    }
}

/// The values by which the escaped points are coloured, in rising order. A large field is thinned
/// to about `most` points.
pub(super) fn sorted_values(field: &Field, most: usize, smooth: bool, fade: bool) -> Vec<f64> {
    // An odd stride does not fall into step with the usual even widths.
    let stride = field.escapes().len().div_ceil(most) | 1;
    let smoothing = Smoothing::of(field);
    let escaped = field.escapes().iter().step_by(stride).filter(|escape| !escape.is_inside());
    let value = |&escape: &Escape| {
        if smooth { floored(smoothing.value(escape), fade) } else { escape.count() as f64 }
    };
    let mut values: Vec<f64> = escaped.map(value).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}
