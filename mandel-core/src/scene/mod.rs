//! Everything that decides a picture: a [`Scene`] holds a view, [`Params`] with their [`Formula`], and a colouring.

#[doc(hidden)]
pub mod keys;
mod map_tile;
mod request_limits;
#[cfg(feature = "serde")]
mod serde;

use std::sync::Arc;

use crate::color::{Coloring, Look, Palette};
use crate::error::{Error, Result};
use crate::formula::{Formula, Limit, Params, Precision};
use crate::limits;
use crate::view::{Point, Viewport};
pub use map_tile::MapTile;
pub use request_limits::RequestLimits;

/// How a scene gets its iteration limit. Unless the rule is `Given`, the limit in its [`Params`] is
/// a cap on the one that is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LimitRule {
    /// The limit is the one in the parameters.
    Given,
    /// The limit is found from the view.
    Auto,
    /// The limit is the default one if that is enough for the view, and is otherwise found from the
    /// view.
    Best,
}

/// Everything that decides a picture: the view, the iteration, the colours and the samples. The
/// default is the whole set in the `ultra` palette.
///
/// Equality ignores the view's [`Anchor`](crate::Anchor), which can change chaotic pixels of a deep
/// view; a cache of pictures should compare that too.
#[doc(alias = "location")]
#[derive(Clone, Debug)]
pub struct Scene {
    viewport: Viewport,
    params: Params,
    coloring: Coloring,
    supersample: u32,
    is_adaptive: bool,
    limit_rule: LimitRule,
}

impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        let Self { viewport, params, coloring, supersample, is_adaptive, limit_rule } = other;
        (&self.viewport, &self.params, &self.coloring) == (viewport, params, coloring)
            && (&self.supersample, &self.is_adaptive, &self.limit_rule)
                == (supersample, is_adaptive, limit_rule)
            && self.long_julia() == other.long_julia()
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self::new(Viewport::default())
    }
}

impl Scene {
    /// A view with default parameters and colours, and one sample a pixel.
    pub fn new(viewport: Viewport) -> Self {
        let (params, coloring) = Default::default();
        Self {
            viewport,
            params,
            coloring,
            supersample: 1,
            is_adaptive: false,
            limit_rule: LimitRule::Given,
        }
    }

    /// A view whose iteration limit, colours and precision are chosen to suit it, as the command does. They are
    /// [settled](crate::Renderer::settle) when it is drawn.
    ///
    /// The limit is the default one, unless that leaves part of the picture wrongly black; it is then
    /// [found from the view](Self::with_auto_iterations). The others are [`Look::Best`] and [`Precision::Best`].
    pub fn automatic(viewport: Viewport) -> Self {
        let scene = Self::new(viewport).with_coloring(Look::Best.into());
        scene.with_open_limit(LimitRule::Best).with_precision(Precision::Best)
    }

    /// Sets the view. A Julia set keeps its c, to the last digit.
    #[must_use]
    pub fn with_viewport(self, viewport: Viewport) -> Self {
        let viewport = match self.params.formula().julia() {
            Some(_) => viewport.with_long_julia(self.long_julia().cloned()),
            None => viewport,
        };
        Self { viewport, ..self }
    }

    /// Sets the formula, iteration limit, bailout radius and precision. If the scene has an
    /// [automatic limit](Self::with_auto_iterations) it keeps that, with the new limit as the most that may be found.
    #[must_use]
    pub fn with_params(self, params: Params) -> Self {
        match (self.limit_rule, params.limit()) {
            (LimitRule::Given, Limit::FromView) => {
                Self { params, limit_rule: LimitRule::Auto, ..self }
            }
            (LimitRule::Given, _) => Self { params, ..self },
            // The highest possible limit means that there is no cap.
            _ if params.iterations() == *limits::ITERATIONS.end() => {
                Self { params: params.with_limit(Limit::FromView), ..self }
            }
            _ => Self { params, ..self },
        }
    }

    /// Sets the iteration limit alone.
    ///
    /// # Errors
    ///
    /// Fails unless `iterations` is within [`limits::ITERATIONS`].
    pub fn with_iterations(self, iterations: u64) -> Result<Self> {
        Ok(Self {
            params: self.params.with_iterations(iterations)?,
            limit_rule: LimitRule::Given,
            ..self
        })
    }

    /// Leaves the iteration limit to be [found from the view](crate::Renderer::settle). Until then the
    /// limit in the [`params`](Self::params) is the most that may be found; this sets it to the highest,
    /// and a [`Job`](crate::Job) for a view with those parameters finds the limit too.
    #[must_use]
    pub fn with_auto_iterations(self) -> Self {
        self.with_open_limit(LimitRule::Auto)
    }

    fn with_open_limit(self, limit_rule: LimitRule) -> Self {
        Self { params: self.params.with_limit(Limit::FromView), limit_rule, ..self }
    }

    pub(crate) fn limit_rule(&self) -> LimitRule {
        self.limit_rule
    }

