//! The number types, and how deep each goes.

use super::Params;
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
    /// [`Job`](crate::Job) runs. For a Julia set it is `Deep` wherever `f64` would blur the parts around 0 and its
    /// preimages. On a back end without deep precision it is the same as `Auto`.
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

impl Params {
    /// Whether the precision tells the pixels of `samples` apart, with this formula.
    pub(crate) fn resolves(&self, samples: &Viewport) -> bool {
        // The Julia set of a large c lies far out, up to the root of c, where `f64` is coarser.
        let reach = self.formula().julia().map_or(0.0, |c| c.l1_norm().sqrt());
        let size = samples.center().to_complex().l1_norm().min(reach);
        let is_too_far_out = self.precision() == Precision::F64
            && size > 2.0
            && samples.span().to_f64()
                < Precision::F64_FINEST * f64::from(samples.width()) * size / 2.0;
        self.precision().resolves(samples) && !is_too_far_out
    }

    /// Like [`Precision::for_view`], with this formula.
    pub(crate) fn precision_for(&self, samples: &Viewport) -> Precision {
        match self.precision() {
            Precision::Auto | Precision::Best
                if !self.with_precision(Precision::F64).resolves(samples) =>
            {
                Precision::Deep
            }
            precision => precision.for_view(samples),
        }
    }

    /// Refuses deep precision for a Julia set whose c can bring an escaped orbit back within the bailout radius. A
    /// jump over many iterations would miss such an escape. The precision must be resolved.
    pub(crate) fn check_deep_bailout(&self) -> Result<()> {
        let (formula, radius) = (self.formula(), self.bailout());
        let size = formula.julia().map_or(0.0, |c| c.norm_sqr().sqrt());
        let power = f64::from(formula.power());
        if self.precision() != Precision::Deep || libm::pow(radius, power) - radius >= size {
            return Ok(());
        }
        let enough = (libm::pow(size, power.recip()) + 1.0).ceil();
        let reason = format!("a deep view of {formula} needs a larger one, such as {enough}");
        Err(Error::invalid("bailout radius", radius, reason))
    }
}
