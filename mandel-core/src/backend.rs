//! The trait that back ends implement, and the steps between a job and a back end.

use std::sync::Arc;

use crate::batch::Batch;
use crate::control::Meter;
use crate::description::Description;
use crate::error::Result;
use crate::escape::Escape;
use crate::field::Field;
use crate::job::Job;

/// The most iterations in one batch for a back end that is not self-paced: some tens of
/// milliseconds of a plain loop.
const BATCH_ITERATIONS: u64 = 1 << 23;

/// Something that iterates points: a CPU, a GPU, or a back end of your own.
///
/// Callers use [`compute`](Self::compute). An implementation writes only
/// [`describe`](Self::describe) and [`run`](Self::run), and gets checked input, regions, progress,
/// cancellation, supersampling and colouring from the library. Do not override the other two methods:
/// a [`Renderer`](crate::Renderer) goes straight to `run`.
pub trait Backend: Send + Sync {
    /// The name and the abilities. It is called for every job, so it should be cheap.
    fn describe(&self) -> Description;

    /// Writes the result of each point of `batch` to `out`, which has one element for each and
    /// holds stale values.
    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()>;

    /// Computes `job` into a new field.
    fn compute(&self, job: &Job<'_>) -> Result<Field> {
        let mut field = Field::new();
        self.compute_into(job, &mut field)?;
        Ok(field)
    }

    /// Computes `job` into `field`, which takes the job's shape and keeps its memory. After an
    /// error the field is empty.
    fn compute_into(&self, job: &Job<'_>, field: &mut Field) -> Result<()> {
        compute_metered(self, job, &Meter::new(job.control.clone(), job.samples.count()), field)
    }
}

macro_rules! forward {
    ($($pointer:ty),+) => {$(
        impl<B: Backend + ?Sized> Backend for $pointer {
            fn describe(&self) -> Description {
                (**self).describe()
            }

            fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
                (**self).run(batch, out)
            }
        }
    )+};
}

forward!(&B, Box<B>, Arc<B>);

/// Computes `job` as one part of the operation that `meter` counts.
pub(crate) fn compute_metered<B: Backend + ?Sized>(
    backend: &B,
    job: &Job<'_>,
    meter: &Meter,
    field: &mut Field,
) -> Result<()> {
    let result = job.resolve().and_then(|(params, width, height)| {
        let description = backend.describe();
        description.admit(&params)?;
        meter.control.check()?;
        field.reshape(width, height, params.iterations())?;
        let most = if description.is_self_paced() {
            u64::MAX
        } else {
            (BATCH_ITERATIONS / params.iterations()).max(1)
        };
        let mut rest = field.escapes_mut();
        job.samples.runs(most).try_for_each(|samples| {
            let batch = Batch::new(samples, params, meter);
            backend
                .run(&batch, rest.split_off_mut(..samples.count() as usize).unwrap_or_default())?;
            // A back end that saw the cancellation may have left without finishing.
            batch.check().map(|()| batch.advance(u64::MAX))
        })
    });
    result.inspect_err(|_| field.clear())
}
