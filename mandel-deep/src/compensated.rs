//! Double-double complex numbers with a separate exponent: they carry their own rounding error.
//!
//! A product of a million factors in `f64` is off by a thousand units in its last place, and that
//! would be the largest error in a deep view. With the error carried along, it is right to the last.

use mandel_core::{Complex, Float};

use crate::wide::{Wide, exp2, exponent_of, max_norm, raised};

/// The complex number (`high` + `low`) × 2^`exponent`, where the larger part of `high` is from 1
/// up to 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Compensated {
    pub(crate) high: Complex<f64>,
    pub(crate) low: Complex<f64>,
    pub(crate) exponent: i64,
}

/// The rounded sum, and what the rounding lost.
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `a·b + c·d` rounded, and what the rounding lost.
#[inline(always)]
fn two_products(a: f64, b: f64, c: f64, d: f64) -> (f64, f64) {
    let (first, second) = (a * b, c * d);
    let (sum, lost) = two_sum(first, second);
    (sum, lost + (a.fma(b, -first) + c.fma(d, -second)))
}

impl Compensated {
    pub(crate) const ONE: Self = Self { high: Complex::ONE, low: Complex::ZERO, exponent: 0 };
    /// Its exponent is so low that it takes no bits from a sum.
    pub(crate) const ZERO: Self = Self { high: Complex::ZERO, exponent: -(1 << 20), ..Self::ONE };

    /// `re` and `im` are each a rounded value and its rounding error, as [`two_sum`] returns them.
    #[inline(always)]
    pub(crate) fn new(re: (f64, f64), im: (f64, f64), exponent: i64) -> Self {
        let (high, low) = (Complex::new(re.0, im.0), Complex::new(re.1, im.1));
        let shift = exponent_of(max_norm(high));
        Self { high: high * exp2(-shift), low: low * exp2(-shift), exponent: exponent + shift }
    }

    #[inline(always)]
    pub(crate) fn rounded(self) -> Wide {
        Wide { mantissa: self.high + self.low, exponent: self.exponent }
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        let (a, b) = (self.high, other.high);
        let (re, im) =
            (two_products(a.re, b.re, -a.im, b.im), two_products(a.re, b.im, a.im, b.re));
        let low = self.low * b + a * other.low;
        Self::new((re.0, re.1 + low.re), (im.0, im.1 + low.im), self.exponent + other.exponent)
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Wide) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let (scale, other) = (exp2(self.exponent - exponent), other.in_units(exponent));
        let part = |high: f64, low: f64, other: f64| {
            let (sum, lost) = two_sum(high * scale, other);
            two_sum(sum, lost + low * scale)
        };
        let re = part(self.high.re, self.low.re, other.re);
        Self::new(re, part(self.high.im, self.low.im, other.im), exponent)
    }

    /// Like [`plus`](Self::plus), for a number with its own rounding error.
    pub(crate) fn sum(self, other: Self) -> Self {
        let part = |mantissa: Complex<f64>| Wide { mantissa, exponent: other.exponent };
        self.plus(part(other.high)).plus(part(other.low))
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        self.sum(Self { high: -other.high, low: -other.low, ..other })
    }

    #[inline(always)]
    pub(crate) fn doubled(self) -> Self {
        Self { exponent: self.exponent + 1, ..self }
    }

    /// N·z^(N-1), the derivative of z^N, for N = `power`.
    #[inline(always)]
    pub(crate) fn derivative_of_power(self, power: u32) -> Self {
        if power == 2 {
            return self.doubled();
        }
        let lower = raised(self, power - 1, |a: Self| a.times(a), Self::times);
        lower.times(Wide::new(f64::from(power).into(), 0).into())
    }

    pub(crate) fn conj(self) -> Self {
        Self { high: self.high.conj(), low: self.low.conj(), ..self }
    }

    /// The nearest `f64`s, or 0 below their range.
    #[inline(always)]
    pub(crate) fn to_complex(self) -> Complex<f64> {
        self.rounded().in_units(0)
    }
}

impl From<Wide> for Compensated {
    fn from(wide: Wide) -> Self {
        Self { high: wide.mantissa, low: Complex::default(), exponent: wide.exponent }
    }
}
