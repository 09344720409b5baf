//! Tables that grow on demand, and their cache.

use std::ops::Range;
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mandel_core::{Anchor, Batch, Error, Result};

use crate::orbit::Orbit;
use crate::segment::{LEAF, Leaf, Segment};
use crate::table::Table;

/// Before this iteration a return to the orbit's start would cost more than it saves.
const FIRST_RETURN: usize = 1024;
/// About the nanoseconds between two reports of progress.
const REPORT_WORK: usize = 1 << 24;
/// Leaves that go to the thread that builds their jumps at once: about a millisecond of its work.
const PARCEL: usize = 256;
/// References in a [`Cache`]: enough for a few views that are explored at once.
const CACHED: usize = 4;

/// The orbit at the end of the table's last whole segment.
#[derive(Clone, Debug)]
struct Frontier {
    orbit: Orbit,
    /// log2 of |Z| at its smallest so far, rounded down.
    closest: i64,
}

/// The table of one anchor and bailout radius. Threads and jobs share it.
#[derive(Debug)]
pub struct Reference {
    anchor: Anchor,
    bailout: f64,
    table: Mutex<Table>,
    /// Held while the table grows.
    frontier: Mutex<Option<Frontier>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Reference {
    /// The table as it is now; at first it is empty.
    pub fn table(&self) -> Table {
        lock(&self.table).clone()
    }

    /// A table that is longer than `short`, which some pixel of `batch` has run off: twice as long,
    /// unless the orbit escapes or reaches the iteration limit before that.
    pub fn grow(&self, short: &Table, batch: &Batch<'_>, threads: usize) -> Result<Table> {
        let mut saved = batch.control().lock(&self.frontier)?;
        let table = self.table();
        if table.leaves() > short.leaves() || table.has_ended() {
            return Ok(table);
        }
        let mut table = table.whole_segments();
        let mut frontier = saved
            .clone()
            .unwrap_or_else(|| Frontier { orbit: Orbit::new(&self.anchor), closest: 0 });
        let (first, whole) = (table.leaves(), table.next_len());
        let wanted =
            (batch.params().iterations().div_ceil(LEAF as u64) as usize).max(short.leaves() + 1);
        let segment =
            self.build(&mut frontier, first..wanted.min(first + whole), batch, threads)?;
        if segment.leaves.len() == whole {
            *saved = Some(frontier);
        }
        table.push(segment);
        lock(&self.table).clone_from(&table);
        Ok(table)
    }

    /// The orbit is serial, so a second thread, if there may be one, builds the jumps behind it.
    fn build(
        &self,
        frontier: &mut Frontier,
        range: Range<usize>,
        batch: &Batch<'_>,
        threads: usize,
    ) -> Result<Segment> {
        let mut segment = Segment::default();
        let mut add = |parcel: Vec<Leaf>| {
            parcel.into_iter().try_for_each(|leaf| segment.push(leaf, self.bailout))
        };
        if threads == 1 || range.len() <= PARCEL {
            self.iterate(frontier, range, batch, &mut add)?;
            return Ok(segment);
        }
        std::thread::scope(|scope| {
            let (sender, parcels) = sync_channel(4);
            let builder = std::thread::Builder::new()
                .spawn_scoped(scope, || parcels.into_iter().try_for_each(add));
            let builder = builder.map_err(|cause| Error::io("start a thread", cause))?;
            // Sending fails only if the builder has, and then its error is the one that counts.
            let iterated = self.iterate(frontier, range, batch, move |parcel| {
                sender.send(parcel).map_err(|_| Error::Cancelled)
            });
            builder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(iterated)
        })?;
        Ok(segment)
    }

    /// Hands the leaves of `range` to `deliver` in parcels, up to the one in which the orbit ends.
    fn iterate(
        &self,
        frontier: &mut Frontier,
        range: Range<usize>,
        batch: &Batch<'_>,
        mut deliver: impl FnMut(Vec<Leaf>) -> Result<()>,
    ) -> Result<()> {
        let mut leaves = Vec::new();
        let mut work = REPORT_WORK;
        for index in range {
            let (mut values, mut len, mut returns) = (None, 0, 0);
            while len < LEAF {
                batch.check()?;
                let z = frontier.orbit.step();
                values.get_or_insert([z; LEAF])[len..].fill(z);
                if z.to_complex().norm_sqr() > self.bailout * self.bailout {
                    break;
                }
                let is_return = z.exponent <= frontier.closest + 1 && index * LEAF >= FIRST_RETURN;
                returns |= u16::from(is_return) << len;
                frontier.closest = frontier.closest.min(z.exponent);
                len += 1;
                work += frontier.orbit.cost();
                if work >= REPORT_WORK {
                    work = 0;
                    batch.report_orbit((index * LEAF + len) as u64);
                }
            }
            leaves.extend(values.map(|z| Leaf { z, len, returns, steep: false }));
            if len < LEAF {
                break;
            }
            if leaves.len() == PARCEL {
                deliver(std::mem::replace(&mut leaves, Vec::with_capacity(PARCEL)))?;
            }
        }
        deliver(leaves)
    }
}

/// The references used last. What it holds changes the time of a job, never its result.
#[derive(Debug, Default)]
pub struct Cache {
    /// The most recent first.
    references: Mutex<Vec<Arc<Reference>>>,
}

impl Cache {
    /// The reference for `anchor`, whose parts must be below 2^60, and this bailout radius.
    pub fn reference(&self, anchor: &Anchor, bailout: f64) -> Arc<Reference> {
        let mut references = lock(&self.references);
        let found =
            references.iter().position(|known| known.anchor == *anchor && known.bailout == bailout);
        let reference = found.map(|at| references.remove(at)).unwrap_or_else(|| {
            let (table, frontier) = Default::default();
            Arc::new(Reference { anchor: anchor.clone(), bailout, table, frontier })
        });
        references.insert(0, Arc::clone(&reference));
        references.truncate(CACHED);
        reference
    }
}
