//! The colours of samples by a [`KallesMethod`]. Its functions are `libm`'s, which all platforms round alike.

use std::f64::consts::FRAC_2_PI;
use std::sync::LazyLock;

use super::steepness::{self, Steepness};
use super::{Curve, KallesMethod};
use crate::color::distances::{Distances, neighbours};
use crate::color::run::Run;
use crate::color::smoothing::Smoothing;
use crate::color::{BLOCK, Coloring, SlopeSource, rgb};
use crate::field::{Escape, Field};
use crate::view::unit_vector;

/// The entries in the ring of colours.
const RING: usize = 1024;
/// The steepness is that of a picture of this width, so that a larger one looks the same.
const USUAL_WIDTH: f64 = 640.0;
/// The steps in the table of linear light: 64 to a level.
const STEPS: usize = 255 * 64;

/// The linear light of each sample of a block, or `None` inside.
type Lights = [Option<[f32; 3]>; BLOCK];

pub(in crate::color) struct KallesPainter {
    method: KallesMethod,
    /// In sRGB from 0 to 1, with the first entry again at the end.
    ring: Vec<[f32; 3]>,
    /// How far the curve rises from one entry to the next.
    divisor: f64,
    offset: f64,
    is_flat: bool,
    /// The lowest whole value in the view.
    lowest: f64,
    /// How far the highest whole value is above the lowest.
    range: f64,
    /// The picture's width as a multiple of the usual one.
    scale: f64,
    /// The direction of the light, times the power of the slopes.
    light: [f64; 2],
    /// Whether the steepness comes from the values of neighbours, and not from distances.
    pub(in crate::color) reads_neighbours: bool,
}

/// Converts the results of one field to the smooth values of Kalles Fraktaler.
#[derive(Clone, Copy)]
struct Values {
    smoothing: Smoothing,
    /// What is added to our smooth value, in iterations. Kalles Fraktaler measures the fraction
    /// from the bailout radius, and we measure it from 2.
    shift: f64,
}

impl Values {
    fn new(smoothing: Smoothing, radius: f64) -> Self {
        Self { smoothing, shift: libm::log(libm::log2(radius)) / f64::from(smoothing.ln_power()) }
    }

    #[inline]
    fn of(self, escape: Escape) -> Option<f64> {
        (!escape.is_inside()).then(|| self.smoothing.value(escape) + self.shift)
    }
}

impl KallesPainter {
    /// Prepares the colours of a picture that is `width` pixels wide. `survey` is read only for
    /// stretched colours, which go from 0 to the limit if it is empty.
    pub(in crate::color) fn new(
        coloring: &Coloring,
        method: KallesMethod,
        iterations: u64,
        survey: &Field,
        width: u32,
    ) -> Self {
        // Kalles Fraktaler cuts each entry down to whole levels.
        let entry = |at: usize| {
            let color = coloring.palette().at((at % RING) as f64 / RING as f64);
            color.map(|channel| f32::from((255.0 * channel + 1e-9) as u8) / 255.0)
        };
        let values = Values::new(Smoothing::of(survey), method.radius);
        let surveyed = if method.is_stretched() { survey.escapes() } else { &[] };
        let whole = surveyed.iter().filter_map(|&escape| values.of(escape).map(f64::floor));
        let ends = whole.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (lowest, highest) = ends.unwrap_or((0.0, iterations as f64));
        let light = unit_vector(method.slope_angle.rem_euclid(360.0)) * method.slope_power;
        Self {
            method,
            ring: (0..=RING).map(entry).collect(),
            divisor: coloring.period(iterations) / RING as f64,
            offset: coloring.offset(),
            is_flat: !coloring.is_smooth(),
            lowest,
            range: (highest - lowest).max(1.0),
            scale: f64::from(width) / USUAL_WIDTH,
            light: [light.re, light.im],
            reads_neighbours: method.prefers_neighbours()
                && coloring.shading().slopes() != Some(SlopeSource::Derivative),
        }
    }

    /// The linear light of at most `BLOCK` samples. If the method needs their steepness, that comes
    /// from their `distances`.
    pub(in crate::color) fn by_distances(
        &self,
        escapes: &[Escape],
        smoothing: Smoothing,
        distances: Option<&Distances>,
    ) -> Lights {
        let values = Values::new(smoothing, self.method.radius);
        let distances = distances.filter(|_| self.method.needs_steepness());
        let mut lights = [None; BLOCK];
        for (at, (light, &escape)) in lights.iter_mut().zip(escapes).enumerate() {
            let Some(value) = values.of(escape) else { continue };
            let steepness = distances.map(|all| {
                let direction = [all.right[at], all.up[at]];
                self.method.differences.of_distance(all.length[at], direction, smoothing.ln_power())
            });
            *light = Some(self.light(value, steepness.unwrap_or_default(), self.scale));
        }
        lights
    }

