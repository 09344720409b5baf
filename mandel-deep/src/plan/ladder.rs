//! The jumps of a slow passage within a plan, and the choice among them.

use mandel_core::Complex;

use super::Plan;
use super::jump::{Entrance, Jump};
use crate::wide::{abs, exp2};

/// A jump, and the largest size of z for which it holds.
#[derive(Clone, Debug)]
pub(crate) struct Rung {
    pub(crate) radius: f64,
    pub(crate) jump: Jump,
}

/// A jump that any pixel takes whose z is in a disc.
#[derive(Clone, Debug)]
pub(crate) struct Door {
    pub(crate) center: Complex<f64>,
    pub(crate) radius: f64,
    pub(crate) jump: Jump,
}

impl Door {
    /// The door to `rung`, which is for the distance from `center`.
    pub(crate) fn new(center: Complex<f64>, Rung { radius, jump }: Rung) -> Self {
        Self { center, radius, jump: Jump { shift: -center * exp2(-jump.unit_in), ..jump } }
    }
}

/// The jumps around a nearly neutral cycle. Each ladder begins with the way out, which takes any z. A pixel
/// takes the last rung that holds for it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passage {
    pub(crate) doors: Vec<Door>,
    pub(crate) ladders: Vec<Vec<Rung>>,
}

impl Passage {
    pub(crate) fn bytes(&self) -> usize {
        let rungs = self.ladders.iter().flatten().map(|rung: &Rung| &rung.jump);
        self.doors.iter().map(|door: &Door| &door.jump).chain(rungs).map(Jump::bytes).sum()
    }
}

impl Plan {
    /// Adds the jumps of `passage`, which [`mark_entrances`](Self::mark_entrances) then makes the others lead into.
    pub(super) fn add_passage(&mut self, passage: Passage) {
        for Door { center, radius, jump } in passage.doors {
            self.discs.push((center, radius, self.jumps.len()));
            self.jumps.push(jump);
        }
        for (number, rungs) in passage.ladders.into_iter().enumerate() {
            let ladder = self.add_ladder(rungs);
            self.ladders.push(ladder.clone());
            for (_, index) in ladder {
                let jump = &self.jumps[index];
                if jump.ladder == Some(number) && jump.unit_in == jump.unit_out {
                    self.jumps[index].repeat_norms = self.norms(jump, index);
                }
            }
        }
    }

    /// Returns the greatest norm and the index of each rung that some z takes, the longest first.
    fn add_ladder(&mut self, rungs: Vec<Rung>) -> Vec<(f64, usize)> {
        let mut ladder: Vec<(f64, usize)> = Vec::new();
        for Rung { radius, jump } in rungs.into_iter().rev() {
            let norm = radius * radius;
            if ladder.last().is_none_or(|&(smaller, _)| smaller < norm) {
                ladder.push((norm, self.jumps.len()));
                self.jumps.push(jump);
            }
        }
        ladder
    }

    /// Gives each jump an [`Entrance`] for every disc of the passage in which it can end.
    pub(super) fn mark_entrances(&mut self) {
        for &(center, radius, next) in &self.discs {
            for jump in self.jumps.iter_mut().filter(|jump| jump.ladder.is_none()) {
                // No t or dc is larger than 1 in the units of a long jump.
                let reach: f64 = jump.rows.iter().flatten().skip(1).copied().map(abs).sum();
                let (center, radius) =
                    (center * exp2(-jump.unit_out), radius * exp2(-jump.unit_out));
                let is_far =
                    jump.length > 1 && abs(center - jump.rows[0][0]) > radius + 2.0 * reach;
                let entrance = Entrance::new(center, radius, next);
                jump.entrances.extend((!is_far && entrance.bound.is_finite()).then_some(entrance));
            }
        }
    }

    /// The ladders of a slow passage. Each lists the indices of its jumps, with the greatest |z|² for which each is
    /// taken, by rising |z|². The last takes any z.
    pub fn ladders(&self) -> &[Vec<(f64, usize)>] {
        &self.ladders
    }

    /// [`next`](Self::next) on the ladder with this `number`, for a z in the unit 2^`unit`.
    pub(super) fn next_on_ladder(&self, number: usize, unit: i64, norm: f64) -> usize {
        let (ladder, to_unit) = (&self.ladders[number], exp2(-2 * unit));
        let (rungs, way_out) = (&ladder[..ladder.len() - 1], ladder[ladder.len() - 1].1);
        rungs.iter().find(|(most, _)| norm <= most * to_unit).map_or(way_out, |rung| rung.1)
    }

    /// [`norms`](Self::norms) on the ladder with this `number`, for a z in the unit 2^`unit`.
    pub(super) fn norms_on_ladder(&self, number: usize, unit: i64, index: usize) -> (f64, f64) {
        let (ladder, to_unit) = (&self.ladders[number], exp2(-2 * unit));
        let first = ladder[0].1;
        let most = |index: usize| ladder[index - first].0 * to_unit;
        (if index == first { 0.0 } else { most(index - 1).next_up() }, most(index))
    }
}
