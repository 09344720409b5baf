//! What the derivative tells of an escaped point: how far away the set is, and which way.

use std::f64::consts::TAU;

use num_complex::Complex;

use crate::field::Escape;
use crate::field::logarithm::{self, ROUNDER};

/// The bits for each of the real and imaginary parts of the product. The parts share one exponent,
/// and the larger is below 2^24.
const PART_BITS: u32 = 26;
const PART_MASK: u64 = (1 << PART_BITS) - 1;
/// The bits that the larger part of the product keeps after its leading one.
const WHOLE_BITS: u64 = 23;
/// The bits that the larger part of z keeps after its leading one.
const SHORT_BITS: u64 = 13;
/// The exponent that stands for a derivative that overflowed.
const INFINITE: u64 = 2047;

/// The product of an escaped z and the conjugate of its derivative, from which its
/// [`distance`](Self::distance) follows, with the range of `f64` and the precision of `f32`; and the
/// [direction](Self::turns) of z. It takes twelve bytes.
#[doc(alias = "derivative")]
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Slope {
    /// The halves of the product lie apart, or vector code would fetch them with slow gather instructions.
    low: u32,
    /// The real part of z in the high half and the imaginary part in the low, scaled to below 2^14.
    z: u32,
    high: u32,
}

/// An estimate of the distance from the set to a point outside it.
#[doc(alias("distance estimation", "DE"))]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distance {
    /// |z| ln|z| / |z′| at the escape: in pixels, or for a list of points in units of the plane. Near
    /// the set, the true distance is between about half and twice this.
    ///
    /// It is never NaN. It is 0 where the derivative overflows, and **infinite** where the derivative is 0 or
    /// underflows: more than about 1e300 pixels from the set, as in a very deep view that lies well outside it, and at
    /// a point of a Julia set's plane whose orbit meets 0 exactly.
    pub length: f64,
    /// The unit vector that points away from the set, with the real part to the right of the picture
    /// and the imaginary part up. It is 0 where the derivative left the range of its numbers.
    pub direction: Complex<f64>,
}

impl Slope {
    /// The slope of a point inside the set.
    pub const NONE: Self = Self::from_parts(0, 0);

    #[inline(always)]
    const fn from_parts(product: u64, z: u32) -> Self {
        Self { low: product as u32, z, high: (product >> 32) as u32 }
    }

    /// The exponent, the real part and the imaginary part of the product, from the highest bits down.
    #[inline(always)]
    fn product(self) -> u64 {
        u64::from(self.high) << 32 | u64::from(self.low)
    }

    /// Builds the slope from z at the escape and its derivative by the position in pixels.
    #[inline(always)]
    pub fn new(z: Complex<f64>, derivative: Complex<f64>) -> Self {
        Self::from_parts(packed(z * derivative.conj()), shortened(z))
    }

    /// [`new`](Self::new) for the first `len` lanes of z and its derivative, in their four parts, or
    /// [`NONE`](Self::NONE) where the result is inside.
    #[doc(hidden)]
    #[inline(always)]
    pub fn of_lanes<T: Copy + Into<f64>, const N: usize>(
        [x, y, dx, dy]: [[T; N]; 4],
        results: &[Escape; N],
        len: usize,
    ) -> [Self; N] {
        let (mut products, mut zs) = ([0; N], [0; N]);
        for lane in 0..len {
            let z = Complex::new(x[lane].into(), y[lane].into());
            let product = packed(z * Complex::new(dx[lane].into(), dy[lane].into()).conj());
            let is_inside = results[lane].is_inside();
            products[lane] = if is_inside { 0 } else { product };
            zs[lane] = if is_inside { 0 } else { shortened(z) };
        }
        // Stored straight into twelve bytes a lane, all of the above would be scalar code.
        let (products, zs) = (std::hint::black_box(&products), std::hint::black_box(&zs));
        let mut slopes = [Self::NONE; N];
        for lane in 0..len {
            slopes[lane] = Self::from_parts(products[lane], zs[lane]);
        }
        slopes
    }

    /// The slope of the point's mirror image in the real axis.
    #[must_use]
    #[inline(always)]
    pub fn mirrored(self) -> Self {
        let negated = |all: u32, part: u32| all & !part | all.wrapping_neg() & part;
        Self { low: negated(self.low, PART_MASK as u32), z: negated(self.z, 0xffff), ..self }
    }

    /// The argument of z at the escape, in turns from 0 up to 1 and good to 2e-5; `None` if it is inside. Where
    /// a high power took z past the range of `f32`, it is that of the z before.
    pub fn turns(self, escape: Escape) -> Option<f64> {
        let (re, im) = (f64::from((self.z >> 16) as i16), f64::from(self.z as i16));
        (!escape.is_inside()).then(|| (libm::atan2(im, re) / TAU).rem_euclid(1.0))
    }

    /// The distance of the point that had this `escape`, or `None` if it is inside.
    pub fn distance(self, escape: Escape) -> Option<Distance> {
        let norm = escape.last_finite().1;
        let log_z = 0.5 * std::f64::consts::LN_2 * logarithm::wide_log2(norm.max(1.0));
        (!escape.is_inside()).then(|| self.for_size(norm * log_z))
    }

    /// The distance, given |z|² ln|z|.
    #[inline(always)]
    pub(crate) fn for_size(self, size: f64) -> Distance {
        let part = |shift: u32| {
            f64::from((self.product() >> shift << (32 - PART_BITS)) as i32 >> (32 - PART_BITS))
        };
        let parts = Complex::new(part(PART_BITS), part(0));
        let exponent = self.product() >> 52;
        let inverse = parts.norm_sqr().sqrt().recip();
        let unit = f64::from_bits((2046 + WHOLE_BITS - exponent.max(WHOLE_BITS + 1)) << 52);
        Distance {
            length: if exponent == INFINITE { 0.0 } else { size * inverse * unit },
            direction: parts * if inverse < f64::INFINITY { inverse } else { 0.0 },
        }
    }
}

/// Packs both parts of `product` with one shared exponent. If a part is not finite, only the
/// exponent is kept.
#[inline(always)]
fn packed(product: Complex<f64>) -> u64 {
    let exponent = product.re.abs().to_bits().max(product.im.abs().to_bits()) >> 52;
    let exponent = exponent.max(WHOLE_BITS + 1);
    let scale = f64::from_bits((2046 + WHOLE_BITS - exponent) << 52);
    let part = |part: f64| (part * scale + ROUNDER).to_bits() & PART_MASK;
    let parts = part(product.re) << PART_BITS | part(product.im);
    exponent << 52 | if exponent == INFINITE { 0 } else { parts }
}

/// Packs the direction of `z`: both parts are scaled by one power of two, which is dropped. If a
/// part is not finite, the result is 0.
#[inline(always)]
fn shortened(z: Complex<f64>) -> u32 {
    let exponent = (z.re.abs().to_bits().max(z.im.abs().to_bits()) >> 52).max(SHORT_BITS + 1);
    let scale = f64::from_bits((2046 + SHORT_BITS - exponent) << 52);
    let part = |part: f64| (part * scale + ROUNDER).to_bits() & 0xffff;
    let parts = part(z.re) << 16 | part(z.im);
    if exponent == INFINITE { 0 } else { parts as u32 }
}

impl std::fmt::Debug for Slope {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Distance { length, direction } = self.for_size(1.0);
        f.debug_tuple("Slope").field(&(direction / length)).finish()
    }
}
