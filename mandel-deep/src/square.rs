//! Squaring a row of complex digits: nearly all the time of a reference orbit.

/// The most sums that are built at once.
pub(crate) const MAX_BLOCK: usize = 32;

/// Real and imaginary digits.
pub(crate) type Pair<T> = [T; 2];

#[inline(always)]
fn fma<const FUSED: bool>(a: f64, b: f64, c: f64) -> f64 {
    // The result is exact either way; unfused is for processors that would call a library.
    if FUSED { a.mul_add(b, c) } else { a * b + c }
}

/// Adds the digit `(x, y)` times a block of digits to a block of sums.
#[inline(always)]
fn add_row<const BLOCK: usize, const FUSED: bool>(
    [re, im]: &mut Pair<[f64; BLOCK]>,
    (x, y): (f64, f64),
    (xs, ys): (&[f64], &[f64]),
) {
    let (xs, ys) = (&xs[..BLOCK], &ys[..BLOCK]);
    for k in 0..BLOCK {
        re[k] = fma::<FUSED>(-y, ys[k], fma::<FUSED>(x, xs[k], re[k]));
        im[k] = fma::<FUSED>(y, xs[k], fma::<FUSED>(x, ys[k], im[k]));
    }
}

/// Writes the first `len` sums of digit products of z², rounded up to a whole block. `z` and `sums`
/// have room for that.
///
/// A block of sums stays in registers while the digits stream past. Each pair of digits meets
/// twice, so the first half of the pairs is summed and doubled; those that straddle the middle are
/// a small square of their own.
#[inline(always)]
pub(crate) fn square<const BLOCK: usize, const FUSED: bool>(
    [x, y]: Pair<&[f64]>,
    len: usize,
    [re, im]: Pair<&mut [f64]>,
) {
    let mut middle = [[0.0; 2 * MAX_BLOCK]; 2];
    for start in (0..len).step_by(BLOCK) {
        let half = start / 2;
        middle[0][BLOCK..][..BLOCK].copy_from_slice(&x[half..][..BLOCK]);
        middle[1][BLOCK..][..BLOCK].copy_from_slice(&y[half..][..BLOCK]);
        let mut sums = [[0.0; BLOCK]; 2];
        let (xs, ys) = (&x[half + 1..start + BLOCK], &y[half + 1..start + BLOCK]);
        let others = xs.windows(BLOCK).rev().zip(ys.windows(BLOCK).rev());
        for ((&x, &y), others) in x[..half].iter().zip(&y[..half]).zip(others) {
            add_row::<BLOCK, FUSED>(&mut sums, (x, y), others);
        }
        for sum in sums.as_flattened_mut() {
            *sum *= 2.0;
        }
        for i in 0..BLOCK.min(len - start) {
            let others = (&middle[0][BLOCK - i..], &middle[1][BLOCK - i..]);
            add_row::<BLOCK, FUSED>(&mut sums, (x[half + i], y[half + i]), others);
        }
        re[start..][..BLOCK].copy_from_slice(&sums[0]);
        im[start..][..BLOCK].copy_from_slice(&sums[1]);
    }
}
