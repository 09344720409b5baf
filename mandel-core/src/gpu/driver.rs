//! From a batch to launches.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Instant;

use num_complex::Complex;

use super::device::{Device, Launch, Variant};
use super::pace::Pace;
use crate::backend::points_of;
use crate::{Batch, Error, Escape, Float, Formula, Precision, Result, Samples, shortcuts};

/// Words in the header of `words`, and constants at the start of `numbers`.
const HEADER: usize = 16;
const CONSTANTS: usize = 10;

/// Runs batches on a [`Device`], one at a time.
pub struct Driver<D: Device> {
    session: Mutex<Session<D>>,
}

impl<D: Device> std::fmt::Debug for Driver<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Driver").finish_non_exhaustive()
    }
}

impl<D: Device> Driver<D> {
    /// Takes charge of `device`. No memory is taken before the first batch.
    pub fn new(device: D) -> Self {
        Self { session: Mutex::new(Session { buffers: None, device, paces: HashMap::new() }) }
    }

    /// Changes the device's settings, and forgets what was learnt of its speed.
    pub fn configure<T>(&mut self, change: impl FnOnce(&mut D) -> T) -> T {
        let session = self.session.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        let result = change(&mut session.device);
        session.paces.clear();
        result
    }

    /// What a self-paced [`Backend::run`](crate::Backend::run) does. After a failure of the device
    /// its buffers are freed.
    pub fn run(&self, batch: &Batch<'_>, shortcuts: bool, out: &mut [Escape]) -> Result<()> {
        let session = &mut *batch.control().lock(&self.session)?;
        let variant = Variant::of(batch.params());
        let result = session.device.prepare(variant).and_then(|()| match variant.precision {
            Precision::F32 => session.run::<f32>(batch, shortcuts, out),
            _ => session.run::<f64>(batch, shortcuts, out),
        });
        if result.as_ref().is_err_and(|error| !matches!(error, Error::Cancelled)) {
            session.buffers = None;
        }
        result
    }
}

struct Session<D: Device> {
    /// Before the device, so that they are freed first.
    buffers: Option<Buffers<D::Buffer>>,
    device: D,
    paces: HashMap<Variant, Pace>,
}

struct Buffers<B> {
    capacity: usize,
    words: B,
    numbers: B,
    orbits: B,
    /// One is fetched while the other is filled.
    results: [B; 2],
}

impl<D: Device> Session<D> {
    fn run<T: Float>(
        &mut self,
        batch: &Batch<'_>,
        shortcuts: bool,
        mut out: &mut [Escape],
    ) -> Result<()> {
        let most =
            Self::pace(&mut self.paces, &self.device, batch).points(batch.params().iterations());
        self.reserve(out.len().min(most as usize))?;
        // The chunk that is on its way back, and how much of it is yet to be reported.
        let mut fetching: Option<(&mut [Escape], u64)> = None;
        let mut outcome = Ok(());
        for (index, chunk) in batch.samples().runs(most).enumerate() {
            let computed = self.compute::<T>(batch, chunk, shortcuts, index % 2);
            let collected = self.collect(batch, fetching.take());
            outcome = collected.and(computed).and_then(|unreported| {
                let to = out.split_off_mut(..chunk.count() as usize).unwrap_or_default();
                let results = self.buffers.as_ref().map(|buffers| &buffers.results[index % 2]);
                results.map_or(Ok(()), |results| self.device.start_read(results, 2 * to.len()))?;
                fetching = Some((to, unreported));
                Ok(())
            });
            if outcome.is_err() {
                break;
            }
        }
        outcome.and(self.collect(batch, fetching))
    }

