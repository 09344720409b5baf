//! What a field can hold besides counts and norms.

use num_complex::Complex;

use super::{Cycle, Escape, Fold, Slope, Trace};

/// What a job asks for besides each point's [`Escape`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras<'a> {
    pub(crate) distance: bool,
    pub(crate) fold: Fold<'a>,
    pub(crate) cycles: bool,
    pub(crate) places: bool,
}

impl Extras<'_> {
    /// Whether a field with these extras has all that `other` asks for.
    pub(crate) fn covers(&self, other: &Extras<'_>) -> bool {
        self.distance >= other.distance
            && self.cycles >= other.cycles
            && other.fold.pattern.is_none_or(|pattern| self.fold.pattern == Some(pattern))
    }

    /// The bytes that one point takes in a field.
    pub(crate) fn sample_bytes(&self) -> usize {
        size_of::<Escape>()
            + usize::from(self.distance) * size_of::<Slope>()
            + usize::from(self.fold.is_wanted()) * size_of::<Trace>()
            + usize::from(self.cycles) * size_of::<Cycle>()
            + usize::from(self.places) * size_of::<Place>()
    }
}

impl std::fmt::Display for Extras<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} distances", if self.distance { "with" } else { "without" })?;
        if let Some(pattern) = self.fold.pattern {
            write!(f, ", with the pattern {pattern}")?;
        }
        if self.cycles { f.write_str(", with cycles") } else { Ok(()) }
    }
}

/// Where a point lies: its pixel in the view that was computed, and its coordinates in the plane.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) pixel: (u32, u32),
    point_bits: [u64; 2],
}

impl Place {
    pub(crate) fn new(pixel: (u32, u32), point: Complex<f64>) -> Self {
        Self { pixel, point_bits: [point.re.to_bits(), point.im.to_bits()] }
    }

    pub(crate) fn point(self) -> Complex<f64> {
        Complex::new(f64::from_bits(self.point_bits[0]), f64::from_bits(self.point_bits[1]))
    }
}

/// The buffers of a field, to be filled. Those of extras that were not asked for are empty.
pub(crate) struct Buffers<'a> {
    pub(crate) escapes: &'a mut [Escape],
    pub(crate) slopes: &'a mut [Slope],
    pub(crate) traces: &'a mut [Trace],
    pub(crate) cycles: &'a mut [Cycle],
    pub(crate) places: &'a mut [Place],
}
