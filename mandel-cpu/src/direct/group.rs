//! The hot loops, on a group of `N` vectors.
//!
//! One iteration is a chain of two dependent fused operations, so a single vector would leave the
//! arithmetic units idle most of the time. `N` independent vectors fill them.

use std::ops::Range;

use mandel_core::{Complex, Control, Float, Formula, shortcuts};

use super::Direct;
use super::power::{raised, square_plus, times_plus};
use crate::simd::{Mask, Vector, four_times};

/// Iterations between two tests. A longer chunk has fewer tests but a longer replay.
pub(super) const CHUNK: u32 = 12;
/// Iterations between two looks for a cycle. A cycle shows once a multiple of this is a multiple
/// of its length, so the number has many divisors.
pub(super) const CYCLE_STRIDE: u32 = 60;

/// The price of stopping a group and repacking it, in iterations of the whole group.
const PATIENCE: u32 = 12;

/// What the loops need to know of the job. `SQUARE` is whether the power is 2.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a, V: Vector, const SQUARE: bool> {
    pub(super) isa: V::Isa,
    pub(super) limit: u32,
    pub(super) r2: V::T,
    pub(super) rim: V::T,
    /// Whether cycles, the cardioid and the bulb, and trapping discs may be looked for.
    pub(super) shortcuts: bool,
    pub(super) cardioid: bool,
    discs: bool,
    power: u32,
    /// A Julia set's c.
    julia: Option<Complex<V::T>>,
    /// The derivatives of the first z and of c by the position.
    first_dz: Complex<V::T>,
    dc: Complex<V::T>,
    pub(super) control: &'a Control,
}

impl<'a, V: Vector, const SQUARE: bool> Rules<'a, V, SQUARE> {
    pub(super) fn new(isa: V::Isa, kernel: &Direct<'a, V::T>) -> Self {
        let Direct { ref params, shortcuts, control, step, .. } = *kernel;
        let r2 = V::T::from_f64(params.bailout() * params.bailout());
        let (limit, rim) = (params.iterations() as u32, shortcuts::rim(params));
        let (formula, step, zero) =
            (params.formula(), step.unwrap_or_default(), Complex::default());
        let julia =
            formula.julia().map(|c| Complex::new(V::T::from_f64(c.re), V::T::from_f64(c.im)));
        let (first_dz, dc) = if julia.is_some() { (step, zero) } else { (zero, step) };
        let cardioid = shortcuts && formula == Formula::MANDELBROT;
        let discs = SQUARE && formula.julia().is_none_or(|c| c.norm_sqr() <= 4.0);
        Self {
            isa,
            limit,
            r2,
            rim,
            shortcuts,
            cardioid,
            discs,
            power: formula.power(),
            julia,
            first_dz,
            dc,
            control,
        }
    }

    /// Makes the points of a fresh group its first z, if it is of a Julia set.
    #[inline(always)]
    pub(super) fn begin<const N: usize, const D: usize>(&self, group: &mut Group<V, N, D>) {
        if let Some(c) = self.julia {
            (group.x, group.y) = (group.cr, group.ci);
            (group.cr, group.ci) = ([V::splat(self.isa, c.re); N], [V::splat(self.isa, c.im); N]);
            group.dx = [V::splat(self.isa, self.first_dz.re); D];
            group.dy = [V::splat(self.isa, self.first_dz.im); D];
        }
    }

    #[inline(always)]
    pub(super) fn power(&self) -> u32 {
        if SQUARE { 2 } else { self.power }
    }

    /// The lanes of vector `i` that lie well within the main cardioid or the period-2 bulb.
    #[inline(always)]
    pub(super) fn interior<const N: usize, const D: usize>(
        &self,
        group: &Group<V, N, D>,
        i: usize,
    ) -> u32 {
        let (cr, ci) = (group.cr[i], group.ci[i]);
        let margin = V::splat(self.isa, shortcuts::interior_margin());
        let quarter = V::constant(self.isa, 0.25);
        let (x, y2, bulb_x) = (cr - quarter, ci * ci, cr + V::constant(self.isa, 1.0));
        let q = x.fma(x, y2);
        let cardioid = quarter.fnma(y2, q.fma(q + x, margin)).le(V::constant(self.isa, 0.0));
        let bulb = bulb_x.fma(bulb_x, y2).le(quarter * quarter - margin);
        cardioid.or(bulb).bits()
    }

