//! Squaring by the fast Fourier transform.
//!
//! Each limb is cut into a few short signed digits. The digits at one place in their limbs make a
//! signal, whose real and imaginary parts are those of z. The spectra of these signals are
//! multiplied in pairs, and the inverse transform gives sums of digit products. Those are whole
//! numbers, small enough for the transform's errors to round away. All limbs are treated alike, so
//! every pass runs on vectors.

use std::sync::Arc;

use mandel_core::Complex;
use multiversion::multiversion;
use rustfft::Fft;

use super::fixed::{Columns, Fixed, LIMB_BITS, LIMB_MASK};
use crate::wide::exp2;

/// Up to this many limbs, three digits for each limb keep every sum below 2^48. Longer numbers take
/// four.
const THREE_DIGIT_LIMBS: usize = 4096;
/// Adding this rounds an `f64` to a whole number, which is then in its low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

#[derive(Default)]
pub(super) struct Fourier {
    planner: Planner,
    transform: Option<Arc<dyn Fft<f64>>>,
    /// The spectrum of a shift by one limb.
    shift: Vec<Complex<f64>>,
    /// The signals, one after the other. Each begins with the whole part of z.
    signals: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
}

impl std::fmt::Debug for Fourier {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fourier").finish_non_exhaustive()
    }
}

impl Fourier {
    pub(super) fn square(&mut self, z: &[Fixed; 3], len: usize, columns: &mut Columns) {
        #[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
        fn square(fourier: &mut Fourier, z: &[Fixed; 3], len: usize, columns: &mut Columns) {
            match len {
                ..=THREE_DIGIT_LIMBS => fourier.square_with::<3>(z, len, columns),
                _ => fourier.square_with::<4>(z, len, columns),
            }
        }
        square(self, z, len, columns);
    }

    #[inline(always)]
    fn square_with<const DIGITS: usize>(
        &mut self,
        z: &[Fixed; 3],
        len: usize,
        columns: &mut Columns,
    ) {
        let transform = self.prepare(Planner::size_for(2 * len + 1));
        self.signals.resize(DIGITS * transform.len(), Complex::default());
        cut(z, len, split::<DIGITS>(&mut self.signals));
        transform.process_with_scratch(&mut self.signals, &mut self.scratch);
        multiply_conjugates(split::<DIGITS>(&mut self.signals), &self.shift);
        transform.process_with_scratch(&mut self.signals, &mut self.scratch);
        gather(split::<DIGITS>(&mut self.signals), len, columns);
    }

    fn prepare(&mut self, size: usize) -> Arc<dyn Fft<f64>> {
        self.transform.take_if(|transform| transform.len() != size);
        let transform = self.transform.get_or_insert_with(|| {
            let transform = self.planner.plan(size);
            self.scratch.resize(transform.get_inplace_scratch_len(), Complex::default());
            self.shift = (0..size).map(|at| f64::from(at == 1).into()).collect();
            transform.process_with_scratch(&mut self.shift, &mut self.scratch);
            transform
        });
        Arc::clone(transform)
    }
}

/// It is made on first use, since most orbits are too short for it.
#[cfg(not(target_arch = "wasm32"))]
#[derive(Default)]
struct Planner(Option<rustfft::FftPlanner<f64>>);

#[cfg(not(target_arch = "wasm32"))]
impl Planner {
    /// The smallest transform size of at least `least` that is a power of two times 1, 3, 5, 9 or 27.
    /// Such sizes are the fastest.
    fn size_for(least: usize) -> usize {
        let with = |odd: usize| odd * least.div_ceil(odd).next_power_of_two();
        [3, 5, 9, 27].into_iter().map(with).fold(with(1), usize::min)
    }

    fn plan(&mut self, size: usize) -> Arc<dyn Fft<f64>> {
        self.0.get_or_insert_with(rustfft::FftPlanner::new).plan_fft_forward(size)
    }
}

/// A module has to be downloaded, so it takes only one algorithm, where a planner would bring the code of all.
#[cfg(target_arch = "wasm32")]
#[derive(Default)]
struct Planner;

