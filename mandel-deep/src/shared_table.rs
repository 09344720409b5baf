//! A table that grows as far as the views on its anchor need it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use mandel_core::{Anchor, Batch, Result};

use crate::offsets::Offsets;
use crate::plan::Plan;
use crate::stream::OrbitStream;
use crate::table::{Builder, Reach, Table};

/// Chunks of the orbit between two reports of progress: a tenth of a second at most.
const CHUNKS_A_REPORT: u64 = 32;
/// A pixel that passes a small bailout radius by as little as the last place is far from the orbit
/// so many iterations later.
const PAST_LIMIT: u64 = 64;
/// A table is built for all views up to one of these sizes of dc (as log2), or for any. Below 2^-50,
/// dc is less than the last place of z, and below 2^-25 its square is. The series then need far
/// fewer terms, until the orbit has magnified dc.
const CLASSES_LOG2: [f64; 2] = [-50.0, -25.0];

/// The table of one anchor, for one class of views. Threads and jobs share it.
#[derive(Debug)]
pub(crate) struct SharedTable {
    anchor: Anchor,
    /// log2 of the largest |dc| that it is for.
    class: f64,
    /// Held while the table grows.
    state: Mutex<State>,
    bytes: AtomicUsize,
}

#[derive(Debug, Default)]
struct State {
    growth: Option<Growth>,
    /// The last plan, with the unit and the radius of its view's dc and its bailout radius.
    plan: Option<((i64, f64, f64), Arc<Plan>)>,
}

/// A table, and the orbit where it left off.
#[derive(Debug)]
pub(crate) struct Growth {
    stream: OrbitStream,
    builder: Builder,
}

/// What a job asks of a table.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub(crate) log2_dc_radius: f64,
    pub(crate) limit: u64,
    pub(crate) shortcuts: bool,
    pub(crate) threads: usize,
}

impl Need {
    pub(crate) fn class(&self) -> f64 {
        CLASSES_LOG2.into_iter().find(|&class| self.log2_dc_radius <= class).unwrap_or(0.0)
    }

    /// Whether every pixel stays with the orbit until the limit, or until that has proved inside.
    pub(crate) fn is_inside(&self, table: &Table) -> bool {
        let holds = |reach: &Reach| self.log2_dc_radius <= reach.log2_dc_radius;
        (holds(&table.reached) && table.reached.length > self.limit + PAST_LIMIT)
            || (self.shortcuts && table.attracted.as_ref().is_some_and(holds))
    }
}

impl Growth {
    pub(crate) fn new(anchor: &Anchor, class: f64) -> Self {
        let stream = OrbitStream::new(anchor);
        Self { builder: Builder::new(stream.first(), class), stream }
    }

    /// Iterates until the table has all runs that hold for the view, or the view is inside.
    pub(crate) fn grow(&mut self, need: Need, batch: &Batch<'_>) -> Result<&Table> {
        let enough = |table: &Table| {
            table.reached.log2_dc_radius < need.log2_dc_radius || need.is_inside(table)
        };
        let (builder, mut chunks) = (&mut self.builder, 0);
        self.stream.follow(need.threads, |values| {
            let needs_more = builder.take(values, enough);
            if needs_more && chunks % CHUNKS_A_REPORT == 0 {
                batch.report_orbit(builder.table.reached.length);
            }
            chunks += 1;
            batch.check().map(|()| needs_more)
        })?;
        Ok(&builder.table)
    }
}

impl SharedTable {
    pub(crate) fn new(anchor: Anchor, need: Need) -> Self {
        Self { anchor, class: need.class(), state: Mutex::default(), bytes: AtomicUsize::new(0) }
    }

    pub(crate) fn serves(&self, anchor: &Anchor, need: Need) -> bool {
        self.class == need.class() && self.anchor == *anchor
    }

    /// About the memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// The plan for a view on this anchor, or `None` if all of the view is inside.
    pub(crate) fn plan(
        &self,
        offsets: &Offsets,
        need: Need,
        batch: &Batch<'_>,
    ) -> Result<Option<Arc<Plan>>> {
        let state = &mut *batch.control().lock(&self.state)?;
        let growth = state.growth.get_or_insert_with(|| Growth::new(&self.anchor, self.class));
        let grown = growth.grow(need, batch).map(drop);
        let table = &growth.builder.table;
        self.bytes.fetch_max(table.bytes, Ordering::Relaxed);
        if grown.map(|()| need.is_inside(table))? {
            return Ok(None);
        }
        let key = (offsets.exponent(), offsets.log2_radius(), batch.params().bailout());
        state.plan.take_if(|(known, _)| *known != key);
        let (_, plan) = state.plan.get_or_insert_with(|| {
            let plan = Plan::new(table, offsets, batch.params().bailout());
            self.bytes.store(table.bytes + plan.bytes(), Ordering::Relaxed);
            (key, Arc::new(plan))
        });
        Ok(Some(Arc::clone(plan)))
    }
}
