//! The settings of the CPU back end, and the way from a batch to a kernel.

use std::sync::Arc;

use mandel_core::threads::{self, Helpers, Workers};
use mandel_core::{
    Backend, Batch, BorderTracing, Cycle, Description, DeviceKind, Error, Escape, Fold, OrbitPass,
    Precision, Result, Samples, Slope, Trace, limits,
};
use mandel_deep::{Cache, Offsets};

use crate::deep::Deep;
use crate::direct::Direct;
use crate::schedule::{self, Schedule};
use crate::simd::Simd;
use crate::tile::{self, Kernel, Place, Results};
use crate::traces::{self, Bands};
use crate::tracing;

/// The CPU back end. [`Cpu::new`] has the fastest settings, and every setting but
/// [`Simd::Unfused`] gives the same results, bit for bit.
///
/// Deep views are computed by perturbation. The back end [keeps](Self::with_cache_bytes) what it has
/// worked out of their reference orbits, and shares that with its clones.
///
/// Threads can share a back end. Each works on its own job, so a quick or cancelled job never waits for a slow one.
/// The jobs that run at one time share a fixed number of helper threads equally; see [`with_threads`](Self::with_threads).
#[doc(alias = "multithreading", alias = "rayon")]
#[derive(Clone, Debug)]
pub struct Cpu {
    simd: Simd,
    schedule: Schedule,
    threads: Option<usize>,
    /// Helpers of its own, which exist only if the current rayon pool has too few threads.
    helpers: Option<Arc<Helpers>>,
    pub(crate) shortcuts: bool,
    pub(crate) orbits: Arc<Cache>,
}

impl Default for Cpu {
    fn default() -> Self {
        Self::new()
    }
}

impl Cpu {
    /// The largest number that [`with_threads`](Self::with_threads) accepts.
    pub const MAX_THREADS: usize = 1024;

    /// A back end that uses the widest vectors, [`Schedule::Tiles`], all exact shortcuts, and as many
    /// threads as the rayon pool has that is current when it computes.
    pub fn new() -> Self {
        let (simd, orbits) = (Simd::Auto.resolved(), Arc::default());
        Self {
            simd,
            schedule: Schedule::Tiles,
            threads: None,
            helpers: None,
            shortcuts: true,
            orbits,
        }
    }

    /// Chooses the vector instructions.
    ///
    /// # Errors
    ///
    /// Fails if the processor lacks these instructions. The error lists the ones that it has.
    pub fn with_simd(self, simd: Simd) -> Result<Self> {
        if !simd.is_available() {
            let levels: Vec<String> = Simd::available().iter().map(Simd::to_string).collect();
            let feature = format!("{simd} on this processor (it has {})", levels.join(", "));
            return Err(Error::unsupported("cpu", feature));
        }
        Ok(Self { simd: simd.resolved(), ..self })
    }

    /// Chooses how threads share the work.
    #[must_use]
    pub fn with_schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// Computes each job on at most `threads` threads, of which the calling thread is one.
    ///
    /// The others are helpers, which all callers share. A caller within a rayon pool is helped by that pool's threads.
    /// For all other callers together, the library has one helper fewer than rayon's global pool has threads. If
    /// the current rayon pool is smaller than `threads`, the back end starts `threads - 1` helpers of its own.
    ///
    /// # Errors
    ///
    /// Fails if `threads` is 0 or above [`MAX_THREADS`](Self::MAX_THREADS), or if the system cannot
    /// start the threads.
    pub fn with_threads(self, threads: usize) -> Result<Self> {
        limits::check("number of threads", threads, 1..=Self::MAX_THREADS)?;
        let helpers = (threads > 1 && threads > rayon::current_num_threads())
            .then(|| Helpers::new(threads - 1).map(Arc::new))
            .transpose()
            .map_err(|error| {
                Error::device("cpu", format!("cannot start {threads} threads: {error}"))
            })?;
        Ok(Self { threads: Some(threads), helpers, ..self })
    }

    /// Gives the back end an empty cache for deep views that holds about `bytes`; the default is 256 MiB.
    ///
    /// The cache keeps a table of series for each [`Anchor`](mandel_core::Anchor), and drops the least recently used
    /// first. Those in use and the latest always stay, whatever their size.
    #[must_use]
    pub fn with_cache_bytes(self, bytes: usize) -> Self {
        Self { orbits: Arc::new(Cache::new(bytes)), ..self }
    }

    /// Switches the exact shortcuts on or off: the cardioid and bulb tests, periodicity checking,
    /// trapping discs, mirroring across the real axis, and interior detection in deep views.
    #[doc(alias = "periodicity checking", alias = "cardioid", alias = "interior detection")]
    #[must_use]
    pub fn with_shortcuts(self, shortcuts: bool) -> Self {
        Self { shortcuts, ..self }
    }

    /// The vector instructions in use; never `Auto`.
    pub fn simd(&self) -> Simd {
        self.simd
    }

    /// The number of threads that a job would use if the calling thread started it, and no other job ran.
    pub fn threads(&self) -> usize {
        match self.schedule {
            Schedule::Sequential => 1,
            _ => self.threads.unwrap_or_else(threads::count),
        }
    }

    /// The cache of reference orbits, for other back ends to share.
    #[doc(hidden)]
    pub fn orbits(&self) -> Arc<Cache> {
        Arc::clone(&self.orbits)
    }

