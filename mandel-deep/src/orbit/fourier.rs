//! Squaring by the fast Fourier transform.
//!
//! The two parts of z are cut into short signed digits, which become the two parts of one complex
//! signal. So one transform there and one back give the sums of digit products of z². They are whole
//! numbers, small enough for the transform's errors to round away.

use std::sync::Arc;

use mandel_core::Complex;
use multiversion::multiversion;
use rustfft::{Fft, FftPlanner};

use super::fixed::{Columns, Fixed, LIMB_BITS, LIMB_MASK};

/// No sum exceeds 2 to this power, whatever the digits are.
const SUM_BITS: u32 = 49;
/// Added to a sum, this rounds it and leaves the whole number in the low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

#[derive(Default)]
pub(super) struct Fourier {
    /// Made on first use, since most orbits are too short for it.
    planner: Option<FftPlanner<f64>>,
    transform: Option<Arc<dyn Fft<f64>>>,
    signal: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
}

impl std::fmt::Debug for Fourier {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fourier").finish_non_exhaustive()
    }
}

impl Fourier {
    pub(super) fn square(&mut self, z: &[Fixed; 3], len: usize, columns: &mut Columns) {
        let (width, digits) = digits_for(len);
        // The whole part is digit 0, so the square has 2 × digits + 1 sums.
        let size = size_for(2 * digits + 1);
        let transform = match &mut self.transform {
            Some(transform) if transform.len() == size => transform,
            other => other
                .insert(self.planner.get_or_insert_with(FftPlanner::new).plan_fft_forward(size)),
        };
        self.signal.resize(size, Complex::default());
        self.scratch.resize(transform.get_inplace_scratch_len(), Complex::default());
        let (used, rest) = self.signal.split_at_mut(digits + 1);
        cut(z, width, used);
        rest.fill(Complex::default());
        transform.process_with_scratch(&mut self.signal, &mut self.scratch);
        square_conjugates(&mut self.signal);
        transform.process_with_scratch(&mut self.signal, &mut self.scratch);
        gather(&self.signal, width, len, columns);
    }
}

/// The bits in a digit, and the digits in a fraction of `len` limbs.
fn digits_for(len: usize) -> (u32, usize) {
    let digits = |width: u32| (len * LIMB_BITS as usize).div_ceil(width as usize);
    // A sum has two products for each digit, of two digits of half the base.
    let fits = |&width: &u32| (digits(width) as u64) << (2 * width - 1) < 1 << SUM_BITS;
    let width = (15..=24).rev().find(fits).unwrap_or(15);
    (width, digits(width))
}

/// The least size from `least` on that is made of twos and a few threes, which transform fastest.
fn size_for(least: usize) -> usize {
    let with = |odd: usize| odd * least.div_ceil(odd).next_power_of_two();
    [3, 5, 9, 27].into_iter().map(with).fold(with(1), usize::min)
}

/// Cuts z into digits of at most half the base. A digit whose top bit is set borrows from the one
/// before, so each needs only its own bits and the next.
#[multiversion(targets("x86_64+avx2+fma+bmi2"))]
fn cut(z: &[Fixed; 3], width: u32, signal: &mut [Complex<f64>]) {
    let whole = |part: &Fixed| (part.whole + (part.limbs()[0] >> (LIMB_BITS - 1)) as i64) as f64;
    signal[0] = Complex::new(whole(&z[0]), whole(&z[1]));
    let (re, im) = (z[0].limbs(), z[1].limbs());
    let (mut limb, mut bit) = (0, 0);
    for digit in &mut signal[1..] {
        let part = |limbs: &[u64]| {
            let from_here = limbs[limb] << (64 - LIMB_BITS + bit)
                | limbs[limb + 1] << (64 - LIMB_BITS) >> (LIMB_BITS - bit);
            (((from_here as i64 >> (63 - width)) + 1) >> 1) as f64
        };
        *digit = Complex::new(part(re), part(im));
        bit += width;
        if bit >= LIMB_BITS {
            (limb, bit) = (limb + 1, bit - LIMB_BITS);
        }
    }
}

/// With the spectrum conjugated, the forward transform serves for the way back too.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2+fma"))]
fn square_conjugates(spectrum: &mut [Complex<f64>]) {
    let scale = 1.0 / spectrum.len() as f64;
    for value in spectrum {
        *value = value.conj() * (value.conj() * scale);
    }
}

/// Adds each of the conjugated `sums` whose last bit lies within the columns to the two that it spans.
#[multiversion(targets("x86_64+avx2+fma+bmi2"))]
fn gather(sums: &[Complex<f64>], width: u32, len: usize, columns: &mut Columns) {
    let whole = |sum: f64| (sum + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64;
    let parts = |sum: &Complex<f64>| [whole(sum.re), -whole(sum.im)];
    let mut before = parts(&sums[0]);
    // The bits from the last of the next sum down to the last of this column.
    let (mut next, mut above) = (1, i64::from(LIMB_BITS - width));
    for column in 0..=len + 1 {
        let mut own = [0; 2];
        while above >= 0 && column <= len {
            for (part, sum) in parts(&sums[next]).into_iter().enumerate() {
                own[part] += (sum << above) & LIMB_MASK as i64;
                before[part] += sum >> (i64::from(LIMB_BITS) - above);
            }
            (next, above) = (next + 1, above - i64::from(width));
        }
        match column {
            0 => columns.whole = before,
            _ => (columns.sums[0][column - 1], columns.sums[1][column - 1]) = before.into(),
        }
        (before, above) = (own, above + i64::from(LIMB_BITS));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The errors are largest where all digits are as large as they can be, with one sign.
    #[test]
    fn the_errors_of_the_transform_round_away_for_the_worst_digits() {
        let longest = |width: u32| (384..70_000).rfind(|&len| digits_for(len).0 == width);
        for len in (15..=24).filter_map(longest) {
            let (mut z, width) = ([(); 3].map(|()| Fixed::zero(len)), digits_for(len).0 as usize);
            for bit in (0..len * 52).filter(|bit| bit % width != 0) {
                z.iter_mut().for_each(|part| part.limbs_mut()[bit / 52] |= 1 << (51 - bit % 52));
            }
            let mut fourier = Fourier::default();
            fourier.square(&z, len, &mut Columns::new(len));
            let errors = fourier.signal.iter().flat_map(|sum| [sum.re, sum.im]);
            let worst = errors.map(|sum| (sum - sum.round()).abs()).fold(0.0, f64::max);
            assert!(worst < 0.4, "{worst} with {len} limbs");
        }
    }
}
