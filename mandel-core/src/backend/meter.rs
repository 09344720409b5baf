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

/// The progress so far. An operation is done in parts, and each part is worth a set number of units
/// of progress.
#[derive(Debug)]
struct Tally {
    /// The units of progress that earlier parts have reported.
    before: u64,
    /// The samples of the current part that are done, and those that it has in all.
    finished: u64,
    samples: u64,
    /// How many times each sample is reported as done.
    passes: u64,
    /// The units of progress that the whole current part counts as.
    worth: u64,
}

impl Tally {
    fn done(&self) -> u64 {
        let share =
            u128::from((self.finished / self.passes).min(self.samples)) * u128::from(self.worth);
        self.before + (share / u128::from(self.samples.max(1))) as u64
    }
}

impl Meter {
    pub(crate) fn new(control: Control, total: u64) -> Self {
        let tally = Tally { before: 0, finished: 0, samples: total, passes: 1, worth: total };
        Self { control, total, tally: Mutex::new(tally) }
    }

    /// Starts a part of the work that has this number of `samples` and counts as `worth` units of
    /// progress. The two differ where extra samples are computed, such as a margin of neighbours.
    pub(crate) fn count_next(&self, samples: u64, worth: u64) {
        let mut tally = lock(&self.tally);
        *tally = Tally { before: tally.done(), finished: 0, samples, passes: 1, worth };
    }

    /// Says how many passes the samples of the current part take.
    pub(crate) fn count_passes(&self, passes: u64) {
        lock(&self.tally).passes = passes;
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
