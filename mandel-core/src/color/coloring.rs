//! The settings of colouring.

use super::fit::Fit;
use super::histogram::{self, Histogram};
use super::kalles::{KallesMethod, KallesPainter};
use super::look::Look;
use super::mapping::{Mapping, Placement};
use super::painter::{Layout, Painter};
use super::palette::Palette;
use super::rgb::{self, Rgb};
use super::shading::{Shading, SlopeSource};
use super::smoothing::Smoothing;
use crate::error::{Error, Result};
use crate::field::{Escape, Field};
use crate::image::{Channel, Image};
use crate::limits;
use crate::scene::Params;
use crate::view::Viewport;

/// Up to this size, which is room for 1920x1080, stretched colours have exactly the range of the picture.
const STRETCH_SURVEY_PIXELS: u64 = 1 << 21;

/// A palette and how values land on it: `position = fract((mapping(v) + offset) / period)`, where
/// `v` is the smooth value (at least 0), or the count if the colouring is banded.
///
/// What is not set here comes from the palette, so changing the palette keeps only your own
/// choices. Setting a mapping other than the palette's also sets aside its period and offset.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coloring {
    palette: Palette,
    interior: Interior,
    mapping: Option<Mapping>,
    period: Option<f64>,
    offset: Option<f64>,
    smooth: Option<bool>,
    fit: Option<Fit>,
    kalles: Option<KallesMethod>,
    shading: Shading,
    dither: bool,
    fade: bool,
    /// Whether the view is still to choose between the parts of [`Look::Classic`] and [`Look::Relief`].
    is_look_open: bool,
}

/// The interior colour, if one was set. No palette brings its own, so none set is equal to black.
#[derive(Clone, Copy, Debug, Default)]
struct Interior(Option<Rgb>);

impl Interior {
    fn color(self) -> Rgb {
        self.0.unwrap_or(Rgb::BLACK)
    }
}

impl PartialEq for Interior {
    fn eq(&self, other: &Self) -> bool {
        self.color() == other.color()
    }
}

impl Coloring {
    /// A palette as it comes, with a black interior.
    pub fn new(palette: impl Into<Palette>) -> Self {
        Self::default().with_palette(palette)
    }

    /// Sets the palette.
    #[must_use]
    pub fn with_palette(self, palette: impl Into<Palette>) -> Self {
        Self { palette: palette.into(), ..self }
    }

    /// Sets the colour of the points inside the set.
    #[must_use]
    pub fn with_interior(self, interior: Rgb) -> Self {
        Self { interior: Interior(Some(interior)), ..self }
    }

    /// Sets the mapping. It forgets a [`fit`](Self::fit), so `Fitted` is fitted anew, and a
    /// [Kalles method](Self::with_kalles).
    #[must_use]
    pub fn with_mapping(self, mapping: Mapping) -> Self {
        Self { mapping: Some(mapping), fit: None, kalles: None, ..self }
    }

    /// Sets the mapping to [`Mapping::Fitted`] with this curve, such as another scene's.
    #[must_use]
    pub fn with_fit(self, fit: Fit) -> Self {
        Self { fit: Some(fit), ..self.with_mapping(Mapping::Fitted) }
    }

    /// Forgets the curve of [`Mapping::Fitted`], which suits one view, so that it is fitted anew.
    #[must_use]
    pub fn without_fit(self) -> Self {
        Self { fit: None, ..self }
    }

    /// Colours as Kalles Fraktaler does, in place of a mapping. The period is 1024 times its `IterDiv`, the
    /// offset its `ColorOffset` times that divisor, and banded colours are its `Flat`.
    #[must_use]
    pub fn with_kalles(self, method: KallesMethod) -> Self {
        Self { mapping: None, fit: None, kalles: Some(method), ..self }
    }

    /// Sets the outline and the light.
    #[must_use]
    pub fn with_shading(self, shading: Shading) -> Self {
        Self { shading, ..self }
    }

    /// Chooses whether pictures of 8 bits a channel are dithered, which hides the steps in gentle
    /// gradients and makes a PNG larger.
    #[must_use]
    pub fn with_dither(self, dither: bool) -> Self {
        Self { dither, ..self }
    }

