//! Whole colourings by name.

use super::coloring::Coloring;
use super::gradient::{Gradient, Interpolation, Stop};
use super::interior::InteriorStyle;
use super::mapping::Mapping;
use super::palette::Palette;
use super::rgb::Rgb;
use super::shading::Shading;
use crate::field::Pattern;
use crate::named_enum;

/// A whole [`Coloring`], whose parts can then be changed. A scene records those parts, not the name.
///
/// ```
/// use mandel::{Coloring, Look, Palette, Scene};
///
/// let scene = Scene::default().with_coloring(Look::Relief.into()).with_palette(Palette::named("ember")?);
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Look {
    /// The default colouring, in which a count has the same colour in every view.
    #[default]
    Classic,
    /// The palette is [fitted](Mapping::Fitted) to the view's own values.
    Fitted,
    /// Black on white by distance, for print: no filament vanishes at any size.
    Ink,
    /// `Fitted`, with an outline and light. It suits the most views, deep ones above all.
    Relief,
    /// Whichever suits the view once it is [settled](crate::Renderer::settle): `Relief` if the view is deep, or
    /// if 1000 iterations leave more than about 3% of it black that would escape, and else `Classic`.
    Best,
    /// `Fitted` in the palette `ember`, with [stripes](Pattern::STRIPES). Like any pattern, it needs the CPU.
    Silk,
    /// `Fitted` in the palette `orchid`, with the rings of a circular [trap](Pattern::trap), and the interior by its
    /// [multiplier](InteriorStyle::Multiplier). Like any pattern, it needs the CPU.
    Neon,
}

named_enum!(Look, "look", { Classic => "classic", Fitted => "fitted", Ink => "ink", Relief => "relief", Best => "best", Silk => "silk", Neon => "neon" });

impl Look {
    /// All looks that are the same for every view and work on every back end, the default first. That leaves out
    /// [`Silk`](Self::Silk) and [`Neon`](Self::Neon), whose patterns need the CPU.
    pub const ALL: &[Self] = &[Self::Classic, Self::Fitted, Self::Ink, Self::Relief];
    /// The looks that have a [`Pattern`], which not every back end or field has.
    #[doc(hidden)]
    pub const PATTERNED: &[Self] = &[Self::Silk, Self::Neon];
}

impl Coloring {
    /// If the colouring is still [`Look::Best`], takes the mapping and the shading from `look`
    /// wherever they are not set.
    pub(crate) fn with_open_look_as(self, look: Look) -> Self {
        if !self.is_look_open() {
            return self;
        }
        let look = Self::from(look);
        let is_mapped = self.chosen_mapping().is_some() || self.kalles().is_some();
        let mapping = look.chosen_mapping().filter(|_| !is_mapped);
        let shading = self.shading().or(look.shading());
        mapping
            .into_iter()
            .fold(self, Self::with_mapping)
            .with_shading(shading)
            .with_look_open(false)
    }
}

impl From<Look> for Coloring {
    fn from(look: Look) -> Self {
        let fitted = Self::default().with_mapping(Mapping::Fitted);
        let plain = Shading::default();
        let builtin = |name: &str| Palette::named(name).unwrap_or_default();
        match look {
            Look::Classic => Self::default(),
            Look::Best => Self::default().with_look_open(true),
            Look::Fitted => fitted,
            Look::Silk => fitted.with_palette(builtin("ember")).with_pattern(Pattern::STRIPES),
            Look::Neon => fitted
                .with_palette(builtin("orchid"))
                .with_pattern(Pattern::RINGS)
                .with_interior_style(InteriorStyle::Multiplier),
            // A filament passes within half a pixel of some sample, which is then dark grey or darker.
            Look::Ink => {
                let white = vec![Stop { position: 0.0, color: Rgb::WHITE }];
                Self::new(Gradient::from_valid(white, Interpolation::Linear))
                    .with_shading(Shading { outline: 1.2, ..plain })
            }
            Look::Relief => fitted.with_shading(Shading {
                outline: 0.6,
                outline_strength: 0.25,
                light: 0.55,
                ..plain
            }),
        }
    }
}
