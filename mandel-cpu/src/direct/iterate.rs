//! The hot loops, which iterate a group with few bailout tests or none.

use std::ops::Range;

use super::group::{CYCLE_INTERVAL, Group};
use super::power::{raised, square_plus, times_plus};
use super::rules::Rules;
use super::trap::Trap;
use crate::simd::{Isa, Mask, Vector, unroll_4};

/// The fewest iterations between two bailout tests. A longer chunk saves tests, but makes the
/// replay longer.
pub(super) const CHUNK: u32 = 12;

/// The iterations in a chunk once a group has run for `elapsed` iterations. Escapes become rarer
/// with time, so the chunks grow.
#[inline(always)]
pub(super) fn chunk_after(elapsed: u32) -> u32 {
    match elapsed {
        ..120 => CHUNK,
        120..480 => 20,
        480.. => CYCLE_INTERVAL,
    }
}

/// The iterations in one piece of a speculative run. A rollback wastes at most about one piece, and
/// in shorter pieces the bailout tests would take noticeable time.
const PIECE: u32 = 256;
/// A speculative run of fewer iterations saves less than it costs to begin.
pub(super) const MIN_UNCHECKED: u32 = 8;

/// The outcome of [`Group::run_chunks`].
pub(super) struct ChunkedRun<const N: usize> {
    /// The iterations that the group ran.
    pub(super) elapsed: u32,
    /// The iterations up to the last bailout test at which no lane had finished.
    pub(super) survived: u32,
    /// The lanes that are still undecided.
    pub(super) alive: [u32; N],
    /// The lanes that escape within one chunk of the state in which they were left.
    pub(super) escaped: [u32; N],
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    /// Advances the vectors whose indices are in `part` by one iteration.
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

    /// Runs `steps` iterations with no bailout test. The loop is unrolled for power 2.
    #[inline(always)]
    fn run_unrolled<const SQUARE: bool>(&mut self, rules: &Rules<'_, V, SQUARE>, steps: u32) {
        for _ in 0..if SQUARE { steps / 4 } else { 0 } {
            unroll_4!({ self.step(rules, 0..N) });
        }
        for _ in 0..if SQUARE { steps % 4 } else { steps } {
            self.step(rules, 0..N);
        }
    }

    /// Tries to run a fresh group for `steps` iterations, in long pieces with one bailout test at
    /// the end of each. If one of the `lanes` has escaped, the piece is rolled back, and only its
    /// first half is tried again. Returns the number of iterations that were kept.
    #[inline(always)]
    pub(super) fn run_speculatively<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: &[u32; N],
        mut steps: u32,
    ) -> u32 {
        let mut kept = 0;
        while steps - kept >= MIN_UNCHECKED {
            let piece = if steps - kept < PIECE + MIN_UNCHECKED { steps - kept } else { PIECE };
            let is_kept = rules.isa.outline(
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

    /// Runs `steps` iterations, and keeps them only if none of the `lanes` escaped. Returns whether
    /// they were kept.
    #[inline(always)]
    fn run_if_within<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: &[u32; N],
        steps: u32,
    ) -> bool {
        let mut ahead = *self;
        ahead.run_unrolled(rules, steps);
        let (r2, mut outside) = (V::splat(rules.isa, rules.r2), 0);
        for i in 0..N {
            outside |= lanes[i] & !ahead.norm(i).le(r2).bits();
        }
        if outside == 0 {
            (self.x, self.y, self.dx, self.dy) = (ahead.x, ahead.y, ahead.dx, ahead.dy);
        }
        outside == 0
    }

    /// Runs the `lanes` for at most `budget` iterations, with a bailout test after each chunk. Each
    /// lane is left in the last state that passed the test, and its `age` grows by the iterations
    /// up to that state.
    ///
    /// A finished lane idles until the group stops, but stopping to refill the lanes takes time
    /// too: `refill_cost`, in iterations of the whole group. The group stops once the idle lanes
    /// have wasted that much.
    #[inline(always)]
    pub(super) fn run_chunks<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        trap: &mut Trap,
        lanes: &[u32; N],
        age: &mut [V; N],
        budget: u32,
        refill_cost: u32,
    ) -> ChunkedRun<N> {
        rules.isa.outline(
            #[inline(always)]
            || self.chunk_loop(rules, trap, *lanes, age, budget, refill_cost),
        )
    }

    #[inline(always)]
    fn chunk_loop<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        trap: &mut Trap,
        lanes: [u32; N],
        age: &mut [V; N],
        budget: u32,
        refill_cost: u32,
    ) -> ChunkedRun<N> {
        let isa = rules.isa;
        let (r2, nan) = (V::splat(isa, rules.r2), V::constant(isa, f64::NAN));
        let mut running = *self;
        let mut started = 0;
        for i in 0..N {
            // A NaN fails every test, so an unused lane needs no mask.
            running.x[i] = running.x[i].when(V::mask(isa, lanes[i]), nan);
            started += lanes[i].count_ones();
        }
        let (mut alive, mut periodic) = (lanes, [0; N]);
        let mut saved = None;
        let (mut elapsed, mut survived, mut next_check, mut saved_at) = (0, 0, CYCLE_INTERVAL, 0);
        let (mut idle_budget, mut longest) = ((refill_cost * (N * V::LANES) as u32) as i32, CHUNK);
        while budget - elapsed >= CHUNK {
            let chunk = if budget - elapsed >= CYCLE_INTERVAL { longest } else { CHUNK };
            running.run_unrolled(rules, chunk);
            elapsed += chunk;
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
                survived = elapsed;
            }
            if elapsed == next_check {
                (next_check, longest) =
                    (elapsed.wrapping_add(CYCLE_INTERVAL), chunk_after(elapsed));
                if rules.control.is_cancelled() {
                    return ChunkedRun { elapsed, survived, alive: [0; N], escaped: [0; N] };
                }
                if rules.shortcuts {
                    let (saved_x, saved_y) = saved.get_or_insert(([nan; N], [nan; N]));
                    let mut trapped = [0; N];
                    if SQUARE && rules.discs {
                        trapped = trap.check(isa, self, &alive);
                    }
                    for i in 0..N {
                        let back = running.x[i].eq(saved_x[i]).and(running.y[i].eq(saved_y[i]));
                        let found = (back.bits() | trapped[i]) & alive[i];
                        running.x[i] = nan.when(V::mask(isa, found), running.x[i]);
                        periodic[i] |= found;
                        alive[i] &= !found;
                        left -= found.count_ones();
                    }
                    // As in Brent's cycle detection, z is saved at growing intervals.
                    if elapsed - saved_at >= saved_at / 2 {
                        (saved, saved_at) = (Some((running.x, running.y)), elapsed);
                    }
                }
            }
            idle_budget -= ((started - left) * chunk) as i32;
            if left == 0 || idle_budget < 0 {
                break;
            }
        }
        let mut escaped = [0; N];
        for i in 0..N {
            escaped[i] = lanes[i] & !alive[i] & !periodic[i];
        }
        ChunkedRun { elapsed, survived, alive, escaped }
    }
}