    /// Whether there is one among the `lanes` for which a test cannot be put off.
    #[inline(always)]
    pub(super) fn on_rim<const N: usize, const D: usize>(
        &self,
        group: &Group<V, N, D>,
        lanes: [u32; N],
    ) -> bool {
        let mut found = 0;
        if self.rim > V::T::default() {
            for i in 0..N {
                let (cr, ci) = (group.cr[i], group.ci[i]);
                let off = cr.fma(cr, ci.fma(ci, V::constant(self.isa, -4.0)));
                found |= (off * off).le(V::splat(self.isa, self.rim)).bits() & lanes[i];
            }
        }
        found != 0
    }
}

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
pub(super) struct Sprint<V, const N: usize> {
    /// Iterations run.
    pub(super) clock: u32,
    /// Iterations that every lane survived.
    pub(super) calm: u32,
    /// Words: the iterations up to each lane's last good state.
    pub(super) lived: [V; N],
    /// The lanes that are still undecided.
    pub(super) alive: [u32; N],
    /// The lanes that escape within a chunk of their last good state.
    pub(super) escaped: [u32; N],
}

/// What became of the lanes of [`Group::replay`].
pub(super) struct Replay<V, const N: usize, const D: usize> {
    /// Words: the iterations up to the escape.
    pub(super) steps: [V; N],
    /// The norm at the escape, or one within the radius.
    pub(super) norm: [V; N],
    /// The norm before it, for a higher power.
    pub(super) before: [V; N],
    /// x, y, dx and dy at the escape, or before it if [`Escape::of_power`](mandel_core::Escape::of_power)
    /// keeps that norm.
    pub(super) end: [[V; 4]; D],
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    #[inline(always)]
    pub(super) fn zero(isa: V::Isa) -> Self {
        let (zero, none) = ([V::constant(isa, 0.0); N], [V::constant(isa, 0.0); D]);
        Self { x: zero, y: zero, cr: zero, ci: zero, dx: none, dy: none }
    }

    /// One iteration of the vectors of `part`.
    #[inline(always)]
    fn step<const SQUARE: bool>(&mut self, rules: &Rules<'_, V, SQUARE>, part: Range<usize>) {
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
        for _ in 0..if SQUARE { steps / 4 } else { steps } {
            if SQUARE {
                four_times!({ self.step(rules, 0..N) });
            } else {
                self.step(rules, 0..N);
            }
        }
    }

