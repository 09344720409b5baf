//! Slow passages: jumps that are centred on a nearly neutral cycle, and not on 0.
//!
//! In a valley or beside a cusp, c has a cycle whose multiplier has nearly the size 1. An orbit that comes near
//! it creeps for thousands or millions of iterations, far from 0, where the jumps of the table do not begin. So
//! a pixel that lands in a disc around the [`cycle`] goes on with its distance from that in place of z, which
//! also keeps the bits that z would lose. There it takes the jumps of a *ladder*, each of which holds up to its
//! own radius: through the [`gate`] between two bulbs, or out of a [`spiral`]. A short gate also has a
//! [`transit`](mod@transit), which does all of it in one jump.

mod cycle;
mod gate;
mod series;
mod spiral;
mod store;
mod transit;

use mandel_core::Complex;

use crate::compensated::Compensated;
use crate::plan::{Door, Jump, Passage, Rung};
use crate::trail::Trail;
use crate::wide::{abs, exp2};
pub(crate) use cycle::Cycle;
use gate::Gate;
use spiral::Spiral;
use store::Order;
pub(crate) use store::Passages;
use transit::transit;

/// The highest order of a root of unity that is looked for.
const MAX_PETALS: usize = 64;
/// No jump is longer than the highest iteration limit.
const MAX_LENGTH: u64 = u32::MAX as u64;
/// A jump keeps a pixel within this share of the way from the cycle to 0. It can then neither escape, nor pass so
/// near to 0 that it would have to be rebased.
const CLEARANCE: f64 = 0.9;
/// The disc is tested in a way that cancels, so its radius must be at least this share of its distance from 0.
const MIN_DISC: f64 = 1e-6;
/// A dc below 2 to this power counts as 0, since its powers would be subnormal.
const MIN_DC_LOG2: i64 = -400;
/// A shorter passage costs the table too little for it to be worth cutting short.
const MIN_CUT_ITERATIONS: f64 = 30_000.0;

/// About the single iterations that take as long as a jump with these `rows`, with the sorting of its pixels.
fn cost_of(rows: &[Vec<Complex<f64>>]) -> u64 {
    (150 + 4 * rows.iter().map(Vec::len).sum::<usize>() as u64) / 10
}

/// The length of a dc of 1 in the unit 2^`dc_unit`.
fn dc_size(dc_unit: i64) -> f64 {
    if dc_unit < MIN_DC_LOG2 { 0.0 } else { exp2(dc_unit) }
}

/// A gate so long that the table should end before it. Every pixel then takes the gate's jumps in `f64`, which
/// moves it along its way by a small error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LongGate {
    /// The iterations before the gate's jumps begin.
    pub(crate) approach: u64,
    /// The change of c that has the same effect as that error.
    pub(crate) dc_error: f64,
}

impl Cycle {
    /// The jumps around the cycle, if it has any that pay.
    fn passage(&self, Order { dc_size, parts, transit_rows }: Order) -> Option<Passage> {
        let (mut doors, mut ladders) = (Vec::new(), Vec::new());
        let mut add_spiral = |cycle: &Self| {
            let Spiral { entry, rungs } = Spiral::of(cycle, dc_size, ladders.len())?;
            ladders.push(rungs);
            Some(entry)
        };
        let spiral = (parts != Parts::GateAlone).then(|| add_spiral(self)).flatten();
        let mut covers_gate = false;
        if parts == Parts::All
            && let Some(transit) = transit(self, dc_size, transit_rows)
        {
            // The orbits that miss the transit circle one of the two cycles.
            doors.push(transit);
            doors.extend(
                self.partner
                    .as_deref()
                    .and_then(|partner| Some(Door::new(partner.center(), add_spiral(partner)?))),
            );
            covers_gate = spiral.is_some() && doors.len() > 1;
        }
        let gate = Gate::of(self, dc_size).filter(|_| !covers_gate);
        let rungs = gate.map(|gate| gate.rungs(self, dc_size, parts != Parts::All, ladders.len()));
        let entry = match rungs.filter(|rungs| !rungs.is_empty()) {
            Some(rungs) => Some(self.add_centred_ladder(rungs, spiral, &mut ladders)),
            None => spiral,
        };
        doors.extend(entry.map(|entry: Rung| Door::new(self.center(), entry)));
        doors.retain(|door: &Door| door.radius > MIN_DISC * abs(door.center));
        (!doors.is_empty()).then_some(Passage { doors, ladders })
    }

    /// Adds a ladder with the `rungs` of a gate, whose innermost is the entry of the `spiral`, if there is one.
    /// Returns the jump that leads to that ladder.
    fn add_centred_ladder(
        &self,
        mut rungs: Vec<Rung>,
        spiral: Option<Rung>,
        ladders: &mut Vec<Vec<Rung>>,
    ) -> Rung {
        let shift = |by: Complex<f64>, ladder: Option<usize>| {
            Jump::linear(vec![vec![by, 1.0.into()]], 0, 0, 0, ladder)
        };
        if let Some(entry) = spiral {
            rungs.retain(|rung: &Rung| rung.radius > entry.radius);
            rungs.push(entry);
        }
        // A little less, so that whatever lands in the disc takes a jump before it can leave.
        let radius = 0.99 * rungs.iter().map(|rung: &Rung| rung.radius).fold(0.0, f64::max);
        rungs.insert(0, self.way_out(shift(self.center(), None)));
        ladders.push(rungs);
        Rung { radius, jump: shift(Complex::default(), Some(ladders.len() - 1)) }
    }

    /// The first rung of a ladder around this cycle: its `exit`, which gives z itself again.
    fn way_out(&self, exit: Jump) -> Rung {
        let before = self.points.iter().rev().cycle().map(|point: &Compensated| point.to_complex());
        let jump = Jump { trail: Trail::new(2, self.center(), before), ..exit };
        Rung { radius: f64::INFINITY, jump }
    }

    /// The gate as a view with a dc in the unit 2^`dc_unit` sees it, if it is long.
    pub(crate) fn long_gate(&self, dc_unit: i64) -> Option<LongGate> {
        let gate = Gate::of(self, dc_size(dc_unit))
            .filter(|gate| gate.turns * gate.turn as f64 >= MIN_CUT_ITERATIONS)?;
        // In turns. The jumps keep the length of the passage to its last place. On the way to them z is rounded,
        // which counts by the square of the turns to go, as an orbit slows down.
        let error =
            f64::EPSILON * (gate.turns + self.magnification() * gate.approach_turns.powi(3) / 10.0);
        // Any dc in the linear range gives the turns that a change of c makes.
        let probe = exp2(MIN_DC_LOG2 / 2);
        let spread =
            Gate::of(self, probe).map_or(0.0, |narrow| narrow.turns * narrow.relative_spread);
        let dc_error = if gate.relative_spread < 1.0 { error * probe / spread } else { 0.0 };
        Some(LongGate { approach: (gate.approach_turns * gate.turn as f64) as u64, dc_error })
    }
}

/// Which jumps a passage has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parts {
    /// All, for pixels that the table has already carried apart.
    All,
    /// All, for pixels that only their dc tells apart, so that its terms count however small they are.
    AllAfterCut,
    /// The same, for a view in which all pixels escape after the gate, and so come into no spiral.
    GateAlone,
}
