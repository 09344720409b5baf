//! The last iterations of escaping orbits, and how much each of them counts.

use num_complex::Complex;

use crate::field::Escape;
use crate::field::logarithm::log2;
use crate::formula::Params;

/// The end of an escaping orbit, from which [your own pattern](crate::Renderer::with_pattern) takes its value.
///
/// It is the same in every precision, but for rounding. Its length is fixed because a deep view skips the
/// iterations before it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tail<'a> {
    /// The last [`LENGTH`](Self::LENGTH) values of z in their order, or all from z₁ on if there are fewer. The
    /// last is the one that escaped.
    pub points: &'a [Complex<f64>],
    /// A weight from 0 to 1 for each of the points. As the count rises by one, it fades the newest point in
    /// and the oldest out, so a weighted sum or maximum has no step between the bands.
    pub weights: &'a [f64],
    /// The c of z^N + c, rounded to `f64`.
    pub c: Complex<f64>,
    /// The count and the norm.
    pub escape: Escape,
}

impl Tail<'_> {
    /// The most points in a tail.
    pub const LENGTH: usize = 32;
}

/// One number for each orbit of a [`Tails`].
pub(super) type Lanes<T> = [T; Tails::LANES];

/// The tails of several orbits side by side, as a back end collects them for a [`Fold`](super::Fold).
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct Tails {
    /// Row j has the real parts of z at j iterations before the escape. A row before z₀ may hold anything.
    pub re: [Lanes<f64>; Tails::ROWS],
    /// The imaginary parts, likewise.
    pub im: [Lanes<f64>; Tails::ROWS],
    /// The real parts of c.
    pub c_re: Lanes<f64>,
    /// The imaginary parts of c.
    pub c_im: Lanes<f64>,
    /// The results. A lane that is not in use is inside.
    pub escapes: Lanes<Escape>,
}

impl Default for Tails {
    fn default() -> Self {
        let (row, escapes) = ([0.0; Self::LANES], [Escape::INSIDE; Self::LANES]);
        Self { re: [row; Self::ROWS], im: [row; Self::ROWS], c_re: row, c_im: row, escapes }
    }
}

impl Tails {
    /// The number of orbits.
    pub const LANES: usize = 32;
    /// The points of a [`Tail`] and the one before them, which the triangle average needs.
    pub const ROWS: usize = Tail::LENGTH + 1;

    /// Sets z at `row` iterations before the escape.
    #[inline(always)]
    pub fn set(&mut self, row: usize, lane: usize, z: Complex<f64>) {
        (self.re[row][lane], self.im[row][lane]) = (z.re, z.im);
    }

    #[inline(always)]
    pub(super) fn get(&self, row: usize, lane: usize) -> Complex<f64> {
        Complex::new(self.re[row][lane], self.im[row][lane])
    }
}

/// Gives the points of a tail their *ages*: the number of iterations from each to the moment at which the orbit
/// passed the bailout radius, plus one. That moment has a fraction, like a smooth value.
#[derive(Clone, Copy)]
pub(super) struct Ages {
    /// 1 / log2 of the power.
    scale: f32,
    /// log2(log2(R²)).
    threshold: f32,
}

impl Ages {
    #[inline(always)]
    pub(super) fn new(params: &Params) -> Self {
        Self {
            scale: log2(params.formula().power() as f32).recip(),
            threshold: log2(2.0 * log2(params.bailout() as f32)),
        }
    }

    /// The age of the point that escaped, from 0 to 1, given the result's signed norm.
    #[inline(always)]
    pub(super) fn of_last(self, norm: f32) -> f32 {
        let overshoot = (log2(log2(norm.abs())) - self.threshold) * self.scale;
        at_most(at_least(if norm < 0.0 { 0.0 } else { 1.0 } - overshoot, 0.0), 1.0)
    }
}

/// The weight of a point whose `age` is at most the length of a tail.
#[inline(always)]
pub(super) fn weight(age: f32) -> f32 {
    let left = 1.0 - age * (1.0 / Tail::LENGTH as f32);
    at_most(age, 1.0) * left * left
}

/// `max` as one vector instruction. A NaN gives `least`.
#[inline(always)]
pub(super) fn at_least(value: f32, least: f32) -> f32 {
    if value > least { value } else { least }
}

/// `min` as one vector instruction. A NaN gives `most`.
#[inline(always)]
pub(super) fn at_most(value: f32, most: f32) -> f32 {
    if value < most { value } else { most }
}
