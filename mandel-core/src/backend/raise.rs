//! Raising the limit of a field that is already computed.

use super::{Backend, Job, Samples};
use crate::error::{Error, Result};
use crate::field::{Extras, Field};
use crate::formula::Formula;
use crate::limits;

/// Describes what a field and a job for it must have in common, for comparing them and for the
/// error.
fn shape_in_words((width, height): (u32, u32), formula: Formula, extras: Extras<'_>) -> String {
    let extras = if width > 0 { extras } else { Extras::default() };
    format!("{width}x{height} of {formula}, {extras}")
}

fn picked<T>(places: &[usize], item: impl Fn(usize) -> T) -> Vec<T> {
    places.iter().copied().map(item).collect()
}

impl Field {
    /// Turns this field into the result of `job` by computing only the points that are inside so
    /// far, at any depth. `job` must be the job that the field was computed with, except for a
    /// higher limit.
    ///
    /// # Errors
    ///
    /// Fails if `job` has a lower limit or another size or formula than the field, if only one of
    /// them has distances, a pattern or cycles, or if [`Backend::compute`] fails. The field is then unchanged.
    pub fn raise_limit(&mut self, backend: &(impl Backend + ?Sized), job: &Job<'_>) -> Result<()> {
        let (params, width, height) = job.resolve(backend)?;
        let higher = self.iterations().max(1)..=*limits::ITERATIONS.end();
        limits::check("raised iteration limit", params.iterations(), higher)?;
        let own = shape_in_words((self.width(), self.height()), self.formula(), self.extras());
        let asked = shape_in_words((width, height), params.formula(), job.extras);
        if asked != own {
            return Err(Error::invalid(
                "job for a raised limit",
                asked,
                format!("the field is {own}"),
            ));
        }
        let inside: Vec<usize> = (0..)
            .zip(self.escapes())
            .filter(|(_, escape)| escape.is_inside())
            .map(|(at, _)| at)
            .collect();
        let compute = |part: Job<'_>| {
            backend.compute(&part.with_extras(job.extras).with_control(&job.control))
        };
        let raised = match job.samples {
            Samples::Pixels { viewport, region } => {
                let columns = width as usize;
                let pixel = |at: usize| {
                    (region.x() + (at % columns) as u32, region.y() + (at / columns) as u32)
                };
                compute(Job::pixels(viewport, &picked(&inside, pixel), params))
            }
            Samples::Scattered { viewport, pixels } => {
                compute(Job::pixels(viewport, &picked(&inside, |at| pixels[at]), params))
            }
            Samples::Points(points) => {
                compute(Job::points(&picked(&inside, |at| points[at]), params))
            }
        }?;
        self.reshape((width, height), &params, &job.extras)?;
        (0..).zip(inside).for_each(|(from, to)| self.copy_from(&raised, from..from + 1, to));
        Ok(())
    }
}
