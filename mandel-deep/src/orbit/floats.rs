//! Multiplying limbs as `f64`, for vectors that have a fused multiply-add but no wide product of whole numbers.
//!
//! Adding [`HIGH`] rounds a product to its high half, and taking that away in a second fused operation leaves the low
//! half. Each half is then the low bits of an `f64`.

use super::fixed::{Fixed, LIMB_BITS};
use super::multiplier::Multiplier;

const UNIT: f64 = (1_u64 << LIMB_BITS) as f64;
pub(super) const HIGH: f64 = UNIT * UNIT;
pub(super) const LOW: f64 = -1.5 * UNIT;

/// Writes the first `len` limbs of `z` to `floats` as the bits of `f64` values, and returns that.
#[inline(always)]
pub(super) fn as_floats<'a, M: Multiplier>(
    _: M,
    z: &[Fixed; 3],
    floats: &'a mut [Fixed; 3],
    len: usize,
) -> &'a [Fixed; 3] {
    for (part, floats) in z.iter().zip(floats.iter_mut()) {
        for start in (0..len).step_by(M::LANES) {
            let (from, to) = (&part.limbs()[start..][..M::LANES], &mut floats.limbs_mut()[start..]);
            for (to, from) in to[..M::LANES].iter_mut().zip(from) {
                *to = (f64::from_bits(from | UNIT.to_bits()) - UNIT).to_bits();
            }
        }
    }
    floats
}

/// Each half of a product was summed as the bits of an `f64`, with the bias [`LOW`] or [`HIGH`] in
/// them. This removes the biases of `count` products.
#[inline(always)]
pub(super) fn unbiased<M: Multiplier>(
    m: M,
    [lows, highs]: [M::Block; 2],
    count: usize,
) -> [M::Block; 2] {
    let (low, high) = (LOW.to_bits(), HIGH.to_bits());
    let (low, high) = (low.wrapping_mul(count as u64), high.wrapping_mul(count as u64));
    [m.add(lows, m.splat(low)), m.sub(highs, m.splat(high))]
}
