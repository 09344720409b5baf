//! What a caller asks of a back end.

use num_complex::Complex;

use crate::backend::{Backend, Control, Samples, Survey, choose_precision, precision_before_trial};
use crate::error::{Error, Result};
use crate::field::{Extras, Pattern};
use crate::formula::{BorderTracing, Limit, Params, Precision};
use crate::view::{Region, Viewport};

/// Points to compute and how to iterate them; the argument of
/// [`Backend::compute`](crate::Backend::compute).
#[derive(Clone, Debug)]
pub struct Job<'a> {
    pub(crate) samples: Samples<'a>,
    params: Params,
    pub(crate) extras: Extras<'a>,
    pub(crate) control: Control,
}

impl<'a> Job<'a> {
    /// All pixels of a view.
    pub fn view(viewport: &'a Viewport, params: Params) -> Self {
        Self::region(viewport, viewport.region(), params)
    }

    /// A rectangle of a view. The results are exactly those of the same pixels in the whole view.
    pub fn region(viewport: &'a Viewport, region: Region, params: Params) -> Self {
        Self::new(Samples::Pixels { viewport, region }, params)
    }

    /// Any pixels of a view, as (column, row), with the results that they have in the whole view
    /// without border tracing. The field has one row.
    pub fn pixels(viewport: &'a Viewport, pixels: &'a [(u32, u32)], params: Params) -> Self {
        Self::new(Samples::Scattered { viewport, pixels }, params)
    }

    /// A list of points, in `f32` or `f64` (which `Auto` means here). The field has one row.
    pub fn points(points: &'a [Complex<f64>], params: Params) -> Self {
        Self::new(Samples::Points(points), params)
    }

    pub(crate) fn new(samples: Samples<'a>, params: Params) -> Self {
        Self { samples, params, extras: Extras::default(), control: Control::new() }
    }

    /// Asks for each escaped point's [`distance`](crate::Field::distance) too. The back end has to
    /// [support distance estimation](crate::Description::has_distance). Border tracing then fills
    /// only the interior.
    #[doc(alias = "distance estimation")]
    #[must_use]
    pub fn with_distance(mut self, distance: bool) -> Self {
        self.extras.distance = distance;
        self
    }

    /// Asks for the value of a [`pattern`](crate::Field::pattern) at each escaped point too. Of the built-in
    /// back ends, those that use the CPU have patterns. Border tracing then fills only the interior.
    #[must_use]
    pub fn with_pattern(mut self, pattern: impl Into<Option<Pattern>>) -> Self {
        self.extras.fold.pattern = pattern.into();
        self
    }

    /// Asks for the attracting [`cycle`](crate::Field::cycle) of each point that is inside too. Of the built-in
    /// back ends, those that use the CPU have cycles.
    #[must_use]
    pub fn with_cycles(mut self, cycles: bool) -> Self {
        self.extras.cycles = cycles;
        self
    }

    pub(crate) fn with_extras(self, extras: Extras<'a>) -> Self {
        Self { extras, ..self }
    }

    /// Reports progress to `control` and stops when it is cancelled.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// The job's parameters with the precision resolved. An automatic limit is found by surveying
    /// the view on `backend`.
    fn resolved_params(&self, backend: &(impl Backend + ?Sized)) -> Result<Params> {
        let precision = match (self.samples, self.params.precision()) {
            (Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. }, _) => {
                let mut params = self.params;
                if params.limit() == Limit::FromView {
                    let resolved =
                        params.with_precision(precision_before_trial(backend, viewport, params));
                    let limit = Survey::new(backend, &self.control, viewport, resolved)
                        .for_precision(params.precision())
                        .needed_limit()?;
                    params = params.with_iterations(limit)?;
                }
                let precision = choose_precision(backend, &self.control, viewport, params)?;
                return params.with_precision(precision).with_iterations(params.iterations());
            }
            (Samples::Points(_), Precision::Auto | Precision::Best) => Precision::F64,
            (Samples::Points(_), Precision::Deep) => {
                let reason = "a point list is f32 or f64; deep needs a viewport";
                return Err(Error::invalid("precision", Precision::Deep, reason));
            }
            (Samples::Points(_), chosen) => chosen,
        };
        self.params.with_precision(precision).with_iterations(self.params.iterations())
    }

    /// Checks the job. Returns its parameters with nothing left open, and the field's shape.
    pub(crate) fn resolve(&self, backend: &(impl Backend + ?Sized)) -> Result<(Params, u32, u32)> {
        let params = self.resolved_params(backend)?;
        match self.samples {
            Samples::Pixels { viewport, region } => {
                viewport.check_region(region)?;
                let needs_each = self.extras.distance || self.extras.fold.is_wanted();
                let params = if needs_each || !params.formula().has_connected_bands() {
                    params.keeping_norms()
                } else {
                    params
                };
                return Ok((params, region.width(), region.height()));
            }
            Samples::Scattered { viewport, pixels } => {
                let is_outside =
                    |&&(x, y): &&(u32, u32)| x >= viewport.width() || y >= viewport.height();
                if let Some(&(x, y)) = pixels.iter().find(is_outside) {
                    viewport.check_region(Region::new(x, y, 1, 1))?;
                }
            }
            Samples::Points(_) => {}
        }
        let width = u32::try_from(self.samples.count()).map_err(|_| {
            let reason = format!("must be at most {}", u32::MAX);
            Error::invalid("number of points", self.samples.count(), reason)
        })?;
        Ok((params.with_border_tracing(BorderTracing::Off), width, width.min(1)))
    }
}
