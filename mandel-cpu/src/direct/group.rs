//! The hot loops, on a group of `N` vectors.
//!
//! One iteration is a chain of two dependent fused operations, so a single vector would leave the
//! arithmetic units idle most of the time. `N` independent vectors fill them.

use std::ops::Range;

use super::power::{raised, square_plus, times_plus};
use super::rules::Rules;
use super::trap::Trap;
use crate::simd::{Isa, Mask, Vector, four_times};

/// The fewest iterations between two tests. A longer chunk has fewer tests but a longer replay.
pub(super) const CHUNK: u32 = 12;
/// Iterations between two looks for a cycle. A cycle shows once a multiple of this is a multiple
/// of its length, so the number has many divisors.
pub(super) const CYCLE_STRIDE: u32 = 60;

/// The chunk of a group that has run for `clock` iterations: the longer it has, the rarer its escapes.
#[inline(always)]
pub(super) fn chunk_after(clock: u32) -> u32 {
    match clock {
        ..120 => CHUNK,
        120..480 => 20,
        480.. => CYCLE_STRIDE,
    }
}

/// A failed leap wastes at most about so many iterations; in shorter pieces the tests would show.
const LEAP_PIECE: u32 = 256;
/// A shorter leap saves less than it costs to begin.
pub(super) const SHORTEST_LEAP: u32 = 8;

/// `N` vectors of orbits. `D` is `N` too if they have derivatives, and else 0.
#[derive(Clone, Copy)]
pub(super) struct Group<V, const N: usize, const D: usize> {
    pub(super) x: [V; N],
    pub(super) y: [V; N],
    pub(super) cr: [V; N],
    pub(super) ci: [V; N],
    pub(super) dx: [V; D],
    pub(super) dy: [V; D],
}

/// What became of the lanes of [`Group::sprint`].
pub(super) struct Sprint<const N: usize> {
    /// Iterations run.
    pub(super) clock: u32,
    /// Iterations that every lane survived.
    pub(super) calm: u32,
    /// The lanes that are still undecided.
    pub(super) alive: [u32; N],
    /// The lanes that escape within a chunk of their last good state.
    pub(super) escaped: [u32; N],
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    #[inline(always)]
    pub(super) fn zero(isa: V::Isa) -> Self {
        let (zero, none) = ([V::constant(isa, 0.0); N], [V::constant(isa, 0.0); D]);
        Self { x: zero, y: zero, cr: zero, ci: zero, dx: none, dy: none }
    }

    #[inline(always)]
    pub(super) fn set_z(&mut self, i: usize, z: (V, V), derivative: (V, V)) {
        (self.x[i], self.y[i]) = z;
        if D > 0 {
            (self.dx[i], self.dy[i]) = derivative;
        }
    }

