//! Power series in one variable, cut to a fixed number of terms.

use mandel_core::Complex;

use crate::wide::{exp2, max_norm, rough_log2_abs};

/// The number of terms of a series, its constant included. With this many, a segment is valid until
/// |dz| is about a quarter of |Z|, so few bits of dz are lost in the sum Z + dz.
pub(crate) const TERMS: usize = 24;
/// log2 of the relative error that a segment may make: a few units in the last place of `f64`.
pub(crate) const TOLERANCE_LOG2: f64 = -50.0;
/// A coefficient below 2 to this power becomes 0, which saves work and keeps products normal.
pub(super) const NEGLIGIBLE_LOG2: i64 = -80;
/// The number of terms that are multiplied at once, as one vector.
const BLOCK: usize = 8;

/// The coefficients, constant term first. Real and imaginary parts are kept apart, so that the
/// loops vectorise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Polynomial {
    re: [f64; TERMS],
    im: [f64; TERMS],
}

impl Polynomial {
    pub(super) const ZERO: Self = Self { re: [0.0; TERMS], im: [0.0; TERMS] };

    /// The polynomial p(x) = x.
    pub(super) fn identity() -> Self {
        let mut identity = Self::ZERO;
        identity.re[1] = 1.0;
        identity
    }

    #[inline(always)]
    pub(super) fn at(&self, power: usize) -> Complex<f64> {
        Complex::new(self.re[power], self.im[power])
    }

    #[inline(always)]
    pub(super) fn add_at(&mut self, power: usize, term: Complex<f64>) {
        self.re[power] += term.re;
        self.im[power] += term.im;
    }

    /// Adds `factor` × `other`.
    #[inline(always)]
    pub(super) fn add_scaled(&mut self, factor: Complex<f64>, other: &Self) {
        for k in 0..TERMS {
            self.re[k] += factor.re * other.re[k] - factor.im * other.im[k];
            self.im[k] += factor.re * other.im[k] + factor.im * other.re[k];
        }
    }

    /// Adds the first `terms` terms of `p` × `q`, rounded up to whole blocks.
    #[inline(always)]
    pub(super) fn add_product(&mut self, p: &Self, q: &Self, terms: usize) {
        let (mut q_re, mut q_im) = ([0.0; BLOCK + TERMS], [0.0; BLOCK + TERMS]);
        q_re[BLOCK..].copy_from_slice(&q.re);
        q_im[BLOCK..].copy_from_slice(&q.im);
        for start in (0..terms.min(TERMS)).step_by(BLOCK) {
            let sums = block_of_product(p, &q_re, &q_im, start);
            for k in 0..BLOCK {
                self.re[start + k] += sums[0][k] - sums[1][k];
                self.im[start + k] += sums[2][k] + sums[3][k];
            }
        }
    }

    #[inline(always)]
    pub(super) fn derivative(&self) -> Self {
        let mut derivative = Self::ZERO;
        for k in 1..TERMS {
            derivative.re[k - 1] = self.re[k] * k as f64;
            derivative.im[k - 1] = self.im[k] * k as f64;
        }
        derivative
    }

    /// Multiplies the coefficient of each power k by 2^(`first` + k × `step`).
    #[inline(always)]
    pub(super) fn rescale(&mut self, first: i64, step: i64) {
        for k in 0..TERMS {
            let factor = exp2(first + k as i64 * step);
            (self.re[k], self.im[k]) = (self.re[k] * factor, self.im[k] * factor);
        }
        self.drop_negligible();
    }

    #[inline(always)]
    pub(super) fn drop_negligible(&mut self) {
        let kept = |part: f64| if part.abs() < exp2(NEGLIGIBLE_LOG2) { 0.0 } else { part };
        for k in 0..TERMS {
            (self.re[k], self.im[k]) = (kept(self.re[k]), kept(self.im[k]));
        }
    }

    /// The size of the largest coefficient.
    #[inline(always)]
    pub(super) fn largest(&self) -> f64 {
        let bits = (0..TERMS).map(|k| self.re[k].abs().to_bits().max(self.im[k].abs().to_bits()));
        f64::from_bits(bits.fold(0, u64::max))
    }

