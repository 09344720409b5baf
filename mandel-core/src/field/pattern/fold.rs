//! From the tails of orbits to what a field keeps of them.

use std::f64::consts::TAU;

use num_complex::Complex;

use super::tail::{Ages, Lanes, Tail, Tails, weight};
use super::{Pattern, terms};
use crate::formula::Params;

/// A pattern of the caller's own.
pub(crate) type OwnPattern<'a> = &'a (dyn Fn(Tail<'_>) -> f64 + Sync);

/// What a field keeps of an escaping orbit. What was not asked for is 0, and so is all of it inside the set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pattern_bits: u32,
    angle_bits: u32,
}

impl Trace {
    #[inline(always)]
    pub(crate) fn pattern(self) -> f32 {
        f32::from_bits(self.pattern_bits)
    }

    /// The argument of the z that escaped, in turns from 0 to 1.
    pub(crate) fn angle(self) -> f32 {
        f32::from_bits(self.angle_bits)
    }
}

/// What a job wants of its orbits' tails.
#[derive(Clone, Copy, Default)]
pub struct Fold<'a> {
    pub(crate) pattern: Option<Pattern>,
    /// It takes the place of `pattern`.
    pub(crate) own: Option<OwnPattern<'a>>,
    pub(crate) angle: bool,
}

impl Fold<'_> {
    pub(crate) fn is_wanted(&self) -> bool {
        self.has_pattern() || self.angle
    }

    pub(crate) fn has_pattern(&self) -> bool {
        self.pattern.is_some() || self.own.is_some()
    }

    /// How many rows of the tails it reads.
    pub fn rows(&self) -> usize {
        let is_angle =
            self.own.is_none() && self.pattern.is_none_or(|pattern| pattern == Pattern::ANGLE);
        if is_angle { 1 } else { Tails::ROWS }
    }

    /// The trace of each of the `tails`, which were iterated with `params`. It depends on that lane alone.
    pub fn apply(&self, tails: &Tails, params: &Params) -> Lanes<Trace> {
        let values = match (self.own, self.pattern) {
            (Some(own), _) => std::array::from_fn(|lane| value_of(own, tails, lane, params)),
            (None, Some(pattern)) => terms::values(pattern, tails, params),
            (None, None) => [0.0; Tails::LANES],
        };
        let mut traces = values.map(|value| Trace { pattern_bits: value.to_bits(), angle_bits: 0 });
        for (lane, trace) in traces.iter_mut().enumerate().filter(|_| self.angle) {
            trace.angle_bits = turns_of(tails.get(0, lane)).to_bits();
        }
        traces
    }
}

impl std::fmt::Debug for Fold<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fold").field("pattern", &self.pattern).finish_non_exhaustive()
    }
}

/// What `own` makes of one lane of `tails`; 0 if that is not in use.
fn value_of(own: OwnPattern<'_>, tails: &Tails, lane: usize, params: &Params) -> f32 {
    let escape = tails.escapes[lane];
    if escape.is_inside() {
        return 0.0;
    }
    let len = escape.count().min(Tail::LENGTH as u64) as usize;
    let last_age = Ages::new(params).of_last(escape.signed_norm());
    let (mut points, mut weights) = ([Complex::ZERO; Tail::LENGTH], [0.0; Tail::LENGTH]);
    for (at, row) in (0..len).rev().enumerate() {
        (points[at], weights[at]) = (tails.get(row, lane), weight(last_age + row as f32).into());
    }
    let c = Complex::new(tails.c_re[lane], tails.c_im[lane]);
    own(Tail { points: &points[..len], weights: &weights[..len], c, escape }) as f32
}

/// The argument of `z` in turns, from 0 up to 1; 0 if z has overflowed.
fn turns_of(z: Complex<f64>) -> f32 {
    let turns = libm::atan2(z.im, z.re) / TAU;
    let turns = (if turns < 0.0 { turns + 1.0 } else { turns }) as f32;
    if turns < 1.0 { turns } else { 0.0 }
}