    /// One iteration of the vectors of `part`.
    #[inline(always)]
    pub(super) fn step<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        part: Range<usize>,
    ) {
        let (z, power) = ((self.x, self.y), rules.power());
        if D > 0 {
            let dc = (V::splat(rules.isa, rules.dc.re), V::splat(rules.isa, rules.dc.im));
            let ((x, y), n) =
                (raised(&z, power - 1, part.clone()), V::constant(rules.isa, power.into()));
            for i in part.clone() {
                let slope = if SQUARE { (x[i] + x[i], y[i] + y[i]) } else { (n * x[i], n * y[i]) };
                (self.dx[i], self.dy[i]) = times_plus(slope, (self.dx[i], self.dy[i]), dc);
            }
        }
        let is_even = power.is_multiple_of(2);
        let (x, y) = raised(&z, if is_even { power / 2 } else { power - 1 }, part.clone());
        if is_even {
            for i in part {
                (self.x[i], self.y[i]) = square_plus((x[i], y[i]), (self.cr[i], self.ci[i]));
            }
        } else {
            for i in part {
                (self.x[i], self.y[i]) =
                    times_plus((x[i], y[i]), (z.0[i], z.1[i]), (self.cr[i], self.ci[i]));
            }
        }
    }

    #[inline(always)]
    pub(super) fn norm(&self, i: usize) -> V {
        self.x[i].fma(self.x[i], self.y[i] * self.y[i])
    }

    #[inline(always)]
    fn run_blind<const SQUARE: bool>(&mut self, rules: &Rules<'_, V, SQUARE>, steps: u32) {
        for _ in 0..if SQUARE { steps / 4 } else { 0 } {
            four_times!({ self.step(rules, 0..N) });
        }
        for _ in 0..if SQUARE { steps % 4 } else { steps } {
            self.step(rules, 0..N);
        }
    }

    /// Runs a fresh group for `steps` iterations in long pieces, each with one test at its end. If
    /// that finds one of the `lanes` outside, half of the piece is all that is left to try. Returns the
    /// iterations that it kept.
    #[inline(always)]
    pub(super) fn leap<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: &[u32; N],
        mut steps: u32,
    ) -> u32 {
        let mut kept = 0;
        while steps - kept >= SHORTEST_LEAP {
            let piece =
                if steps - kept < LEAP_PIECE + SHORTEST_LEAP { steps - kept } else { LEAP_PIECE };
            let is_kept = rules.isa.apart(
                #[inline(always)]
                || self.run_if_within(rules, lanes, piece),
            );
            if is_kept {
                kept += piece;
            } else {
                steps = kept + piece / 2;
            }
        }
        kept
    }

    #[inline(always)]
    fn run_if_within<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: &[u32; N],
        steps: u32,
    ) -> bool {
        let mut ahead = *self;
        ahead.run_blind(rules, steps);
        let (r2, mut outside) = (V::splat(rules.isa, rules.r2), 0);
        for i in 0..N {
            outside |= lanes[i] & !ahead.norm(i).le(r2).bits();
        }
        if outside == 0 {
            (self.x, self.y, self.dx, self.dy) = (ahead.x, ahead.y, ahead.dx, ahead.dy);
        }
        outside == 0
    }

    /// Runs the `lanes` in chunks, for at most `budget` iterations. It leaves each at its last good
    /// state, and adds the iterations up to that to its `age`.
    ///
    /// A finished lane idles until the group stops, and stopping has a price too. So it stops once
    /// the idling has cost as much as `patience` iterations of the whole group.
    #[inline(always)]
    pub(super) fn sprint<const SQUARE: bool>(
        &mut self,
        (rules, trap): (&Rules<'_, V, SQUARE>, &mut Trap),
        (lanes, age): (&[u32; N], &mut [V; N]),
        (budget, patience): (u32, u32),
    ) -> Sprint<N> {
        rules.isa.apart(
            #[inline(always)]
            || self.run_chunks((rules, trap), (*lanes, age), (budget, patience)),
        )
    }

    #[inline(always)]
    fn run_chunks<const SQUARE: bool>(
        &mut self,
        (rules, trap): (&Rules<'_, V, SQUARE>, &mut Trap),
        (lanes, age): ([u32; N], &mut [V; N]),
        (budget, patience): (u32, u32),
    ) -> Sprint<N> {
        let isa = rules.isa;
        let (r2, nan) = (V::splat(isa, rules.r2), V::constant(isa, f64::NAN));
        let mut running = *self;
        let mut started = 0;
        for i in 0..N {
            // A NaN fails every test, so a lane that is off needs no mask.
            running.x[i] = running.x[i].when(V::mask(isa, lanes[i]), nan);
            started += lanes[i].count_ones();
        }
        let (mut alive, mut cyclic) = (lanes, [0; N]);
        let mut mark = None;
        let (mut clock, mut calm, mut next_look, mut marked) = (0, 0, CYCLE_STRIDE, 0);
        let (mut credit, mut longest) = ((patience * (N * V::LANES) as u32) as i32, CHUNK);
        while budget - clock >= CHUNK {
            let chunk = if budget - clock >= CYCLE_STRIDE { longest } else { CHUNK };
            running.run_blind(rules, chunk);
            clock += chunk;
            let mut left = 0;
            for i in 0..N {
                let good = running.norm(i).le(r2);
                running.x[i].store_when(good, &mut self.x[i]);
                running.y[i].store_when(good, &mut self.y[i]);
                if D > 0 {
                    running.dx[i].store_when(good, &mut self.dx[i]);
                    running.dy[i].store_when(good, &mut self.dy[i]);
                }
                age[i] = age[i].add_words_when(good, V::splat_word(isa, chunk));
                alive[i] = good.bits();
                left += alive[i].count_ones();
            }
            if left == started {
                calm = clock;
            }
            if clock == next_look {
                (next_look, longest) = (clock.wrapping_add(CYCLE_STRIDE), chunk_after(clock));
                if rules.control.is_cancelled() {
                    return Sprint { clock, calm, alive: [0; N], escaped: [0; N] };
                }
                if rules.shortcuts {
                    let (mark_x, mark_y) = mark.get_or_insert(([nan; N], [nan; N]));
                    let mut trapped = [0; N];
                    if SQUARE && rules.discs {
                        trapped = trap.look(isa, (&*self, &alive));
                    }
                    for i in 0..N {
                        let back = running.x[i].eq(mark_x[i]).and(running.y[i].eq(mark_y[i]));
                        let found = (back.bits() | trapped[i]) & alive[i];
                        running.x[i] = nan.when(V::mask(isa, found), running.x[i]);
                        cyclic[i] |= found;
                        alive[i] &= !found;
                        left -= found.count_ones();
                    }
                    // Brent's method: the mark moves on ever more rarely.
                    if clock - marked >= marked / 2 {
                        (mark, marked) = (Some((running.x, running.y)), clock);
                    }
                }
            }
            credit -= ((started - left) * chunk) as i32;
            if left == 0 || credit < 0 {
                break;
            }
        }
        let mut escaped = [0; N];
        for i in 0..N {
            escaped[i] = lanes[i] & !alive[i] & !cyclic[i];
        }
        Sprint { clock, calm, alive, escaped }
    }
}
