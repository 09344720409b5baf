//! From a [`Job`] to a field: the [`Backend`] trait, what it is handed, and the two back ends that need no
//! device, the [`reference`] loop and a [`Team`] of others.

mod advice;
mod batch;
mod best_precision;
mod card;
mod control;
mod cycles;
mod description;
mod device_choice;
mod job;
mod meter;
mod orbit_pass;
mod raise;
pub mod reference;
mod survey;
mod team;

pub use advice::Advice;
pub use batch::{Batch, Samples};
pub(crate) use best_precision::{choose_precision, precision_before_trial};
pub use card::{Card, PciAddress};
pub use control::{Control, Progress, Stage};
pub use cycles::DirectCycles;
pub use description::{Description, DeviceKind};
pub use device_choice::DeviceChoice;
pub use job::Job;
pub(crate) use meter::Meter;
pub use orbit_pass::OrbitPass;
pub(crate) use orbit_pass::orbit_pass_for;
pub(crate) use survey::{Survey, shrunk_to};
pub use team::Team;

use std::sync::Arc;

use num_complex::Complex;

use crate::error::Result;
use crate::field::{Buffers, Escape, Extras, Field, Place, Slope};
use crate::formula::{Params, Precision};
use crate::view::Region;

/// The most iterations in one batch for a back end that is not self-paced: some tens of
/// milliseconds of a plain loop.
const BATCH_ITERATIONS: u64 = 1 << 23;

/// Something that iterates points: a CPU, a GPU, or a back end of your own.
///
/// Callers use [`compute`](Self::compute). An implementation writes only
/// [`describe`](Self::describe) and [`run`](Self::run), and gets checked input, regions, progress,
/// cancellation, supersampling and colouring from the library. Do not override `compute` or
/// `compute_into`: a [`Renderer`](crate::Renderer) goes straight to `run`.
pub trait Backend: Send + Sync {
    /// The name and the abilities. It is called for every job, so it should be cheap.
    fn describe(&self) -> Description;

    /// Writes the result of each point of `batch` to `out`, which has one element for each and
    /// holds stale values.
    ///
    /// # Errors
    ///
    /// An implementation fails if its device does, and passes on the error of [`Batch::check`].
    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()>;

    /// Like [`run`](Self::run), and also writes each point's slope, as
    /// [`escape_with_slope`](crate::reference::escape_with_slope) does. It is called only if the
    /// back end is [`with_distance`](Description::with_distance).
    ///
    /// # Errors
    ///
    /// Fails as `run` does. The default always fails with
    /// [`Error::Unsupported`](crate::Error::Unsupported).
    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        let _ = (batch, out, slopes);
        Err(self.describe().lacks_distance())
    }

    /// What finds the patterns and the cycles of this back end's results, if it has them.
    #[doc(hidden)]
    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        None
    }

    /// Computes `job` into a new field.
    ///
    /// # Errors
    ///
    /// Fails if the job is invalid (such as a region outside its view), needs an ability that the
    /// back end lacks, or is cancelled. It also fails if the device does, or if memory runs out.
    fn compute(&self, job: &Job<'_>) -> Result<Field> {
        let mut field = Field::new();
        self.compute_into(job, &mut field)?;
        Ok(field)
    }

    /// Computes `job` into `field`, which takes the job's shape and keeps its memory.
    ///
    /// # Errors
    ///
    /// Fails as [`compute`](Self::compute) does, and then leaves the field empty.
    fn compute_into(&self, job: &Job<'_>, field: &mut Field) -> Result<()> {
        compute_metered(self, job, &Meter::new(job.control.clone(), job.samples.count()), field)
    }
}