    /// Sets the formula alone, and keeps the view; see [`Formula::whole_view`].
    #[must_use]
    pub fn with_formula(self, formula: Formula) -> Self {
        Self { params: self.params.with_formula(formula), ..self }
    }

    /// Makes the formula the Julia set of `c`, which may have any number of digits, and keeps the power and the
    /// view. Deep precision uses `c` exactly, and `f32` and `f64` round it.
    ///
    /// The digits that the [`Formula`] cannot hold travel with the scene's [`viewport`](Self::viewport), so a
    /// [`Job`](crate::Job) for that view, or for one made from it, has them too.
    ///
    /// ```
    /// use mandel::{Precision, Scene, Viewport};
    ///
    /// let c = "-0.743643887037158704752191506114774,0.131825904205311970493132056385139";
    /// let scene = Scene::automatic(Viewport::new("0,0", "3e-13", 960, 540)?).with_julia(c)?;
    /// assert_eq!(scene.julia(), Some(c.parse()?));
    /// assert_eq!(scene.precision(), Precision::Deep);
    /// # Ok::<(), mandel::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if `c` is malformed, or if a part is outside [`limits::JULIA`].
    pub fn with_julia(self, c: impl TryInto<Point, Error: Into<Error>>) -> Result<Self> {
        let c: Point = c.try_into().map_err(Into::into)?.within_limits()?;
        let formula = self.params.formula().with_julia(c.to_complex())?;
        let is_long = !c.fits_f64();
        let viewport = self.viewport.with_long_julia(is_long.then(|| Arc::new(c)));
        Ok(Self { viewport, params: self.params.with_formula(formula), ..self })
    }

    /// The c of the Julia set with all its digits, if the formula is one.
    pub fn julia(&self) -> Option<Point> {
        self.params.formula().exact_julia(&self.viewport)
    }

    /// The c of the Julia set, if it has more digits than the formula holds.
    pub(crate) fn long_julia(&self) -> Option<&Arc<Point>> {
        self.viewport.long_julia(self.params.formula().julia()?)
    }

    /// Sets the precision alone.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { params: self.params.with_precision(precision), ..self }
    }

    /// Sets the colouring.
    #[must_use]
    pub fn with_coloring(self, coloring: Coloring) -> Self {
        Self { coloring, ..self }
    }

    /// Sets the colouring's palette alone.
    #[must_use]
    pub fn with_palette(self, palette: impl Into<Palette>) -> Self {
        Self { coloring: self.coloring.with_palette(palette), ..self }
    }

    /// Takes `samples` × `samples` samples a pixel and averages them in linear light.
    ///
    /// # Errors
    ///
    /// Fails unless `samples` is within [`limits::SUPERSAMPLE`].
    #[doc(alias("antialiasing", "anti-aliasing", "oversampling", "SSAA"))]
    pub fn with_supersample(self, samples: u32) -> Result<Self> {
        Ok(Self {
            supersample: limits::check("supersample", samples, limits::SUPERSAMPLE)?,
            ..self
        })
    }

    /// Chooses whether to supersample only the pixels that differ from their neighbours. That is
    /// faster where much of a picture is smooth, and can miss a speck that is smaller than a pixel.
    #[must_use]
    pub fn with_adaptive(self, is_adaptive: bool) -> Self {
        Self { is_adaptive, ..self }
    }

    /// Whether supersampling is adaptive.
    pub fn is_adaptive(&self) -> bool {
        self.is_adaptive
    }

    /// Whether the iteration limit is still to be found from the view.
    pub fn has_auto_iterations(&self) -> bool {
        self.limit_rule != LimitRule::Given
    }

    /// The view.
    pub fn viewport(&self) -> &Viewport {
        &self.viewport
    }

    /// How points are iterated.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The colouring.
    pub fn coloring(&self) -> &Coloring {
        &self.coloring
    }

    /// Samples on a side of a pixel.
    pub fn supersample(&self) -> u32 {
        self.supersample
    }

    /// The precision in which the scene is computed; never `Auto` or `Best`. Until the scene is
    /// [settled](crate::Renderer::settle), `Best` gives what `Auto` would.
    pub fn precision(&self) -> Precision {
        self.params.precision_for(&self.viewport.sampled(self.supersample))
    }

    /// Whether `precision` tells the scene's samples apart.
    pub fn is_resolved_by(&self, precision: Precision) -> bool {
        self.params.with_precision(precision).resolves(&self.viewport.sampled(self.supersample))
    }

    /// The parameters with which a [`Renderer`](crate::Renderer) computes the scene: the precision
    /// is resolved, and border tracing spares the norms if the colouring needs them.
    pub fn effective_params(&self) -> Params {
        let params = self.params.with_precision(self.precision());
        let coloring = &self.coloring;
        if coloring.is_smooth() || coloring.needs_distance() || coloring.pattern().is_some() {
            params.keeping_norms()
        } else {
            params
        }
    }
}
