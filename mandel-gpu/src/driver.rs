//! Cutting a batch into chunks that fit the device's buffers, and each chunk into launches of bounded length.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use mandel_core::{Batch, Error, Escape, Precision, Result, Samples, Slope, Viewport};
use mandel_deep::{Cache, Offsets};

use crate::device::{Device, Launch, Variant};
use crate::layout::{self, Chunk, HEADER};
use crate::pace::Pace;
use crate::table;

/// Runs batches on a [`Device`], one at a time.
pub(crate) struct Driver<D: Device> {
    session: Mutex<Session<D>>,
}

/// How a batch is computed. No setting changes a bit of its result.
pub(crate) struct Settings {
    /// Whether the exact shortcuts are used.
    pub(crate) shortcuts: bool,
    /// The reference orbits of deep views.
    pub(crate) orbits: Arc<Cache>,
    /// The most threads that compute a reference orbit; with `None`, as many as the machine has.
    pub(crate) orbit_threads: Option<usize>,
    /// The most steps in a launch, however fast the device is.
    pub(crate) max_steps: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { shortcuts: true, orbits: Arc::default(), orbit_threads: None, max_steps: u32::MAX }
    }
}

/// A batch, and the variant of the kernel that computes it.
pub(crate) struct Request<'a> {
    pub(crate) batch: &'a Batch<'a>,
    pub(crate) variant: Variant,
    /// The view and its pixels' offsets from the reference point, if the variant is deep.
    deep: Option<(&'a Viewport, Offsets)>,
}

impl<'a> Request<'a> {
    /// A view in deep precision that is too large to need perturbation runs in `f64`.
    pub(crate) fn new(batch: &'a Batch<'a>, slopes: bool) -> Self {
        let deep = Offsets::of(batch);
        let precision = match batch.params().precision() {
            Precision::Deep if deep.is_none() => Precision::F64,
            precision => precision,
        };
        let variant = Variant { precision, power: batch.params().formula().power(), slopes };
        Self { batch, variant, deep }
    }
}

/// A batch, with all that its launches have in common.
#[derive(Clone, Copy)]
struct Task<'a> {
    batch: &'a Batch<'a>,
    settings: &'a Settings,
    variant: Variant,
    /// The table of jumps, if the variant is deep.
    table: Option<&'a [u32]>,
}

impl<D: Device> Driver<D> {
    /// Takes charge of `device`. No memory is allocated before the first batch.
    pub(crate) fn new(device: D) -> Self {
        let session = Session { buffers: None, table: None, device, paces: HashMap::new() };
        Self { session: Mutex::new(session) }
    }

    /// Changes the device's settings, and forgets what was learnt of its speed.
    pub(crate) fn configure<T>(&mut self, change: impl FnOnce(&mut D) -> T) -> T {
        let session = self.session.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        let result = change(&mut session.device);
        session.paces.clear();
        result
    }

    /// Computes `request` into `out`, and into `slopes` unless that is empty. For a deep view, the host first
    /// computes the reference orbit. After a failure of the device, its buffers are freed.
    pub(crate) fn run(
        &self,
        request: Request<'_>,
        settings: &Settings,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        let Request { batch, variant, deep } = request;
        let mut table = None;
        if let Some((viewport, offsets)) = deep {
            let all_threads = || std::thread::available_parallelism().map_or(1, usize::from);
            let threads = settings.orbit_threads.unwrap_or_else(all_threads);
            let Some(plan) = settings.orbits.plan(
                viewport.anchor(),
                &offsets,
                settings.shortcuts,
                threads,
                batch,
            )?
            else {
                out.fill(Escape::INSIDE);
                slopes.fill(Slope::NONE);
                return Ok(());
            };
            table = Some(table::words(&plan, &offsets, batch.params().iterations()));
        }
        let session = &mut *batch.control().lock(&self.session)?;
        let result =
            session.run(Task { batch, settings, variant, table: table.as_deref() }, out, slopes);
        if result.as_ref().is_err_and(|error| !matches!(error, Error::Cancelled)) {
            (session.buffers, session.table) = (None, None);
        }
        result
    }
}

/// A device and its memory. The buffers are declared before the device, so that they are freed first.
struct Session<D: Device> {
    buffers: Option<Buffers<D::Buffer>>,
    /// The buffer for a deep view's table, and its length in words.
    table: Option<(D::Buffer, usize)>,
    device: D,
    paces: HashMap<Variant, Pace>,
}

