//! The back end that chooses for itself.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use mandel_core::sync::try_lock;
use mandel_core::{
    Backend, Batch, BorderTracing, Control, Description, Escape, Field, Job, OrbitPass, Precision,
    Region, Result, Samples, Slope, Team,
};
use mandel_cpu::Cpu;

use crate::devices;
use crate::options::BackendOptions;

/// The rough speed of one CPU thread.
const ITERATIONS_PER_SECOND: u64 = 4_000_000_000;
/// The rough time that it takes to start a GPU, in seconds.
const GPU_START_SECONDS: u64 = 1;
/// A batch that costs less than the GPU's start divided by this number stays on the CPU, which
/// finishes before even a running GPU could answer.
const LAUNCH_SHARE: u64 = 100;
/// The number of points from which a batch's iterations are estimated.
const SURVEY_POINTS: u32 = 144;
/// In a deep view counts say nothing of the work, so the work is timed on this many pixels.
const TIMED_PIXELS: u32 = 1024;
/// A deep batch with fewer pixels does not repay the timing, and stays on the CPU.
const FEWEST_DEEP_PIXELS: u64 = 100 * TIMED_PIXELS as u64;
/// Deep pixels that are far apart follow different paths, and so take about this many times as long
/// as neighbours.
const SCATTERING: f64 = 3.0;
/// The survey's own iteration limit.
const SURVEY_LIMIT: u64 = 50_000;
/// A point inside the set is estimated to cost the limit divided by this number, since a shortcut
/// catches most such points.
const INSIDE_SHARE: u64 = 16;

type Finder = fn(&Cpu, &BackendOptions, &Control) -> Result<Vec<Box<dyn Backend>>>;

/// The CPU, in a [`Team`] with the GPUs once the work is large enough to repay starting them.
///
/// It takes only real GPUs that are exact, so the choice never changes a bit. A slow one holds nothing
/// up, and one that fails is left out. Small jobs never look for a GPU.
pub struct Auto {
    cpu: Cpu,
    options: BackendOptions,
    /// Opens the GPUs. It is `None` in a build with no GPU back end, and for `all`, whose team gets every job.
    find: Option<Finder>,
    /// The team once the GPUs have been looked for, or `None` if there are none.
    team: OnceLock<Option<Team>>,
    /// Held by the job that looks for the GPUs.
    starting: Mutex<()>,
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

    /// What [`BackendKind::All`](crate::BackendKind::All) opens.
    pub(crate) fn with_all_devices(options: &BackendOptions) -> Result<Self> {
        let cpu = options.cpu()?;
        let team = Some(team_of(cpu.clone(), devices::all(&cpu, options)?, options)?).into();
        Ok(Self { find: None, team, ..Self::from_parts(cpu, options.clone()) })
    }

    fn from_parts(cpu: Cpu, options: BackendOptions) -> Self {
        let find = cfg!(any(feature = "cuda", feature = "opencl", feature = "wgpu"))
            .then_some(devices::gpus as Finder);
        Self { cpu, options, find, team: OnceLock::new(), starting: Mutex::new(()), work: 0.into() }
    }

    fn team(&self) -> Option<&Team> {
        self.team.get()?.as_ref()
    }

    /// Waits until no device is busy with a job of the calling thread.
    pub(crate) fn wait_for_own_jobs(&self) {
        self.team().into_iter().for_each(Team::wait_for_own_jobs);
    }

    /// The back end that should compute `batch`. The bands of a poster or the frames of a zoom add up until they have
    /// cost as much as starting the GPUs.
    fn choose(&self, batch: &Batch<'_>) -> Result<&dyn Backend> {
        let params = batch.params();
        let start_cost = GPU_START_SECONDS * ITERATIONS_PER_SECOND * self.cpu.threads() as u64;
        let least = start_cost / LAUNCH_SHARE;
        if let Some(find) = self.find {
            let is_possible = params.border_tracing() == BorderTracing::Off
                && batch.samples().count().saturating_mul(params.iterations()) >= least
                && self.team.get().is_none_or(Option::is_some);
            let estimate = if is_possible { self.estimate(batch)?.min(start_cost) } else { 0 };
            if estimate < least
                || self.work.fetch_add(estimate, Ordering::Relaxed) + estimate < start_cost
            {
                return Ok(&self.cpu);
            }
            self.start_team(find, batch.control())?;
        }
        Ok(self.team().map_or(&self.cpu, |team| team as &dyn Backend))
    }