    /// log2 of the largest argument for which the truncation error is within the tolerance, if the
    /// linear coefficient is about 1. The error is estimated from the last two terms.
    #[inline(always)]
    pub(super) fn log2_radius(&self) -> f64 {
        let by = |k: usize| (TOLERANCE_LOG2 - rough_log2_abs(self.at(k))) * (1.0 / (k - 1) as f64);
        by(TERMS - 1).min(by(TERMS - 2))
    }

    /// The coefficients times `factor`, up to the last that can matter for an argument up to 1.
    pub(super) fn to_vec(self, factor: Complex<f64>) -> Vec<Complex<f64>> {
        let matters = |&k: &usize| max_norm(self.at(k)) >= exp2(TOLERANCE_LOG2 as i64 - 2);
        let len = (0..TERMS).rfind(matters).map_or(0, |last| last + 1);
        (0..len).map(|k| self.at(k) * factor).collect()
    }
}

/// The parts of a polynomial, after a block of zeros.
type Padded = [f64; BLOCK + TERMS];

/// For the block of terms of `p` × `q` from `start` on, the sums of re·re, im·im, re·im and im·re. The four are
/// independent, so that no fused operation waits for another.
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
#[inline(always)]
fn block_of_product(
    p: &Polynomial,
    q_re: &Padded,
    q_im: &Padded,
    start: usize,
) -> [[f64; BLOCK]; 4] {
    use mandel_core::Float;

    let mut sums = [[0.0; BLOCK]; 4];
    for i in 0..start + BLOCK {
        let at = BLOCK + start - i;
        let (re, im) = (&q_re[at..][..BLOCK], &q_im[at..][..BLOCK]);
        for k in 0..BLOCK {
            sums[0][k] = p.re[i].fma(re[k], sums[0][k]);
            sums[1][k] = p.im[i].fma(im[k], sums[1][k]);
            sums[2][k] = p.re[i].fma(im[k], sums[2][k]);
            sums[3][k] = p.im[i].fma(re[k], sums[3][k]);
        }
    }
    sums
}

/// The same sums on WebAssembly, where the compiler cannot vectorise a fused operation by itself.
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(never)]
fn block_of_product(
    p: &Polynomial,
    q_re: &Padded,
    q_im: &Padded,
    start: usize,
) -> [[f64; BLOCK]; 4] {
    use std::arch::wasm32::*;

    use mandel_core::fma::wasm;

    /// The sums for the terms `column` and `column + 1`.
    #[inline(always)]
    fn pairs(
        (p, q_re, q_im): (&Polynomial, &Padded, &Padded),
        column: usize,
        fma: impl Fn(v128, v128, v128) -> v128,
    ) -> [v128; 4] {
        let mut sums = [f64x2_splat(0.0); 4];
        // The further terms of `p` would meet only the zeros before `q`.
        for i in 0..column + 2 {
            let at = BLOCK + column - i;
            let (re, im) = (f64x2(q_re[at], q_re[at + 1]), f64x2(q_im[at], q_im[at + 1]));
            let (p_re, p_im, [a, b, c, d]) = (f64x2_splat(p.re[i]), f64x2_splat(p.im[i]), sums);
            sums = [fma(p_re, re, a), fma(p_im, im, b), fma(p_re, im, c), fma(p_im, re, d)];
        }
        sums
    }

    assert!(start <= TERMS - BLOCK);
    let (mut sums, factors) = ([[0.0; BLOCK]; 4], (p, q_re, q_im));
    for k in (0..BLOCK).step_by(2) {
        let pairs = match wasm::is_fused() {
            true => pairs(factors, start + k, wasm::fused),
            false => pairs(factors, start + k, wasm::emulated),
        };
        for (sum, pair) in sums.iter_mut().zip(pairs) {
            (sum[k], sum[k + 1]) = (f64x2_extract_lane::<0>(pair), f64x2_extract_lane::<1>(pair));
        }
    }
    sums
}
