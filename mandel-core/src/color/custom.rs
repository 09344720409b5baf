//! Colours of the caller's own.

use std::sync::LazyLock;

use num_complex::Complex;

use super::rgb::{self, Rgb};
use crate::field::{Cycle, Distance, Escape, Field, Place, Trace};
use crate::float::wide;

/// What [your own colouring](crate::Renderer::with_float_colors) gets to know of one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// Its count and norm.
    pub escape: Escape,
    /// Its [smooth value](crate::Formula::smooth), or `None` if it is inside.
    pub smooth: Option<f64>,
    /// Its distance from the set in pixels of the picture, if it escaped and that was
    /// [asked for](Need::Distance).
    pub distance: Option<Distance>,
    /// The iteration limit.
    pub iterations: u64,
    /// The argument of the z that escaped, in turns from 0 up to 1, if that was [asked for](Need::Angle).
    pub angle: Option<f64>,
    /// The value of the [scene's pattern](crate::Coloring::with_pattern) or of
    /// [your own](crate::Renderer::with_pattern), if there is one and the sample escaped.
    pub pattern: Option<f64>,
    /// Its attracting cycle, if it is inside and that was [asked for](Need::Cycle) and found.
    pub cycle: Option<Cycle>,
    /// Where it lies in the whole picture, in pixels to the right of the top left corner and down from it, if
    /// that was [asked for](Need::Position).
    pub position: Option<(f64, f64)>,
    /// Where it lies in the plane, rounded to `f64`, if its position was asked for.
    pub point: Option<Complex<f64>>,
}

/// A part of a [`Sample`] that costs time, and so is worked out only for colours that ask for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Need {
    /// [`Sample::distance`].
    Distance,
    /// [`Sample::angle`].
    Angle,
    /// [`Sample::cycle`].
    Cycle,
    /// [`Sample::position`] and [`Sample::point`].
    Position,
}

/// The caller's function, with 256 levels a channel or with any.
#[derive(Clone, Copy)]
pub(crate) enum OwnColors<'a> {
    Bytes(&'a (dyn Fn(Sample) -> Rgb + Sync)),
    Floats(&'a (dyn Fn(Sample) -> [f64; 3] + Sync)),
}

#[derive(Clone, Copy)]
pub(crate) struct Custom<'a> {
    colors: OwnColors<'a>,
    /// One bit for each [`Need`].
    needs: u8,
    /// Whether the fields that it colours have the values of a pattern.
    pub(crate) has_pattern: bool,
}

impl<'a> Custom<'a> {
    pub(crate) fn new(colors: OwnColors<'a>, needs: &[Need]) -> Self {
        let needs = needs.iter().fold(0, |bits: u8, &need: &Need| bits | 1 << need as u8);
        Self { colors, needs, has_pattern: false }
    }

    pub(crate) fn needs(&self, need: Need) -> bool {
        self.needs >> need as u8 & 1 == 1
    }

    /// The linear light of result `index` of `field`, whose samples are `size` pixels apart, and whose directions
    /// are multiplied by `turn`.
    pub(super) fn light(
        &self,
        field: &Field,
        index: usize,
        size: f32,
        turn: Complex<f32>,
    ) -> [f32; 3] {
        static LINEAR: LazyLock<[f32; 256]> =
            LazyLock::new(|| std::array::from_fn(|level| rgb::to_linear(level as f64 / 255.0)));
        let mut sample = self.sample(field, index, size);
        if let Some(distance) = sample.distance.as_mut().filter(|_| turn != Complex::ONE) {
            distance.direction *= wide(turn);
        }
        match self.colors {
            OwnColors::Bytes(color) => {
                <[u8; 3]>::from(color(sample)).map(|level: u8| LINEAR[usize::from(level)])
            }
            OwnColors::Floats(color) => color(sample)
                .map(|level: f64| rgb::to_linear(if level > 0.0 { level.min(1.0) } else { 0.0 })),
        }
    }

    fn sample(&self, field: &Field, index: usize, size: f32) -> Sample {
        let escape = field.escapes()[index];
        let distance = field.slopes().get(index).and_then(|slope| slope.distance(escape));
        let trace = field.traces().get(index).copied().filter(|_| !escape.is_inside());
        let place = field.places().get(index).copied();
        // `size` is the reciprocal of a whole number, and is rounded.
        let in_pixels = |at: u32| (f64::from(at) + 0.5) / f64::from(size.recip().round());
        Sample {
            escape,
            smooth: field.formula().smooth(escape),
            distance: distance.map(|way| Distance { length: way.length * f64::from(size), ..way }),
            iterations: field.iterations(),
            angle: trace.filter(|_| self.needs(Need::Angle)).map(Trace::angle).map(f64::from),
            pattern: trace.filter(|_| self.has_pattern).map(Trace::pattern).map(f64::from),
            cycle: field.cycles().get(index).and_then(|cycle: &Cycle| cycle.scaled(size).known()),
            position: place.map(|Place { pixel: (x, y), .. }| (in_pixels(x), in_pixels(y))),
            point: place.map(Place::point),
        }
    }
}
