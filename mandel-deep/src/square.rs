//! Squaring of fixed-point magnitudes: nearly all the time of a reference orbit.

use crate::fixed;

/// From this many limbs, `dashu`'s subquadratic full product beats the quadratic half product.
const SUBQUADRATIC_LIMBS: usize = 1200;

/// Writes the square of `a` to `out`, which is as long. It may be low by `a.len()` last places.
///
/// Only the upper half of the product is kept and each pair of limbs meets twice, so a quarter of
/// the limb products are enough. They are summed a column at a time, in registers.
pub(crate) fn square(a: &[u64], out: &mut [u64]) {
    let len = a.len();
    if len >= SUBQUADRATIC_LIMBS {
        return fixed::copy_from_big(&(fixed::to_big(a).sqr() >> (64 * (len - 1))), out);
    }
    let mut carry: u128 = 0;
    for column in len - 2..2 * len - 1 {
        let first = column.saturating_sub(len - 1);
        let pairs = column.div_ceil(2) - first;
        let (rising, falling) = (&a[first..][..pairs], &a[column - first + 1 - pairs..][..pairs]);
        let (mut sum, mut overflow) = (0_u128, 0_u64);
        for (&x, &y) in rising.iter().zip(falling.iter().rev()) {
            add(&mut sum, &mut overflow, u128::from(x) * u128::from(y));
        }
        (sum, overflow) = (sum << 1, overflow << 1 | (sum >> 127) as u64);
        if column % 2 == 0 {
            add(&mut sum, &mut overflow, u128::from(a[column / 2]).pow(2));
        }
        add(&mut sum, &mut overflow, carry);
        if column >= len - 1 {
            out[column + 1 - len] = sum as u64;
        }
        carry = sum >> 64 | u128::from(overflow) << 64;
    }
}

#[inline(always)]
fn add(sum: &mut u128, overflow: &mut u64, term: u128) {
    let carried;
    (*sum, carried) = sum.overflowing_add(term);
    *overflow += u64::from(carried);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_half_product_is_within_its_bound_of_the_full_one() {
        for len in (2..40).chain([200, SUBQUADRATIC_LIMBS]) {
            for seed in [0, 1, 0x9e37_79b9_7f4a_7c15_u64] {
                let mut a: Vec<u64> = (1..=len as u64).map(|k| !seed.wrapping_mul(k * k)).collect();
                a[len - 1] >>= 33;
                let mut out = vec![0; len];
                square(&a, &mut out);
                let exact = fixed::to_big(&a).sqr() >> (64 * (len - 1));
                assert!(exact - fixed::to_big(&out) <= len.into(), "{len} limbs");
            }
        }
    }
}
