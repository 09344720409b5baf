//! The high-precision iteration of the anchor.

use mandel_core::{Anchor, Complex};
use multiversion::multiversion;
use multiversion::target::match_target;

use crate::digits;
use crate::fourier::Fourier;
use crate::square::{MAX_BLOCK, Pair, square};
use crate::wide::{Wide, size};

/// However far the pixels have spread, this many bits are kept: well beyond `f64`.
const FEWEST_BITS: i64 = 128;
/// Digits beyond the precision, which take the errors of the product's missing half.
const GUARD_DIGITS: usize = 3;
/// From this many digits the Fourier transform is faster than long multiplication.
const FOURIER_DIGITS: usize = 3000;
/// Past this size the orbit is bound to escape, and `f64` is enough for its last few steps.
const DIVERGED: f64 = 4.0;

/// The orbit Z₁, Z₂, … of an anchor. All its arithmetic on digits is exact, so it is the same on
/// every processor.
///
/// A rounding error at a later step matters less by the factor by which the orbit has magnified
/// all differences since its start, since the pixels have spread out by as much. So each step
/// leaves out that many bits.
#[derive(Clone, Debug)]
pub(crate) struct Orbit {
    bits: i64,
    /// Bits in a digit.
    width: u32,
    c: Pair<Vec<f64>>,
    /// The digits of `c` up to the last that is not 0.
    c_len: usize,
    /// Only the first `len` digits are not 0.
    z: Pair<Vec<f64>>,
    len: usize,
    sums: Pair<Vec<f64>>,
    fourier: Fourier,
    /// The product of 2Z so far.
    magnification: Wide,
    plain_c: Complex<f64>,
    diverged: Option<Complex<f64>>,
}

impl Orbit {
    pub(crate) fn new(anchor: &Anchor) -> Self {
        let bits = i64::from(anchor.bits()).max(FEWEST_BITS);
        // A sum has two products for each digit, of two digits of half the base, and must stay
        // below 2^52; or below 2^47, if it is to survive the transform's rounding.
        let fits = |&width: &u32| {
            let len = digits_for(bits, width);
            let room = if len < FOURIER_DIGITS { 52 } else { 47 };
            (len as u64) << (2 * width - 1) < 1 << room
        };
        let width = (15..=24).rev().find(fits).unwrap_or(15);
        let (len, plain_c) = (digits_for(bits, width), anchor.point().to_complex());
        let diverged = (size(plain_c) > DIVERGED).then_some(plain_c);
        let c = [anchor.point().re(), anchor.point().im()].map(|part| {
            let mut digits = digits::from_decimal(part, len, width);
            digits.resize(len + 2 * MAX_BLOCK, 0.0);
            digits
        });
        let c_len = used([&c[0][..len], &c[1][..len]]);
        let (z, sums, fourier) = (c.clone(), c.clone(), Fourier::default());
        let magnification = Wide::new(1.0.into(), 0);
        Self {
            bits,
            width,
            c,
            c_len,
            z,
            len: c_len,
            sums,
            fourier,
            magnification,
            plain_c,
            diverged,
        }
    }

    /// About the nanoseconds that the next step takes.
    pub(crate) fn cost(&self) -> usize {
        200 + self.len * self.len.min(FOURIER_DIGITS) / 16
    }

    /// Returns the current value and moves on.
    pub(crate) fn step(&mut self) -> Wide {
        let value = match self.diverged {
            Some(z) => Wide::new(z, 0),
            // An exact 0 stands in as a value far below the last place, so that it has an exponent.
            None => digits::to_wide(&self.z[0][..self.len], &self.z[1][..self.len], self.width)
                .unwrap_or(Wide::new(1.0.into(), -self.bits - 256)),
        };
        if self.diverged.is_some() || size(value.to_complex()) > DIVERGED {
            self.diverged = Some(value.to_complex().powu(2) + self.plain_c);
            return value;
        }
        self.magnification =
            self.magnification.times(Wide { exponent: value.exponent + 1, ..value });
        let bits = (self.bits - self.magnification.exponent.max(0)).max(FEWEST_BITS);
        // A short exact number, such as i, stays short.
        let exact = (2 * self.len).max(self.c_len) + GUARD_DIGITS;
        iterate(self, digits_for(bits, self.width).min(exact));
        value
    }

