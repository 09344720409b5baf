//! The table of one anchor, as threads and jobs share it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use mandel_core::sync::lock;
use mandel_core::{Batch, Control, Result};

use crate::attractor::CyclePlan;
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
    /// The last plan for cycles, after its view, its iteration limit and whether it may have a passage.
    cycle_plan: Option<((JumpMaker, u64, bool), Arc<CyclePlan>)>,
}

impl State {
    /// The planner of `table`, whose state this is.
    fn planner(&mut self, table: &SharedTable) -> &mut Planner {
        self.planner.get_or_insert_with(|| Planner::new(&table.subject, table.class))
    }

    /// About the most memory that the table takes, with its orbit and its plan.
    fn bytes(&self, subject: &Subject) -> usize {
        let points = std::iter::once(subject.anchor.point()).chain(&subject.julia);
        let digits = points.map(|point| point.re().digits().len() + point.im().digits().len());
        digits.sum::<usize>()
            + self.planner.as_ref().map_or(0, Planner::bytes)
            + self.plan.as_ref().map_or(0, |(_, plan)| plan.bytes())
            + self.cycle_plan.as_ref().map_or(0, |(_, plan)| plan.bytes())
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
            State { planner: Some(planner), plan, cycle_plan: None },
        ));
    }

    pub(crate) fn serves(&self, subject: &Subject, request: Request) -> bool {
        self.class == request.class() && self.subject == *subject
    }

    /// Roughly the memory that the table and its last plan take.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// The plan for the view of `maker`, or `None` if all of the view is inside.
    pub(crate) fn plan(
        &self,
        maker: JumpMaker,
        request: Request,
        control: &Control,
        watch: Watch<'_>,
    ) -> Result<Option<Arc<Plan>>> {
        self.with_state_locked(control, |state: &mut State| {
            if request.is_inside(state.planner(self).table()) {
                return Ok(None);
            }
            if let Some((_, plan)) = state.plan.as_ref().filter(|(known, _)| *known == maker) {
                return Ok(Some(Arc::clone(plan)));
            }
            state.plan = None;
            let plan = state.planner(self).plan(maker, request, watch)?.map(Arc::new);
            state.plan = plan.clone().map(|plan: Arc<Plan>| (maker, plan));
            Ok(plan)
        })
    }

    /// The plan for the attracting cycles of the view of `maker`.
    pub(crate) fn cycle_plan(
        &self,
        maker: JumpMaker,
        request: Request,
        control: &Control,
        watch: Watch<'_>,
    ) -> Result<Arc<CyclePlan>> {
        self.with_state_locked(control, |state: &mut State| {
            let view = (maker, request.limit, request.passages);
            let plan = match state.cycle_plan.take().filter(|(known, _)| *known == view) {
                Some((_, plan)) => plan,
                None => Arc::new(CyclePlan::new(state.planner(self), maker, request, watch)?),
            };
            state.cycle_plan = Some((view, Arc::clone(&plan)));
            Ok(plan)
        })
    }

    /// Runs `work` on the planner, which no other job has meanwhile.
    pub(crate) fn with_planner<T>(
        &self,
        control: &Control,
        work: impl FnOnce(&mut Planner) -> Result<T>,
    ) -> Result<T> {
        self.with_state_locked(control, |state: &mut State| work(state.planner(self)))
    }

    /// Runs `work`, and counts what the table has grown by even if that fails.
    fn with_state_locked<T>(
        &self,
        control: &Control,
        work: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        let state = &mut *control.lock(&self.state)?;
        let outcome = work(state);
        self.bytes.store(state.bytes(&self.subject), Ordering::Relaxed);
        outcome
    }
}