/// The buffers of the [contract](crate). `orbits` and `results` are double buffers: the host fetches one
/// slot while the kernel fills the other.
struct Buffers<B> {
    /// The number of points that they hold.
    capacity: usize,
    /// The words that `orbits` has for each point.
    state_words: usize,
    words: B,
    numbers: B,
    orbits: [B; 2],
    results: [B; 2],
}

/// A chunk whose results are being copied to the host.
struct Fetch<'a> {
    out: &'a mut [Escape],
    slopes: &'a mut [Slope],
    /// The number of its points that progress has not counted yet.
    unreported: u64,
}

impl<D: Device> Session<D> {
    fn run(
        &mut self,
        task: Task<'_>,
        mut out: &mut [Escape],
        mut slopes: &mut [Slope],
    ) -> Result<()> {
        let variant = task.variant;
        self.device.prepare(variant)?;
        let limits = self.device.limits();
        let pace = self.paces.entry(variant).or_insert_with(|| Pace::new(limits));
        let fit = layout::points_within(limits.buffer_bytes, variant);
        let most = pace.points(steps_in_all(task).into()).min(fit).max(1);
        self.reserve(out.len().min(most as usize), variant)?;
        task.table.map_or(Ok(()), |table| self.upload(table))?;
        let mut fetch = None;
        let outcome = task.batch.samples().runs(most).zip([0, 1].into_iter().cycle()).try_for_each(
            |(samples, slot)| {
                let unreported = self.compute(task, samples, slot, &mut fetch)?;
                let len = samples.count() as usize;
                self.start_read(variant, len, slot)?;
                let out = out.split_off_mut(..len).unwrap_or_default();
                fetch = Some(Fetch {
                    out,
                    slopes: slopes.split_off_mut(..len).unwrap_or_default(),
                    unreported,
                });
                Ok(())
            },
        );
        outcome.and(collect(&mut self.device, task.batch, variant, fetch))
    }

    /// Makes sure that the buffers hold `points` points of `variant`.
    fn reserve(&mut self, points: usize, variant: Variant) -> Result<()> {
        let state_words = variant.state_words();
        let fits = |buffers: &Buffers<D::Buffer>| {
            buffers.capacity >= points && buffers.state_words >= state_words
        };
        if !self.buffers.as_ref().is_some_and(fits) {
            self.buffers = None;
            let mut allocate = |words: usize| self.device.allocate(words);
            self.buffers = Some(Buffers {
                capacity: points,
                state_words,
                words: allocate(HEADER + 2 * points)?,
                numbers: allocate(layout::number_words(points))?,
                orbits: [allocate(state_words * points)?, allocate(state_words * points)?],
                results: [allocate(2 * points)?, allocate(2 * points)?],
            });
        }
        Ok(())
    }

    fn upload(&mut self, table: &[u32]) -> Result<()> {
        let (bytes, most) = (size_of_val(table) as u64, self.device.limits().buffer_bytes);
        if bytes > most {
            let what = format!("this view's table on a device whose buffers hold {most} bytes");
            return Err(Error::out_of_memory(what, bytes));
        }
        self.table.take_if(|(_, words)| *words < table.len());
        let (buffer, _) = match &mut self.table {
            Some(kept) => kept,
            none => none.insert((self.device.allocate(table.len())?, table.len())),
        };
        self.device.write(buffer, table)
    }

    /// Decides all `samples` of a chunk in the buffers of `slot`. The `previous` chunk is unpacked while the
    /// first launch runs. Returns the number of points that progress has not counted yet.
    fn compute(
        &mut self,
        task: Task<'_>,
        samples: Samples<'_>,
        slot: usize,
        previous: &mut Option<Fetch<'_>>,
    ) -> Result<u64> {
        let variant = task.variant;
        let (Some(buffers), Some(pace)) = (&self.buffers, self.paces.get_mut(&variant)) else {
            return Ok(0);
        };
        let Buffers { capacity, words, numbers, orbits, results, .. } = buffers;
        let table = self.table.as_ref().map_or(numbers, |(table, _)| table);
        let buffers = [words, numbers, &orbits[slot], &results[slot], table];
        let chunk = Chunk::new(task.batch, samples, variant, task.settings.shortcuts)?;
        self.device.write(numbers, &chunk.numbers)?;
        let (mut from, mut to) = (HEADER as u32, (HEADER + capacity) as u32);
        let (mut count, mut done, limit) = (samples.count() as u32, 0, steps_in_all(task));
        loop {
            task.batch.check()?;
            let steps = pace.steps(count, done, limit).min(task.settings.max_steps);
            self.device.write(
                words,
                &[&[0, count, done, steps, from, to][..], &chunk.settings, &[*capacity as u32]]
                    .concat(),
            )?;
            let start = Instant::now();
            self.device.start_launch(&Launch { variant, count, buffers })?;
            let collected = collect(&mut self.device, task.batch, variant, previous.take());
            let survivors = collected.and(self.device.finish_launch(words))?;
            if survivors > count {
                let message = format!("the kernel kept {survivors} of {count} points");
                return Err(Error::device("GPU", message));
            }
            pace.record(steps, survivors, start.elapsed());
            done += steps;
            if task.table.is_some() {
                // The deep kernel stops at the iteration limit itself, so `done` must never reach `limit`.
                done = done.min(limit / 2);
            }
            if survivors == 0 || done == limit {
                return Ok(count.into());
            }
            task.batch.advance((count - survivors).into());
            (count, from, to) = (survivors, to, from);
        }
    }

