//! Gives a view its plan, and keeps the most recently used tables for later views.

mod turns;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use mandel_core::sync::lock;
use mandel_core::{Anchor, Batch, Error, Result, memory};

use crate::offsets::Offsets;
use crate::plan::{JumpMaker, Plan};
use crate::planner::{Request, Watch};
use crate::shared_table::{SharedTable, reporting_to};
use crate::track::{Subject, Track};
use turns::{Need, Turns};

/// The default size of a cache. It holds the tables of some tens to a thousand views.
const DEFAULT_BYTES: usize = 256 << 20;
/// A job extends a table by this many chunks of the orbit before it gives way to another. That takes a few
/// hundredths of a second, about as long as a job needs to find its place again.
const CHUNKS_PER_TURN: usize = 16;
/// The most memory that a large table and its plan take for each bit of their anchor.
const BYTES_PER_BIT: u64 = 160;
/// An anchor with more bits than this is first tried with few, in case it is well within the set.
const COSTLY_BITS: u32 = 4096;
/// The bits of that trial, and log2 of the radius of the disc that it tries.
const TRIAL_BITS: u32 = 192;
const TRIAL_LOG2_RADIUS: f64 = -96.0;

/// The most recently used tables. What the cache holds changes the time of a job, never its result.
#[derive(Debug)]
pub struct Cache {
    /// The most recent first.
    entries: Mutex<Vec<Arc<Entry>>>,
    /// The last trial that found a view well inside, or was cancelled. The next region of that view goes on from it.
    trial: Mutex<Option<Trial>>,
    max_bytes: usize,
}

#[derive(Debug)]
struct Trial {
    subject: Subject,
    limit: u64,
    track: Track,
}

#[derive(Debug)]
struct Entry {
    table: SharedTable,
    turns: Turns,
}

impl Default for Cache {
    fn default() -> Self {
        Self::new(DEFAULT_BYTES)
    }
}

impl Cache {
    /// A cache whose tables take about `max_bytes` at most. Those in use and the latest stay, whatever their size.
    pub fn new(max_bytes: usize) -> Self {
        Self { entries: Mutex::default(), trial: Mutex::default(), max_bytes }
    }