    /// Looks for the GPUs, unless that has been done or another job is doing it. If `control` cancels it, the next
    /// large job looks again.
    fn start_team(&self, find: Finder, control: &Control) -> Result<()> {
        let Some(_turn) = try_lock(&self.starting) else { return Ok(()) };
        if self.team.get().is_none() {
            let gpus =
                Some(find(&self.cpu, &self.options, control)?).filter(|gpus| !gpus.is_empty());
            self.team.get_or_init(|| team_of(self.cpu.clone(), gpus?, &self.options).ok());
        }
        Ok(())
    }

    /// Estimates the iterations that `batch` costs.
    fn estimate(&self, batch: &Batch<'_>) -> Result<u64> {
        let (params, count) = (*batch.params(), batch.samples().count());
        let compute = |job: Job<'_>| self.cpu.compute(&job.with_control(&batch.control().child()));
        let survey = params.with_iterations(params.iterations().min(SURVEY_LIMIT))?;
        let is_deep = params.precision() == Precision::Deep;
        if is_deep && count < FEWEST_DEEP_PIXELS {
            return Ok(0);
        }
        let most = if is_deep { TIMED_PIXELS } else { SURVEY_POINTS };
        let (viewport, pixels) = match batch.samples() {
            Samples::Pixels { viewport, region, .. } => (viewport, spread(region, most)),
            Samples::Scattered { viewport, pixels, .. } => (viewport, thinned(pixels, most)),
            Samples::Points(points) => {
                return Ok(iterations_of(
                    &compute(Job::points(&thinned(points, most), survey))?,
                    batch,
                ));
            }
            _ => return Ok(0),
        };
        if !is_deep {
            return Ok(iterations_of(&compute(Job::pixels(viewport, &pixels, survey))?, batch));
        }
        self.cpu.prepare(batch)?;
        let start = Instant::now();
        compute(Job::pixels(viewport, &pixels, params))?;
        let seconds =
            start.elapsed().as_secs_f64() / SCATTERING * count as f64 / pixels.len() as f64;
        Ok((seconds * ITERATIONS_PER_SECOND as f64) as u64)
    }
}

/// Estimates the iterations of `batch` from a `survey` of some of its points.
fn iterations_of(survey: &Field, batch: &Batch<'_>) -> u64 {
    let inside = batch.params().iterations() / INSIDE_SHARE;
    let sum: u64 = survey.counts().map(|count| if count == 0 { inside } else { count }).sum();
    (sum / survey.counts().len() as u64).saturating_mul(batch.samples().count())
}

fn team_of(
    leader: impl Backend + 'static,
    mut others: Vec<Box<dyn Backend>>,
    options: &BackendOptions,
) -> Result<Team> {
    others.insert(0, Box::new(leader));
    Ok(Team::new(others)?.with_mirroring(options.shortcuts))
}

/// At most `most` of a `list`, spread evenly.
fn thinned<T: Copy>(list: &[T], most: u32) -> Vec<T> {
    list.iter().copied().step_by(list.len().div_ceil(most as usize)).collect()
}

/// At most `most` pixels, spread evenly over `region`.
fn spread(region: Region, most: u32) -> Vec<(u32, u32)> {
    let side = most.isqrt();
    let cells = region.tiles(region.width().div_ceil(side), region.height().div_ceil(side));
    cells.map(|cell| (cell.x() + cell.width() / 2, cell.y() + cell.height() / 2)).collect()
}

impl Backend for Auto {
    fn describe(&self) -> Description {
        let name = if self.find.is_none() && self.team().is_some() { "all" } else { "auto" };
        self.team().map_or_else(|| self.cpu.describe(), Team::describe).renamed(name)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.choose(batch)?.run(batch, out)
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.choose(batch)?.run_with_slopes(batch, out, slopes)
    }

    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        self.cpu.orbit_pass()
    }
}

impl std::fmt::Debug for Auto {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Auto").field("cpu", &self.cpu).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::reference::Reference;
    use mandel_core::{Error, Params, Viewport};

