//! The back end that chooses for itself.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use mandel_core::{
    Backend, Batch, BorderTracing, Complex, Description, DeviceChoice, DeviceKind, Error, Escape,
    Job, Precision, Result, Samples, Slope, limits,
};
use mandel_cpu::Cpu;

use crate::kind::BackendKind;
use crate::options::BackendOptions;

/// Iterations that one CPU thread does in about the second that it takes to start a GPU.
const START_COST: u64 = 4_000_000_000;
/// A batch below this share of that is done on the CPU before a running GPU could answer.
const LAUNCH_SHARE: u64 = 100;
/// The side of the grid of points from which a batch's iterations are estimated.
const SURVEY_SIDE: u32 = 12;
/// The survey's own iteration limit.
const SURVEY_LIMIT: u64 = 50_000;
/// A point inside counts as this share of the limit, since most are caught by a shortcut.
const INSIDE_SHARE: u64 = 16;

type Finder = fn(&BackendOptions) -> Option<Box<dyn Backend>>;

/// The CPU, and a GPU for work that is large enough to repay starting one.
///
/// It takes only a real GPU that is exact, so the choice never changes a bit; if that fails, the
/// CPU takes over. Small jobs and deep views never look for a GPU.
pub struct Auto {
    cpu: Cpu,
    options: BackendOptions,
    /// `None` in a build with no GPU back end.
    find: Option<Finder>,
    gpu: OnceLock<Option<Box<dyn Backend>>>,
    gpu_has_failed: AtomicBool,
    /// The estimated iterations of all batches that a GPU could have had.
    work: AtomicU64,
}

impl Default for Auto {
    fn default() -> Self {
        Self::new()
    }
}

impl Auto {
    /// With the default options.
    pub fn new() -> Self {
        Self::from_parts(Cpu::new(), BackendOptions::default())
    }

    pub(crate) fn with_options(options: &BackendOptions) -> Result<Self> {
        Ok(Self::from_parts(options.cpu()?, options.clone()))
    }

    fn from_parts(cpu: Cpu, options: BackendOptions) -> Self {
        let find = cfg!(any(feature = "cuda", feature = "opencl", feature = "wgpu"))
            .then_some(find_gpu as Finder);
        Self {
            cpu,
            options,
            find,
            gpu: OnceLock::new(),
            gpu_has_failed: false.into(),
            work: 0.into(),
        }
    }

    /// The GPU, if it should have this batch. The bands of a poster or the frames of a zoom add up
    /// until they have cost as much as starting it.
    fn gpu_for(&self, batch: &Batch<'_>) -> Result<Option<&dyn Backend>> {
        let (params, start_cost) = (batch.params(), START_COST * self.cpu.threads() as u64);
        let least = start_cost / LAUNCH_SHARE;
        let is_possible = params.precision() != Precision::Deep
            && params.border_tracing() == BorderTracing::Off
            && batch.samples().count().saturating_mul(params.iterations()) >= least
            && self.gpu.get().is_none_or(Option::is_some)
            && !self.gpu_has_failed.load(Ordering::Relaxed);
        let Some(find) = self.find.filter(|_| is_possible) else { return Ok(None) };
        let estimate = self.estimate(batch)?.min(start_cost);
        if estimate < least
            || self.work.fetch_add(estimate, Ordering::Relaxed) + estimate < start_cost
        {
            return Ok(None);
        }
        let gpu = self.gpu.get_or_init(|| find(&self.options)).as_deref();
        Ok(gpu.filter(|gpu| {
            gpu.describe().supports(params.precision())
                && gpu.describe().has_formula(params.formula())
        }))
    }

    fn estimate(&self, batch: &Batch<'_>) -> Result<u64> {
        let points: Vec<Complex<f64>> = match batch.samples() {
            Samples::Points(points) => points
                .iter()
                .copied()
                .step_by(points.len().div_ceil(SURVEY_SIDE.pow(2) as usize))
                .collect(),
            Samples::Pixels { viewport, region, .. } => {
                let cells = region.tiles(
                    region.width().div_ceil(SURVEY_SIDE),
                    region.height().div_ceil(SURVEY_SIDE),
                );
                let grid = viewport.grid::<f64>();
                cells
                    .map(|cell| {
                        grid.point(cell.x() + cell.width() / 2, cell.y() + cell.height() / 2)
                    })
                    .collect()
            }
            _ => return Ok(0),
        };
        let limit = batch.params().iterations();
        let field = self.cpu.compute(&Job::points(
            &points,
            batch.params().with_iterations(limit.min(SURVEY_LIMIT))?,
        ))?;
        let sum: u64 =
            field.counts().map(|count| if count == 0 { limit / INSIDE_SHARE } else { count }).sum();
        Ok((sum / points.len() as u64).saturating_mul(batch.samples().count()))
    }
}

