//! Gives a view its plan, and keeps the most recently used tables for later views.

use std::sync::{Arc, Mutex};

use mandel_core::sync::lock;
use mandel_core::{Anchor, Batch, Error, Result, memory};

use crate::offsets::Offsets;
use crate::plan::Plan;
use crate::planner::{Planner, Request};
use crate::shared_table::{SharedTable, reporting_to};

/// The number of tables that are kept: enough for a few views that are explored at once.
const CACHED: usize = 4;
/// The most memory that all tables but the newest may take together.
const CACHED_BYTES: usize = 64 << 20;
/// The most memory that a large table and its plan take for each bit of their anchor.
const BYTES_PER_BIT: u64 = 160;
/// An anchor with more bits than this is first tried with few, in case it is well within the set.
const COSTLY_BITS: u32 = 4096;
/// The bits of that trial, and log2 of the radius of the disc that it tries.
const TRIAL_BITS: u32 = 192;
const TRIAL_LOG2_RADIUS: f64 = -96.0;

/// The most recently used tables. What the cache holds changes the time of a job, never its result.
#[derive(Debug, Default)]
pub struct Cache {
    /// The most recent first.
    tables: Mutex<Vec<Arc<SharedTable>>>,
}

impl Cache {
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
        let table = match self.find(anchor, request) {
            Some(table) => table,
            None if shortcuts && is_well_inside(anchor, request, batch)? => return Ok(None),
            None => self.insert(anchor, request)?,
        };
        table.plan(offsets, request, batch)
    }

    fn find(&self, anchor: &Anchor, request: Request) -> Option<Arc<SharedTable>> {
        let mut tables = lock(&self.tables);
        let at = tables.iter().position(|known| known.serves(anchor, request))?;
        tables[..=at].rotate_right(1);
        Some(Arc::clone(&tables[0]))
    }

    fn insert(&self, anchor: &Anchor, request: Request) -> Result<Arc<SharedTable>> {
        let bytes = u64::from(anchor.bits()) * BYTES_PER_BIT;
        if !memory::is_there(bytes) {
            let what = format!("an orbit of {} bits; zoom in less far", anchor.bits());
            return Err(Error::out_of_memory(what, bytes));
        }
        let mut tables = lock(&self.tables);
        // Another thread may have been quicker.
        if let Some(known) = tables.iter().find(|known| known.serves(anchor, request)) {
            return Ok(Arc::clone(known));
        }
        let mut held = 0;
        tables.truncate(CACHED - 1);
        tables.retain(|table| {
            held += table.bytes();
            held <= CACHED_BYTES
        });
        tables.insert(0, Arc::new(SharedTable::new(anchor.clone(), request)));
        Ok(Arc::clone(&tables[0]))
    }
}

/// Whether a disc around the anchor that is far larger than the view is inside.
fn is_well_inside(anchor: &Anchor, request: Request, batch: &Batch<'_>) -> Result<bool> {
    if anchor.bits() <= COSTLY_BITS || request.log2_dc_radius > TRIAL_LOG2_RADIUS - 1.0 {
        return Ok(false);
    }
    let mut trial =
        Planner::new(&Anchor::new(anchor.point().clone(), TRIAL_BITS)?, TRIAL_LOG2_RADIUS);
    let request = Request { log2_dc_radius: TRIAL_LOG2_RADIUS, ..request };
    Ok(request.is_inside(trial.grow(request, u64::MAX, &reporting_to(batch))?))
}
