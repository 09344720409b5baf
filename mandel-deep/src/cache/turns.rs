//! The order in which jobs use one table.
//!
//! Only one job at a time can extend a table. A job that needs at least as much of it loses nothing by waiting, since
//! it would have to do the same work. A job that may need less must not wait for all of that, so the first gives way.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use mandel_core::sync::lock;
use mandel_core::{Control, Result};

/// A job that waits looks this often whether it was cancelled.
const POLL: Duration = Duration::from_millis(1);

/// What decides how far a table has to grow for a job.
#[derive(Debug)]
pub(super) struct Need {
    pub(super) limit: u64,
    pub(super) log2_dc_radius: f64,
    /// With few pixels, the table may be cut short.
    pub(super) pixels: f64,
}

impl Need {
    fn may_be_less_than(&self, other: &Self) -> bool {
        self.limit < other.limit
            || self.log2_dc_radius > other.log2_dc_radius
            || self.pixels < other.pixels
    }
}

/// The jobs that want a table. It is the turn of the first.
#[derive(Debug, Default)]
pub(super) struct Turns {
    queue: Mutex<VecDeque<Arc<Need>>>,
    has_moved: Condvar,
}

/// A job's place in the queue, which it leaves when this is dropped.
pub(super) struct Place<'a> {
    turns: &'a Turns,
    need: Arc<Need>,
}

impl Turns {
    pub(super) fn join(&self, need: Need) -> Place<'_> {
        let need = Arc::new(need);
        lock(&self.queue).push_back(Arc::clone(&need));
        Place { turns: self, need }
    }
}

impl Place<'_> {
    /// Waits for this job's turn. It fails if `control` is cancelled.
    pub(super) fn wait(&self, control: &Control) -> Result<()> {
        let mut queue = lock(&self.turns.queue);
        while !Arc::ptr_eq(&queue[0], &self.need) {
            control.check()?;
            let woken = self.turns.has_moved.wait_timeout(queue, POLL);
            queue = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        Ok(())
    }

    /// Whether a job is waiting that may need less of the table than this one.
    pub(super) fn is_in_the_way(&self) -> bool {
        lock(&self.turns.queue).iter().any(|other| other.may_be_less_than(&self.need))
    }

    /// Ends this job's turn, and puts it last in the queue.
    pub(super) fn give_way(&self) {
        lock(&self.turns.queue).rotate_left(1);
        self.turns.has_moved.notify_all();
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        lock(&self.turns.queue).retain(|other| !Arc::ptr_eq(other, &self.need));
        self.turns.has_moved.notify_all();
    }
}