fn find_gpu(options: &BackendOptions) -> Option<Box<dyn Backend>> {
    [BackendKind::Cuda, BackendKind::OpenCl, BackendKind::Wgpu].into_iter().find_map(|kind| {
        let device = DeviceChoice::Index(best(&kind.devices().ok()?)?);
        kind.open_named(&BackendOptions { device, ..options.clone() }).ok()
    })
}

/// The first exact GPU with `f64`, or else the first exact GPU.
fn best(devices: &[Description]) -> Option<usize> {
    let is_fit = |device: &Description| device.kind() == DeviceKind::Gpu && device.is_exact();
    let with_f64 =
        devices.iter().position(|device| is_fit(device) && device.supports(Precision::F64));
    with_f64.or_else(|| devices.iter().position(is_fit))
}

impl Backend for Auto {
    fn describe(&self) -> Description {
        let cpu = self.cpu.describe();
        let gpu = self
            .gpu
            .get()
            .and_then(Option::as_ref)
            .filter(|_| !self.gpu_has_failed.load(Ordering::Relaxed));
        let device = gpu.map_or_else(
            || cpu.device().to_owned(),
            |gpu| format!("{}; {}", gpu.describe(), cpu.device()),
        );
        Description::new("auto", cpu.precisions())
            .with_device(device, DeviceKind::Cpu)
            .with_border_tracing(true)
            .with_self_paced(true)
            .with_distance(true)
            .with_scattered_pixels(true)
            .with_julia(true)
            .with_highest_power(*limits::POWER.end())
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        match self.gpu_for(batch)?.map(|gpu| gpu.run(batch, out)) {
            Some(result @ (Ok(()) | Err(Error::Cancelled))) => return result,
            Some(Err(_)) => self.gpu_has_failed.store(true, Ordering::Relaxed),
            None => {}
        }
        self.cpu.run(batch, out)
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.cpu.run_with_slopes(batch, out, slopes)
    }
}

impl std::fmt::Debug for Auto {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Auto").field("cpu", &self.cpu).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::{Field, Params, Viewport};

    use super::*;

    /// Marks all that it computes with a count of 77, or fails.
    struct Marker(bool);

    impl Backend for Marker {
        fn describe(&self) -> Description {
            Description::new("marker", &[Precision::F64])
        }

        fn run(&self, _: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            out.fill(Escape::new(77, 5.0));
            if self.0 { Ok(()) } else { Err(Error::device("marker", "on purpose")) }
        }
    }

    fn interior(find: Finder, span: f64, iterations: u64) -> Field {
        let auto = Auto { find: Some(find), ..Auto::new() };
        let view = Viewport::new((0.0, 0.0), span, 200, 200).unwrap();
        auto.compute(&Job::view(&view, Params::new(iterations).unwrap())).unwrap()
    }

    #[test]
    fn a_large_job_goes_to_the_gpu_and_comes_back_if_that_fails() {
        assert!(
            interior(|_| Some(Box::new(Marker(true))), 0.1, 4_000_000_000)
                .counts()
                .all(|n| n == 77)
        );
        assert!(
            interior(|_| Some(Box::new(Marker(false))), 0.1, 4_000_000_000)
                .counts()
                .all(|n| n == 0)
        );
    }

    #[test]
    fn small_jobs_and_deep_views_do_not_look_for_a_gpu() {
        for (span, iterations) in [(0.1, 1000), (0.1, 100_000), (1e-30, 4_000_000_000)] {
            assert!(interior(|_| panic!("it looked"), span, iterations).counts().all(|n| n == 0));
        }
    }

    #[test]
    fn software_and_inexact_devices_are_passed_over() {
        let device =
            |kind| Description::new("x", &[Precision::F32, Precision::F64]).with_device("x", kind);
        let unfit = [device(DeviceKind::Software), device(DeviceKind::Gpu).with_exact(false)];
        assert_eq!(best(&unfit), None);
        assert_eq!(best(&[&unfit[..], &[device(DeviceKind::Gpu)]].concat()), Some(2));
    }
}
