//! The built-in patterns, as `docs/patterns.md` defines them.
//!
//! Each step is a short loop over the lanes in `f32`, which the compiler vectorises. No operation is fused, so
//! all targets give the same bits.
#![allow(clippy::needless_range_loop, reason = "one index picks a lane from several arrays")]

use std::f32::consts::{PI, TAU};

use multiversion::multiversion;

use super::tail::{Ages, Lanes, Tail, Tails, at_least, at_most, weight};
use super::{Kind, Pattern, Trap};
use crate::formula::Params;

const LANES: usize = Tails::LANES;
/// The factors that take the weighted sums of the two averages to angles.
const STRIPES_GAIN: f32 = 0.5;
const TRIANGLE_GAIN: f32 = 0.75;
/// The distance from a trap at which its value is one half, as a share of its size.
const POINT_WIDTH: f32 = 0.5;
const LINE_WIDTH: f32 = 0.1;
/// An escaped z is scaled down to this size, at which its norm fits `f32`.
const LARGEST: f64 = 1e18;
/// A norm counts as at least this, so that 0 has the direction 0 and not NaN.
const LEAST_NORM: f32 = 1e-36;

/// Complex numbers, one for each lane.
#[derive(Clone, Copy)]
struct Numbers {
    re: Lanes<f32>,
    im: Lanes<f32>,
}

impl Numbers {
    #[inline(always)]
    fn narrowed(re: &Lanes<f64>, im: &Lanes<f64>) -> Self {
        let mut numbers = Self { re: [0.0; LANES], im: [0.0; LANES] };
        for i in 0..LANES {
            (numbers.re[i], numbers.im[i]) = (re[i] as f32, im[i] as f32);
        }
        numbers
    }

    /// The z at `row` iterations before the escape.
    #[inline(always)]
    fn of_row(tails: &Tails, row: usize) -> Self {
        if row > 0 {
            return Self::narrowed(&tails.re[row], &tails.im[row]);
        }
        let (mut re, mut im) = (tails.re[0], tails.im[0]);
        for i in 0..LANES {
            let size = re[i].abs() + im[i].abs();
            let factor = if size > LARGEST { LARGEST / size } else { 1.0 };
            (re[i], im[i]) = (re[i] * factor, im[i] * factor);
        }
        Self::narrowed(&re, &im)
    }

    /// The magnitudes, and the numbers divided by them.
    #[inline(always)]
    fn polar(mut self) -> (Lanes<f32>, Self) {
        let mut sizes = [0.0; LANES];
        for i in 0..LANES {
            let (x, y) = (self.re[i], self.im[i]);
            sizes[i] = at_least(x * x + y * y, LEAST_NORM).sqrt();
            let factor = 1.0 / sizes[i];
            (self.re[i], self.im[i]) = (x * factor, y * factor);
        }
        (sizes, self)
    }

    #[inline(always)]
    fn times(mut self, other: &Self) -> Self {
        for i in 0..LANES {
            let (x, y) = (self.re[i], self.im[i]);
            self.re[i] = x * other.re[i] - y * other.im[i];
            self.im[i] = x * other.im[i] + y * other.re[i];
        }
        self
    }

    #[inline(always)]
    fn raised(self, power: u32) -> Self {
        let mut result = self;
        for bit in (0..power.ilog2()).rev() {
            result = result.times(&result);
            if power >> bit & 1 == 1 {
                result = result.times(&self);
            }
        }
        result
    }
}

/// The weights of the points of some tails.
struct Weights {
    last_ages: Lanes<f32>,
    /// For each lane, the number of rows that count.
    lengths: Lanes<i32>,
    /// The greatest of the `lengths`.
    rows: usize,
}

impl Weights {
    /// The weights of z from the iteration `first` on.
    #[inline(always)]
    fn new(tails: &Tails, params: &Params, first: u32) -> Self {
        let (ages, mut norms, mut lengths) = (Ages::new(params), [0.0; LANES], [0; LANES]);
        let mut rows = 0;
        for i in 0..LANES {
            norms[i] = tails.escapes[i].signed_norm();
            let count = tails.escapes[i].count() as u32;
            lengths[i] = count.saturating_sub(first - 1).min(Tail::LENGTH as u32) as i32;
            rows = rows.max(lengths[i]);
        }
        let mut last_ages = [0.0; LANES];
        for i in 0..LANES {
            last_ages[i] = ages.of_last(norms[i]);
        }
        Self { last_ages, lengths, rows: rows as usize }
    }

    /// The `terms` of a row times their weights. A term that does not count, or that is NaN since z has
    /// overflowed, becomes 0.
    #[inline(always)]
    fn apply(&self, row: usize, mut terms: Lanes<f32>) -> Lanes<f32> {
        for i in 0..LANES {
            let counts = (self.lengths[i] > row as i32) & !terms[i].is_nan();
            let weighted = terms[i] * weight(self.last_ages[i] + row as f32);
            terms[i] = if counts { weighted } else { 0.0 };
        }
        terms
    }
}

