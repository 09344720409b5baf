//! An exact fused multiply-add from ordinary operations.
//!
//! Dekker's product and Knuth's two-sum write a·b + c as a rounded `sum` plus two errors. Adding the errors first
//! rounds twice. That gives the right result unless their rounded sum has at most two significant bits, since only
//! then can it put the total exactly between two numbers (Graillat and Muller, "Emulation of the FMA and the
//! correctly-rounded sum of three numbers in rounding-to-nearest floating-point arithmetic", 2025). That case,
//! overflow and underflow are rare, and are left to the maths library.

use std::ops::{Add, Mul, Sub};

/// A vector of `f64`, or a single one for testing this method against hardware. A comparison gives a mask, whose lanes
/// have all bits set where it holds.
pub(super) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn splat(value: f64) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn le(self, other: Self) -> Self;
    fn eq(self, other: Self) -> Self;
    fn ne(self, other: Self) -> Self;
}

/// Multiplying by this splits a number into two halves of 26 bits.
const SPLITTER: f64 = 134_217_729.0;
/// A result of at least this size, about 2^-800, has an exact product error, or a product too small to matter.
const SMALLEST_SAFE: f64 = 1e-240;
/// The bits of a number that lie below its first two significant ones.
const LOWER_BITS: u64 = (1 << 51) - 1;

/// `a * b + c`, and the mask of the lanes in which that is sure to be rounded once.
#[inline(always)]
pub(super) fn attempt<L: Lanes>(a: L, b: L, c: L) -> (L, L) {
    let ((a_high, a_low), (b_high, b_low), product) = (halves(a), halves(b), a * b);
    let product_error =
        ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
    let sum = product + c;
    let from_product = sum - c;
    let sum_error = (c - (sum - from_product)) + (product - from_product);
    let error = sum_error + product_error;
    let result = sum + error;

    let (zero, size) = (L::splat(0.0), result.and(L::splat(f64::from_bits(u64::MAX >> 1))));
    let is_harmless = error.and(L::splat(f64::from_bits(LOWER_BITS))).ne(zero).or(error.eq(zero));
    let is_in_range = L::splat(SMALLEST_SAFE).le(size).and(size.le(L::splat(f64::MAX)));
    // The kernels keep a NaN in each idle lane, so that case has to be quick too.
    (result, is_harmless.and(is_in_range).or(product.ne(product)).or(c.ne(c)))
}

/// Veltkamp's splitting: two numbers of 26 bits whose sum is `value`.
#[inline(always)]
fn halves<L: Lanes>(value: L) -> (L, L) {
    let scaled = value * L::splat(SPLITTER);
    let high = scaled - (scaled - value);
    (high, value - high)
}

#[cfg(test)]
mod tests {
    use super::{Lanes, attempt};
    use crate::Float;

    fn mask(holds: bool) -> f64 {
        f64::from_bits(if holds { u64::MAX } else { 0 })
    }

    #[rustfmt::skip]
    impl Lanes for f64 {
        fn splat(value: f64) -> Self { value }
        fn and(self, other: Self) -> Self { Self::from_bits(self.to_bits() & other.to_bits()) }
        fn or(self, other: Self) -> Self { Self::from_bits(self.to_bits() | other.to_bits()) }
        fn le(self, other: Self) -> Self { mask(self <= other) }
        fn eq(self, other: Self) -> Self { mask(self == other) }
        fn ne(self, other: Self) -> Self { mask(self != other) }
    }

    /// Checks the result if it is said to be sure, and returns whether it is.
    fn check(a: f64, b: f64, c: f64) -> bool {
        let (expected, (found, sure)) = (a.fma(b, c), attempt(a, b, c));
        let is_same = found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan();
        assert!(is_same || sure == 0.0, "{a:e} * {b:e} + {c:e} is {expected:e}, not {found:e}");
        sure != 0.0
    }

    #[test]
    fn extreme_numbers_get_the_result_of_the_hardware() {
        let sizes = [0.0, 5e-324, 3e-310, f64::MIN_POSITIVE, 1.1e-160, 1e-120, 0.1, 1.0, 3.0];
        let sizes = sizes.into_iter().chain([1.3e154, 1e305, f64::MAX, f64::INFINITY, f64::NAN]);
        let values: Vec<f64> = sizes.flat_map(|size| [size, -size]).collect();
        for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            values.iter().chain([&-(a * b)]).for_each(|&c| _ = check(a, b, c));
        }
    }

    /// Factors with long runs of equal bits give products that lie just beside a tie, where rounding twice goes wrong.
    #[test]
    fn near_ties_get_the_result_of_the_hardware_and_ordinary_numbers_need_no_help() {
        let mut state = 1_u64;
        let mut random = || {
            state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            state ^ (state >> 31)
        };
        let mut helped = 0;
        for _ in 0..300_000 {
            let mut beside_a_round_number = |exponent: i64| {
                let round = ((1023 + exponent) as u64) << 52 | random() >> 62 << 50;
                let offset = (random() as i64 >> 61) << (random() % 30);
                f64::from_bits(round.wrapping_add_signed(offset) | random() << 63)
            };
            let (a, b) = (beside_a_round_number(0), beside_a_round_number(0));
            for exponent in [-106, -54, -53, 0, 1, 52, 53, 54] {
                let c = beside_a_round_number(exponent);
                check(a, b, c);
                check(a * 1e-160, b * 1e-150, c * 1e-310);
            }
            let mut ordinary = || random() as i64 as f64 / i64::MAX as f64;
            helped += u32::from(!check(ordinary(), ordinary(), ordinary()));
        }
        assert!(helped < 10, "{helped}");
    }
}