/// Prints its [description](Backend::describe).
impl std::fmt::Debug for dyn Backend + '_ {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Backend").field(&format_args!("{}", self.describe())).finish()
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

            fn run_with_slopes(&self, batch: &Batch<'_>, out: &mut [Escape], slopes: &mut [Slope]) -> Result<()> {
                (**self).run_with_slopes(batch, out, slopes)
            }

            fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
                (**self).orbit_pass()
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
    let result = job.resolve(backend).and_then(|(params, width, height)| {
        backend.describe().admit(&params, job.extras.distance)?;
        meter.control.check()?;
        let buffers = field.reshape((width, height), &params, &job.extras)?;
        fill(backend, job.samples, params, &job.extras, meter, buffers)
    });
    result.inspect_err(|_| field.clear())
}

/// Computes `samples` and their `extras` into `out`. `params` must be resolved.
pub(crate) fn fill<B: Backend + ?Sized>(
    backend: &B,
    samples: Samples<'_>,
    params: Params,
    extras: &Extras<'_>,
    meter: &Meter,
    out: Buffers<'_>,
) -> Result<()> {
    let (pass, batch) = (orbit_pass_for(backend, extras)?, Batch::new(samples, params, meter));
    meter.count_passes(1 + u64::from(extras.fold.is_wanted()));
    feed(backend, &batch, out.escapes, out.slopes)?;
    if extras.places {
        let places = samples.pixels().zip(batch.points());
        for (place, (pixel, point)) in out.places.iter_mut().zip(places) {
            *place = Place::new(pixel, point);
        }
    }
    let Some(pass) = pass.filter(|_| samples.count() > 0) else { return Ok(()) };
    if extras.cycles {
        pass.cycles(&batch, out.escapes, out.cycles)?;
    }
    if extras.fold.is_wanted() {
        let again = Batch::new(samples, params, meter);
        pass.trace(&again, out.escapes, &extras.fold, out.traces)?;
        again.advance(u64::MAX);
    }
    batch.check()
}

/// Hands `whole` to `backend`, cut into batches of a size and kind that the back end takes. An
/// empty `slopes` means that no distances are wanted.
pub(crate) fn feed<B: Backend + ?Sized>(
    backend: &B,
    whole: &Batch<'_>,
    mut escapes: &mut [Escape],
    mut slopes: &mut [Slope],
) -> Result<()> {
    let description = backend.describe();
    let params = whole.params();
    let has_slopes = !slopes.is_empty();
    let most = if description.is_self_paced() {
        u64::MAX
    } else {
        (BATCH_ITERATIONS / params.iterations()).max(1)
    };
    let mut run = |samples: Samples<'_>| {
        let (batch, len) = (whole.part(samples, whole.control()), samples.count() as usize);
        let out = escapes.split_off_mut(..len).unwrap_or_default();
        match slopes.split_off_mut(..len) {
            Some(slopes) => backend.run_with_slopes(&batch, out, slopes)?,
            None => backend.run(&batch, out)?,
        }
        // A back end that saw the cancellation may have left without finishing.
        batch.check().map(|()| batch.advance(u64::MAX))
    };
    whole.samples().runs(most).try_for_each(|samples| match samples {
        Samples::Scattered { viewport, pixels } if !description.has_scattered_pixels() => {
            match points_of(samples, params.precision()).filter(|_| !has_slopes) {
                Some(points) => run(Samples::Points(&points)),
                None => pixels.iter().try_for_each(|&(x, y)| {
                    run(Samples::Pixels { viewport, region: Region::new(x, y, 1, 1) })
                }),
            }
        }
        _ => run(samples),
    })
}

/// Converts scattered pixels to a list of points with the same results. Returns `None` in deep
/// precision, where `f64` cannot hold the points.
fn points_of(samples: Samples<'_>, precision: Precision) -> Option<Vec<Complex<f64>>> {
    let Samples::Scattered { viewport, pixels } = samples else { return None };
    let (narrow, wide) = (viewport.grid::<f32>(), viewport.grid::<f64>());
    let point = |&(x, y): &(u32, u32)| match precision {
        Precision::F32 => Complex::new(narrow.point(x, y).re.into(), narrow.point(x, y).im.into()),
        _ => wide.point(x, y),
    };
    (precision != Precision::Deep).then(|| pixels.iter().map(point).collect())
}