#[cfg(target_arch = "wasm32")]
impl Planner {
    /// The smallest transform size of at least `least` that is a power of two times 1 or 3.
    fn size_for(least: usize) -> usize {
        least.next_power_of_two().min(3 * least.div_ceil(3).next_power_of_two())
    }

    fn plan(&mut self, size: usize) -> Arc<dyn Fft<f64>> {
        use rustfft::algorithm::Radix4;
        use rustfft::algorithm::butterflies::{Butterfly3, Butterfly4, Butterfly6, Butterfly8};

        let (forward, twos) = (rustfft::FftDirection::Forward, size.trailing_zeros());
        let base: Arc<dyn Fft<f64>> = match (size.is_power_of_two(), twos % 2) {
            (true, 0) => Arc::new(Butterfly4::new(forward)),
            (true, _) => Arc::new(Butterfly8::new(forward)),
            (false, 0) => Arc::new(Butterfly3::new(forward)),
            (false, _) => Arc::new(Butterfly6::new(forward)),
        };
        Arc::new(Radix4::new_with_base((size / base.len()).ilog(4), base))
    }
}

/// The bit of a limb at which a digit begins.
const fn place<const DIGITS: usize>(digit: usize) -> i64 {
    (digit * LIMB_BITS as usize).div_ceil(DIGITS) as i64
}

type Signals<'a, const DIGITS: usize> = [&'a mut [Complex<f64>]; DIGITS];

fn split<const DIGITS: usize>(all: &mut [Complex<f64>]) -> Signals<'_, DIGITS> {
    let mut signals = all.chunks_exact_mut(all.len() / DIGITS);
    std::array::from_fn(|_| signals.next().unwrap_or_default())
}

/// Cuts z into digits of at most half their base. A limb whose top bit is set borrows from the one
/// before, so each needs only its own bits and the next.
#[inline(always)]
fn cut<const DIGITS: usize>(z: &[Fixed; 3], len: usize, signals: Signals<'_, DIGITS>) {
    let top = |limb: u64| limb >> (LIMB_BITS - 1);
    let signed = |own: u64, next: u64| {
        let word = (own + top(next)).wrapping_sub(top(own) << LIMB_BITS);
        f64::from_bits(word.wrapping_add(ROUNDER.to_bits())) - ROUNDER
    };
    let whole = |part: &Fixed| (part.whole + top(part.limbs()[0]) as i64) as f64;
    let (re, im) = (&z[0].limbs()[..=len], &z[1].limbs()[..=len]);
    let mut signals = signals.into_iter();
    let Some(rests) = signals.next() else { return };
    rests[0] = Complex::new(whole(&z[0]), whole(&z[1]));
    for (at, rest) in rests[1..=len].iter_mut().enumerate() {
        *rest = Complex::new(signed(re[at], re[at + 1]), signed(im[at], im[at + 1]));
    }
    rests[len + 1..].fill(Complex::default());
    for (digit, signal) in (1..DIGITS).zip(signals).rev() {
        let (unit, inverse) = (exp2(place::<DIGITS>(digit)), exp2(-place::<DIGITS>(digit)));
        let rounded = |rest: f64| (rest * inverse + ROUNDER) - ROUNDER;
        for (to, rest) in signal.iter_mut().zip(&mut rests[..=len]) {
            *to = Complex::new(rounded(rest.re), rounded(rest.im));
            *rest -= *to * unit;
        }
        signal[len + 1..].fill(Complex::default());
    }
}

