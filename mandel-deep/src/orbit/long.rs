//! Squaring by long multiplication.
//!
//! The square of x + iy comes from three real squares, those of x, y and x + y, each of which needs
//! only half its products. Of a square of `len` limbs, the products of limbs i and j with
//! i + j < `len` are summed exactly, and the rest, which reach only the last bits, are left out.

use super::fixed::{BLOCK, Columns, Fixed};
use super::multiplier::Multiplier;

/// Squares `z` into `columns`. A block of sums stays in registers while the limbs stream past. The
/// three squares go side by side, which hides the latency of the multiplier. `factors` is `z` in
/// the form that `m` multiplies.
#[inline(always)]
pub(super) fn square<M: Multiplier>(
    m: M,
    z: &[Fixed; 3],
    factors: &[Fixed; 3],
    len: usize,
    columns: &mut Columns,
) {
    let [x, y, s] = [z[0].whole, z[1].whole, z[2].whole];
    columns.whole = [x * x - y * y, s * s - x * x - y * y];
    let [re, im] = &mut columns.sums;
    let mut lows = [m.splat(0); 3];
    for start in (0..len + 1).step_by(M::LANES) {
        let before = lows;
        let mut highs = [m.splat(0); 3];
        if start < len {
            let pairs = first_pairs(m, factors, start);
            let wanted = m.load(&ONES_THEN_ZEROS[BLOCK - (len - start).min(BLOCK)..]);
            (lows[0], highs[0]) = finish_block(m, &z[0], &factors[0], start, pairs[0], wanted);
            (lows[1], highs[1]) = finish_block(m, &z[1], &factors[1], start, pairs[1], wanted);
            (lows[2], highs[2]) = finish_block(m, &z[2], &factors[2], start, pairs[2], wanted);
        }
        // The low half of a product belongs to the next limb.
        let x = m.add(highs[0], m.shift_in(before[0], lows[0]));
        let y = m.add(highs[1], m.shift_in(before[1], lows[1]));
        let s = m.add(highs[2], m.shift_in(before[2], lows[2]));
        m.store(m.sub(x, y), &mut re[start..]);
        m.store(m.sub(s, m.add(x, y)), &mut im[start..]);
    }
}

const ONES_THEN_ZEROS: [u64; 2 * BLOCK] = [!0, !0, !0, !0, !0, !0, !0, !0, 0, 0, 0, 0, 0, 0, 0, 0];

/// For the block of columns from `start` on, the sums of the products whose first limb comes before
/// `start / 2`.
#[inline(always)]
fn first_pairs<M: Multiplier>(m: M, z: &[Fixed; 3], start: usize) -> [M::Sums; 3] {
    let (x, y, s) = (z[0].limbs(), z[1].limbs(), z[2].limbs());
    let (x, y, s) = (&x[..start + M::LANES], &y[..start + M::LANES], &s[..start + M::LANES]);
    let mut sums = [m.zero(); 3];
    for i in 0..start / 2 {
        sums[0] = m.add_products(sums[0], m.splat(x[i]), m.load(&x[start - i..]));
        sums[1] = m.add_products(sums[1], m.splat(y[i]), m.load(&y[start - i..]));
        sums[2] = m.add_products(sums[2], m.splat(s[i]), m.load(&s[start - i..]));
    }
    sums
}

/// The low and the high sums of a block of one square, from its `first_pairs`. High sums are 0 in
/// the lanes that are not `wanted`.
#[inline(always)]
fn finish_block<M: Multiplier>(
    m: M,
    number: &Fixed,
    factors: &Fixed,
    start: usize,
    mut pairs: M::Sums,
    wanted: M::Block,
) -> (M::Block, M::Block) {
    // Near the diagonal, a lane takes only the pairs of limbs i < j, so that none counts twice.
    let middle = &factors.padded[start / 2..][..2 * BLOCK];
    for i in 0..M::LANES / 2 {
        let later = m.sub(m.splat(!0), m.load(&ONES_THEN_ZEROS[BLOCK - 1 - 2 * i..]));
        let first = m.and(m.splat(middle[BLOCK + i]), later);
        pairs = m.add_products(pairs, first, m.load(&middle[BLOCK - i..]));
    }
    let [low, high] = m.finish(pairs, (start + M::LANES) / 2);
    let own = m.spread(&middle[BLOCK..]);
    let [own_low, own_high] = m.finish(m.add_products(m.zero(), own, own), 1);
    let with_whole = m.times(m.load(&number.limbs()[start..]), 2 * number.whole);
    let high = m.add(m.add(high, high), m.add(own_high, with_whole));
    (m.add(m.add(low, low), own_low), m.and(high, wanted))
}
