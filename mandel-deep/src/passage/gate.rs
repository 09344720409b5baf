//! Jumps through a parabolic gate: the slow way between two bulbs, or past a cusp.
//!
//! Where the multiplier is near a root of unity of order q, a *turn* of q periods hardly moves a point near the
//! cycle: it takes w = z − α₀ to about w + ℓ·w + a·w^(q+1), with a tiny ℓ. An orbit creeps in along one petal,
//! through the gate, and out along another, in about 2π/|ℓ| turns.
//!
//! The jumps here do 1, 2, 4, … turns, and each is the one before composed with itself. The longer a jump is, the
//! nearer to the cycle it holds, so an orbit takes some tens of each on its way in and out. Only the motion g, the
//! jump less the identity, is composed. That keeps the relative precision of ℓ, which decides the count.

use std::f64::consts::TAU;

use mandel_core::Complex;

use super::cycle::Cycle;
use super::series::{Jet, Series, TOLERANCE, largest_radius, rows_for};
use super::{CLEARANCE, MAX_LENGTH, MAX_PETALS, cost_of};
use crate::compensated::Compensated;
use crate::plan::{Jump, Rung};
use crate::wide::{abs, exp2, exponent_of, rough_exp2};

/// The terms of a jump for each petal, and the fewest and the most in all. More terms let each jump go further.
const TERMS_PER_PETAL: usize = 16;
const MIN_TERMS: usize = 32;
const MAX_TERMS: usize = 256;
/// The most iterations in a turn times the square of the terms, which bounds the work for the first jump.
const MAX_WORK: usize = 1 << 23;
/// The iterations that the shortest jump does, for each of its terms: about twice what it costs.
const SHORTEST_PER_TERM: usize = 2;
/// The jumps are made only for a passage that is this many times as long as the way to the first of them.
const MIN_GAIN: f64 = 8.0;
/// The jumps end with one that moves points near the cycle by this many times their distance from it.
const MAX_LINEAR_MOTION: f64 = 64.0;

/// The shape of the gate of a cycle, as a view sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    /// The periods in a turn, and its iterations.
    periods: usize,
    pub(super) turn: usize,
    /// q, or its multiple if the cycle is a bulb's and has its parent's beside it.
    petals: usize,
    terms: usize,
    /// About the turns of a passage, and those that an orbit takes to come within reach of the shortest jump.
    pub(super) turns: f64,
    pub(super) approach_turns: f64,
    /// About the share by which the turns of a passage differ between the pixels of the view.
    pub(super) relative_spread: f64,
}

impl Gate {
    /// `None` unless the passages of the view whose largest |dc| is `dc_radius` are long enough to repay jumps.
    pub(super) fn of(cycle: &Cycle, dc_radius: f64) -> Option<Self> {
        let multiplier_spread = cycle.multiplier_spread(dc_radius);
        let powers = cycle.multiplier_powers().enumerate().skip(1).take(MAX_PETALS);
        let gates = powers.map(|(periods, power): (usize, Compensated)| {
            let (turn, spread) = (periods * cycle.period(), periods as f64 * multiplier_spread);
            let width = abs(power.minus(Compensated::ONE).to_complex()).max(spread);
            let petals = turn.div_ceil(cycle.least_period);
            let terms = (TERMS_PER_PETAL * petals).clamp(MIN_TERMS, MAX_TERMS);
            // A jump can take an orbit this share of the turns that lie between it and the cycle.
            let reach = rough_exp2(-50.0 * petals as f64 / terms as f64);
            let approach_turns =
                (SHORTEST_PER_TERM * terms).div_ceil(turn).next_power_of_two() as f64 / reach;
            Self {
                periods,
                turn,
                petals,
                terms,
                turns: TAU / width,
                approach_turns,
                relative_spread: spread / width,
            }
        });
        gates
            .take_while(|gate| {
                gate.turn * gate.terms * gate.terms <= MAX_WORK && 4 * gate.petals <= gate.terms
            })
            .find(|gate| gate.turns >= MIN_GAIN * gate.approach_turns)
    }

    /// The jumps of the ladder number `ladder`, the shortest first, for a dc in the unit `dc_unit`.
    /// See [`Series::cut`] for `keeps_dc`.
    pub(super) fn rungs(
        &self,
        cycle: &Cycle,
        dc_unit: f64,
        keeps_dc: bool,
        ladder: usize,
    ) -> Vec<Rung> {
        let rows = rows_for(TAU * self.relative_spread);
        let mut unit = exponent_of(abs(cycle.center()));
        let mut motion = self.motion_of_a_turn(cycle, unit, dc_unit, rows);
        let (mut rungs, mut length) = (Vec::new(), self.turn as u64);
        while length <= MAX_LENGTH && abs(motion.rows[0][1]) <= MAX_LINEAR_MOTION {
            let (bounds, clearance) =
                (motion.bounds(), CLEARANCE * abs(cycle.center()) * exp2(-unit));
            let holds = |radius: f64| {
                bounds.error(radius, self.petals + 1) <= TOLERANCE * radius
                    && radius + bounds.size(radius) <= clearance
            };
            let Some(radius) = largest_radius(holds) else { break };
            let rescaling = exponent_of(radius) + 1;
            motion.rescale(rescaling);
            unit += rescaling;
            let (radius, mut map) = (radius * exp2(-rescaling), motion.clone());
            map.rows[0][1] += 1.0;
            let rows = map.cut(radius, TOLERANCE / 8.0 * radius, keeps_dc);
            if length >= 2 * cost_of(&rows) {
                let jump = Jump::linear(rows, length, unit, unit, Some(ladder));
                rungs.push(Rung { radius: radius * exp2(unit), jump });
            }
            let second_half = motion.of(&map, self.terms);
            motion.add_scaled(
                Jet::constant(1.0.into(), motion.rows.len()),
                0,
                &second_half,
                self.terms,
            );
            length *= 2;
        }
        rungs
    }

    /// g for one turn, with w and g in the unit 2^`unit`.
    fn motion_of_a_turn(&self, cycle: &Cycle, unit: i64, dc_unit: f64, rows: usize) -> Series {
        let map = cycle.map(self.periods, exp2(unit), dc_unit, rows, self.terms);
        let mut motion = Series::zero(rows, self.terms);
        motion.add_scaled(Jet::constant(exp2(-unit).into(), rows), 0, &map, map.terms());
        // The terms up to w^q cancel down to the size of ℓ, so they are worked out again with twice the precision.
        let mut w = vec![Compensated::ZERO; self.petals + 1];
        w[1] = Compensated::ONE;
        for point in cycle.points.iter().cycle().take(self.turn) {
            for k in (1..w.len()).rev() {
                w[k] = (1..k)
                    .fold(w[k].times(point.doubled()), |sum, i| sum.sum(w[i].times(w[k - i])));
            }
        }
        w[1] = w[1].minus(Compensated::ONE);
        for (k, term) in w.iter().enumerate().skip(1) {
            motion.rows[0][k] = term.rounded().in_units((1 - k as i64) * unit);
        }
        motion.rows[0][0] = Complex::default();
        motion
    }
}
