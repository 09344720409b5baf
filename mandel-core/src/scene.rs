//! Everything that decides a picture.

use crate::color::{Coloring, Palette};
use crate::error::Result;
use crate::limits;
use crate::params::{BorderTracing, Params, Precision};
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
}

impl Default for Scene {
    fn default() -> Self {
        Self::new(Viewport::default())
    }
}

impl Scene {
    /// A view with default parameters and colours, and one sample a pixel.
    pub fn new(viewport: Viewport) -> Self {
        Self { viewport, params: Params::default(), coloring: Coloring::default(), supersample: 1 }
    }

    /// Sets the view.
    #[must_use]
    pub fn with_viewport(self, viewport: Viewport) -> Self {
        Self { viewport, ..self }
    }

    /// Sets the iteration limit, bailout radius and precision.
    #[must_use]
    pub fn with_params(self, params: Params) -> Self {
        Self { params, ..self }
    }

    /// Sets the iteration limit alone.
    pub fn with_iterations(self, iterations: u64) -> Result<Self> {
        Ok(Self { params: self.params.with_iterations(iterations)?, ..self })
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
        if params.border_tracing() == BorderTracing::Bands && self.coloring.is_smooth() {
            return params.with_border_tracing(BorderTracing::Interior);
        }
        params
    }
}
