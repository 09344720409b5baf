//! Squaring a long row of complex digits by the fast Fourier transform.

use crate::digits;
use crate::square::Pair;

#[derive(Clone, Debug, Default)]
pub(crate) struct Fourier {
    /// At `half + k`, the root of unity for butterfly `k` of a stage that spans `half`.
    roots: Pair<Vec<f64>>,
    work: Pair<Vec<f64>>,
}

impl Fourier {
    /// Writes the first `len` sums of digit products of z². The digits must be short enough for
    /// the transform's errors to round away.
    #[inline(always)]
    pub(crate) fn square(&mut self, z: Pair<&[f64]>, len: usize, sums: Pair<&mut [f64]>) {
        let size = (2 * len).next_power_of_two();
        for at in self.roots[0].len()..size {
            let half = 1 << at.max(1).ilog2();
            let angle = -std::f64::consts::PI * at.saturating_sub(half) as f64 / half as f64;
            self.roots[0].push(angle.cos());
            self.roots[1].push(angle.sin());
        }
        for (work, z) in self.work.iter_mut().zip(z) {
            work.clear();
            work.extend_from_slice(&z[..len]);
            work.resize(size, 0.0);
        }
        // The spectrum is left in bit-reversed order, which the way back undoes.
        for stage in (0..size.ilog2()).rev() {
            self.butterflies::<true>(1 << stage);
        }
        let ([re, im], scale) = (&mut self.work, 1.0 / size as f64);
        for (re, im) in re.iter_mut().zip(im) {
            (*re, *im) = ((*re + *im) * (*re - *im) * scale, 2.0 * *re * *im * scale);
        }
        for stage in 0..size.ilog2() {
            self.butterflies::<false>(1 << stage);
        }
        for (sums, work) in sums.into_iter().zip(&self.work) {
            for (sum, &value) in sums[..len].iter_mut().zip(work) {
                *sum = digits::round(value);
            }
        }
    }

    #[inline(always)]
    fn butterflies<const FORWARD: bool>(&mut self, half: usize) {
        // With the short spans known at compile time, their loops vectorise across blocks.
        match half {
            1 => self.stage::<FORWARD>(1),
            2 => self.stage::<FORWARD>(2),
            4 => self.stage::<FORWARD>(4),
            8 => self.stage::<FORWARD>(8),
            16 => self.stage::<FORWARD>(16),
            _ => self.stage::<FORWARD>(half),
        }
    }

    #[inline(always)]
    fn stage<const FORWARD: bool>(&mut self, half: usize) {
        let (cos, sin) = (&self.roots[0][half..][..half], &self.roots[1][half..][..half]);
        let [re, im] = &mut self.work;
        for (re, im) in re.chunks_exact_mut(2 * half).zip(im.chunks_exact_mut(2 * half)) {
            let ((ar, br), (ai, bi)) = (re.split_at_mut(half), im.split_at_mut(half));
            for k in 0..half {
                if FORWARD {
                    let (dr, di) = (ar[k] - br[k], ai[k] - bi[k]);
                    (ar[k], ai[k]) = (ar[k] + br[k], ai[k] + bi[k]);
                    (br[k], bi[k]) = (dr * cos[k] - di * sin[k], dr * sin[k] + di * cos[k]);
                } else {
                    let (tr, ti) =
                        (br[k] * cos[k] + bi[k] * sin[k], bi[k] * cos[k] - br[k] * sin[k]);
                    (br[k], bi[k]) = (ar[k] - tr, ai[k] - ti);
                    (ar[k], ai[k]) = (ar[k] + tr, ai[k] + ti);
                }
            }
        }
    }
}
