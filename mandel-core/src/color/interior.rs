//! The colours of points inside the set.

use super::palette::{Palette, STEPS};
use super::rgb::{self, Rgb};
use crate::field::Cycle;
use crate::named_enum;

/// Each period lies this far along the palette from the one before. It is the golden section, so periods
/// that are close together, or multiples of one another, get colours that are far apart.
const PERIOD_STEP: f64 = 0.618_033_988_749_895;
/// The interior distance, as a share of the picture's width, at which its colour is halfway.
const HALFWAY_DISTANCE: f32 = 1.0 / 24.0;

/// How the points inside the set are coloured. All styles but the first take colours from the palette by a
/// point's attracting [`Cycle`], and keep the [interior colour](crate::Coloring::with_interior) where none is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InteriorStyle {
    /// The interior colour alone.
    #[default]
    Flat,
    /// One colour for each period.
    Period,
    /// By the multiplier, which gives every component the same rings and rays, whatever its size.
    Multiplier,
    /// By the distance from the component's edge.
    Distance,
}

named_enum!(InteriorStyle, "interior style", {
    Flat => "flat", Period => "period", Multiplier => "multiplier", Distance => "distance"
});

/// The colours of the interior, ready for one picture.
pub(super) struct InteriorPainter<'a> {
    style: InteriorStyle,
    palette: &'a Palette,
    /// The interior colour, in linear light.
    pub(super) flat: [f32; 3],
    /// [`HALFWAY_DISTANCE`] in pixels.
    halfway: f32,
}

impl<'a> InteriorPainter<'a> {
    /// For a picture that is `width` pixels wide.
    pub(super) fn new(style: InteriorStyle, color: Rgb, palette: &'a Palette, width: u32) -> Self {
        let flat = color.to_unit().map(rgb::to_linear);
        Self { style, palette, flat, halfway: HALFWAY_DISTANCE * width as f32 }
    }

    /// The linear light of a point with this `cycle`, whose distance is in units of `size` pixels.
    #[inline]
    pub(super) fn light(&self, cycle: Cycle, size: f32) -> [f32; 3] {
        // A place in the palette, and the share of its colour in a mix with the interior colour.
        let (place, share) = match self.style {
            _ if cycle.period() == 0 => return self.flat,
            InteriorStyle::Flat => return self.flat,
            InteriorStyle::Period => {
                let turns = f64::from(cycle.period()) * PERIOD_STEP;
                let place = (turns - f64::from(turns as u32)) as f32;
                // Most palettes are dark at their ends, where a period would look like no cycle at all.
                (0.15 + 0.6 * place, 1.0 - 0.5 * place)
            }
            InteriorStyle::Multiplier => {
                let multiplier = cycle.multiplier();
                let (re, norm) = (multiplier.re as f32, multiplier.norm_sqr() as f32);
                (0.5 - 0.25 * norm + 0.125 * re, 1.0 - norm)
            }
            InteriorStyle::Distance => {
                let far = 1.0 - self.halfway / (self.halfway + cycle.distance() as f32 * size);
                (0.625 * far.sqrt(), far.sqrt())
            }
        };
        let color = self.palette.light()[((place * STEPS as f32) as usize).min(STEPS)];
        let share = if share > 0.0 { share } else { 0.0 };
        std::array::from_fn(|at| self.flat[at] + (color[at] - self.flat[at]) * share)
    }
}
