//! What a caller asks of a back end.

use num_complex::Complex;

use crate::batch::Samples;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::params::{BorderTracing, Params, Precision};
use crate::view::{Region, Viewport};

/// Points to compute and how to iterate them; the argument of
/// [`Backend::compute`](crate::Backend::compute).
#[derive(Clone, Debug)]
pub struct Job<'a> {
    pub(crate) samples: Samples<'a>,
    params: Params,
    pub(crate) control: Control,
}

impl<'a> Job<'a> {
    /// All pixels of a view.
    pub fn view(viewport: &'a Viewport, params: Params) -> Self {
        Self::region(viewport, viewport.region(), params)
    }

    /// A rectangle of a view. The results are exactly those of the same pixels in the whole view.
    pub fn region(viewport: &'a Viewport, region: Region, params: Params) -> Self {
        Self { samples: Samples::Pixels { viewport, region }, params, control: Control::new() }
    }

    /// A list of points, in `f32` or `f64` (which `Auto` means here). The field has one row.
    pub fn points(points: &'a [Complex<f64>], params: Params) -> Self {
        Self { samples: Samples::Points(points), params, control: Control::new() }
    }

    /// Reports progress to `control` and stops when it is cancelled.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// Checks the job. Returns its parameters with the precision resolved, and the field's shape.
    pub(crate) fn resolve(&self) -> Result<(Params, u32, u32)> {
        let precision = self.params.precision();
        match self.samples {
            Samples::Pixels { viewport, region } => {
                viewport.check_region(region)?;
                let params = self.params.with_precision(precision.for_view(viewport));
                Ok((params, region.width(), region.height()))
            }
            Samples::Points(points) => {
                let precision = match precision {
                    Precision::Auto => Precision::F64,
                    Precision::Deep => {
                        let reason = "a point list is f32 or f64; deep needs a viewport";
                        return Err(Error::invalid("precision", precision, reason));
                    }
                    chosen => chosen,
                };
                let width = u32::try_from(points.len()).map_err(|_| {
                    let reason = format!("must be at most {}", u32::MAX);
                    Error::invalid("number of points", points.len(), reason)
                })?;
                let params = self.params.with_precision(precision);
                Ok((params.with_border_tracing(BorderTracing::Off), width, width.min(1)))
            }
        }
    }
}
