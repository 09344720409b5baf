//! Complex numbers with a separate exponent ("floatexp"), and helpers for `f64` that give the same
//! bits on every platform.

use mandel_core::{Complex, Float};

/// A complex number `mantissa` × 2^`exponent`. The mantissa is within a few bits of 1, unless the
/// number is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wide {
    pub(crate) mantissa: Complex<f64>,
    pub(crate) exponent: i64,
}

impl Wide {
    pub(crate) const ONE: Self = Self { mantissa: Complex::new(1.0, 0.0), exponent: 0 };
    /// A stand-in for 0 in sums, whose exponent is so low that any other term outweighs it.
    pub(crate) const TINY: Self = Self { exponent: i64::MIN / 8, ..Self::ONE };

    /// Normalises the number, so that the larger part of its mantissa is from 1 up to 2.
    #[inline(always)]
    pub(crate) fn new(mantissa: Complex<f64>, exponent: i64) -> Self {
        let shift = exponent_of(max_norm(mantissa));
        Self { mantissa: mantissa * exp2(-shift), exponent: exponent + shift }
    }

    /// The number as a multiple of 2^`unit`; 0 if that is tiny.
    #[inline(always)]
    pub(crate) fn in_units(self, unit: i64) -> Complex<f64> {
        self.mantissa * exp2(self.exponent - unit)
    }

    #[inline(always)]
    pub(crate) fn normalized(self) -> Self {
        Self::new(self.mantissa, self.exponent)
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        let unit = self.exponent.max(other.exponent);
        Self::new(self.in_units(unit) + other.in_units(unit), unit)
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self { mantissa: self.mantissa.norm_sqr().sqrt().into(), ..self }
    }

    /// Whether `self` ≤ `other`. Both must be real.
    #[inline(always)]
    pub(crate) fn is_at_most(self, other: Self) -> bool {
        self.in_units(other.exponent).re <= other.mantissa.re
    }

    /// log10 of the magnitude, with all the digits of `f64`.
    pub(crate) fn log10(self) -> f64 {
        self.mantissa.norm().log10() + self.exponent as f64 * std::f64::consts::LOG10_2
    }

    /// The quotient, whose mantissa is not normalised.
    #[inline(always)]
    pub(crate) fn over(self, other: Self) -> Self {
        let mantissa = self.mantissa * other.mantissa.conj() * other.mantissa.norm_sqr().recip();
        Self { mantissa, exponent: self.exponent - other.exponent }
    }

    /// log2 of the magnitude, to within 0.01.
    #[inline(always)]
    pub(crate) fn log2(self) -> f64 {
        rough_log2_abs(self.mantissa) + self.exponent as f64
    }
}

/// `a·b`, with the fused operations that every deep kernel uses.
#[inline]
pub fn times(a: Complex<f64>, b: Complex<f64>) -> Complex<f64> {
    Complex::new((-a.im).fma(b.im, a.re * b.re), a.im.fma(b.re, a.re * b.im))
}

/// `z`^`power` by binary exponentiation, from the highest bit down.
#[inline(always)]
pub(crate) fn raised<T: Copy>(
    z: T,
    power: u32,
    square: impl Fn(T) -> T,
    times: impl Fn(T, T) -> T,
) -> T {
    let mut raised = z;
    for bit in (0..power.ilog2()).rev() {
        raised = square(raised);
        if power >> bit & 1 == 1 {
            raised = times(raised, z);
        }
    }
    raised
}

/// The magnitude. Unlike `hypot`, it is the same on every platform.
#[inline(always)]
pub(crate) fn abs(c: Complex<f64>) -> f64 {
    c.norm_sqr().sqrt()
}

/// The larger of the magnitudes of the two parts.
#[inline(always)]
pub(crate) fn max_norm(c: Complex<f64>) -> f64 {
    c.re.abs().max(c.im.abs())
}

/// log2 rounded down, but at least -1000, which is also the result for 0.
#[inline(always)]
pub(crate) fn exponent_of(positive: f64) -> i64 {
    ((positive.to_bits() >> 52) as i64 - 1023).max(-1000)
}

/// 2^`exponent`; 0 below the normal range, and at most 2^1023.
#[inline(always)]
pub(crate) fn exp2(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52)
}

/// The coefficient of the parabola that corrects a linear interpolation of log2 or 2^x between two
/// powers of two.
const CURVATURE: f64 = 0.345;

/// log2 to within 0.01; -1023 for 0.
#[inline(always)]
pub(crate) fn rough_log2(positive: f64) -> f64 {
    let straight = positive.to_bits() as i64 as f64 * exp2(-52) - 1023.0;
    let part = straight - straight.floor();
    straight + CURVATURE * part * (1.0 - part)
}

/// 2^`power` to within 0.5%.
#[inline(always)]
pub(crate) fn rough_exp2(power: f64) -> f64 {
    let part = power - power.floor();
    (1.0 + part - CURVATURE * part * (1.0 - part)) * exp2(power.floor() as i64)
}

/// [`rough_log2`] of the magnitude.
#[inline(always)]
pub(crate) fn rough_log2_abs(c: Complex<f64>) -> f64 {
    0.5 * rough_log2(c.norm_sqr())
}