    /// Computes and caches the reference orbit of a deep `batch` ahead of its pixels.
    #[doc(hidden)]
    pub fn prepare(&self, batch: &Batch<'_>) -> Result<()> {
        self.kernel(batch, false).map(drop)
    }

    /// The kernel that computes `batch`, with or without `slopes`.
    pub(crate) fn kernel<'a>(
        &self,
        batch: &'a Batch<'a>,
        slopes: bool,
    ) -> Result<Box<dyn Kernel + 'a>> {
        let (params, simd, shortcuts) = (batch.params(), self.simd, self.shortcuts);
        if let Some(deep) = self.deep_kernel(batch, slopes)? {
            return Ok(Box::new(deep));
        }
        Ok(match params.precision() {
            Precision::F32 => Box::new(Direct::<f32>::new(batch, simd, shortcuts, slopes)),
            _ => Box::new(Direct::<f64>::new(batch, simd, shortcuts, slopes)),
        })
    }

    /// The deep kernel, if `batch` needs it.
    fn deep_kernel<'a>(&self, batch: &'a Batch<'a>, slopes: bool) -> Result<Option<Deep<'a>>> {
        let Some((viewport, offsets)) = Offsets::of(batch) else { return Ok(None) };
        let (simd, shortcuts) = (self.simd, self.shortcuts);
        let plan =
            self.orbits.plan(viewport.anchor(), &offsets, shortcuts, self.threads(), batch)?;
        let anchor = viewport.anchor();
        Ok(Some(Deep { batch, plan, anchor, offsets, simd, shortcuts, slopes }))
    }

    pub(crate) fn workers(&self) -> Workers<'_> {
        Workers { threads: self.threads(), helpers: self.helpers.as_deref() }
    }

    /// Cuts `batch` into tiles and has the threads compute them.
    fn share(&self, batch: &Batch<'_>, out: Results<'_>) -> Result<()> {
        let kernel = &*self.kernel(batch, !out.slopes.is_empty())?;
        let workers = self.workers();
        let size = self.schedule.tile_size(kernel.tile_size());
        match (batch.samples(), batch.params().border_tracing()) {
            (Samples::Points(points), _) => {
                let tiles = tile::cut_list(points, Place::Points, out, (size.0 * size.1) as usize);
                schedule::share(workers, batch, tiles, |tiles| kernel.run(tiles))
            }
            (Samples::Scattered { pixels, .. }, _) => {
                let tiles = tile::cut_list(pixels, Place::Pixels, out, (size.0 * size.1) as usize);
                schedule::share(workers, batch, tiles, |tiles| kernel.run(tiles))
            }
            (Samples::Pixels { viewport, region, .. }, BorderTracing::Off) => {
                let mirror_height =
                    (batch.is_symmetric() && self.shortcuts).then(|| viewport.height());
                let tiles = tile::cut_region(region, out, size, mirror_height);
                schedule::share(workers, batch, tiles, |tiles| kernel.run(tiles))
            }
            (Samples::Pixels { viewport, region, .. }, mode) => {
                let blocks = tile::cut_region(region, out, (tracing::BLOCK, tracing::BLOCK), None);
                schedule::share(workers, batch, blocks, |blocks| {
                    for block in blocks {
                        tracing::trace(kernel, viewport, mode, block)?;
                    }
                    Ok(())
                })
            }
            _ => Err(Error::unsupported("cpu", "this kind of samples")),
        }
    }
}

impl Backend for Cpu {
    fn describe(&self) -> Description {
        let threads = self.threads();
        let device =
            format!("{}, {threads} thread{}", self.simd, if threads == 1 { "" } else { "s" });
        Description::new("cpu", &[Precision::F32, Precision::F64, Precision::Deep])
            .with_device(device, DeviceKind::Cpu)
            .with_exact(self.simd != Simd::Unfused)
            .with_border_tracing(true)
            .with_advice(mandel_deep::ADVICE)
            .with_self_paced(true)
            .with_distance(true)
            .with_scattered_pixels(true)
            .with_julia(true)
            .with_deep_formulas(true)
            .with_highest_power(*limits::POWER.end())
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.share(batch, Results { escapes: out, slopes: &mut [] })
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.share(batch, Results { escapes: out, slopes })
    }

    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        Some(self)
    }
}

impl OrbitPass for Cpu {
    fn trace(
        &self,
        batch: &Batch<'_>,
        escapes: &[Escape],
        fold: &Fold<'_>,
        out: &mut [Trace],
    ) -> Result<()> {
        let (simd, shortcuts) = (self.simd, self.shortcuts);
        let mut share = |work: &(dyn Fn(&mut Bands<'_, '_>) + Sync)| {
            traces::share(self.workers(), batch, escapes, fold, out, work)
        };
        match (self.deep_kernel(batch, false)?, batch.params().precision()) {
            (Some(deep), _) => share(&|bands| deep.trace(bands)),
            (None, Precision::F32) => {
                share(&|bands| Direct::<f32>::new(batch, simd, shortcuts, false).trace(bands))
            }
            _ => share(&|bands| Direct::<f64>::new(batch, simd, shortcuts, false).trace(bands)),
        }
    }

    fn cycles(&self, batch: &Batch<'_>, escapes: &[Escape], out: &mut [Cycle]) -> Result<()> {
        self.find_cycles(batch, escapes, out)
    }
}