    /// Runs a fresh group for `steps` iterations with one test at the end. If that finds one of
    /// the `lanes` outside, it starts again with half as many. Returns the iterations it kept.
    #[inline(always)]
    pub(super) fn leap<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: [u32; N],
        mut steps: u32,
    ) -> u32 {
        while steps >= 2 * CHUNK {
            let mut ahead = *self;
            ahead.run_blind(rules, steps);
            let mut outside = 0;
            for i in 0..N {
                outside |= lanes[i] & !ahead.norm(i).le(V::splat(rules.isa, rules.r2)).bits();
            }
            if outside == 0 {
                (self.x, self.y, self.dx, self.dy) = (ahead.x, ahead.y, ahead.dx, ahead.dy);
                return steps;
            }
            steps = steps / 8 * 4;
        }
        0
    }

    /// Runs the `lanes` in chunks, for at most `budget` iterations, and leaves each at its last
    /// good state.
    ///
    /// A finished lane idles until the group stops, and stopping has a price too. So it stops once
    /// the idling has cost as much as a stop: [`PATIENCE`].
    #[inline(always)]
    pub(super) fn sprint<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: [u32; N],
        budget: u32,
    ) -> Sprint<V, N> {
        let isa = rules.isa;
        let (r2, nan) = (V::splat(isa, rules.r2), V::constant(isa, f64::NAN));
        let mut running = *self;
        let mut started = 0;
        for i in 0..N {
            // A NaN fails every test, so a lane that is off needs no mask.
            running.x[i] = running.x[i].when(V::mask(isa, lanes[i]), nan);
            started += lanes[i].count_ones();
        }
        let mut lived = [V::splat_word(isa, 0); N];
        let (mut alive, mut cyclic) = (lanes, [0; N]);
        let (mut mark_x, mut mark_y) = (self.x, self.y);
        let (mut clock, mut calm, mut next_look, mut marked) = (0, 0, CYCLE_STRIDE, 0);
        let mut credit = (PATIENCE * (N * V::LANES) as u32 / CHUNK) as i32;
        while budget - clock >= CHUNK {
            running.run_blind(rules, CHUNK);
            clock += CHUNK;
            let now = V::splat_word(isa, clock);
            let mut left = 0;
            for i in 0..N {
                let good = running.norm(i).le(r2);
                running.x[i].store_when(good, &mut self.x[i]);
                running.y[i].store_when(good, &mut self.y[i]);
                if D > 0 {
                    running.dx[i].store_when(good, &mut self.dx[i]);
                    running.dy[i].store_when(good, &mut self.dy[i]);
                }
                now.store_when(good, &mut lived[i]);
                alive[i] = good.bits();
                left += alive[i].count_ones();
            }
            if left == started {
                calm = clock;
            }
            if clock == next_look {
                next_look = clock.wrapping_add(CYCLE_STRIDE);
                if rules.control.is_cancelled() {
                    return Sprint { clock, calm, lived, alive: [0; N], escaped: [0; N] };
                }
                if rules.shortcuts {
                    let mut trapped = [0; N];
                    if SQUARE && rules.discs && clock - marked == CYCLE_STRIDE {
                        trapped = running.trapped(isa, (&mark_x, &mark_y), left);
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
                        (mark_x, mark_y, marked) = (running.x, running.y, clock);
                    }
                }
            }
            credit -= (started - left) as i32;
            if left == 0 || credit < 0 {
                break;
            }
        }
        let mut escaped = [0; N];
        for i in 0..N {
            escaped[i] = lanes[i] & !alive[i] & !cyclic[i];
        }
        Sprint { clock, calm, lived, alive, escaped }
    }

    /// Runs the `lanes` with a test at every iteration, for at most `steps` of them, rounded up to
    /// a multiple of four.
    #[inline(always)]
    pub(super) fn replay<const SQUARE: bool>(
        mut self,
        rules: &Rules<'_, V, SQUARE>,
        lanes: [u32; N],
        steps: u32,
    ) -> Replay<V, N, D> {
        let zero = [V::constant(rules.isa, 0.0); N];
        let mut replay = Replay { steps: zero, norm: zero, before: zero, end: [[zero[0]; 4]; D] };
        for i in 0..D {
            replay.end[i] = [self.x[i], self.y[i], self.dx[i], self.dy[i]];
        }
        // With the tests, half a group fills the arithmetic units, and only half fits the registers.
        self.replay_part(rules, (lanes, 0..N / 2), steps, &mut replay);
        self.replay_part(rules, (lanes, N / 2..N), steps, &mut replay);
        replay
    }

    #[inline(always)]
    fn replay_part<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        (lanes, part): ([u32; N], Range<usize>),
        steps: u32,
        replay: &mut Replay<V, N, D>,
    ) {
        let isa = rules.isa;
        let r2 = V::splat(isa, rules.r2);
        // A lane's norm stays as it is once it is outside, so the norm itself says if the lane is live.
        for i in part.clone() {
            replay.norm[i] =
                replay.norm[i].when(V::mask(isa, lanes[i]), V::constant(isa, f64::INFINITY));
        }
        for _ in 0..steps.div_ceil(4) {
            if SQUARE {
                four_times!({ self.tested_step(rules, part.clone(), replay) });
            } else {
                for _ in 0..4 {
                    self.tested_step(rules, part.clone(), replay);
                }
            }
            let mut any = V::mask(isa, 0);
            for i in part.clone() {
                any = any.or(replay.norm[i].le(r2));
            }
            if any.bits() == 0 || rules.control.is_cancelled() {
                break;
            }
        }
        for i in part {
            replay.norm[i] = replay.norm[i].when(V::mask(isa, lanes[i]), V::constant(isa, 0.0));
        }
    }

    #[inline(always)]
    fn tested_step<const SQUARE: bool>(
        &mut self,
        rules: &Rules<'_, V, SQUARE>,
        part: Range<usize>,
        replay: &mut Replay<V, N, D>,
    ) {
        let (isa, before) = (rules.isa, *self);
        self.step(rules, part.clone());
        for i in part {
            let mut live = replay.norm[i].le(V::splat(isa, rules.r2));
            replay.norm[i] = replay.norm[i].norm_when(live, self.x[i], self.y[i]);
            replay.steps[i] = replay.steps[i].add_words_when(live, V::splat_word(isa, 1));
            if !SQUARE {
                replay.before[i] = before.norm(i).when(live, replay.before[i]);
                let is_finite = replay.norm[i].le(V::constant(isa, f32::MAX.into()));
                live = live.and(is_finite.or(replay.before[i].le(V::constant(isa, 4.0))));
            }
            if D > 0 {
                let [x, y, dx, dy] = replay.end[i];
                let (x, y) = (self.x[i].when(live, x), self.y[i].when(live, y));
                replay.end[i] = [x, y, self.dx[i].when(live, dx), self.dy[i].when(live, dy)];
            }
        }
    }
}
