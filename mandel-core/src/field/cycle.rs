//! The attracting cycle of a point inside the set.

use num_complex::Complex;

/// The cycle to which the orbit of a point inside the set is attracted; see
/// [`Job::with_cycles`](crate::Job::with_cycles). Its numbers are kept rounded to `f32`.
#[doc(alias("attractor", "interior distance", "interior coordinate"))]
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Cycle {
    period: u32,
    /// The bits of the multiplier's two parts, and of the distance.
    bits: [u32; 3],
}

impl Cycle {
    /// Stands for a point that escaped, or whose cycle was not found. Its period is 0.
    pub const NONE: Self = Self { period: 0, bits: [0; 3] };

    #[doc(hidden)]
    #[inline]
    pub fn new(period: u32, multiplier: Complex<f64>, distance: f64) -> Self {
        let bits = [multiplier.re, multiplier.im, distance].map(|part| (part as f32).to_bits());
        Self { period, bits }
    }

    /// The least number of iterations after which the cycle repeats.
    #[inline]
    pub fn period(self) -> u32 {
        self.period
    }

    /// The derivative of one turn of the cycle. Its magnitude is 0 at the nucleus of a component, and
    /// rises to 1 at the edge.
    #[inline]
    pub fn multiplier(self) -> Complex<f64> {
        Complex::new(self.part(0), self.part(1))
    }

    /// An estimate of the distance to the edge of the point's component, in pixels.
    #[inline]
    pub fn distance(self) -> f64 {
        self.part(2)
    }

    /// The same cycle, with its distance measured in pixels that are 1 / `factor` times as large.
    pub(crate) fn scaled(self, factor: f32) -> Self {
        Self::new(self.period, self.multiplier(), self.distance() * f64::from(factor))
    }

    /// `None` for [`NONE`](Self::NONE).
    #[inline]
    pub(crate) fn known(self) -> Option<Self> {
        (self.period > 0).then_some(self)
    }

    #[inline]
    fn part(self, index: usize) -> f64 {
        f32::from_bits(self.bits[index]).into()
    }
}

impl std::fmt::Debug for Cycle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cycle")
            .field("period", &self.period)
            .field("multiplier", &self.multiplier())
            .field("distance", &self.distance())
            .finish()
    }
}
