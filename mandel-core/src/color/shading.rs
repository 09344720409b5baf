//! Outlines and light, from the distance to the set.

use num_complex::Complex;

use super::rgb::{self, Rgb};
use crate::error::Result;
use crate::view::unit_vector;
use crate::{limits, named_enum};

/// Where [`Shading`] and [`Mapping::Distance`](super::Mapping::Distance) get the distance and the
/// direction of the set from. The two differ in the finest filaments, so the choice is part of a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SlopeSource {
    /// From the derivative, which the back end has to [have](crate::Description::has_distance).
    Derivative,
    /// From the smooth values of neighbouring samples, on any back end.
    Neighbours,
}

named_enum!(SlopeSource, "slopes", { Derivative => "derivative", Neighbours => "neighbours" | "neighbors" });

/// What is laid over a palette's colours: an outline along the set, and light that falls on it as on a
/// relief. The default has neither.
///
/// ```
/// use mandel::{Coloring, Shading};
///
/// let shading = Shading::default().with_outline(1.0)?.with_light(0.7)?.with_light_angle(45.0)?;
/// let coloring = Coloring::default().with_shading(shading);
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias("slope shading", "normal map", "lighting"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shading {
    pub(super) outline: f64,
    pub(super) outline_strength: f64,
    pub(super) light: f64,
    pub(super) light_angle: f64,
    pub(super) slopes: Option<SlopeSource>,
}

impl Default for Shading {
    fn default() -> Self {
        Self { outline: 0.0, outline_strength: 1.0, light: 0.0, light_angle: 135.0, slopes: None }
    }
}

impl Shading {
    /// Fades to the interior's colour within a distance of `pixels` from the set. A width of 0
    /// draws no outline.
    ///
    /// # Errors
    ///
    /// Fails unless `pixels` is from 0 to 1000.
    pub fn with_outline(self, pixels: f64) -> Result<Self> {
        Ok(Self { outline: limits::check("outline", pixels, 0.0..=1000.0)?, ..self })
    }

    /// Sets how far the outline fades, from 0 to 1 (all the way, the default). Where the set is dense
    /// every pixel is within the outline, and only a weaker one leaves the palette to be seen.
    ///
    /// # Errors
    ///
    /// Fails unless `strength` is from 0 to 1.
    pub fn with_outline_strength(self, strength: f64) -> Result<Self> {
        Ok(Self {
            outline_strength: limits::check("outline strength", strength, 0.0..=1.0)?,
            ..self
        })
    }

    /// Sets the strength of the light, from 0 (none) to 1.
    ///
    /// # Errors
    ///
    /// Fails unless `strength` is from 0 to 1.
    pub fn with_light(self, strength: f64) -> Result<Self> {
        Ok(Self { light: limits::check("light", strength, 0.0..=1.0)?, ..self })
    }

    /// Sets where the light comes from, in degrees anticlockwise from the right of the picture. The
    /// default is 135, the top left.
    ///
    /// # Errors
    ///
    /// Fails unless `degrees` is finite.
    pub fn with_light_angle(self, degrees: f64) -> Result<Self> {
        Ok(Self { light_angle: limits::finite("light angle", degrees)?, ..self })
    }

    /// Chooses where the slopes come from. Otherwise [`Renderer::settle`](crate::Renderer::settle)
    /// takes the derivative if its back end has that.
    #[must_use]
    pub fn with_slopes(self, slopes: SlopeSource) -> Self {
        Self { slopes: Some(slopes), ..self }
    }

    /// The width of the outline in pixels.
    pub fn outline(&self) -> f64 {
        self.outline
    }

    /// The strength of the outline.
    pub fn outline_strength(&self) -> f64 {
        self.outline_strength
    }

    /// The strength of the light.
    pub fn light(&self) -> f64 {
        self.light
    }

    /// Where the light comes from, in degrees.
    pub fn light_angle(&self) -> f64 {
        self.light_angle
    }

    /// Where the slopes come from, if that was chosen.
    pub fn slopes(&self) -> Option<SlopeSource> {
        self.slopes
    }

    /// Takes the outline and the light from `other` wherever this shading has the default.
    pub(super) fn or(self, other: Self) -> Self {
        let part = |part: fn(&Self) -> f64| {
            part(if part(&self) == part(&Self::default()) { &other } else { &self })
        };
        Self {
            outline: part(Self::outline),
            outline_strength: part(Self::outline_strength),
            light: part(Self::light),
            ..self
        }
    }

    /// Prepares to shade; `None` if there is nothing to do.
    pub(super) fn shader(&self, interior: Rgb) -> Option<Shader> {
        let towards = unit_vector(self.light_angle.rem_euclid(360.0)) * self.light;
        (self.outline > 0.0 || self.light > 0.0).then(|| Shader {
            outline: self.outline as f32,
            strength: self.outline_strength as f32,
            color: interior.to_unit().map(rgb::to_linear),
            towards: [towards.re as f32, towards.im as f32],
        })
    }
}

/// Within about this distance of the set, in pixels, the direction is noise and the light fades.
const NOISE_DISTANCE: f32 = 0.2;
/// How much of the way to white the brightest slope goes, in linear light.
const HIGHLIGHT: f32 = 0.7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shader {
    outline: f32,
    strength: f32,
    color: [f32; 3],
    /// The unit vector towards the light, times the light's strength.
    towards: [f32; 2],
}

impl Shader {
    /// The shader that treats a direction as this one treats its product with `factor`.
    pub(super) fn for_directions_times(self, factor: Complex<f32>) -> Self {
        let towards = Complex::new(self.towards[0], self.towards[1]) * factor.conj();
        Self { towards: [towards.re, towards.im], ..self }
    }

    /// For a sample at `distance` pixels from the set in the direction (`right`, `up`): the shares
    /// of its own colour, of white and of the interior's. The shares are squared to approximate the
    /// gamma of sRGB.
    #[inline(always)]
    pub(super) fn shares(&self, distance: f32, right: f32, up: f32) -> [f32; 3] {
        let lit = (right * self.towards[0] + up * self.towards[1])
            * (distance / (distance + NOISE_DISTANCE));
        let (shadow, glow) = if lit < 0.0 { (1.0 + lit, 0.0) } else { (1.0, lit) };
        let white = HIGHLIGHT * glow * glow;
        let near = if distance < self.outline { distance / self.outline } else { 1.0 };
        let clear = 1.0 - self.strength * (1.0 - near * near * (3.0 - 2.0 * near));
        let clear = clear * clear;
        [clear * shadow * shadow * (1.0 - white), clear * white, 1.0 - clear]
    }

    #[inline(always)]
    pub(super) fn mix(&self, light: [f32; 3], [own, white, outline]: [f32; 3]) -> [f32; 3] {
        [0, 1, 2].map(|channel| light[channel] * own + white + self.color[channel] * outline)
    }
}
