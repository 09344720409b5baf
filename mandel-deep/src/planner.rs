//! Grows a table as far as a view needs it, and makes the view's plan.
//!
//! The table takes microseconds for each iteration of the reference orbit. If that orbit spends its time in slow
//! passages, it is cheaper to *cut* the table short and let every pixel take the passages' jumps. A pixel then leaves
//! the series approximation earlier, with a smaller difference from its neighbours, and so its rounding errors
//! count for more. A table is cut only where they cannot show.

use mandel_core::{Formula, Result, limits};

use crate::julia::{self, Critical};
use crate::passage::{Cycle, LongGate, Parts, Passages};
use crate::plan::{JumpMaker, Passage, Plan, Segments};
use crate::table::{Reach, Table};
use crate::track::{Subject, Track};
use crate::trial::{self, Cost, CutTrial, PASSAGE_TIME, UNSEEN_SHARE};
use crate::wide::{exp2, exponent_of};

/// A view counts as inside only if its series is valid for this many iterations past the limit. By
/// then, a pixel that passed a small bailout radius by as little as the last place has left the
/// orbit.
const PAST_LIMIT: u64 = 64;
/// A table serves one *class* of views: those with log2 |dc| up to one of these bounds, or all
/// views. Below 2^-50, dc is less than the last place of z, and below 2^-25 its square is. The
/// series then need far fewer terms, until the orbit has magnified dc.
const CLASSES_LOG2: [f64; 2] = [-50.0, -25.0];
/// An error does not show in a view that escapes as a whole, if the set is more than this many times as far away.
const FAR_FACTOR: f64 = 4096.0;
/// The lengths at which a cut is tried, unless the first gate is long. By the first, the table has cost about as
/// much as the passage that the trial needs.
const CUT_LENGTHS: [u64; 5] = [1 << 13, 1 << 15, 1 << 17, 1 << 19, 1 << 21];
/// The pixels on which a passage is tried.
const SAMPLE: usize = 12;
/// A passage is tried only for pixels that take this many times as long as it does. It may prove useless, and it is worked
/// out on one thread while the others wait.
const MIN_PASSAGE_RETURN: f64 = 5.0;
/// In a view whose dc is below 2 to this power, the pixels of a cut table would be too close together for `f64`.
const MIN_CUT_DC_LOG2: i64 = -70;

/// Is called after each chunk of the orbit, with the table's length if it goes on. An error ends the work.
pub(crate) type Watch<'a> = &'a (dyn Fn(Option<u64>) -> Result<()> + Sync);

/// The tables of a [`Subject`], as far as views have needed them.
#[derive(Debug)]
pub(crate) struct Planner {
    subject: Subject,
    track: Track,
    /// Those of the anchor's nearly neutral cycle, if it has one in the Mandelbrot set.
    passages: Option<Passages>,
    /// Those of a Julia set.
    criticals: Vec<Critical>,
}

/// What a job asks of a table.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) log2_dc_radius: f64,
    pub(crate) limit: u64,
    pub(crate) shortcuts: bool,
    /// Whether the plan may have a slow passage. One without is quicker to make.
    pub(crate) passages: bool,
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

impl Planner {
    pub(crate) fn new(subject: &Subject, class: f64) -> Self {
        let track = Track::of_anchor(subject, class);
        let has_passages = subject.formula == Formula::MANDELBROT;
        let cycle = has_passages.then(|| Cycle::find(2, track.first())).flatten();
        Self {
            subject: subject.clone(),
            track,
            passages: cycle.map(Passages::new),
            criticals: Vec::new(),
        }
    }

    /// The table of the anchor.
    pub(crate) fn table(&self) -> &Table {
        self.track.table()
    }

    /// About the most memory that the planner takes.
    pub(crate) fn bytes(&self) -> usize {
        self.track.bytes()
            + self.passages.as_ref().map_or(0, Passages::bytes)
            + self.criticals.iter().map(Critical::bytes).sum::<usize>()
    }

    /// The table of the anchor, [grown](Track::grow) for `request`.
    pub(crate) fn grow(
        &mut self,
        request: Request,
        max_length: u64,
        watch: Watch<'_>,
    ) -> Result<&Table> {
        self.track.grow(request, max_length, watch)
    }

    /// The plan with the segments of up to `max_length` iterations, to which the table must have grown.
    pub(crate) fn plan_up_to(&self, max_length: u64, maker: JumpMaker, request: Request) -> Plan {
        let plan = |passage: Option<Passage>| Plan::new(self.table(), maker, max_length, passage);
        let passages = self.passages.as_ref().filter(|_| request.passages);
        let passage = passages.map(|passages: &Passages| || passages.get(maker, Parts::All));
        with_passage_if_faster(plan, passage, maker)
    }

    /// Whether the plan for the view of `maker` does without the whole table, whatever the limit: the anchor's nearly
    /// neutral cycle attracts all of the view, or the table is cut.
    pub(crate) fn spares_table(
        &mut self,
        maker: JumpMaker,
        request: Request,
        watch: Watch<'_>,
    ) -> Result<bool> {
        let Some(passages) = &self.passages else { return Ok(false) };
        // Whether a view shows as inside would depend on how far the table has grown.
        let never_inside = Request { limit: u64::MAX - PAST_LIMIT, shortcuts: false, ..request };
        Ok(passages.cycle.attracts_within(exp2(maker.dc_unit))
            || cut_plan(&mut self.track, passages, maker, never_inside, watch)?.is_some())
    }

