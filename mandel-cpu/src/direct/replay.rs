//! The loop with a bailout test at every iteration, which finds the exact counts.

use std::ops::Range;

use mandel_core::{Escape, Slope};

use super::group::Group;
use super::rules::Rules;
use crate::lanes::slopes_of;
use crate::simd::{Element, Isa, MAX_LANES, Mask, Vector, unroll_4};

/// How and when each lane of a group escaped.
#[derive(Clone, Copy)]
pub(super) struct Replay<V, const N: usize, const D: usize> {
    /// The iterations from the start of the replay to the escape, as [words](Element).
    steps: [V; N],
    /// |z|² at the escape. A lane that did not escape has a value within the bailout.
    norm: [V; N],
    /// |z|² one iteration before the escape. It is kept only for powers above 2.
    before: [V; N],
    /// x, y, dx and dy at the escape, or one iteration earlier where [`Escape::of_power`] uses the
    /// earlier norm.
    end: [[V; 4]; D],
}

impl<V: Vector, const N: usize, const D: usize> Replay<V, N, D> {
    #[inline(always)]
    pub(super) fn new(isa: V::Isa) -> Self {
        let zero = [V::constant(isa, 0.0); N];
        Self { steps: zero, norm: zero, before: zero, end: [[zero[0]; 4]; D] }
    }

    /// Runs the `lanes` of `group` for at most `steps` iterations, rounded up to a multiple of four.
    /// Returns whether they all escaped.
    #[inline(always)]
    pub(super) fn run<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        group: &Group<V, N, D>,
        lanes: &[u32; N],
        steps: u32,
    ) -> bool {
        // With the tests, half a group fills the arithmetic units, and only half fits the registers.
        rules.isa.outline(
            #[inline(always)]
            || {
                self.run_part(rules, group, lanes, 0..N / 2, steps)
                    & self.run_part(rules, group, lanes, N / 2..N, steps)
            },
        )
    }

    #[inline(always)]
    fn run_part<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        group: &Group<V, N, D>,
        lanes: &[u32; N],
        part: Range<usize>,
        steps: u32,
    ) -> bool {
        let (isa, mut group, mut now) = (rules.isa, *group, Self::new(rules.isa));
        let (zero, infinity) = (V::constant(isa, 0.0), V::constant(isa, f64::INFINITY));
        // A lane's norm is frozen once it passes the bailout, so the norm also tells whether the
        // lane is still running.
        for i in part.clone() {
            now.norm[i] = zero.when(V::mask(isa, lanes[i]), infinity);
            if D > 0 {
                now.end[i] = [group.x[i], group.y[i], group.dx[i], group.dy[i]];
            }
        }
        let mut live = 0;
        for _ in 0..steps.div_ceil(4) {
            if SQUARE {
                unroll_4!({ now.step(rules, &mut group, part.clone()) });
            } else {
                for _ in 0..4 {
                    now.step(rules, &mut group, part.clone());
                }
            }
            let mut any = V::mask(isa, 0);
            for i in part.clone() {
                any = any.or(now.norm[i].le(V::splat(isa, rules.r2)));
            }
            live = any.bits();
            if live == 0 || rules.control.is_cancelled() {
                break;
            }
        }
        for i in part {
            self.steps[i] = now.steps[i];
            self.norm[i] = now.norm[i].when(V::mask(isa, lanes[i]), zero);
            if !SQUARE {
                self.before[i] = now.before[i];
            }
            if D > 0 {
                self.end[i] = now.end[i];
            }
        }
        live == 0
    }

    #[inline(always)]
    fn step<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        group: &mut Group<V, N, D>,
        part: Range<usize>,
    ) {
        let (isa, before) = (rules.isa, *group);
        group.step(rules, part.clone());
        for i in part {
            let mut live = self.norm[i].le(V::splat(isa, rules.r2));
            self.norm[i] = self.norm[i].norm_when(live, group.x[i], group.y[i]);
            self.steps[i] = self.steps[i].add_words_when(live, V::splat(isa, rules.one));
            if !SQUARE {
                self.before[i] = before.norm(i).when(live, self.before[i]);
                let is_finite = self.norm[i].le(V::constant(isa, f32::MAX.into()));
                live = live.and(is_finite.or(self.before[i].le(V::constant(isa, 4.0))));
            }
            if D > 0 {
                let [x, y, dx, dy] = self.end[i];
                let (x, y) = (group.x[i].when(live, x), group.y[i].when(live, y));
                self.end[i] = [x, y, group.dx[i].when(live, dx), group.dy[i].when(live, dy)];
            }
        }
    }

    /// The results of vector `i`, whose lanes had run for `age` iterations before the replay.
    #[inline(always)]
    pub(super) fn results<const SQUARE: bool>(
        &self,
        rules: &Rules<'_, V, SQUARE>,
        i: usize,
        age: V,
    ) -> ([Escape; MAX_LANES], [Slope; MAX_LANES]) {
        let (age, steps, norm) =
            (age.to_array(), self.steps[i].to_array(), self.norm[i].to_array());
        let (before, mut results) = (self.before[i].to_array(), [Escape::INSIDE; MAX_LANES]);
        for lane in 0..V::LANES {
            let count = u64::from(age[lane].word()) + u64::from(steps[lane].word());
            let inside = (norm[lane] <= rules.r2) | (count > rules.limit.into());
            let count = if inside { 0 } else { count };
            results[lane] =
                Escape::of_power(rules.power(), count, norm[lane].into(), before[lane].into());
        }
        (results, if D > 0 { slopes_of(self.end[i], &results) } else { [Slope::NONE; MAX_LANES] })
    }

    /// The iterations of the replay that both right-hand corners of the block survived. These
    /// pixels are the nearest to the next block.
    #[inline(always)]
    pub(super) fn survived_at_right(&self) -> u32 {
        let (top, bottom) = (self.steps[0].to_array(), self.steps[N - 1].to_array());
        top[V::LANES - 1].word().min(bottom[V::LANES - 1].word()).saturating_sub(1)
    }
}