    /// The plan for the view of `batch`, which has this `anchor` and these `offsets`; `None` if all
    /// of the view is inside. With `shortcuts`, an orbit that is attracted to a cycle ends early.
    /// The orbit uses at most two of the `threads`.
    ///
    /// It fails if the batch is cancelled, or if the table would not fit in memory.
    pub fn plan(
        &self,
        anchor: &Anchor,
        offsets: &Offsets,
        shortcuts: bool,
        threads: usize,
        batch: &Batch<'_>,
    ) -> Result<Option<Arc<Plan>>> {
        let request = Request {
            log2_dc_radius: offsets.log2_radius(),
            limit: batch.params().iterations(),
            shortcuts,
            passages: true,
            threads,
        };
        let formula = batch.params().formula();
        let subject = &Subject { anchor: anchor.clone(), formula, julia: batch.julia() };
        let is_new = self.find(subject, request).is_none();
        if is_new && shortcuts && self.is_well_inside(subject, request, batch)? {
            return Ok(None);
        }
        let maker = JumpMaker::new(offsets, batch.params());
        self.with_table(subject, maker, request, batch, |table: &SharedTable, watch: Watch<'_>| {
            table.plan(maker, request, batch.control(), watch)
        })
    }

    /// Whether a disc around the anchor that is far larger than the view is inside.
    fn is_well_inside(
        &self,
        subject: &Subject,
        request: Request,
        batch: &Batch<'_>,
    ) -> Result<bool> {
        if subject.anchor.bits() <= COSTLY_BITS || request.log2_dc_radius > TRIAL_LOG2_RADIUS - 1.0
        {
            return Ok(false);
        }
        let anchor = Anchor::new(subject.anchor.point().clone(), TRIAL_BITS)?;
        let (subject, limit) = (Subject { anchor, ..subject.clone() }, request.limit);
        let kept = lock(&self.trial)
            .take_if(|last: &mut Trial| last.limit == limit && last.subject == subject);
        let mut track = kept.map_or_else(
            || Track::of_anchor(&subject, TRIAL_LOG2_RADIUS),
            |last: Trial| last.track,
        );
        let request = Request { log2_dc_radius: TRIAL_LOG2_RADIUS, ..request };
        let grown = track.grow(request, u64::MAX, &reporting_to(batch));
        let is_inside = grown.map(|table| request.is_inside(table));
        if !matches!(is_inside, Ok(false)) {
            *lock(&self.trial) = Some(Trial { subject, limit, track });
        }
        is_inside
    }

    /// Runs `work` on the table of `subject` for the view of `maker`. It is run again each time that its `Watch` makes
    /// it give way to another job.
    pub(crate) fn with_table<T>(
        &self,
        subject: &Subject,
        maker: JumpMaker,
        request: Request,
        batch: &Batch<'_>,
        work: impl Fn(&SharedTable, Watch<'_>) -> Result<T>,
    ) -> Result<T> {
        let entry =
            self.find(subject, request).map_or_else(|| self.insert(subject, request), Ok)?;
        let outcome =
            entry.in_turns(maker, request, batch, |watch: Watch<'_>| work(&entry.table, watch));
        self.trim();
        outcome
    }

    fn find(&self, subject: &Subject, request: Request) -> Option<Arc<Entry>> {
        let mut entries = lock(&self.entries);
        let at = entries.iter().position(|known| known.table.serves(subject, request))?;
        entries[..=at].rotate_right(1);
        Some(Arc::clone(&entries[0]))
    }

    fn insert(&self, subject: &Subject, request: Request) -> Result<Arc<Entry>> {
        let bytes = u64::from(subject.anchor.bits()) * BYTES_PER_BIT;
        if !memory::is_there(bytes) {
            let what = format!("an orbit of {} bits; zoom in less far", subject.anchor.bits());
            return Err(Error::out_of_memory(what, bytes));
        }
        let mut entries = lock(&self.entries);
        // Another thread may have been quicker.
        if let Some(known) = entries.iter().find(|known| known.table.serves(subject, request)) {
            return Ok(Arc::clone(known));
        }
        let table = SharedTable::new(subject.clone(), request);
        entries.insert(0, Arc::new(Entry { table, turns: Turns::default() }));
        Ok(Arc::clone(&entries[0]))
    }

    /// Drops the tables that do not fit beside the more recent ones.
    fn trim(&self) {
        let (mut held, mut is_latest) = (0, true);
        lock(&self.entries).retain(|entry| {
            let bytes = entry.table.bytes();
            let is_needed = std::mem::take(&mut is_latest) || Arc::strong_count(entry) > 1;
            let stays = is_needed || held + bytes <= self.max_bytes;
            held += if stays { bytes } else { 0 };
            stays
        });
    }
}

impl Entry {
    /// Does `work` in as many turns as it takes. A turn ends as a cancelled job does, and the table keeps what
    /// it has grown by.
    fn in_turns<T>(
        &self,
        maker: JumpMaker,
        request: Request,
        batch: &Batch<'_>,
        work: impl Fn(Watch<'_>) -> Result<T>,
    ) -> Result<T> {
        let Request { limit, log2_dc_radius, .. } = request;
        let place = self.turns.join(Need { limit, log2_dc_radius, pixels: maker.pixels });
        let report = reporting_to(batch);
        loop {
            place.wait(batch.control())?;
            let chunks = AtomicUsize::new(0);
            let watch = |length: Option<u64>| {
                report(length)?;
                let has_had_turn =
                    length.is_some() && chunks.fetch_add(1, Ordering::Relaxed) >= CHUNKS_PER_TURN;
                if has_had_turn && place.is_in_the_way() { Err(Error::Cancelled) } else { Ok(()) }
            };
            match work(&watch) {
                Err(Error::Cancelled) if !batch.control().is_cancelled() => place.give_way(),
                outcome => return outcome,
            }
        }
    }
}