/// Turns the spectra of z into the conjugated spectra of z². On those, the forward transform does
/// the work of the inverse.
#[inline(always)]
fn multiply_conjugates<const DIGITS: usize>(
    mut spectra: Signals<'_, DIGITS>,
    shift: &[Complex<f64>],
) {
    let scale = 1.0 / shift.len() as f64;
    for spectrum in &mut spectra {
        *spectrum = &mut std::mem::take(spectrum)[..shift.len()];
    }
    for at in 0..shift.len() {
        // The products of digits whose places add up to more than a limb belong to the limb before.
        let mut sums = [[Complex::<f64>::default(); DIGITS]; 2];
        for a in 0..DIGITS {
            for b in a..DIGITS {
                let excess = place::<DIGITS>(a) + place::<DIGITS>(b) - place::<DIGITS>(a + b);
                let product = spectra[a][at] * spectra[b][at] * exp2(excess + i64::from(a != b));
                sums[(a + b) / DIGITS][(a + b) % DIGITS] += product;
            }
        }
        for digit in 0..DIGITS {
            spectra[digit][at] =
                (sums[0][digit].conj() + sums[1][digit].conj() * shift[at]) * scale;
        }
    }
}

/// Adds each of the conjugated `sums` to the two columns that it spans.
#[inline(always)]
fn gather<const DIGITS: usize>(sums: Signals<'_, DIGITS>, len: usize, columns: &mut Columns) {
    let whole = |sum: f64| (sum + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
    let [re, im] = &mut columns.sums;
    let (re, im) = (&mut re[..=len], &mut im[..=len]);
    columns.whole = [0; 2];
    re.fill(0);
    im.fill(0);
    for (digit, sums) in sums.into_iter().enumerate() {
        let (up, down) = (place::<DIGITS>(digit), i64::from(LIMB_BITS) - place::<DIGITS>(digit));
        let column =
            |own: f64, next: f64| ((whole(own) << up) & LIMB_MASK as i64) + (whole(next) >> down);
        columns.whole[0] += (whole(sums[0].re) << up) + (whole(sums[1].re) >> down);
        columns.whole[1] += (whole(-sums[0].im) << up) + (whole(-sums[1].im) >> down);
        let (own, next) = (&sums[1..][..=len], &sums[2..][..=len]);
        for at in 0..len + 1 {
            re[at] += column(own[at].re, next[at].re);
            im[at] += column(-own[at].im, -next[at].im);
        }
    }
}

#[cfg(test)]
mod tests {
    use dashu_int::IBig;

    use super::*;

    fn value(number: &Fixed, len: usize) -> IBig {
        let bytes = |pair: &[u64]| {
            (u128::from(pair[0]) << 52 | u128::from(pair[1])).to_be_bytes()[3..].to_vec()
        };
        let fraction = dashu_int::UBig::from_be_bytes(
            &number.limbs()[..len].chunks(2).flat_map(bytes).collect::<Vec<_>>(),
        );
        (IBig::from(number.whole) << (52 * len)) + fraction
    }

    /// The errors are largest where all digits are as large as they can be, with one sign.
    #[test]
    fn the_transform_squares_the_worst_digits_with_room_to_spare() {
        let three = [place::<3>(1), place::<3>(2), 52, 52];
        for (len, tops) in [(500, three), (THREE_DIGIT_LIMBS, three), (65_400, [13, 26, 39, 52])] {
            let worst = tops.iter().fold(LIMB_MASK, |limb, top| limb & !(1 << (top - 1)));
            let mut z = [(); 3].map(|()| Fixed::zero(len));
            z.iter_mut().for_each(|part| part.limbs_mut()[..len].fill(worst));
            (z[0].whole, z[1].whole) = (-2, 1);
            let (x, y) = (value(&z[0], len), value(&z[1], len));
            let (mut fourier, mut columns) = (Fourier::default(), Columns::new(len));
            fourier.square(&z, len, &mut columns);
            let errors = fourier.signals.iter().flat_map(|sum| [sum.re, sum.im]);
            let worst = errors.map(|sum| (sum - sum.round()).abs()).fold(0.0, f64::max);
            assert!(worst < 0.25, "{worst} with {len} limbs");
            columns.carry(&[Fixed::zero(len), Fixed::zero(len)], len, &mut z);
            for (actual, exact) in [(&z[0], &x * &x - &y * &y), (&z[1], 2 * &x * &y)] {
                let error: IBig = value(actual, len) - (exact >> (52 * len));
                assert!(error <= IBig::ONE && error >= IBig::NEG_ONE, "{len} limbs");
            }
        }
    }
}