    fn pace<'a>(
        paces: &'a mut HashMap<Variant, Pace>,
        device: &D,
        batch: &Batch<'_>,
    ) -> &'a mut Pace {
        paces.entry(Variant::of(batch.params())).or_insert_with(|| Pace::new(device.limits()))
    }

    fn reserve(&mut self, capacity: usize) -> Result<()> {
        if self.buffers.as_ref().is_none_or(|buffers| buffers.capacity < capacity) {
            self.buffers = None;
            let mut allocate = |words: usize| self.device.allocate(words);
            self.buffers = Some(Buffers {
                capacity,
                words: allocate(HEADER + 2 * capacity)?,
                numbers: allocate(2 * (CONSTANTS + 2 * capacity))?,
                orbits: allocate(4 * capacity)?,
                results: [allocate(2 * capacity)?, allocate(2 * capacity)?],
            });
        }
        Ok(())
    }

    /// Decides all points of a chunk. Returns how many of them it has not reported.
    fn compute<T: Float>(
        &mut self,
        batch: &Batch<'_>,
        chunk: Samples<'_>,
        shortcuts: bool,
        slot: usize,
    ) -> Result<u64> {
        let Some(Buffers { capacity, words, numbers, orbits, results }) = &self.buffers else {
            return Ok(0);
        };
        let (params, pace) = (batch.params(), Self::pace(&mut self.paces, &self.device, batch));
        let formula = params.formula();
        let (cardioid, julia) =
            (shortcuts && formula == Formula::MANDELBROT, formula.julia().is_some());
        let ([width, left, top], constants) = describe::<T>(batch, chunk);
        self.device.write(numbers, &constants)?;
        let (mut from, mut to) = (HEADER as u32, (HEADER + capacity) as u32);
        let (mut count, mut done, limit) = (chunk.count() as u32, 0, params.iterations() as u32);
        loop {
            batch.check()?;
            let steps = pace.steps(count, done, limit);
            self.device.write(
                words,
                &[
                    0,
                    count,
                    done,
                    steps,
                    from,
                    to,
                    width,
                    left,
                    top,
                    shortcuts.into(),
                    cardioid.into(),
                    julia.into(),
                    formula.power(),
                ],
            )?;
            let launch = Launch {
                variant: Variant::of(params),
                count,
                buffers: [words, numbers, orbits, &results[slot]],
            };
            let start = Instant::now();
            let survivors = self.device.launch(&launch)?;
            if survivors > count {
                return Err(Error::device(
                    "GPU",
                    format!("the kernel kept {survivors} of {count} points"),
                ));
            }
            pace.record(steps, survivors, start.elapsed());
            done += steps;
            if survivors == 0 || done == limit {
                return Ok(count.into());
            }
            batch.advance((count - survivors).into());
            (count, from, to) = (survivors, to, from);
        }
    }

    fn collect(&mut self, batch: &Batch<'_>, fetching: Option<(&mut [Escape], u64)>) -> Result<()> {
        let Some((out, unreported)) = fetching else { return Ok(()) };
        self.device.finish_read(&mut |words| {
            for (escape, &[count, norm]) in out.iter_mut().zip(words.as_chunks().0) {
                *escape = Escape::new(count.into(), f32::from_bits(norm).into());
            }
        })?;
        batch.advance(unreported);
        Ok(())
    }
}

/// The header's `width`, `left` and `top`, and the content of `numbers`.
fn describe<T: Float>(batch: &Batch<'_>, chunk: Samples<'_>) -> ([u32; 3], Vec<u32>) {
    let (nowhere, listed) =
        ([Complex::new(T::default(), T::default()); 2], points_of(chunk, batch.params()));
    let (place, [center, step], points) = match chunk {
        Samples::Pixels { viewport, region } => {
            let grid = viewport.grid::<T>();
            let (u, v) = grid.offset(region.x(), region.y());
            let place = [region.width(), (2.0 * u) as i32 as u32, (2.0 * v) as i32 as u32];
            (place, [grid.center(), grid.step()], &[][..])
        }
        Samples::Points(points) => ([0; 3], nowhere, points),
        Samples::Scattered { .. } => ([0; 3], nowhere, listed.as_deref().unwrap_or_default()),
    };
    let params = batch.params();
    let (r2, rim) = (T::from_f64(params.bailout() * params.bailout()), shortcuts::rim(params));
    let julia = params.formula().julia().unwrap_or_default();
    let constants: [T; CONSTANTS] = [
        center.re,
        center.im,
        step.re,
        step.im,
        r2,
        rim,
        shortcuts::interior_margin(),
        T::default(),
        T::from_f64(julia.re),
        T::from_f64(julia.im),
    ];
    let numbers =
        constants.into_iter().map(Into::into).chain(points.iter().flat_map(|c| [c.re, c.im]));
    let words = if size_of::<T>() == size_of::<f32>() {
        numbers.map(|number: f64| (number as f32).to_bits()).collect()
    } else {
        numbers
            .flat_map(|number| [number.to_bits() as u32, (number.to_bits() >> 32) as u32])
            .collect()
    };
    (place, words)
}
