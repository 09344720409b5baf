//! The settings of colouring.

use super::fit::Fit;
use super::interior::InteriorStyle;
use super::kalles::KallesMethod;
use super::mapping::{Mapping, Placement};
use super::palette::Palette;
use super::rgb::Rgb;
use super::shading::{Shading, SlopeSource};
use crate::error::Result;
use crate::field::{Extras, Fold, Pattern};
use crate::limits;

/// A palette and how values land on it: `position = fract((mapping(v) + offset) / period)`, where
/// `v` is the smooth value (at least 0), or the count if the colouring is banded.
///
/// What is not set here comes from the palette, so changing the palette keeps only your own
/// choices. Setting a mapping other than the palette's also sets aside its period and offset.
#[doc(alias = "colouring")]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coloring {
    palette: Palette,
    interior: Interior,
    interior_style: InteriorStyle,
    pattern: Option<Pattern>,
    /// `None` for the default.
    pattern_strength: Option<f64>,
    mapping: Option<Mapping>,
    period: Option<f64>,
    offset: Option<f64>,
    smooth: Option<bool>,
    fit: Option<Fit>,
    kalles: Option<KallesMethod>,
    shading: Shading,
    dither: bool,
    fade: bool,
    /// Whether the colouring is still [`Look::Best`](crate::Look::Best), which becomes `Classic` or
    /// `Relief` once the view is surveyed.
    is_look_open: bool,
}

/// The interior colour, if one was set. No palette brings an interior colour, so an unset one
/// compares as equal to black.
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
    pub(crate) const PATTERN_STRENGTH: f64 = 0.8;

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

    /// Chooses how the points inside the set are coloured.
    #[must_use]
    pub fn with_interior_style(self, interior_style: InteriorStyle) -> Self {
        Self { interior_style, ..self }
    }

    /// Sets a pattern, or with `None` removes it. The colours outside the set get darker where its value is
    /// low, and brighter where it is high.
    #[must_use]
    pub fn with_pattern(self, pattern: impl Into<Option<Pattern>>) -> Self {
        Self { pattern: pattern.into(), ..self }
    }

    /// Sets how much a pattern changes the colours; the default is 0.8.
    ///
    /// # Errors
    ///
    /// Fails unless `strength` is from 0 to 1.
    pub fn with_pattern_strength(self, strength: f64) -> Result<Self> {
        let strength = limits::check("pattern strength", strength, 0.0..=1.0)?;
        Ok(Self {
            pattern_strength: Some(strength).filter(|&s| s != Self::PATTERN_STRENGTH),
            ..self
        })
    }

    /// Takes the pattern, its strength and the interior's style from `other`.
    pub(crate) fn with_orbit_colors_of(self, other: &Self) -> Self {
        let Self { pattern, pattern_strength, interior_style, .. } = *other;
        Self { pattern, pattern_strength, interior_style, ..self }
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

    /// Whether the colouring comes from [`Look::Best`](crate::Look::Best), and is not yet
    /// [settled](crate::Renderer::settle).
    #[doc(hidden)]
    pub fn is_look_open(&self) -> bool {
        self.is_look_open
    }

    /// Sets how far the mapped value goes in one turn of the palette. It also makes `blue` and
    /// `hsv` repeat, which otherwise stop at their last colour.
    ///
    /// # Errors
    ///
    /// Fails unless `period` is finite and greater than 0.
    pub fn with_period(self, period: f64) -> Result<Self> {
        Ok(Self { period: Some(limits::positive("period", period)?), ..self })
    }

    /// Sets what is added to the mapped value.
    ///
    /// # Errors
    ///
    /// Fails unless `offset` is finite.
    pub fn with_offset(self, offset: f64) -> Result<Self> {
        Ok(Self { offset: Some(limits::finite("offset", offset)?), ..self })
    }

    /// Forgets the period and the offset that were set, which suit only one mapping.
    #[must_use]
    pub fn without_period_and_offset(self) -> Self {
        Self { period: None, offset: None, ..self }
    }

    /// Chooses between smooth colours and one band for each count.
    #[doc(alias = "continuous coloring")]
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

    /// How the points inside the set are coloured.
    pub fn interior_style(&self) -> InteriorStyle {
        self.interior_style
    }

    /// The pattern, if there is one.
    pub fn pattern(&self) -> Option<Pattern> {
        self.pattern
    }

    /// How much a pattern changes the colours.
    pub fn pattern_strength(&self) -> f64 {
        self.pattern_strength.unwrap_or(Self::PATTERN_STRENGTH)
    }

    /// Whether it has a pattern, or an interior that is not flat.
    pub(crate) fn reads_orbits(&self) -> bool {
        self.pattern.is_some() || self.interior_style != InteriorStyle::Flat
    }

    /// What these colours need of a field.
    pub(crate) fn extras(&self) -> Extras<'static> {
        Extras {
            distance: self.slopes_in_use() == Some(SlopeSource::Derivative),
            fold: Fold { pattern: self.pattern, ..Fold::default() },
            cycles: self.interior_style != InteriorStyle::Flat,
            places: false,
        }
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

    /// Whether values go round the palette again and again, and do not stop at its ends.
    pub(crate) fn repeats(&self) -> bool {
        self.placement().wraps || self.kalles.is_some()
    }

    /// Whether colours are smooth.
    pub fn is_smooth(&self) -> bool {
        self.placement().smooth
    }

    /// The curve of [`Mapping::Fitted`], once it is known; see [`Renderer::settle`](crate::Renderer::settle).
    pub fn fit(&self) -> Option<Fit> {
        self.fit
    }

    /// Whether the mapping is [`Mapping::Fitted`], and has no curve yet.
    pub(crate) fn is_fit_open(&self) -> bool {
        self.mapping() == Mapping::Fitted && self.fit.is_none()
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

    pub(super) fn placement(&self) -> Placement {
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
