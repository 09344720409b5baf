//! The progress of one operation.

use std::sync::Mutex;

use super::control::{Control, Progress, Stage};
use crate::sync::lock;

/// Adds up the samples of one operation, however many batches it takes.
#[derive(Debug)]
pub(crate) struct Meter {
    pub(crate) control: Control,
    total: u64,
    /// Held during the callback, which keeps the reports in order.
    tally: Mutex<Tally>,
}

/// Of the present part of the work, `finished` of `samples` are done, and all of them count as `worth`.
#[derive(Debug)]
struct Tally {
    before: u64,
    finished: u64,
    samples: u64,
    worth: u64,
}

impl Tally {
    fn done(&self) -> u64 {
        let share = u128::from(self.finished.min(self.samples)) * u128::from(self.worth);
        self.before + (share / u128::from(self.samples.max(1))) as u64
    }
}

impl Meter {
    pub(crate) fn new(control: Control, total: u64) -> Self {
        let tally = Tally { before: 0, finished: 0, samples: total, worth: total };
        Self { control, total, tally: Mutex::new(tally) }
    }

    /// Has the next so many `samples` count as `worth`, for work that is not just the picture's own.
    pub(crate) fn count_next(&self, samples: u64, worth: u64) {
        let mut tally = lock(&self.tally);
        *tally = Tally { before: tally.done(), finished: 0, samples, worth };
    }

    pub(crate) fn advance(&self, samples: u64) {
        if let Some(callback) = &self.control.callback {
            let mut tally = lock(&self.tally);
            tally.finished += samples;
            if tally.worth > 0 {
                callback(Progress { stage: Stage::Samples, done: tally.done(), total: self.total });
            }
        }
    }

    pub(crate) fn report_orbit(&self, done: u64, total: u64) {
        if let Some(callback) = &self.control.callback {
            let _turn = lock(&self.tally);
            callback(Progress { stage: Stage::Orbit, done, total });
        }
    }
}