    /// z ← z² + c to `len` digits.
    #[inline(always)]
    fn iterate_with<const BLOCK: usize, const FUSED: bool>(&mut self, len: usize) {
        let ([x, y], [re, im]) = (&mut self.z, &mut self.sums);
        if len < FOURIER_DIGITS {
            square::<BLOCK, FUSED>([x, y], len, [re, im]);
        } else {
            self.fourier.square([x, y], len, [re, im]);
        }
        for ((z, sums), c) in self.z.iter_mut().zip(&mut self.sums).zip(&self.c) {
            for (sum, c) in sums[..len].iter_mut().zip(c) {
                *sum += c;
            }
            sums[len] = 0.0;
            digits::carry(sums, &mut z[..len], self.width);
            if len < self.len {
                z[len..self.len].fill(0.0);
            }
        }
        self.len = used([&self.z[0][..len], &self.z[1][..len]]);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
fn iterate(orbit: &mut Orbit, len: usize) {
    // A block's sums fill eight vector registers.
    match_target! {
        "x86_64+avx512f" => orbit.iterate_with::<MAX_BLOCK, true>(len),
        "x86_64+fma" => orbit.iterate_with::<16, true>(len),
        "aarch64" => orbit.iterate_with::<8, true>(len),
        _ => orbit.iterate_with::<8, false>(len),
    }
}

fn digits_for(bits: i64, width: u32) -> usize {
    (bits as u32).div_ceil(width) as usize + 1 + GUARD_DIGITS
}

/// The digits up to the last that is not 0.
#[inline(always)]
fn used([x, y]: Pair<&[f64]>) -> usize {
    x.iter().zip(y).rposition(|(&x, &y)| x != 0.0 || y != 0.0).map_or(0, |last| last + 1)
}

#[cfg(test)]
mod tests {
    use dashu_int::IBig;

    use super::*;

    /// Chaos magnifies any wrong digit, however far down, until it shows in the leading ones.
    #[test]
    fn a_chaotic_orbit_follows_exact_iteration_for_as_long_as_its_bits_last() {
        for (bits, steps) in [(128_u32, 60), (1024, 1000), (20_032, 22_000), (66_048, 3000)] {
            let mut orbit =
                Orbit::new(&Anchor::new(("-1.9", "1e-30000").try_into().unwrap(), bits).unwrap());
            let places = steps + 200;
            let c: IBig = (IBig::from(-19) << places) / 10;
            let mut x: IBig = c.clone();
            for step in 0..steps {
                let expected = (&x >> (places - 100)).to_f64().value() / 2_f64.powi(100);
                let actual = orbit.step().to_complex().re;
                assert!((actual - expected).abs() < 1e-15, "{bits} bits, step {step}");
                x = ((&x * &x) >> places) + &c;
            }
        }
    }

    #[test]
    fn the_transform_and_long_multiplication_give_the_same_sums() {
        let digit = |k: usize, seed: usize| ((k * k * seed) % 131_071) as f64 - 65_535.0;
        let len = 4000;
        let [x, y] =
            [7919, 104_729].map(|seed| (0..len + 64).map(|k| digit(k, seed)).collect::<Vec<_>>());
        let [mut a, mut b, mut c, mut d] = [(); 4].map(|()| vec![0.0; len + 64]);
        square::<16, false>([&x, &y], len, [&mut a, &mut b]);
        Fourier::default().square([&x, &y], len, [&mut c, &mut d]);
        assert!(a[..len] == c[..len] && b[..len] == d[..len]);
    }
}