    /// Takes the steepness from the values of each sample's neighbours.
    pub(in crate::color) fn by_neighbours(&self, run: Run<'_>) -> Lights {
        let (Run { field, len, per_pixel, cell, .. }, (x, y)) = (run, run.position());
        let (width, height) = (field.width() as usize, field.height() as usize);
        let values = Values::new(Smoothing::of(field), self.method.radius);
        let inside = field.iterations() as f64 + 1.0;
        // Where there is no neighbour the nearest sample stands in, until the square is completed.
        let rows = [y.saturating_sub(1), y, (y + 1).min(height - 1)].map(|y| {
            let (row, mut all) = (&field.escapes()[y * width..][..width], [0.0; BLOCK + 2]);
            for (value, x) in all[..len + 2].iter_mut().zip(x..) {
                *value = values.of(row[x.saturating_sub(1).min(width - 1)]).unwrap_or(inside);
            }
            all
        });
        let has = |at: usize, end: usize| {
            let [before, after] = neighbours(at, end, cell);
            [before.is_some(), true, after.is_some()]
        };
        let (escapes, has_rows) = (run.escapes(), has(y, height));
        let mut lights = [None; BLOCK];
        for at in (0..len).filter(|&at| !escapes[at].is_inside()) {
            let three = |row: &[f64; BLOCK + 2]| [row[at], row[at + 1], row[at + 2]];
            let square = [three(&rows[0]), three(&rows[1]), three(&rows[2])];
            let square = match [has(x + at, width), has_rows] {
                [[true, _, true], [true, _, true]] => square,
                has => steepness::completed(square, has),
            };
            let steepness = self.method.differences.of_square(square);
            lights[at] = Some(self.light(square[1][1], steepness, self.scale * per_pixel as f64));
        }
        lights
    }

    /// How far along the ring a sample lies, before the offset and the divisor.
    #[inline]
    fn curve(&self, smooth: f64, steepness: f64) -> f64 {
        let value = if self.is_flat { smooth.floor() } else { smooth };
        let (positive, capped) = (value.max(0.0), |steep: f64| steep.min(RING as f64));
        match self.method.curve {
            Curve::Value => value,
            Curve::SquareRoot => positive.sqrt(),
            Curve::CubeRoot => libm::cbrt(positive),
            Curve::Log => libm::log(value.max(1.0)),
            Curve::Stretched => RING as f64 * (value - self.lowest) / self.range,
            Curve::Steepness => capped(steepness),
            Curve::SteepnessOrValue if capped(steepness.sqrt()) > self.divisor => smooth,
            Curve::SteepnessOrValue | Curve::SteepnessRoot => capped(steepness.sqrt()),
            Curve::SteepnessLog => capped(libm::log(1.0 + steepness)),
            Curve::LogLog => libm::log(1.0 + libm::log(1.0 + positive)),
            Curve::ArcTangent => libm::atan(value),
            Curve::FourthRoot => positive.sqrt().sqrt(),
        }
    }

    /// The linear light of one sample. `scale` converts `steepness` to a picture of `USUAL_WIDTH`.
    #[inline]
    fn light(&self, value: f64, steepness: Steepness, scale: f64) -> [f32; 3] {
        static LINEAR: LazyLock<Vec<f32>> = LazyLock::new(|| {
            (0..=STEPS).map(|step| rgb::to_linear(step as f64 / STEPS as f64)).collect()
        });
        let place = (self.curve(value, steepness.size * scale) + self.offset) / self.divisor;
        // `floor` would be a library call on a plain x86-64.
        let whole = (place as i64).saturating_sub((place as i64 as f64 > place).into());
        let entry = whole.rem_euclid(RING as i64) as usize;
        let share =
            if self.method.blends { (place - whole as f64).clamp(0.0, 1.0) as f32 } else { 0.0 };
        let (cover, white) = if self.method.is_lit {
            let away =
                (steepness.fall[0] * self.light[0] + steepness.fall[1] * self.light[1]) * scale;
            let cover =
                (FRAC_2_PI * libm::atan(away.abs()) * self.method.slope_ratio / 100.0) as f32;
            (cover, if away < 0.0 { cover } else { 0.0 })
        } else {
            (0.0, 0.0)
        };
        let (from, to, linear) = (self.ring[entry], self.ring[entry + 1], &LINEAR[..]);
        let light = |channel: usize| {
            let level =
                (from[channel] + share * (to[channel] - from[channel])) * (1.0 - cover) + white;
            linear[((level * STEPS as f32 + 0.5) as usize).min(STEPS)]
        };
        [light(0), light(1), light(2)]
    }
}
