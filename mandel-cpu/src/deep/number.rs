//! Vectors of complex numbers, plain and with a separate exponent.

use mandel_core::Complex;

use crate::simd::Doubles;

/// A term smaller than another by 2 to this power counts as exactly 0. That is far below the last
/// place, and it lets a pass leave a term out for all pixels without changing a bit of any.
pub(super) const NEGLIGIBLE: f64 = -80.0;
/// 2^52 + 1023. Added to a whole number, it leaves that number's exponent field in the low bits.
const BIAS: f64 = ((1_u64 << 52) + 1023) as f64;

/// 2^`exponent` for a whole number up to 1023; 0 below `least`.
#[inline(always)]
pub(super) fn exp2<V: Doubles>(isa: V::Isa, exponent: V, least: f64) -> V {
    let power = (exponent + V::splat(isa, BIAS)).low_bits_to_exponent();
    power.when(V::splat(isa, least).le(exponent), V::splat(isa, 0.0))
}

/// The whole part of log2 of a positive number, and the factor that brings it to between 1 and 2.
#[inline(always)]
fn split<V: Doubles>(isa: V::Isa, positive: V) -> (V, V) {
    let biased = positive.exponent_to_low_bits().add_words(V::splat(isa, (1_u64 << 52) as f64));
    let exponent = biased - V::splat(isa, BIAS);
    (exponent, (V::splat(isa, BIAS) - exponent).low_bits_to_exponent())
}

/// A bound on log2 from above, too high by less than 0.004.
#[inline(always)]
pub(super) fn log2_bound<V: Doubles>(isa: V::Isa, positive: V) -> V {
    let positive = positive.max(V::splat(isa, f64::MIN_POSITIVE));
    let (exponent, scale) = split(isa, positive);
    let f = positive.fma(scale, V::splat(isa, -1.0));
    let series =
        f.fma(V::splat(isa, 0.15639), V::splat(isa, -0.57725)).fma(f, V::splat(isa, 1.42086));
    series.fma(f, exponent + V::splat(isa, 0.002))
}

#[derive(Clone, Copy)]
pub(super) struct Plain<V> {
    pub(super) re: V,
    pub(super) im: V,
}

impl<V: Doubles> Plain<V> {
    #[inline(always)]
    pub(super) fn splat(isa: V::Isa, c: Complex<f64>) -> Self {
        Self { re: V::splat(isa, c.re), im: V::splat(isa, c.im) }
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        Self {
            re: self.im.fnma(other.im, self.re * other.re),
            im: self.im.fma(other.re, self.re * other.im),
        }
    }

    /// `self * a + b`.
    #[inline(always)]
    pub(super) fn times_plus(self, a: Self, b: Self) -> Self {
        Self {
            re: self.im.fnma(a.im, self.re.fma(a.re, b.re)),
            im: self.im.fma(a.re, self.re.fma(a.im, b.im)),
        }
    }

    #[inline(always)]
    pub(super) fn norm(self) -> V {
        self.re.fma(self.re, self.im * self.im)
    }

    /// The polynomial with these coefficients, constant term first, at `self`.
    #[inline(always)]
    pub(super) fn evaluate(self, isa: V::Isa, coefficients: &[Complex<f64>]) -> Self {
        let last = coefficients.len() - 1;
        let mut sum = Self::splat(isa, coefficients[last]);
        for k in (0..last).rev() {
            sum = sum.times_plus(self, Self::splat(isa, coefficients[k]));
        }
        sum
    }
}

/// `mantissa` × 2^`exponent`, where the exponent is a whole number of any size.
#[derive(Clone, Copy)]
pub(super) struct Scaled<V> {
    pub(super) mantissa: Plain<V>,
    pub(super) exponent: V,
}

impl<V: Doubles> Scaled<V> {
    /// The same number with the larger part of its mantissa from 1 up to 2, unless it is 0.
    #[inline(always)]
    pub(super) fn normalised(self, isa: V::Isa) -> Self {
        let size = self.mantissa.re.abs().max(self.mantissa.im.abs()).max(V::splat(isa, 1e-280));
        let (shift, scale) = split(isa, size);
        Self { mantissa: self.mantissa.scaled(scale), exponent: self.exponent + shift }
    }

    /// The mantissa that goes with `exponent`, which is at least about its own.
    #[inline(always)]
    pub(super) fn in_units(self, isa: V::Isa, exponent: V) -> Plain<V> {
        self.mantissa.scaled(exp2(isa, self.exponent - exponent, NEGLIGIBLE))
    }

    #[inline(always)]
    pub(super) fn plus(self, isa: V::Isa, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self {
            mantissa: self.in_units(isa, exponent).plus(other.in_units(isa, exponent)),
            exponent,
        }
    }
}
