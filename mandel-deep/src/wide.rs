//! Numbers beyond the range of `f64`.

use mandel_core::Complex;

/// A complex number `mantissa` × 2^`exponent`. The larger part of the mantissa is from 1 up to 2.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wide {
    /// The digits.
    pub mantissa: Complex<f64>,
    /// The scale.
    pub exponent: i64,
}

impl Wide {
    pub(crate) fn new(mantissa: Complex<f64>, exponent: i64) -> Self {
        let shift = exponent_of(size(mantissa));
        Self { mantissa: mantissa * exp2(-shift), exponent: exponent + shift }
    }

    /// The nearest `Complex<f64>`, or 0 if that is tiny.
    pub fn to_complex(self) -> Complex<f64> {
        self.mantissa * exp2(self.exponent)
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

/// The larger of the magnitudes of the two parts.
#[inline]
pub(crate) fn size(c: Complex<f64>) -> f64 {
    c.re.abs().max(c.im.abs())
}

/// The whole part of log2; -1000 for anything smaller than that, 0 too.
#[inline]
pub(crate) fn exponent_of(positive: f64) -> i64 {
    ((positive.to_bits() >> 52) as i64 - 1023).max(-1000)
}

/// log2 to within 0.09, in plain arithmetic so that every platform makes the same choices.
#[inline]
pub(crate) fn rough_log2(positive: f64) -> f64 {
    positive.to_bits() as f64 / (1_u64 << 52) as f64 - 1023.0
}

/// 2^`exponent`; 0 below the normal range, and at most 2^1023.
#[inline]
pub(crate) fn exp2(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52)
}
