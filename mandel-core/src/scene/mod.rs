//! Everything that decides a picture: a [`Scene`] holds a view, [`Params`] with their [`Formula`], and a colouring.

mod extent;
mod formula;
#[doc(hidden)]
pub mod keys;
mod params;
#[cfg(feature = "serde")]
mod serde;

pub use formula::Formula;
pub use params::{BorderTracing, Params, Precision};

use crate::color::{Coloring, Palette};
use crate::error::Result;
use crate::limits;
use crate::view::Viewport;

/// Everything that decides a picture: the view, the iteration, the colours and the samples. The
/// default is the whole set in the `ultra` palette.
///
/// Equality ignores the view's [`Anchor`](crate::Anchor), which can change chaotic pixels of a deep
/// view; a cache of pictures should compare that too.
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    viewport: Viewport,
    params: Params,
    coloring: Coloring,
    supersample: u32,
    is_adaptive: bool,
    has_auto_iterations: bool,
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
            has_auto_iterations: false,
        }
    }

    /// Sets the view.
    #[must_use]
    pub fn with_viewport(self, viewport: Viewport) -> Self {
        Self { viewport, ..self }
    }

    /// Sets the formula, iteration limit, bailout radius and precision.
    #[must_use]
    pub fn with_params(self, params: Params) -> Self {
        Self { params, ..self }
    }

    /// Sets the iteration limit alone.
    pub fn with_iterations(self, iterations: u64) -> Result<Self> {
        Ok(Self {
            params: self.params.with_iterations(iterations)?,
            has_auto_iterations: false,
            ..self
        })
    }

    /// Leaves the iteration limit to be [found from the view](crate::Renderer::settle). Until then the
    /// limit in the [`params`](Self::params) is the most that may be found; this sets it to the highest.
    #[must_use]
    pub fn with_auto_iterations(self) -> Self {
        let params = self.params.with_iterations(*limits::ITERATIONS.end()).unwrap_or(self.params);
        Self { params, has_auto_iterations: true, ..self }
    }

    /// Sets the formula alone, and keeps the view; see [`Formula::whole_view`].
    #[must_use]
    pub fn with_formula(self, formula: Formula) -> Self {
        Self { params: self.params.with_formula(formula), ..self }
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
    pub fn with_supersample(self, samples: u32) -> Result<Self> {
        Ok(Self {
            supersample: limits::check("supersample", samples, limits::SUPERSAMPLE)?,
            ..self
        })
    }

    /// Chooses whether only those pixels get all their samples that differ from their neighbours. It is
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
        self.has_auto_iterations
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

    /// The precision in which the scene is computed; never `Auto`.
    pub fn precision(&self) -> Precision {
        self.params.precision().for_view(&self.viewport.sampled(self.supersample))
    }

    /// Whether `precision` tells the scene's samples apart.
    pub fn is_resolved_by(&self, precision: Precision) -> bool {
        precision.resolves(&self.viewport.sampled(self.supersample))
    }

    /// The parameters with which a [`Renderer`](crate::Renderer) computes the scene: the precision
    /// is resolved, and border tracing spares the norms if the colouring needs them.
    pub fn effective_params(&self) -> Params {
        let params = self.params.with_precision(self.precision());
        if self.coloring.is_smooth() || self.coloring.needs_distance() {
            params.keeping_norms()
        } else {
            params
        }
    }
}
