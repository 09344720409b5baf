//! Conversions between decimal numbers and binary ones.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use mandel_core::{Decimal, Result};

use crate::wide::Wide;

/// `number` × 2^`bits`, rounded towards 0.
pub(crate) fn scaled(number: &Decimal, bits: usize) -> IBig {
    // Digits further down than the last bit only cost time.
    let places = (bits as f64 * std::f64::consts::LOG10_2) as i64 + 20;
    let dropped = (-number.exponent() - places).clamp(0, number.digits().len() as i64);
    let digits = &number.digits()[..number.digits().len() - dropped as usize];
    let Ok(digits) = digits.parse::<UBig>() else { return IBig::ZERO };
    let exponent = number.exponent() + dropped;
    let power = UBig::from(10_u8).pow(exponent.unsigned_abs() as usize);
    let size = if exponent < 0 { (digits << bits) / power } else { (digits << bits) * power };
    if number.is_negative() { -IBig::from(size) } else { size.into() }
}

/// `number` × 2^`by`, rounded down.
pub(crate) fn shifted(number: &IBig, by: i64) -> IBig {
    if by >= 0 { number << by as usize } else { number >> by.unsigned_abs() as usize }
}

/// `number` / 2^`bits` as a decimal, rounded to `places` digits after the point.
pub(crate) fn of_scaled(number: &IBig, bits: usize, places: usize) -> Result<Decimal> {
    let units = (((number * UBig::from(10_u8).pow(places)) >> (bits - 1)) + IBig::ONE) >> 1;
    format!("{units}e-{places}").parse()
}

/// A positive decimal of any size, to the precision of `f64`.
pub(crate) fn to_wide(number: &Decimal) -> Wide {
    /// Bits kept of each power of ten. Each squaring doubles the error, at most twenty times.
    const BITS: usize = 192;
    let cut = |value: UBig, exponent: i64| {
        let excess = value.bit_len().saturating_sub(BITS);
        (value >> excess, exponent + excess as i64)
    };
    let digits = &number.digits()[..number.digits().len().min(50)];
    let tens = number.exponent() + (number.digits().len() - digits.len()) as i64;
    let mut power = (UBig::ONE, 0);
    for bit in (0..u64::BITS - tens.unsigned_abs().leading_zeros()).rev() {
        let factor: u8 = if tens.unsigned_abs() >> bit & 1 == 1 { 10 } else { 1 };
        power = cut(power.0.sqr() * factor, 2 * power.1);
    }
    let digits: UBig = digits.parse().unwrap_or_default();
    let (value, exponent) = if tens < 0 {
        cut((digits << (2 * BITS)) / power.0, -power.1 - 2 * BITS as i64)
    } else {
        cut(digits * power.0, power.1)
    };
    Wide::new(value.to_f64().value().into(), exponent)
}