/// The value of `pattern` for each of the `tails`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn values(pattern: Pattern, tails: &Tails, params: &Params) -> Lanes<f32> {
    match pattern.0 {
        Kind::Stripes { density } => stripes(tails, params, density),
        Kind::Triangle => triangle(tails, params),
        Kind::Trap { shape, size, center } => {
            trap(tails, params, shape, size as f32, (center.re as f32, center.im as f32))
        }
        Kind::Angle => tails.im[0].map(|im: f64| if im >= 0.0 { 1.0 } else { 0.0 }),
    }
}

#[inline(always)]
fn stripes(tails: &Tails, params: &Params, density: u32) -> Lanes<f32> {
    let (weights, mut sums) = (Weights::new(tails, params, 1), [0.0; LANES]);
    for row in 0..weights.rows {
        let (_, direction) = Numbers::of_row(tails, row).polar();
        add(&mut sums, weights.apply(row, direction.raised(density).im));
    }
    wave(sums, STRIPES_GAIN)
}

/// With w = z^N for the z before, |w + c| lies between ||w| − |c|| and |w| + |c|. Its place in that range
/// depends only on the angle between w and c and on the ratio of their sizes. It is worked out from those,
/// since the differences would cancel.
#[inline(always)]
fn triangle(tails: &Tails, params: &Params) -> Lanes<f32> {
    let formula = params.formula();
    // The first w of the Mandelbrot set is 0, which has no angle.
    let first = if formula.julia().is_some() { 1 } else { 2 };
    let (weights, mut sums) = (Weights::new(tails, params, first), [0.0; LANES]);
    let (c_sizes, mut c) = Numbers::narrowed(&tails.c_re, &tails.c_im).polar();
    if formula.julia().is_some_and(|c| c == 0.0.into()) {
        c.re = [1.0; LANES];
    }
    for row in 0..weights.rows {
        let (sizes, direction) = Numbers::of_row(tails, row + 1).polar();
        let (sizes, w) = (raised(sizes, formula.power()), direction.raised(formula.power()));
        let mut terms = [0.0; LANES];
        for i in 0..LANES {
            let above = at_least(1.0 + (w.re[i] * c.re[i] + w.im[i] * c.im[i]), 0.0);
            let ratio = at_most(sizes[i], c_sizes[i]) / at_least(sizes[i], c_sizes[i]);
            let gap = 1.0 - ratio;
            let sum = (gap * gap + 2.0 * ratio * above).sqrt();
            terms[i] = 2.0 * above / at_least(sum + gap, f32::EPSILON) - 1.0;
        }
        add(&mut sums, weights.apply(row, terms));
    }
    wave(sums, TRIANGLE_GAIN)
}

#[inline(always)]
fn trap(tails: &Tails, params: &Params, shape: Trap, size: f32, center: (f32, f32)) -> Lanes<f32> {
    let (weights, mut best) = (Weights::new(tails, params, 1), [0.0; LANES]);
    let width = size * if shape == Trap::Point { POINT_WIDTH } else { LINE_WIDTH };
    for row in 0..weights.rows {
        let (z, mut terms) = (Numbers::of_row(tails, row), [0.0; LANES]);
        for i in 0..LANES {
            let (x, y) = (z.re[i] - center.0, z.im[i] - center.1);
            let square = match shape {
                Trap::Point => x * x + y * y,
                Trap::Cross => at_most(x * x, y * y),
                Trap::Circle => {
                    let distance = (x * x + y * y).sqrt() - size;
                    distance * distance
                }
            };
            let nearness = width * width / (width * width + square);
            terms[i] = nearness * nearness;
        }
        let terms = weights.apply(row, terms);
        for i in 0..LANES {
            best[i] = at_least(terms[i], best[i]);
        }
    }
    for i in 0..LANES {
        best[i] = best[i].sqrt();
    }
    best
}

#[inline(always)]
fn add(sums: &mut Lanes<f32>, terms: Lanes<f32>) {
    for i in 0..LANES {
        sums[i] += terms[i];
    }
}

#[inline(always)]
fn raised(sizes: Lanes<f32>, power: u32) -> Lanes<f32> {
    let mut result = sizes;
    for bit in (0..power.ilog2()).rev() {
        for i in 0..LANES {
            let square = result[i] * result[i];
            result[i] = if power >> bit & 1 == 1 { square * sizes[i] } else { square };
        }
    }
    result
}

/// (1 + sin(`gain`·sum)) / 2. Unlike a clamp, it keeps its contrast where all the sums of a view are large.
#[inline(always)]
fn wave(mut sums: Lanes<f32>, gain: f32) -> Lanes<f32> {
    /// Adding this rounds an `f32` to a whole number.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    for i in 0..LANES {
        let angle = gain * sums[i];
        let angle = angle - ((angle * (1.0 / TAU) + ROUNDER) - ROUNDER) * TAU;
        // The same sine, within a quarter turn of 0, where five terms of its series are enough.
        let x = at_least(at_most(angle, PI - angle), -PI - angle);
        let square = x * x;
        let series = 1.0 - square * (1.0 / 42.0) * (1.0 - square * (1.0 / 72.0));
        let series = 1.0 - square * (1.0 / 6.0) * (1.0 - square * (1.0 / 20.0) * series);
        sums[i] = at_most(at_least(0.5 + 0.5 * x * series, 0.0), 1.0);
    }
    sums
}
