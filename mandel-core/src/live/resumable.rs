//! A back end that stops when a slice of time is used up, and goes on from there in the next slice.
//!
//! A stage of a refinement is ordinary code, which cannot be suspended. But nearly all its time goes into batches, whose
//! results depend on their samples alone. So this back end computes a batch in small pieces and keeps the results.
//! When the time is up it fails, and the stage is given up. Once later slices have finished the batch, the stage is run
//! again from its start, and finds the results of all its batches so far.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::kept_batch::{KeptBatch, Pass};
use crate::sync::lock;
use crate::{
    Backend, Batch, Control, Cycle, Description, Error, Escape, Fold, OrbitPass, Progress, Result,
    Slope, Stage, Trace,
};

/// The samples in the first piece of a batch. A piece of this size is never given up, so that the work always advances.
const SMALLEST_PIECE: usize = 32;
/// A piece should take this share of a slice, or at least `SHORTEST_PIECE`, which repays its overhead.
const PIECES_PER_SLICE: u32 = 4;
const SHORTEST_PIECE: Duration = Duration::from_micros(500);

/// The time since any fixed moment.
pub(super) type Clock = Arc<dyn Fn() -> Duration + Send + Sync>;

pub(super) struct Resumable {
    backend: Arc<dyn Backend>,
    clock: Clock,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    deadline: Duration,
    /// The time that a piece should take.
    piece_time: Duration,
    /// The batches of the present stage. Only the last can be unfinished.
    batches: Vec<KeptBatch>,
    /// The samples in the next piece of the last batch.
    piece_len: usize,
    /// The length at which the last batch's reference orbit was interrupted.
    orbit_len: Arc<AtomicU64>,
    is_interrupted: bool,
}

impl Resumable {
    pub(super) fn new(backend: Arc<dyn Backend>, clock: Clock) -> Self {
        Self { backend, clock, state: Mutex::default() }
    }

    /// Starts a slice of time, and goes on with the batch that was interrupted, if any.
    pub(super) fn resume(&self, slice: Duration) -> Result<()> {
        let state = &mut *lock(&self.state);
        state.deadline = (self.clock)().saturating_add(slice);
        state.piece_time = (slice / PIECES_PER_SLICE).max(SHORTEST_PIECE);
        state.is_interrupted = false;
        self.finish_last(state)
    }

    /// Whether the last failure was only the end of the slice.
    pub(super) fn is_interrupted(&self) -> bool {
        lock(&self.state).is_interrupted
    }

    pub(super) fn has_time(&self) -> bool {
        (self.clock)() < lock(&self.state).deadline
    }

    /// Drops the results of a stage that is over.
    pub(super) fn forget(&self) {
        lock(&self.state).batches.clear();
    }

    /// Hands the results of `batch` to `take`, if they are known or can be computed in this slice.
    fn compute(
        &self,
        batch: &Batch<'_>,
        pass: Pass,
        escapes: &[Escape],
        take: impl FnOnce(&KeptBatch),
    ) -> Result<()> {
        let state = &mut *lock(&self.state);
        let known = state.batches.iter().position(|kept: &KeptBatch| kept.is_for(batch, pass));
        if known.is_none() {
            state.batches.push(KeptBatch::new(batch, pass, escapes)?);
            (state.piece_len, state.orbit_len) = (SMALLEST_PIECE, Arc::default());
        }
        self.finish_last(state)?;
        take(&state.batches[known.unwrap_or(state.batches.len() - 1)]);
        Ok(())
    }

    /// Computes pieces of the last batch until it is finished or the time is up, but at least one.
    fn finish_last(&self, state: &mut State) -> Result<()> {
        while state.batches.last().is_some_and(|kept: &KeptBatch| !kept.is_finished()) {
            let (start, control) = ((self.clock)(), self.watching(state));
            let Some(kept) = state.batches.last_mut() else { break };
            let outcome = kept.advance(&*self.backend, state.piece_len, &control);
            let now = (self.clock)();
            state.piece_len = match outcome {
                Ok(len) if now.saturating_sub(start) > state.piece_time => len / 2,
                Ok(len) if now.saturating_sub(start) < state.piece_time / 2 => {
                    state.piece_len.max(2 * len)
                }
                Ok(_) => state.piece_len,
                Err(_) if control.is_cancelled() => state.piece_len / 8,
                Err(error) => return Err(error),
            }
            .max(SMALLEST_PIECE);
            if now >= state.deadline && !kept.is_finished() {
                state.is_interrupted = true;
                return Err(Error::Cancelled);
            }
        }
        Ok(())
    }

    /// A control that ends the next piece if it overruns the slice. The back end keeps its reference orbit, so
    /// interrupting that loses nothing. Finished samples are lost, so those are given some more time.
    fn watching(&self, state: &State) -> Control {
        let (control, clock) = (Control::new(), Arc::clone(&self.clock));
        let (handle, orbit_len) = (control.clone(), Arc::clone(&state.orbit_len));
        let (deadline, may_lose_samples) = (state.deadline, state.piece_len > SMALLEST_PIECE);
        let last_moment =
            deadline.saturating_add(state.piece_time.saturating_mul(PIECES_PER_SLICE));
        control.on_progress(move |Progress { stage, done, total }: Progress| {
            let is_overdue = match stage {
                Stage::Orbit => {
                    clock() >= deadline && orbit_len.fetch_max(done, Ordering::Relaxed) < done
                }
                _ => may_lose_samples && done < total / 2 && clock() >= last_moment,
            };
            if is_overdue {
                handle.cancel();
            }
        })
    }
}

impl Backend for Resumable {
    fn describe(&self) -> Description {
        // The pieces are cut anew for the real back end, so this one takes whole batches of any kind.
        self.backend.describe().with_self_paced(true).with_scattered_pixels(true)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.compute(batch, Pass::Escapes, &[], |kept| out.copy_from_slice(&kept.escapes))
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.compute(batch, Pass::Slopes, &[], |kept: &KeptBatch| {
            out.copy_from_slice(&kept.escapes);
            slopes.copy_from_slice(&kept.slopes);
        })
    }

    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        self.backend.orbit_pass().map(|_| self as &dyn OrbitPass)
    }
}

impl OrbitPass for Resumable {
    fn trace(
        &self,
        batch: &Batch<'_>,
        escapes: &[Escape],
        fold: &Fold<'_>,
        out: &mut [Trace],
    ) -> Result<()> {
        // An explorer has no pattern of its caller's own.
        let pass = Pass::Traces { pattern: fold.pattern, angle: fold.angle };
        self.compute(batch, pass, escapes, |kept| out.copy_from_slice(&kept.traces))
    }

    fn cycles(&self, batch: &Batch<'_>, escapes: &[Escape], out: &mut [Cycle]) -> Result<()> {
        self.compute(batch, Pass::Cycles, escapes, |kept| out.copy_from_slice(&kept.cycles))
    }
}
