//! The members that work on threads of their own.

use std::sync::{Arc, Mutex, MutexGuard};

use super::Member;
use super::scheduler::Scheduler;
use crate::memory::Pool;
use crate::sync::lock;
use crate::{Batch, Complex, Control, Field, Job, Params, Region, Samples, Viewport};

/// A batch's samples, for a thread that may outlive it.
enum Owned {
    Pixels(Viewport, Region),
    Points(Vec<Complex<f64>>),
    Scattered(Viewport, Vec<(u32, u32)>),
}

/// Fields that helpers have used before. Fresh memory would cost a tenth of a quick job.
pub(super) type Spare = Pool<Field, 4>;

/// What the members know of a job.
pub(super) struct Shared {
    samples: Owned,
    params: Params,
    distance: bool,
    /// Cancelled when the job is over, which stops the helpers.
    pub(super) control: Control,
    scheduler: Mutex<Scheduler>,
    pub(super) spare: Arc<Spare>,
}

impl Shared {
    pub(super) fn new(
        batch: &Batch<'_>,
        distance: bool,
        scheduler: Scheduler,
        spare: &Arc<Spare>,
    ) -> Self {
        let samples = match batch.samples() {
            Samples::Pixels { viewport, region } => Owned::Pixels(viewport.clone(), region),
            Samples::Points(points) => Owned::Points(points.to_vec()),
            Samples::Scattered { viewport, pixels } => {
                Owned::Scattered(viewport.clone(), pixels.to_vec())
            }
        };
        let (params, control) = (*batch.params(), batch.control().child());
        Self {
            samples,
            params,
            distance,
            control,
            scheduler: Mutex::new(scheduler),
            spare: Arc::clone(spare),
        }
    }

    pub(super) fn scheduler(&self) -> MutexGuard<'_, Scheduler> {
        lock(&self.scheduler)
    }

    /// Lets `member`, whose index in the scheduler is `place`, compute pieces until none is left or
    /// the member fails.
    pub(super) fn help(&self, member: &Member, place: usize) {
        let Ok(_turn) = self.control.lock(&member.turn) else { return };
        let samples = match &self.samples {
            Owned::Pixels(viewport, region) => Samples::Pixels { viewport, region: *region },
            Owned::Points(points) => Samples::Points(points),
            Owned::Scattered(viewport, pixels) => Samples::Scattered { viewport, pixels },
        };
        while !self.control.is_cancelled() {
            let Some(piece) = self.scheduler().take(place, false, &self.control) else { return };
            let job = Job::new(samples.slice(piece.range.clone()), self.params);
            let job = job.with_distance(self.distance).with_control(&piece.control);
            let mut field = self.spare.take();
            match member.backend.compute_into(&job, &mut field) {
                Ok(()) => {
                    let mut scheduler = self.scheduler();
                    if scheduler.finish(&piece, field.escapes()) {
                        scheduler.finished.push((piece.range.start, field));
                    }
                }
                Err(_) if piece.control.is_cancelled() => {}
                Err(error) => {
                    member.record_failure(&error);
                    return self.scheduler().hand_back(&piece);
                }
            }
        }
    }
}
