//! The table of one anchor, as threads and jobs share it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use mandel_core::sync::lock;
use mandel_core::{Batch, Result};

use crate::offsets::Offsets;
use crate::plan::{JumpMaker, Plan};
use crate::planner::{Planner, Request, Watch};
use crate::track::Subject;

/// Chunks of the orbit between two reports of progress: a tenth of a second at most.
const CHUNKS_PER_REPORT: usize = 32;

/// A [`Watch`] that reports the orbit's progress to `batch`, and fails if that is cancelled.
pub(crate) fn reporting_to<'a>(
    batch: &'a Batch<'_>,
) -> impl Fn(Option<u64>) -> Result<()> + Sync + 'a {
    let chunks = AtomicUsize::new(0);
    move |length: Option<u64>| {
        let is_due = chunks.fetch_add(1, Ordering::Relaxed).is_multiple_of(CHUNKS_PER_REPORT);
        length.filter(|_| is_due).into_iter().for_each(|length: u64| batch.report_orbit(length));
        batch.check()
    }
}

/// The table of the last trial that chose deep precision. A trial has to start afresh, since its answer must not depend
/// on what is cached, and so it belongs to no back end's cache. The view is shallow, so the table is small.
static BEGUN: Mutex<Option<SharedTable>> = Mutex::new(None);

/// The table of one anchor, for one class of views. Threads and jobs share it.
#[derive(Debug)]
pub(crate) struct SharedTable {
    subject: Subject,
    /// log2 of the largest |dc| that the table serves.
    class: f64,
    /// Held while the table grows.
    state: Mutex<State>,
    bytes: AtomicUsize,
}

#[derive(Debug, Default)]
struct State {
    planner: Option<Planner>,
    /// The last plan, after the view that it was made for.
    plan: Option<(JumpMaker, Arc<Plan>)>,
}

impl State {
    /// About the most memory that the table takes, with its orbit and its plan.
    fn bytes(&self, subject: &Subject) -> usize {
        let points = std::iter::once(subject.anchor.point()).chain(&subject.julia);
        let digits = points.map(|point| point.re().digits().len() + point.im().digits().len());
        digits.sum::<usize>()
            + self.planner.as_ref().map_or(0, Planner::bytes)
            + self.plan.as_ref().map_or(0, |(_, plan)| plan.bytes())
    }
}

impl SharedTable {
    pub(crate) fn new(subject: Subject, request: Request) -> Self {
        let begun = lock(&BEGUN).take_if(|begun: &mut Self| begun.serves(&subject, request));
        begun.unwrap_or_else(|| Self::with_state(subject, request, State::default()))
    }

    fn with_state(subject: Subject, request: Request, state: State) -> Self {
        let bytes = AtomicUsize::new(state.bytes(&subject));
        Self { subject, class: request.class(), state: Mutex::new(state), bytes }
    }

    /// Keeps the work of a trial, so that the next table for `subject` starts from it.
    pub(crate) fn leave_for_next_job(
        subject: &Subject,
        request: Request,
        planner: Planner,
        plan: Option<(JumpMaker, Arc<Plan>)>,
    ) {
        *lock(&BEGUN) = Some(Self::with_state(
            subject.clone(),
            request,
            State { planner: Some(planner), plan },
        ));
    }

    pub(crate) fn serves(&self, subject: &Subject, request: Request) -> bool {
        self.class == request.class() && self.subject == *subject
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
        watch: Watch<'_>,
    ) -> Result<Option<Arc<Plan>>> {
        let state = &mut *batch.control().lock(&self.state)?;
        let planner = state.planner.get_or_insert_with(|| Planner::new(&self.subject, self.class));
        let maker = JumpMaker::new(offsets, batch.params());
        if request.is_inside(planner.table()) {
            return Ok(None);
        }
        if let Some((_, plan)) = state.plan.as_ref().filter(|(known, _)| *known == maker) {
            return Ok(Some(Arc::clone(plan)));
        }
        state.plan = None;
        let plan = planner.plan(maker, request, watch).map(|plan| plan.map(Arc::new));
        state.plan = plan.as_ref().ok().cloned().flatten().map(|plan| (maker, plan));
        self.bytes.store(state.bytes(&self.subject), Ordering::Relaxed);
        plan
    }
}