    /// The plan for the view of `maker`, or `None` if all of the view is inside. It does not depend on how far
    /// the table has grown for other views.
    pub(crate) fn plan(
        &mut self,
        maker: JumpMaker,
        request: Request,
        watch: Watch<'_>,
    ) -> Result<Option<Plan>> {
        let attracts = |passages: &Passages| passages.cycle.attracts_within(exp2(maker.dc_unit));
        if request.shortcuts && self.passages.as_ref().is_some_and(attracts) {
            return Ok(None);
        }
        let passages = self.passages.as_ref().filter(|_| request.passages);
        if let Some(passages) = passages
            && let Some(plan) = cut_plan(&mut self.track, passages, maker, request, watch)?
        {
            return Ok(Some(plan));
        }
        let table = self.track.grow(request, u64::MAX, watch)?;
        if request.is_inside(table) {
            return Ok(None);
        }
        let Some(c) = &self.subject.julia else {
            return Ok(Some(self.plan_up_to(u64::MAX, maker, request)));
        };
        let initial = Segments { list: table.initial_for(maker.log2_dc_radius, u64::MAX), maker };
        let later = julia::maker_after(&initial.list[initial.list.len() - 1], maker);
        let critical = Critical::for_view(&mut self.criticals, maker.formula, c, later)?;
        let count = critical.grow(later, request, watch)?;
        let rebased = Segments { list: critical.segments(count), maker: later };
        let plan = |passage: Option<Passage>| Plan::of_segments(initial, rebased, passage);
        let passages = critical.passages.as_ref();
        let passage = passages.map(|passages: &Passages| || passages.get(later, Parts::All));
        Ok(Some(with_passage_if_faster(plan, passage, maker)))
    }
}

/// The plan with the table of `track` cut short, if a cut pays and does not show, and the view is not all inside.
fn cut_plan(
    track: &mut Track,
    passages: &Passages,
    maker: JumpMaker,
    request: Request,
    watch: Watch<'_>,
) -> Result<Option<Plan>> {
    if let Some(gate) = passages.cycle.long_gate(maker.dc_unit) {
        let table = track.grow(request, gate.approach, watch)?;
        if request.is_inside(table) {
            return Ok(None);
        }
        if let Some(plan) = cut_before(gate, passages, table, maker)
            && CutTrial::of(&plan).pays(maker.pixels)
        {
            return Ok(Some(plan));
        }
    }
    for length in CUT_LENGTHS.into_iter().filter(|_| maker.dc_unit >= MIN_CUT_DC_LOG2) {
        let table = track.grow(request, length, watch)?;
        if request.is_inside(table) || !table.holds_past(length, request.log2_dc_radius) {
            break;
        }
        let Some(passage) = passages.get(maker, Parts::All) else { break };
        let plan = Plan::new(table, maker, length, Some(passage));
        let trial = CutTrial::of(&plan);
        if trial.is_precise() && trial.pays(maker.pixels) {
            return Ok(Some(plan));
        }
    }
    Ok(None)
}

/// The `plan` with the passage that `passage` works out, if there is one and it pays for the view of `maker`. A passage
/// takes time to work out, and its entrances slow every other jump down.
fn with_passage_if_faster(
    plan: impl Fn(Option<Passage>) -> Plan,
    passage: Option<impl FnOnce() -> Option<Passage>>,
    maker: JumpMaker,
) -> Plan {
    let plain = plan(None);
    let Some(passage) = passage else { return plain };
    let cost = |plan: &Plan| Cost::of_sample(plan, maker, *limits::ITERATIONS.end(), SAMPLE);
    let plain_cost = cost(&plain);
    let is_slow =
        plain_cost.is_partial || plain_cost.time * maker.pixels > MIN_PASSAGE_RETURN * PASSAGE_TIME;
    let with_passage = is_slow.then(passage).flatten().map(|passage: Passage| plan(Some(passage)));
    let is_faster = |plan: &Plan| cost(plan).time_per_iteration() < plain_cost.time_per_iteration();
    with_passage.filter(is_faster).unwrap_or(plain)
}

/// The plan in which `table` is cut before the orbit's first `gate`, unless the error of that would show.
fn cut_before(
    gate: LongGate,
    passages: &Passages,
    table: &Table,
    maker: JumpMaker,
) -> Option<Plan> {
    let plan = |maker: JumpMaker, parts: Parts| {
        Some(Plan::new(table, maker, gate.approach, Some(passages.get(maker, parts)?)))
    };
    if gate.dc_error <= UNSEEN_SHARE * exp2(maker.dc_unit) {
        return plan(maker, Parts::AllAfterCut);
    }
    let dc_unit = exponent_of(FAR_FACTOR * gate.dc_error);
    if dc_unit <= maker.dc_unit {
        return plan(maker, Parts::GateAlone).filter(trial::is_far_outside);
    }
    let wider = JumpMaker { dc_unit, log2_dc_radius: dc_unit as f64, ..maker };
    plan(wider, Parts::GateAlone)
        .filter(trial::is_far_outside)
        .and_then(|_| plan(maker, Parts::GateAlone))
}
