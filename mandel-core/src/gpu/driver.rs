//! From a batch to launches.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Instant;

use super::device::{Device, Launch, Variant};
use super::layout::{self, Chunk, HEADER};
use super::pace::Pace;
use crate::{Batch, Error, Escape, Precision, Result, Samples, Slope};

/// Runs batches on a [`Device`], one at a time.
pub struct Driver<D: Device> {
    session: Mutex<Session<D>>,
}

impl<D: Device> std::fmt::Debug for Driver<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Driver").finish_non_exhaustive()
    }
}

/// A batch, and how to compute it.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    /// The points.
    pub batch: &'a Batch<'a>,
    /// Whether the exact shortcuts are used.
    pub shortcuts: bool,
    /// The table for the deep kernel. With none, a deep batch is computed in `f64`.
    pub table: Option<&'a [u32]>,
}

impl<D: Device> Driver<D> {
    /// Takes charge of `device`. No memory is taken before the first batch.
    pub fn new(device: D) -> Self {
        let session = Session { buffers: None, table: None, device, paces: HashMap::new() };
        Self { session: Mutex::new(session) }
    }

    /// Changes the device's settings, and forgets what was learnt of its speed.
    pub fn configure<T>(&mut self, change: impl FnOnce(&mut D) -> T) -> T {
        let session = self.session.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        let result = change(&mut session.device);
        session.paces.clear();
        result
    }

    /// What a self-paced [`Backend::run`](crate::Backend::run) does, with `slopes` unless that is empty.
    /// After a failure of the device its buffers are freed.
    pub fn run(&self, task: Task<'_>, out: &mut [Escape], slopes: &mut [Slope]) -> Result<()> {
        let session = &mut *task.batch.control().lock(&self.session)?;
        let params = task.batch.params();
        let precision = match params.precision() {
            Precision::Deep if task.table.is_none() => Precision::F64,
            precision => precision,
        };
        let variant =
            Variant { precision, power: params.formula().power(), slopes: !slopes.is_empty() };
        let result = session.run(task, variant, out, slopes);
        if result.as_ref().is_err_and(|error| !matches!(error, Error::Cancelled)) {
            (session.buffers, session.table) = (None, None);
        }
        result
    }
}

struct Session<D: Device> {
    /// Before the device, so that they are freed first.
    buffers: Option<Buffers<D::Buffer>>,
    /// With its words.
    table: Option<(D::Buffer, usize)>,
    device: D,
    paces: HashMap<Variant, Pace>,
}

struct Buffers<B> {
    /// The points that they hold, and the words of each in `orbits`.
    capacity: (usize, usize),
    words: B,
    numbers: B,
    /// Of these, one is fetched while the other is filled.
    orbits: [B; 2],
    results: [B; 2],
}

/// A chunk that is on its way back.
struct Fetch<'a> {
    out: &'a mut [Escape],
    slopes: &'a mut [Slope],
    unreported: u64,
}

impl<D: Device> Session<D> {
    fn run(
        &mut self,
        task: Task<'_>,
        variant: Variant,
        mut out: &mut [Escape],
        mut slopes: &mut [Slope],
    ) -> Result<()> {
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
                let unreported = self.compute(task, variant, (samples, slot), &mut fetch)?;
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

    fn reserve(&mut self, points: usize, variant: Variant) -> Result<()> {
        let orbit_words = variant.state_words();
        let fits = |&Buffers { capacity, .. }: &Buffers<D::Buffer>| {
            capacity.0 >= points && capacity.1 >= orbit_words
        };
        if !self.buffers.as_ref().is_some_and(fits) {
            self.buffers = None;
            let mut allocate = |words: usize| self.device.allocate(words);
            self.buffers = Some(Buffers {
                capacity: (points, orbit_words),
                words: allocate(HEADER + 2 * points)?,
                numbers: allocate(layout::number_words(points))?,
                orbits: [allocate(orbit_words * points)?, allocate(orbit_words * points)?],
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

    /// Decides all points of a chunk, and unpacks the one before it during the first launch. Returns how
    /// many of them it has not reported.
    fn compute(
        &mut self,
        task: Task<'_>,
        variant: Variant,
        (samples, slot): (Samples<'_>, usize),
        before: &mut Option<Fetch<'_>>,
    ) -> Result<u64> {
        let (Some(buffers), Some(pace)) = (&self.buffers, self.paces.get_mut(&variant)) else {
            return Ok(0);
        };
        let Buffers { capacity, words, numbers, orbits, results } = buffers;
        let table = self.table.as_ref().map_or(numbers, |(table, _)| table);
        let buffers = [words, numbers, &orbits[slot], &results[slot], table];
        let chunk = Chunk::new(task.batch, samples, variant, task.shortcuts);
        self.device.write(numbers, &chunk.numbers)?;
        let (mut from, mut to) = (HEADER as u32, (HEADER + capacity.0) as u32);
        let (mut count, mut done, limit) = (samples.count() as u32, 0, steps_in_all(task));
        loop {
            task.batch.check()?;
            let steps = pace.steps(count, done, limit);
            self.device.write(
                words,
                &[&[0, count, done, steps, from, to][..], &chunk.settings, &[capacity.0 as u32]]
                    .concat(),
            )?;
            let start = Instant::now();
            self.device.start_launch(&Launch { variant, count, buffers })?;
            let collected = collect(&mut self.device, task.batch, variant, before.take());
            let survivors = collected.and(self.device.finish_launch(words))?;
            if survivors > count {
                let message = format!("the kernel kept {survivors} of {count} points");
                return Err(Error::device("GPU", message));
            }
            pace.record(steps, survivors, start.elapsed());
            done += steps;
            if task.table.is_some() {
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
    use super::*;
    use crate::backend::Meter;
    use crate::gpu::Limits;
    use crate::{Control, Params, Viewport};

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

    #[test]
    fn chunks_fit_the_largest_buffer_and_a_table_that_does_not_is_refused() {
        let (view, meter) =
            (Viewport::default().resized(50, 40).unwrap(), Meter::new(Control::new(), 0));
        let samples = Samples::Pixels { viewport: &view, region: view.region() };
        let batch = &Batch::new(samples, Params::default().with_precision(Precision::Deep), &meter);
        let run = |table: Option<&[u32]>, slopes: usize| {
            let task = Task { batch, shortcuts: true, table };
            Driver::new(Small).run(
                task,
                &mut [Escape::INSIDE; 2000],
                &mut [Slope::NONE; 2000][..slopes],
            )
        };
        for slopes in [0, 2000] {
            run(None, slopes).and_then(|()| run(Some(&[0; 400]), slopes)).unwrap();
            assert!(matches!(
                run(Some(&[0; 401]), slopes),
                Err(Error::OutOfMemory { bytes: 1604, .. })
            ));
        }
    }
}
