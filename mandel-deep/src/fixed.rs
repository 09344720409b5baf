//! Fixed-point numbers: little-endian 64-bit limbs in two's complement, of which the last is the
//! whole part. Leaving out the first limbs gives the same number with less precision.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use mandel_core::{Complex, Decimal};

use crate::wide::{Wide, exp2};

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

/// `number`, whose whole part fits a limb, in `len` limbs.
pub(crate) fn from_decimal(number: &Decimal, len: usize) -> Vec<u64> {
    let mut limbs = vec![0; len];
    copy_from_big(&scaled(number, 64 * (len - 1)), &mut limbs);
    if number.is_negative() {
        negate(&mut limbs);
    }
    limbs
}

/// A positive decimal of any size, to the precision of `f64`.
pub(crate) fn wide_from_decimal(number: &Decimal) -> Wide {
    let bits = (128.0 - number.log10() * std::f64::consts::LOG2_10).max(0.0) as usize;
    let big = scaled(number, bits);
    let excess = big.bit_len().saturating_sub(100);
    Wide::new((big >> excess).to_f64().value().into(), excess as i64 - bits as i64)
}

pub(crate) fn to_big(limbs: &[u64]) -> UBig {
    let bytes: Vec<u8> = limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    UBig::from_le_bytes(&bytes)
}

/// Copies the low limbs of `big`.
pub(crate) fn copy_from_big(big: &UBig, limbs: &mut [u64]) {
    let mut bytes = big.to_le_bytes().into_vec();
    bytes.resize(8 * limbs.len(), 0);
    for (limb, bytes) in limbs.iter_mut().zip(bytes.as_chunks().0) {
        *limb = u64::from_le_bytes(*bytes);
    }
}

fn negate(limbs: &mut [u64]) {
    let mut carry = true;
    for limb in limbs {
        (*limb, carry) = (!*limb).overflowing_add(carry.into());
    }
}

/// Replaces a number by its magnitude, and tells whether it was negative.
pub(crate) fn take_sign(limbs: &mut [u64]) -> bool {
    let negative = limbs.last().is_some_and(|&whole| (whole as i64) < 0);
    if negative {
        negate(limbs);
    }
    negative
}

/// The complex number with these magnitudes and signs, or `None` for 0.
pub(crate) fn to_wide(re: (&[u64], bool), im: (&[u64], bool)) -> Option<Wide> {
    let (re_part, im_part) = (leading(re.0), leading(im.0));
    let top = re_part.map(|part| part.1).max(im_part.map(|part| part.1))?;
    let align = |part: Option<(f64, i64)>, negative: bool| {
        let magnitude = part.map_or(0.0, |(digits, exponent)| digits * exp2(exponent - top));
        if negative { -magnitude } else { magnitude }
    };
    Some(Wide::new(Complex::new(align(re_part, re.1), align(im_part, im.1)), top))
}

/// A magnitude as digits × 2^exponent, or `None` for 0.
fn leading(limbs: &[u64]) -> Option<(f64, i64)> {
    let top = limbs.iter().rposition(|&limb| limb != 0)?;
    let next = top.checked_sub(1).map_or(0, |below| limbs[below]);
    let zeros = limbs[top].leading_zeros();
    let digits = ((u128::from(limbs[top]) << 64 | u128::from(next)) << zeros >> 65) as i64;
    Some((digits as f64, 64 * (top as i64 + 1 - limbs.len() as i64) + 1 - i64::from(zeros)))
}
