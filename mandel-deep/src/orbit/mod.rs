//! The reference orbit: the iteration of the anchor in high precision.
//!
//! A step raises z to its power by squarings, which use long multiplication or a Fourier transform, then
//! adds c and carries. Each way gives exactly defined whole numbers, so the orbit is the same on every processor.

mod fixed;
#[cfg(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "relaxed-simd")))]
mod floats;
mod fourier;
mod long;
mod multiplier;
mod power;
mod squarer;
#[cfg(all(target_arch = "wasm32", target_feature = "relaxed-simd"))]
mod wasm;
#[cfg(target_arch = "x86_64")]
mod x86;

use dashu_int::IBig;
use mandel_core::{Anchor, Formula, Point};

use crate::compensated::Compensated;
use crate::decimal;
use crate::wide::{Wide, abs};
use fixed::{Fixed, LIMB_BITS};
use power::Raiser;
use squarer::{FOURIER_LIMBS, Number, Squarer};

/// An orbit whose |z^N| is beyond this escapes within a few iterations, unless its c is large. It is also about the
/// most that the fixed-point numbers can be raised to.
const ESCAPE_POWER: f64 = 6.25;
/// An orbit whose derivative falls below 2 to this power counts as attracted to a cycle. Outside
/// the set, even a slow passage of 2^32 iterations near a parabolic point lowers it only to 2^-64.
pub(crate) const ATTRACTED_LOG2: i64 = -80;
/// The least precision of a step, however much the orbit has magnified dc. It is well beyond that
/// of `f64`.
const MIN_BITS: i64 = 128;
/// Extra bits that absorb the error of leaving out the low half of each product.
const GUARD_BITS: i64 = 8;

/// The radius beyond which a reference orbit of `formula` counts as escaped, and must take no further step. It is
/// 2.5 for z² + c.
pub(crate) fn escape_radius(formula: Formula) -> f64 {
    let escape_power = ESCAPE_POWER.max(3.0 * formula.julia().map_or(0.0, abs));
    libm::pow(escape_power, f64::from(formula.power()).recip())
}

/// An orbit of z^N + c.
#[derive(Debug)]
pub struct Orbit {
    bits: i64,
    power: u32,
    /// The numbers are multiples of 2 to this power. It is 0 unless a large c lets z^N grow too large for them.
    unit: i64,
    c: [Fixed; 2],
    /// The number of limbs of `c` up to the last that is not 0.
    c_len: usize,
    /// Only the first `len` limbs are not 0.
    z: Number,
    len: usize,
    squarer: Squarer,
    /// `None` if a step is a single squaring.
    raiser: Option<Raiser>,
}

/// `parts(places)` returns the real and imaginary parts of a number times 2^`places`.
type Parts<'a> = &'a dyn Fn(usize) -> [IBig; 2];

fn parts_of(point: &Point) -> impl Fn(usize) -> [IBig; 2] {
    |places: usize| [point.re(), point.im()].map(|part| decimal::scaled(part, places))
}

fn rescaled(parts: &[IBig; 2], bits: usize) -> impl Fn(usize) -> [IBig; 2] {
    move |places: usize| {
        parts.each_ref().map(|part| decimal::shifted(part, places as i64 - bits as i64))
    }
}

impl Orbit {
    /// The orbit of z² + c at Z₁, the anchor itself, whose parts must be below 2^50.
    pub fn new(anchor: &Anchor) -> Self {
        Self::of_point(2, anchor.point(), anchor.bits().into())
    }

    /// The orbit of z^`power` + `c` at Z₁ = `c`.
    pub(crate) fn of_point(power: u32, c: &Point, bits: i64) -> Self {
        Self::of_parts(power, 0, bits, &parts_of(c), None)
    }

    /// Like [`of_point`](Self::of_point), for the point whose real and imaginary parts are `c` × 2^-`bits`.
    pub(crate) fn of_scaled(power: u32, c: &[IBig; 2], bits: usize) -> Self {
        Self::of_parts(power, 0, bits as i64, &rescaled(c, bits), None)
    }

    /// The orbit at `start` in the Julia set `formula`, whose exact constant is `c`.
    pub(crate) fn of_julia(formula: Formula, c: &Point, start: &Point, bits: i64) -> Self {
        let largest = libm::pow(2.0 * ESCAPE_POWER, f64::from(formula.power()).recip());
        let unit = libm::log2(escape_radius(formula) / largest).ceil().max(0.0) as i64;
        Self::of_parts(formula.power(), unit, bits, &parts_of(c), Some(&parts_of(start)))
    }

    /// The same orbit at the same point with room for more `bits`, given its constant `c`.
    pub(crate) fn widened(&self, c: &Point, bits: i64) -> Self {
        let (z, places) = self.scaled_value();
        Self::of_parts(self.power, self.unit, bits, &parts_of(c), Some(&rescaled(&z, places)))
    }

