//! High-precision numbers as rows of signed digits, each a whole number held in an `f64`.
//!
//! The first digit is the whole part. Leaving out the last digits gives the same number with less
//! precision. Digits are so short that sums of their products are exact, which turns long
//! multiplication into plain fused operations on vectors, with no carry and no sign to look after.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use mandel_core::{Complex, Decimal};

use crate::wide::{Wide, exp2};

/// Adding and subtracting this rounds to a whole number.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

#[inline(always)]
pub(crate) fn round(value: f64) -> f64 {
    (value + ROUNDER) - ROUNDER
}

/// |`number`| × 2^`bits`, rounded down.
fn scaled(number: &Decimal, bits: usize) -> UBig {
    // Digits further down than the last bit only cost time.
    let places = (bits as f64 * std::f64::consts::LOG10_2) as i64 + 20;
    let dropped = (-number.exponent() - places).clamp(0, number.digits().len() as i64);
    let digits = &number.digits()[..number.digits().len() - dropped as usize];
    let Ok(digits) = digits.parse::<UBig>() else { return UBig::ZERO };
    let exponent = number.exponent() + dropped;
    let power = UBig::from(10_u8).pow(exponent.unsigned_abs() as usize);
    if exponent < 0 { (digits << bits) / power } else { (digits << bits) * power }
}

/// `number`, which is small, as `len` digits of `width` bits.
pub(crate) fn from_decimal(number: &Decimal, len: usize, width: u32) -> Vec<f64> {
    let big = scaled(number, width as usize * (len - 1));
    let sign = if number.is_negative() { -1 } else { 1 };
    let mut digits = vec![0.0; len];
    let mut carry = 0;
    for (place, digit) in digits.iter_mut().rev().enumerate() {
        let bit = |k: u32| i64::from(big.bit(place * width as usize + k as usize)) << k;
        let value = (0..width).map(bit).sum::<i64>() + carry;
        carry = (value + (1 << (width - 1))) >> width;
        *digit = (sign * (value - (carry << width))) as f64;
    }
    digits
}

/// A positive decimal of any size, to the precision of `f64`.
pub(crate) fn wide_from_decimal(number: &Decimal) -> Wide {
    let bits = (128.0 - number.log10() * std::f64::consts::LOG2_10).max(0.0) as usize;
    let big = scaled(number, bits);
    let excess = big.bit_len().saturating_sub(100);
    Wide::new((big >> excess).to_f64().value().into(), excess as i64 - bits as i64)
}

/// The complex number with these digits, or `None` for 0.
#[inline(always)]
pub(crate) fn to_wide(re: &[f64], im: &[f64], width: u32) -> Option<Wide> {
    /// Enough for 53 bits even if the first is 1 and the digits are 15 bits wide.
    const SIGNIFICANT: usize = 6;
    let first = re.iter().zip(im).position(|(&re, &im)| re != 0.0 || im != 0.0)?;
    let unit = exp2(-i64::from(width));
    let mut sum = Complex::new(0.0, 0.0);
    for place in (first..re.len().min(first + SIGNIFICANT)).rev() {
        sum = sum * unit + Complex::new(re[place], im[place]);
    }
    Some(Wide::new(sum, -(first as i64) * i64::from(width)))
}

/// Turns sums of up to 53 bits into digits of about half the base at most. `sums` is one longer
/// than `digits`, and is used up. The last two digits are only roughly right.
///
/// A carry moves only one place in a pass, which keeps the places independent. Three passes bring
/// 53 bits down to a digit and a unit or two.
#[inline(always)]
pub(crate) fn carry(sums: &mut [f64], digits: &mut [f64], width: u32) {
    let len = digits.len();
    carry_once(&sums[..len + 1], digits, width);
    sums[len] = 0.0;
    carry_once(digits, &mut sums[..len - 1], width);
    sums[len - 1] = 0.0;
    carry_once(&sums[..len + 1], digits, width);
}

/// `from` is one longer than `to`. The whole part takes a carry but gives none.
#[inline(always)]
fn carry_once(from: &[f64], to: &mut [f64], width: u32) {
    let (base, unit) = (exp2(width.into()), exp2(-i64::from(width)));
    for ((to, &own), &next) in to.iter_mut().zip(from).zip(&from[1..]) {
        *to = (own - round(own * unit) * base) + round(next * unit);
    }
    to[0] = from[0] + round(from[1] * unit);
}