    /// Chooses whether smooth colours fade gently into the surround far from the set. There the smooth value
    /// falls below 0, as it does all round a Julia set, and without this it is cut off at a hard edge. With
    /// it, a value `v` below 1 becomes `1 / (2 - v)`.
    #[must_use]
    pub fn with_fade(self, fade: bool) -> Self {
        Self { fade, ..self }
    }

    pub(crate) fn with_look_open(self, is_look_open: bool) -> Self {
        Self { is_look_open, ..self }
    }

    /// Whether it comes from [`Look::Best`], and is not yet [settled](crate::Renderer::settle).
    pub fn is_look_open(&self) -> bool {
        self.is_look_open
    }

    /// If the look is open, gives the mapping and the shading of `look` to those parts that are not set.
    pub(crate) fn with_open_look_as(self, look: Look) -> Self {
        if !self.is_look_open {
            return self;
        }
        let look = Self::from(look);
        let mapping = self.mapping.or(look.mapping.filter(|_| self.kalles.is_none()));
        Self { mapping, shading: self.shading.or(look.shading), is_look_open: false, ..self }
    }

    /// Sets how far the mapped value goes in one turn of the palette. It also makes `blue` and
    /// `hsv` repeat, which otherwise stop at their last colour.
    pub fn with_period(self, period: f64) -> Result<Self> {
        Ok(Self { period: Some(limits::positive("period", period)?), ..self })
    }

    /// Sets what is added to the mapped value.
    pub fn with_offset(self, offset: f64) -> Result<Self> {
        Ok(Self { offset: Some(limits::finite("offset", offset)?), ..self })
    }

    /// Forgets the period and the offset that were set, which suit only one mapping.
    #[must_use]
    pub fn without_period_and_offset(self) -> Self {
        Self { period: None, offset: None, ..self }
    }

    /// Chooses between smooth colours and one band for each count.
    #[must_use]
    pub fn with_smooth(self, smooth: bool) -> Self {
        Self { smooth: Some(smooth), ..self }
    }

    /// The palette.
    pub fn palette(&self) -> &Palette {
        &self.palette
    }

    /// The colour inside the set.
    pub fn interior(&self) -> Rgb {
        self.interior.color()
    }

    /// The mapping in force, unless a [Kalles method](Self::kalles) takes its place.
    pub fn mapping(&self) -> Mapping {
        self.placement().mapping
    }

    /// The period in force under this iteration limit, on which that of `hsv` depends.
    pub fn period(&self, iterations: u64) -> f64 {
        self.placement().period.unwrap_or(iterations as f64)
    }

    /// The offset in force.
    pub fn offset(&self) -> f64 {
        self.placement().offset
    }

    /// Whether colours are smooth.
    pub fn is_smooth(&self) -> bool {
        self.placement().smooth
    }

    /// The curve of [`Mapping::Fitted`], once it is known; see [`Renderer::settle`](crate::Renderer::settle).
    pub fn fit(&self) -> Option<Fit> {
        self.fit
    }

    /// The method of Kalles Fraktaler, if one was set.
    pub fn kalles(&self) -> Option<KallesMethod> {
        self.kalles
    }

    /// The outline and the light.
    pub fn shading(&self) -> Shading {
        self.shading
    }

    /// Whether pictures of 8 bits a channel are dithered.
    pub fn is_dithered(&self) -> bool {
        self.dither
    }

    /// Whether smooth colours [fade](Self::with_fade) far from the set.
    pub fn is_faded(&self) -> bool {
        self.fade
    }

    /// Whether the colours depend on the distance from the set.
    pub fn needs_distance(&self) -> bool {
        self.mapping() == Mapping::Distance
            || self.shading.outline > 0.0
            || self.shading.light > 0.0
            || self.kalles.is_some_and(|method| method.needs_steepness())
    }

    /// Where the distances come from, if they are needed and that was chosen.
    pub(crate) fn slopes_in_use(&self) -> Option<SlopeSource> {
        self.shading.slopes.filter(|_| self.needs_distance())
    }

    /// The colour inside the set, if it was set.
    pub fn chosen_interior(&self) -> Option<Rgb> {
        self.interior.0
    }

    /// The mapping, if it was set and does not come from the palette.
    pub fn chosen_mapping(&self) -> Option<Mapping> {
        self.mapping
    }

