//! The number types, and how deep each goes with each formula.

use super::Formula;
use crate::error::{Error, Result};
use crate::named_enum;
use crate::view::Viewport;

/// The number type in which points are iterated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `F64`, or `Deep` once the rounding of `f64` would be visible. It depends on the view alone,
    /// never on the device.
    #[default]
    Auto,
    /// Single precision.
    F32,
    /// Double precision.
    F64,
    /// Perturbation around a high-precision reference orbit, which reaches any depth.
    #[doc(alias("perturbation", "deep zoom", "arbitrary precision"))]
    Deep,
    /// `F64` or `Deep`, whichever resolves the view and should be faster. It is chosen from the scene
    /// alone, by a small trial that reads no clock, when the scene is [settled](crate::Renderer::settle) or a
    /// [`Job`](crate::Job) runs. On a back end without deep precision it is `F64`.
    Best,
}

named_enum!(Precision, "precision", { Auto => "auto", F32 => "f32", F64 => "f64", Deep => "deep", Best => "best" });

impl Precision {
    /// The least distance between two pixels that `F64` resolves.
    pub(crate) const F64_FINEST: f64 = 64.0 * f64::EPSILON;

    /// Whether this precision tells the pixels of `viewport` apart. If not, the picture has blocks.
    pub fn resolves(self, viewport: &Viewport) -> bool {
        // Orbits have magnitude near 1 wherever the centre is, so the bounds are absolute: a pixel
        // spans 4 units in the last place in f32, and 64 in f64, where a better choice exists.
        let finest = match self {
            Self::F32 => 4.0 * f64::from(f32::EPSILON),
            Self::F64 => Self::F64_FINEST,
            Self::Auto | Self::Deep | Self::Best => return true,
        };
        viewport.span().to_f64() / f64::from(viewport.width()) >= finest
    }

    /// What `Auto` stands for in `viewport`; `Best` stands for the same until it has been
    /// chosen, and any other precision for itself.
    #[must_use]
    pub fn for_view(self, viewport: &Viewport) -> Self {
        match self {
            Self::Auto | Self::Best if Self::F64.resolves(viewport) => Self::F64,
            Self::Auto | Self::Best => Self::Deep,
            chosen => chosen,
        }
    }
}

impl Formula {
    /// Whether the formula can be computed by perturbation, and so at any depth.
    #[doc(hidden)]
    pub fn has_deep_precision(&self) -> bool {
        *self == Self::MANDELBROT
    }

    /// The least span at which a view of this size and centre is resolved; 0 if the formula has no
    /// limit of depth.
    pub(crate) fn least_span(&self, samples: &Viewport) -> f64 {
        if self.has_deep_precision() {
            return 0.0;
        }
        // The Julia set of a large c lies far out, up to the root of c, where `f64` is coarser.
        let reach = self.julia.map_or(0.0, |c| c.l1_norm().sqrt());
        let size = samples.center().to_complex().l1_norm().min(reach).max(2.0);
        Precision::F64_FINEST * f64::from(samples.width()) * size / 2.0
    }

    /// Refuses a view whose pixels only deep precision would tell apart, unless the formula has that.
    pub(crate) fn check_depth(&self, samples: &Viewport, precision: Precision) -> Result<()> {
        if self.has_deep_precision() {
            Ok(())
        } else if samples.span().to_f64() < self.least_span(samples) {
            let reason = format!(
                "{self} is computed in f64, which resolves a span down to {:.2e} at this size; only the \
                 Mandelbrot set goes deeper",
                1.01 * self.least_span(samples)
            );
            Err(Error::invalid("span", format!("{:.6}", samples.span()), reason))
        } else if precision == Precision::Deep {
            Err(Error::invalid("precision", precision, format!("{self} has only f32 and f64")))
        } else {
            Ok(())
        }
    }
}
