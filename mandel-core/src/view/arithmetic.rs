//! The few operations on decimals that views need.

use dashu_int::{IBig, UBig};

use super::decimal::Decimal;

/// Digits kept by an inexact operation: twice what an `f64` shows.
const WORKING_DIGITS: usize = 34;
/// A result that is this short but for noise in its last digits is taken to be the short number,
/// so that zooming in and out again gives back the very span it began with.
const SHORT_DIGITS: usize = 18;
const NOISE_DIGITS: usize = 6;

impl Decimal {
    /// The number in units of 10^`exponent`, which is at most its own exponent.
    fn in_units(&self, exponent: i64) -> IBig {
        if self.is_zero() {
            return IBig::ZERO;
        }
        let digits: IBig = self.digits().parse().unwrap_or_default();
        let magnitude = digits * UBig::from(10_u8).pow((self.exponent() - exponent) as usize);
        if self.is_negative() { -magnitude } else { magnitude }
    }

    fn from_units(units: &IBig, exponent: i64) -> Self {
        let text = units.to_string();
        Self::from_parts(text.starts_with('-'), text.trim_start_matches('-'), exponent)
    }

    /// The exact sum.
    pub(super) fn plus(&self, other: &Self) -> Self {
        if other.is_zero() {
            return self.clone();
        }
        let exponent = self.exponent().min(other.exponent());
        Self::from_units(&(self.in_units(exponent) + other.in_units(exponent)), exponent)
    }

    /// The exact difference.
    pub(super) fn minus(&self, other: &Self) -> Self {
        if self == other { Self::default() } else { self.plus(&-other) }
    }

    /// The exact product.
    pub(super) fn times(&self, other: &Self) -> Self {
        let units = self.in_units(self.exponent()) * other.in_units(other.exponent());
        Self::from_units(&units, self.exponent() + other.exponent())
    }

    /// The quotient to [`WORKING_DIGITS`]; `other` is not 0.
    pub(super) fn over(&self, other: &Self) -> Self {
        let top = self.rounded(2 * WORKING_DIGITS);
        let bottom = other.rounded(2 * WORKING_DIGITS);
        let exponent = top.exponent() - 4 * WORKING_DIGITS as i64;
        let units = top.in_units(exponent) / bottom.in_units(bottom.exponent());
        Self::from_units(&units, exponent - bottom.exponent()).tidied()
    }

    /// The number to [`WORKING_DIGITS`], with rounding noise removed.
    pub(super) fn tidied(&self) -> Self {
        let coarse = self.rounded(WORKING_DIGITS - NOISE_DIGITS);
        if coarse.digits().len() <= SHORT_DIGITS { coarse } else { self.rounded(WORKING_DIGITS) }
    }

    /// The quotient as an `f64`, also when both numbers lie outside its range.
    pub(super) fn ratio(&self, other: &Self) -> f64 {
        self.to_f64_shifted(-other.order()) / other.to_f64_shifted(-other.order())
    }
}