    /// The period, if it was set.
    pub fn chosen_period(&self) -> Option<f64> {
        self.period
    }

    /// The offset, if it was set.
    pub fn chosen_offset(&self) -> Option<f64> {
        self.offset
    }

    /// Smooth or banded, if that was set.
    pub fn chosen_smooth(&self) -> Option<bool> {
        self.smooth
    }

    /// Colours a field, without computing anything again. A histogram or a missing fit comes from the
    /// field itself, and so do slopes by neighbours if it has no others.
    pub fn paint(&self, field: &Field) -> Result<Image> {
        let mut image = Image::default();
        self.paint_into(field, &mut image)?;
        Ok(image)
    }

    /// Like [`paint`](Self::paint), into an image of either depth, which keeps its memory.
    pub fn paint_into<C: Channel>(&self, field: &Field, image: &mut Image<C>) -> Result<()> {
        image.reshape(field.width(), field.height())?;
        let layout = Layout::whole(field, 1);
        self.painter(field.iterations(), field, field.width()).paint(
            field,
            layout,
            (0, 0),
            image.pixels_mut(),
        );
        Ok(())
    }

    /// The colour of one result that was computed with `params`, without outline, light or dither. It fails
    /// for a mapping that needs more than that: a histogram, distances, or a fit that is not yet known.
    pub fn color_of(&self, escape: Escape, params: Params) -> Result<Rgb> {
        let mapping = match (self.kalles, self.mapping(), self.fit) {
            (Some(method), ..) if !method.follows_value() => method.to_string(),
            (_, Mapping::Histogram | Mapping::Distance, _) | (_, Mapping::Fitted, None) => {
                self.mapping().to_string()
            }
            _ => {
                let painter = self.painter(params.iterations(), &Field::new(), 1);
                return Ok(painter
                    .color_of(escape, Smoothing::for_formula(params.formula()))
                    .into());
            }
        };
        Err(Error::invalid(
            "mapping for one result",
            mapping,
            "it needs a whole field; use `paint`",
        ))
    }

    /// The copy of `view` whose values decide the colours of all its regions, if any do.
    pub(crate) fn survey_of(&self, view: &Viewport) -> Result<Option<Viewport>> {
        let most = match self.kalles {
            Some(method) if method.is_stretched() => STRETCH_SURVEY_PIXELS,
            _ if self.mapping() == Mapping::Histogram => histogram::SURVEY_PIXELS,
            _ => return Ok(None),
        };
        let shrink = (most as f64 / view.region().area() as f64).sqrt().min(1.0);
        let side = |side: u32| ((f64::from(side) * shrink) as u32).max(1);
        view.resized(side(view.width()), side(view.height())).map(Some)
    }

    /// Prepares to paint a picture that is `width` pixels wide. `survey` is read only if it
    /// [needs one](Self::survey_of), or lacks its fit.
    pub(crate) fn painter(&self, iterations: u64, survey: &Field, width: u32) -> Painter<'_> {
        let (placement, none) = (self.placement(), Field::new());
        let survey_for =
            |mapping: Mapping| if placement.mapping == mapping { survey } else { &none };
        let kalles = |method| KallesPainter::new((self, method), iterations, survey, width);
        Painter {
            coloring: self,
            placement,
            period: self.period(iterations),
            histogram: Histogram::new(survey_for(Mapping::Histogram), placement.smooth, self.fade),
            fit: self.fit.unwrap_or_else(|| Fit::of(survey_for(Mapping::Fitted), self.fade)),
            interior: self.interior().to_unit().map(rgb::to_linear),
            shader: self.shading.shader(self.interior()),
            kalles: self.kalles.map(kalles),
            custom: None,
        }
    }

    fn placement(&self) -> Placement {
        let own = self.palette.placement();
        let base = match self.mapping {
            Some(mapping) if mapping != own.mapping => Placement::plain(mapping),
            _ => own,
        };
        Placement {
            mapping: base.mapping,
            offset: self.offset.unwrap_or(base.offset),
            period: self.period.or(base.period),
            wraps: base.wraps || self.period.is_some(),
            smooth: self.smooth.unwrap_or(own.smooth),
        }
    }
}
