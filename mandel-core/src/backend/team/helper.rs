//! The members that work on threads of their own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Member;
use super::board::Board;
use crate::{Batch, Complex, Control, Field, Job, Params, Region, Samples, Viewport};

/// A batch's samples, for a thread that may outlive it.
enum Owned {
    Pixels(Viewport, Region),
    Points(Vec<Complex<f64>>),
    Scattered(Viewport, Vec<(u32, u32)>),
}

/// Fields that helpers have used before. Fresh memory would cost a tenth of a quick job.
#[derive(Default)]
pub(super) struct Spare(Mutex<Vec<Field>>);

impl Spare {
    const MOST: usize = 4;

    fn take(&self) -> Field {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    pub(super) fn keep(&self, field: Field) {
        let mut fields = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        fields.truncate(Self::MOST - 1);
        fields.push(field);
    }
}

/// What the members know of a job.
pub(super) struct Shared {
    samples: Owned,
    params: Params,
    distance: bool,
    /// It is cancelled when the job is over.
    pub(super) control: Control,
    board: Mutex<Board>,
    pub(super) spare: Arc<Spare>,
}

impl Shared {
    pub(super) fn new(batch: &Batch<'_>, distance: bool, board: Board, spare: &Arc<Spare>) -> Self {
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
            board: Mutex::new(board),
            spare: Arc::clone(spare),
        }
    }

    pub(super) fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has `member` work until nothing is left for it, or it fails.
    pub(super) fn help(&self, member: &Member, place: usize) {
        let Ok(_turn) = self.control.lock(&member.turn) else { return };
        let samples = match &self.samples {
            Owned::Pixels(viewport, region) => Samples::Pixels { viewport, region: *region },
            Owned::Points(points) => Samples::Points(points),
            Owned::Scattered(viewport, pixels) => Samples::Scattered { viewport, pixels },
        };
        while !self.control.is_cancelled() {
            let Some(piece) = self.board().take(place, false, &self.control) else { return };
            let job = Job::new(samples.slice(piece.range.clone()), self.params);
            let job = job.with_distance(self.distance).with_control(&piece.control);
            let mut field = self.spare.take();
            match member.backend.compute_into(&job, &mut field) {
                Ok(()) => {
                    let mut board = self.board();
                    if board.finish(&piece, field.escapes()) {
                        board.finished.push((piece.range.start, field));
                    }
                }
                Err(_) if piece.control.is_cancelled() => {}
                Err(error) => {
                    member.note(&error);
                    return self.board().hand_back(&piece);
                }
            }
        }
    }
}