    fn start_read(&mut self, variant: Variant, points: usize, slot: usize) -> Result<()> {
        let Some(Buffers { orbits, results, .. }) = &self.buffers else { return Ok(()) };
        let parts = [(&results[slot], 2 * points), (&orbits[slot], variant.orbit_words() * points)];
        self.device.start_read(&parts[..1 + usize::from(variant.slopes)])
    }
}

/// The steps after which a point is inside. The deep kernel counts its iterations itself, and its steps
/// are only a measure of work.
fn steps_in_all(task: Task<'_>) -> u32 {
    if task.table.is_some() { u32::MAX } else { task.batch.params().iterations() as u32 }
}

/// Waits for the chunk that is being fetched, if there is one, and unpacks it.
fn collect(
    device: &mut impl Device,
    batch: &Batch<'_>,
    variant: Variant,
    fetch: Option<Fetch<'_>>,
) -> Result<()> {
    let Some(Fetch { out, slopes, unreported }) = fetch else { return Ok(()) };
    device.finish_read(&mut |words| layout::unpack(words, variant, out, slopes))?;
    batch.advance(unreported);
    Ok(())
}

#[cfg(test)]
mod tests {
    use mandel_core::{Backend, Description, DeviceKind, Job, Params};

    use super::*;
    use crate::Limits;

    /// Its buffers hold 1600 bytes, and every point is inside at once.
    struct Small;

    impl Device for Small {
        type Buffer = ();

        fn limits(&self) -> Limits {
            Limits { buffer_bytes: 1600, points: u32::MAX, steps: u32::MAX, lanes: 2048 }
        }
        fn prepare(&mut self, _: Variant) -> Result<()> {
            Ok(())
        }
        fn allocate(&mut self, words: usize) -> Result<()> {
            if words <= 400 { Ok(()) } else { Err(Error::device("small", words)) }
        }
        fn write(&mut self, (): &(), _: &[u32]) -> Result<()> {
            Ok(())
        }
        fn start_launch(&mut self, _: &Launch<'_, ()>) -> Result<()> {
            Ok(())
        }
        fn finish_launch(&mut self, (): &()) -> Result<u32> {
            Ok(0)
        }
        fn start_read(&mut self, _: &[(&(), usize)]) -> Result<()> {
            Ok(())
        }
        fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()> {
            take(&[0; 800]);
            Ok(())
        }
    }

    impl Backend for Driver<Small> {
        fn describe(&self) -> Description {
            let precisions = [Precision::F64, Precision::Deep];
            crate::describe("small", String::new(), DeviceKind::Software, &precisions)
        }
        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            self.run_with_slopes(batch, out, &mut [])
        }
        fn run_with_slopes(
            &self,
            batch: &Batch<'_>,
            out: &mut [Escape],
            slopes: &mut [Slope],
        ) -> Result<()> {
            Driver::run(
                self,
                Request::new(batch, !slopes.is_empty()),
                &Settings::default(),
                out,
                slopes,
            )
        }
    }

    #[test]
    fn chunks_fit_the_largest_buffer_and_a_table_that_does_not_is_refused() {
        for distance in [false, true] {
            let compute = |span: &str| {
                let view = Viewport::new("0,1", span, 50, 40).unwrap();
                Driver::new(Small)
                    .compute(&Job::view(&view, Params::default()).with_distance(distance))
            };
            assert!(compute("1").unwrap().counts().all(|count| count == 0));
            assert!(matches!(compute("1e-100"), Err(Error::OutOfMemory { bytes: 1601.., .. })));
        }
    }
}
