//! A table that grows as far as the views on its anchor need it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use mandel_core::{Anchor, Batch, Result};

use crate::offsets::Offsets;
use crate::plan::Plan;
use crate::stream::OrbitStream;
use crate::table::{Builder, Reach, Table};

/// Chunks of the orbit between two reports of progress: a tenth of a second at most.
const CHUNKS_PER_REPORT: u64 = 32;
/// A view counts as inside only if its series is valid for this many iterations past the limit. By
/// then, a pixel that passed a small bailout radius by as little as the last place has left the
/// orbit.
const PAST_LIMIT: u64 = 64;
/// A table serves one *class* of views: those with log2 |dc| up to one of these bounds, or all
/// views. Below 2^-50, dc is less than the last place of z, and below 2^-25 its square is. The
/// series then need far fewer terms, until the orbit has magnified dc.
const CLASSES_LOG2: [f64; 2] = [-50.0, -25.0];

/// The table of one anchor, for one class of views. Threads and jobs share it.
#[derive(Debug)]
pub(crate) struct SharedTable {
    anchor: Anchor,
    /// log2 of the largest |dc| that the table serves.
    class: f64,
    /// Held while the table grows.
    state: Mutex<State>,
    bytes: AtomicUsize,
}

#[derive(Debug, Default)]
struct State {
    growing: Option<GrowingTable>,
    /// The last plan, after its key: the unit of the view's dc, log2 of its largest |dc|, and the
    /// bailout radius.
    plan: Option<((i64, f64, f64), Arc<Plan>)>,
}

/// A table, and the orbit where it left off.
#[derive(Debug)]
pub(crate) struct GrowingTable {
    stream: OrbitStream,
    builder: Builder,
}

/// What a job asks of a table.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) log2_dc_radius: f64,
    pub(crate) limit: u64,
    pub(crate) shortcuts: bool,
    pub(crate) threads: usize,
}

impl Request {
    /// log2 of the largest |dc| of the smallest class that holds the view.
    pub(crate) fn class(&self) -> f64 {
        CLASSES_LOG2.into_iter().find(|&class| self.log2_dc_radius <= class).unwrap_or(0.0)
    }

    /// Whether the whole view is inside: every pixel stays close to the orbit until the iteration
    /// limit, or until the orbit is attracted to a cycle.
    pub(crate) fn is_inside(&self, table: &Table) -> bool {
        let holds = |reach: &Reach| self.log2_dc_radius <= reach.log2_dc_radius;
        (holds(&table.reached) && table.reached.length > self.limit + PAST_LIMIT)
            || (self.shortcuts && table.attracted.as_ref().is_some_and(holds))
    }
}

impl GrowingTable {
    pub(crate) fn new(anchor: &Anchor, class: f64) -> Self {
        let stream = OrbitStream::new(anchor);
        Self { builder: Builder::new(stream.first(), class), stream }
    }

    /// Extends the table until it has all segments that are valid for the view, or the view is
    /// inside. It fails if the batch is cancelled.
    pub(crate) fn grow(&mut self, request: Request, batch: &Batch<'_>) -> Result<&Table> {
        let enough = |table: &Table| {
            table.reached.log2_dc_radius < request.log2_dc_radius || request.is_inside(table)
        };
        let (builder, mut chunks) = (&mut self.builder, 0);
        self.stream.follow(request.threads, |values| {
            let needs_more = builder.take(values, enough);
            if needs_more && chunks % CHUNKS_PER_REPORT == 0 {
                batch.report_orbit(builder.table.reached.length);
            }
            chunks += 1;
            batch.check().map(|()| needs_more)
        })?;
        Ok(&builder.table)
    }
}

impl SharedTable {
    pub(crate) fn new(anchor: Anchor, request: Request) -> Self {
        Self { anchor, class: request.class(), state: Mutex::default(), bytes: AtomicUsize::new(0) }
    }

    pub(crate) fn serves(&self, anchor: &Anchor, request: Request) -> bool {
        self.class == request.class() && self.anchor == *anchor
    }

    /// Roughly the memory that the table and its last plan take.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// The plan for a view on this anchor, or `None` if all of the view is inside.
    pub(crate) fn plan(
        &self,
        offsets: &Offsets,
        request: Request,
        batch: &Batch<'_>,
    ) -> Result<Option<Arc<Plan>>> {
        let state = &mut *batch.control().lock(&self.state)?;
        let growing =
            state.growing.get_or_insert_with(|| GrowingTable::new(&self.anchor, self.class));
        let grown = growing.grow(request, batch).map(drop);
        let table = &growing.builder.table;
        self.bytes.fetch_max(table.bytes, Ordering::Relaxed);
        if grown.map(|()| request.is_inside(table))? {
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
