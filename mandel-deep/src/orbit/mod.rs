//! The reference orbit: the iteration of the anchor in high precision.
//!
//! A step squares z into [`Columns`], by long multiplication or by a Fourier transform, adds c and
//! carries. Each way gives exactly defined whole numbers, so the orbit is the same on every processor.

mod fixed;
mod fourier;
mod long;
mod multiplier;
#[cfg(target_arch = "x86_64")]
mod x86;

use dashu_int::IBig;
use mandel_core::{Anchor, Point};

use crate::compensated::Compensated;
use crate::decimal;
use crate::wide::Wide;
use fixed::{Columns, Fixed, LIMB_BITS};
use fourier::Fourier;
use long::Long;

/// An orbit beyond this radius escapes within a few iterations, and could not be squared much longer.
pub(crate) const ESCAPE_RADIUS: f64 = 2.5;
/// An orbit whose derivative falls below 2 to this power counts as attracted to a cycle. Outside
/// the set, even a slow passage of 2^32 iterations near a parabolic point lowers it only to 2^-64.
pub(crate) const ATTRACTED_LOG2: i64 = -80;
/// The least precision of a step, however much the orbit has magnified dc. It is well beyond that
/// of `f64`.
const MIN_BITS: i64 = 128;
/// Extra bits that absorb the error of leaving out the low half of each product.
const GUARD_BITS: i64 = 8;
/// Numbers of at least this many limbs are squared by Fourier transform. The two ways truncate the
/// product differently, so the threshold is the same on every processor. It lies between the best
/// values with and without IFMA.
const FOURIER_LIMBS: usize = 496;

/// The orbit Z₁, Z₂, … of an anchor.
#[derive(Debug)]
pub struct Orbit {
    bits: i64,
    c: [Fixed; 2],
    /// The number of limbs of `c` up to the last that is not 0.
    c_len: usize,
    /// The real part, the imaginary part and their sum. Only the first `len` limbs are not 0.
    z: [Fixed; 3],
    len: usize,
    columns: Columns,
    long: Long,
    fourier: Fourier,
}

impl Orbit {
    /// The orbit at Z₁, the anchor itself, whose parts must be below 2^50.
    pub fn new(anchor: &Anchor) -> Self {
        Self::of_point(anchor.point(), anchor.bits().into())
    }

    pub(crate) fn of_point(c: &Point, bits: i64) -> Self {
        Self::of_parts(bits, |places| [c.re(), c.im()].map(|part| decimal::scaled(part, places)))
    }

    /// The orbit of the point whose real and imaginary parts are `c` × 2^-`bits`.
    pub(crate) fn of_scaled(c: &[IBig; 2], bits: usize) -> Self {
        Self::of_parts(bits as i64, |places| c.each_ref().map(|part| part << (places - bits)))
    }

    /// `parts(places)` must return the real and imaginary parts of c times 2^`places`.
    fn of_parts(bits: i64, parts: impl Fn(usize) -> [IBig; 2]) -> Self {
        let bits = bits.max(MIN_BITS);
        let len = limbs_for(bits);
        let c = parts(LIMB_BITS as usize * len).map(|part| Fixed::new(part, len));
        let (mut z, columns) = ([(); 3].map(|()| Fixed::zero(len)), Columns::new(len));
        let c_len = columns.carry(&c, len, &mut z);
        let long = Long::available(len.min(FOURIER_LIMBS)).last().unwrap_or(Long::Plain);
        Self { bits, c, c_len, z, len: c_len, columns, long, fourier: Fourier::default() }
    }

    /// An estimate of the nanoseconds that the next step takes.
    pub(crate) fn cost(&self) -> usize {
        100 + self.len * self.len.min(FOURIER_LIMBS) / 8
    }

    /// The current value. An exact 0 stands in as a value far below the last place, so that it has
    /// an exponent.
    #[inline(always)]
    pub(crate) fn value(&self) -> Compensated {
        fixed::to_precise(&self.z[0], &self.z[1], self.len)
            .unwrap_or(Wide { exponent: -self.bits - 256, ..Wide::ONE }.into())
    }

    /// The current value with all its bits, as `(parts, bits)`: the value is `parts` × 2^-`bits`.
    pub(crate) fn scaled_value(&self) -> ([IBig; 2], usize) {
        ([self.z[0].scaled(self.len), self.z[1].scaled(self.len)], LIMB_BITS as usize * self.len)
    }

    /// The current value, rounded to `f64`.
    pub fn to_complex(&self) -> mandel_core::Complex<f64> {
        self.value().rounded().in_units(0)
    }

    /// Does z ← z² + c for |z| below 4, with `magnified_bits` fewer bits than the anchor has.
    ///
    /// `magnified_bits` is log2 of the derivative so far. The pixels have moved apart by that
    /// factor, so a rounding error matters less by as much.
    pub fn step(&mut self, magnified_bits: i64) {
        // A short exact number, such as i, stays short.
        let exact = (2 * self.len).max(self.c_len).max(1);
        let len = limbs_for((self.bits - magnified_bits.max(0)).max(MIN_BITS)).min(exact);
        if len < self.len {
            self.z.iter_mut().for_each(|part| part.limbs_mut()[len..self.len].fill(0));
        }
        if len < FOURIER_LIMBS {
            self.long.square(&self.z, len, &mut self.columns);
        } else {
            self.fourier.square(&self.z, len, &mut self.columns);
        }
        self.len = self.columns.carry(&self.c, len, &mut self.z);
    }
}

fn limbs_for(bits: i64) -> usize {
    ((bits + GUARD_BITS) as usize).div_ceil(LIMB_BITS as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Chaos magnifies any wrong limb, however far down, until it shows in the leading ones.
    #[test]
    fn a_chaotic_orbit_follows_exact_iteration_for_as_long_as_its_bits_last() {
        for (bits, steps) in [(128_u32, 60), (1024, 1000), (27_008, 30_000), (66_048, 3000)] {
            let mut orbit =
                Orbit::new(&Anchor::new(("-1.9", "1e-30000").try_into().unwrap(), bits).unwrap());
            let places = steps + 200;
            let c: IBig = (IBig::from(-19) << places) / 10;
            let (mut x, mut magnified_bits): (IBig, f64) = (c.clone(), 0.0);
            for step in 0..steps {
                let expected = (&x >> (places - 100)).to_f64().value() / 2_f64.powi(100);
                assert!(
                    (orbit.to_complex().re - expected).abs() < 1e-15,
                    "{bits} bits, step {step}"
                );
                magnified_bits += (2.0 * expected.abs()).log2();
                orbit.step(magnified_bits as i64);
                x = ((&x * &x) >> places) + &c;
            }
        }
    }

    #[test]
    fn every_way_of_long_multiplication_gives_the_same_orbit() {
        for bits in (64..1500).step_by(52).chain([5000, 19_900]) {
            let anchor = Anchor::new(("-0.11", "-0.7").try_into().unwrap(), bits).unwrap();
            let after = |long: Long| {
                let mut orbit = Orbit { long, ..Orbit::new(&anchor) };
                (0..20).for_each(|_| orbit.step(0));
                orbit.z
            };
            let plain = after(Long::Plain);
            assert!(Long::available(FOURIER_LIMBS).all(|long| after(long) == plain), "{bits} bits");
        }
    }
}