    use super::*;

    /// What `auto` describes after a job inside the set.
    fn after(find: Finder, span: f64, iterations: u64) -> String {
        let auto = Auto { find: Some(find), ..Auto::new() };
        let view = Viewport::new((0.0, 0.0), span, 200, 200).unwrap();
        let field = auto.compute(&Job::view(&view, Params::new(iterations).unwrap())).unwrap();
        assert!(field.counts().all(|count| count == 0));
        auto.describe().to_string()
    }

    #[test]
    fn a_large_job_is_shared_with_the_gpus_if_there_are_any() {
        assert!(
            after(|_, _, _| Ok(vec![Box::new(Cpu::new())]), 0.1, 4_000_000_000).contains("; cpu")
        );
        assert!(!after(|_, _, _| Ok(Vec::new()), 0.1, 4_000_000_000).contains("cpu"));
    }

    #[test]
    fn scattered_pixels_count_as_work_too() {
        let auto = Auto { find: Some(|_, _, _| Ok(vec![Box::new(Cpu::new())])), ..Auto::new() };
        let view = Viewport::new((0.0, 0.0), 0.1, 200, 200).unwrap();
        let pixels: Vec<(u32, u32)> = (0..40_000).map(|at| (at % 200, at / 200)).collect();
        auto.compute(&Job::pixels(&view, &pixels, Params::new(4_000_000_000).unwrap())).unwrap();
        assert!(auto.describe().to_string().contains("; cpu"));
    }

    #[test]
    fn a_job_that_is_cancelled_while_the_gpus_start_leaves_them_to_the_next() {
        let find: Finder = |_, _, control| {
            control.cancel();
            Err(Error::Cancelled)
        };
        let mut auto = Auto { find: Some(find), ..Auto::new() };
        let view = Viewport::new((0.0, 0.0), 0.1, 200, 200).unwrap();
        let job = || Job::view(&view, Params::new(4_000_000_000).unwrap());
        assert!(matches!(auto.compute(&job()), Err(Error::Cancelled)));
        auto.find = Some(|_, _, _| Ok(vec![Box::new(Cpu::new())]));
        auto.compute(&job()).unwrap();
        assert!(auto.describe().to_string().contains("; cpu"));
    }

    #[test]
    fn a_job_stays_on_the_cpu_while_another_starts_the_gpus() {
        let auto = Auto { find: Some(|_, _, _| panic!("it looked for GPUs too")), ..Auto::new() };
        let _other_job = auto.starting.lock().unwrap();
        let view = Viewport::new((0.0, 0.0), 0.1, 200, 200).unwrap();
        let control = Control::new();
        control.cancel_after(std::time::Duration::from_secs(60)).unwrap();
        let job = Job::view(&view, Params::new(4_000_000_000).unwrap()).with_control(&control);
        assert!(auto.compute(&job).unwrap().counts().all(|count| count == 0));
    }

    /// Gives each point below the real axis the count 2, and each other point the count 1.
    struct Lopsided;

    impl Backend for Lopsided {
        fn describe(&self) -> Description {
            Reference.describe()
        }

        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            for (c, result) in batch.points::<f64>().zip(out) {
                *result = Escape::new(1 + u64::from(c.im < 0.0), 5.0);
            }
            Ok(())
        }
    }

    #[test]
    fn a_team_mirrors_only_with_shortcuts() {
        let view = Viewport::default().resized(64, 48).unwrap();
        for (shortcuts, computed_below) in [(true, 0), (false, 64 * 24)] {
            let options = BackendOptions { shortcuts, ..BackendOptions::default() };
            let team = team_of(Lopsided, vec![Box::new(Lopsided)], &options).unwrap();
            let field = team.compute(&Job::view(&view, Params::default())).unwrap();
            assert_eq!(field.counts().filter(|&count| count == 2).count(), computed_below);
        }
    }

    #[test]
    fn small_jobs_do_not_look_for_a_gpu() {
        for (span, iterations) in [(0.1, 1000), (0.1, 100_000), (1e-30, 4_000_000_000)] {
            assert!(
                !after(|_, _, _| Ok(vec![Box::new(Reference)]), span, iterations)
                    .contains("reference")
            );
        }
    }
}