    /// The orbit begins at `c` unless it has another `start`.
    fn of_parts(power: u32, unit: i64, bits: i64, c: Parts<'_>, start: Option<Parts<'_>>) -> Self {
        let bits = bits.max(MIN_BITS);
        let len = limbs_for(bits + unit * i64::from(power));
        let fixed = |parts: Parts<'_>| {
            parts(LIMB_BITS as usize * len - unit as usize).map(|part| Fixed::new(part, len))
        };
        let (c, mut z, squarer) = (fixed(c), squarer::zero(len), Squarer::new(len));
        let c_len = squarer.columns.carry(&c, len, &mut z);
        let z_len = start.map_or(c_len, |start| squarer.columns.carry(&fixed(start), len, &mut z));
        let shift = unit * i64::from(power - 1);
        let raiser = (power > 2 || unit > 0).then(|| Raiser::new(power, shift, len));
        Self { bits, power, unit, c, c_len, z, len: z_len, squarer, raiser }
    }

    /// The most bits that a step can have.
    pub(crate) fn bits(&self) -> i64 {
        self.bits
    }

    /// About the most memory that the numbers take, with their Fourier transforms.
    pub(crate) fn bytes(&self) -> usize {
        const BYTES_PER_BIT: usize = 12;
        BYTES_PER_BIT * self.bits as usize
    }

    /// An estimate of the nanoseconds that the next step takes.
    pub(crate) fn cost(&self) -> usize {
        let squarings = self.raiser.as_ref().map_or(1, Raiser::squarings);
        squarings * (100 + self.len * self.len.min(FOURIER_LIMBS) / 8)
    }

    /// The current value. An exact 0 stands in as a value far below the last place, so that it has
    /// an exponent.
    #[inline(always)]
    pub(crate) fn value(&self) -> Compensated {
        let value = fixed::to_precise(&self.z[0], &self.z[1], self.len)
            .unwrap_or(Wide { exponent: -self.bits - 256, ..Wide::ONE }.into());
        Compensated { exponent: value.exponent + self.unit, ..value }
    }

    /// The current value with all its bits, as `(parts, bits)`: the value is `parts` × 2^-`bits`.
    pub(crate) fn scaled_value(&self) -> ([IBig; 2], usize) {
        let parts = [0, 1].map(|part: usize| self.z[part].scaled(self.len) << self.unit as usize);
        (parts, LIMB_BITS as usize * self.len)
    }

    /// The current value, rounded to `f64`.
    pub fn to_complex(&self) -> mandel_core::Complex<f64> {
        self.value().rounded().in_units(0)
    }

    /// Does z ← z^N + c with `magnified_bits` fewer bits than the orbit has. |z^N| must be below 16, or below 3·|c|
    /// in a Julia set.
    ///
    /// `magnified_bits` is log2 of the derivative so far. The pixels have moved apart by that
    /// factor, so a rounding error matters less by as much.
    pub fn step(&mut self, magnified_bits: i64) {
        // A short exact number, such as i, stays short.
        let exact = (2 * (self.power as usize - 1) * self.len).max(self.c_len).max(1);
        let bits = (self.bits - magnified_bits.max(0)).max(MIN_BITS);
        let len = limbs_for(bits + self.unit * i64::from(self.power)).min(exact);
        if len < self.len {
            self.z.iter_mut().for_each(|part| part.limbs_mut()[len..self.len].fill(0));
        }
        match &mut self.raiser {
            Some(raiser) => raiser.raise(&self.z, len, &mut self.squarer),
            None => self.squarer.square(&self.z, len),
        }
        self.len = self.squarer.columns.carry(&self.c, len, &mut self.z);
    }
}

fn limbs_for(bits: i64) -> usize {
    ((bits + GUARD_BITS) as usize).div_ceil(LIMB_BITS as usize)
}

#[cfg(test)]
mod tests {
    use super::squarer::Long;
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
    fn every_power_follows_exact_iteration_in_all_its_bits() {
        let cases = [("0.31,-0.52", "0.43,0.29"), ("-7e8,3e8", "0.9,-0.5")];
        for (power, bits) in [(2, 300), (3, 200), (4, 1000), (7, 27_000), (52, 400), (63, 700)] {
            for (c, start) in cases.map(|(c, z)| (c.parse::<Point>().unwrap(), z.parse().unwrap()))
            {
                let formula = Formula::MANDELBROT.with_power(power).unwrap();
                let formula = formula.with_julia(c.to_complex()).unwrap();
                let mut orbit = Orbit::of_julia(formula, &c, &start, bits);
                let places = bits as usize + 64;
                let scaled = |point: &Point| {
                    [point.re(), point.im()].map(|part| decimal::scaled(part, places))
                };
                let (c, mut z) = (scaled(&c), scaled(&start));
                // A large c takes z out of range in one step.
                for _ in 0..if orbit.unit == 0 { 3 } else { 1 } {
                    let times_z = |[x, y]: [IBig; 2], _| {
                        [(&x * &z[0] - &y * &z[1]) >> places, (&x * &z[1] + &y * &z[0]) >> places]
                    };
                    let [x, y] = (1..power).fold(z.clone(), times_z);
                    z = [x + &c[0], y + &c[1]];
                    orbit.step(0);
                }
                let (parts, own_places) = orbit.scaled_value();
                for (part, exact) in parts.iter().zip(z) {
                    let error = decimal::shifted(part, places as i64 - own_places as i64) - exact;
                    assert!(
                        error.to_f64().value().abs() < 2_f64.powi(72),
                        "z^{power}, {bits} bits"
                    );
                }
            }
        }
    }

    #[test]
    fn every_way_of_long_multiplication_gives_the_same_orbit() {
        for bits in (64..1500).step_by(52).chain([5000, 19_900]) {
            let anchor = Anchor::new(("-0.11", "-0.7").try_into().unwrap(), bits).unwrap();
            let after = |long: Long| {
                let mut orbit = Orbit::new(&anchor);
                orbit.squarer.long = long;
                (0..20).for_each(|_| orbit.step(0));
                orbit.z
            };
            let plain = after(Long::Plain);
            assert!(Long::available(FOURIER_LIMBS).all(|long| after(long) == plain), "{bits} bits");
        }
    }
}
