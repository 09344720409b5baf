//! Gradients through colour stops.

use super::rgb::Rgb;
use crate::error::{Error, Result};
use crate::{limits, named_enum};

/// How a [`Gradient`] passes from one stop to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// In straight lines, as CSS does.
    #[default]
    Linear,
    /// On a smooth curve that never overshoots a stop (monotone cubic).
    Cubic,
    /// On half a cosine wave, so that it rests at each stop.
    Cosine,
}

named_enum!(Interpolation, "interpolation", { Linear => "linear", Cubic => "cubic", Cosine => "cosine" });

/// A colour at a position of a [`Gradient`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    /// From 0 to 1.
    pub position: f64,
    /// The colour there.
    pub color: Rgb,
}

impl From<(f64, Rgb)> for Stop {
    fn from((position, color): (f64, Rgb)) -> Self {
        Self { position, color }
    }
}

/// Colours on a ring: after the last stop it returns to the first, one turn later. Two stops at
/// one position make a hard edge.
///
/// ```
/// use mandel::{Gradient, Interpolation, Rgb, Scene};
///
/// let stops = [(0.0, Rgb::hex(0x020024)), (0.4, Rgb::hex(0x00d4ff)), (0.6, Rgb::WHITE)];
/// let scene = Scene::default().with_palette(Gradient::new(stops, Interpolation::Cubic)?);
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    stops: Vec<Stop>,
    interpolation: Interpolation,
    /// For each stop, the slope of each channel; empty unless the interpolation is cubic.
    slopes: Vec<[f64; 3]>,
}

impl Gradient {
    /// A gradient through at least one stop, in rising order of position.
    ///
    /// # Errors
    ///
    /// Fails if there is no stop, or if a position is outside 0 to 1 or below the previous one.
    pub fn new(
        stops: impl IntoIterator<Item: Into<Stop>>,
        interpolation: Interpolation,
    ) -> Result<Self> {
        let stops: Vec<Stop> = stops.into_iter().map(Into::into).collect();
        if stops.is_empty() {
            return Err(Error::invalid("number of stops", 0, "a gradient needs at least one"));
        }
        stops.iter().try_fold(0.0, |previous: f64, stop| {
            limits::check("position of a stop", stop.position, previous..=1.0)
        })?;
        Ok(Self::from_valid(stops, interpolation))
    }

    /// A gradient through colours spaced evenly round the ring.
    ///
    /// # Errors
    ///
    /// Fails if there is no colour.
    pub fn even(
        colors: impl IntoIterator<Item = Rgb>,
        interpolation: Interpolation,
    ) -> Result<Self> {
        let colors: Vec<Rgb> = colors.into_iter().collect();
        let position = |index: usize| index as f64 / colors.len() as f64;
        Self::new(colors.iter().enumerate().map(|(i, &color)| (position(i), color)), interpolation)
    }

    pub(super) fn from_valid(stops: Vec<Stop>, interpolation: Interpolation) -> Self {
        let mut gradient = Self { stops, interpolation, slopes: Vec::new() };
        if interpolation == Interpolation::Cubic {
            gradient.slopes =
                (0..gradient.stops.len()).map(|i| gradient.monotone_slope(i)).collect();
        }
        gradient
    }

    pub(super) fn with_slopes(stops: Vec<Stop>, slopes: Vec<[f64; 3]>) -> Self {
        Self { stops, interpolation: Interpolation::Cubic, slopes }
    }

    /// The stops.
    pub fn stops(&self) -> &[Stop] {
        &self.stops
    }

    /// The interpolation.
    pub fn interpolation(&self) -> Interpolation {
        self.interpolation
    }

    /// The length of the segment that begins at stop `index`, and its colours at both ends.
    fn segment(&self, index: usize) -> (f64, [f64; 3], [f64; 3]) {
        let (start, end) = (self.stops[index], self.stops[(index + 1) % self.stops.len()]);
        let turn = if index + 1 == self.stops.len() { 1.0 } else { 0.0 };
        (end.position + turn - start.position, start.color.to_unit(), end.color.to_unit())
    }

    /// A weighted harmonic mean of the two neighbouring secants, or 0 where a channel turns: the
    /// choice that keeps each segment monotone.
    fn monotone_slope(&self, index: usize) -> [f64; 3] {
        let (h0, before, here) = self.segment((index + self.stops.len() - 1) % self.stops.len());
        let (h1, _, after) = self.segment(index);
        std::array::from_fn(|c| {
            let (rise0, rise1) = (here[c] - before[c], after[c] - here[c]);
            if h0 <= 0.0 || h1 <= 0.0 || rise0 * rise1 <= 0.0 {
                return 0.0;
            }
            3.0 * (h0 + h1) / ((h0 + 2.0 * h1) * h0 / rise0 + (2.0 * h0 + h1) * h1 / rise1)
        })
    }

    /// The sRGB channels, from 0 to 1, at a position from 0 to 1.
    pub(super) fn at(&self, position: f64) -> [f64; 3] {
        let count = self.stops.len();
        let passed = self.stops.partition_point(|stop| stop.position <= position);
        let index = (passed + count - 1) % count;
        let (length, from, to) = self.segment(index);
        let along = position - self.stops[index].position + if passed == 0 { 1.0 } else { 0.0 };
        let t = if length > 0.0 { along / length } else { 0.0 };
        let t = match self.interpolation {
            Interpolation::Cosine => 0.5 - 0.5 * libm::cos(std::f64::consts::PI * t),
            _ => t,
        };
        std::array::from_fn(|c| {
            let rise = to[c] - from[c];
            let bend = self.slopes.get(index).map_or(0.0, |start| {
                let start = start[c] * length;
                let end = self.slopes[(index + 1) % count][c] * length;
                t * (1.0 - t) * ((start - rise) * (1.0 - t) - (end - rise) * t)
            });
            (from[c] + rise * t + bend).clamp(0.0, 1.0)
        })
    }
}
