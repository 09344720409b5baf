//! Interior detection by trapping discs: a proof that an orbit of z² + c never escapes, found long
//! before the orbit repeats exactly.
//!
//! Take a disc around the orbit's value and follow it: one iteration, rounding included, sends a
//! disc of radius r around z into one of radius r (2|z| + r) + ε around the next value. If after
//! some iterations the image lies within the first disc, the rounded orbit can never leave these
//! discs. The proof succeeds after about a third of the iterations that exact periodicity checking
//! needs.

use super::group::{CYCLE_INTERVAL, Group};
use super::power::square_plus;
use crate::simd::{Isa, Mask, Vector};

/// The longest period that is looked for. Longer ones are left to exact periodicity checking.
const MAX_PERIOD: u32 = 128;
/// A disc is followed for whole periods, and for at least this many iterations.
const MIN_STEPS: u32 = 24;
/// An orbit that converges slowly also shrinks its disc slowly. So the disc is followed for this
/// many more iterations for each check since the last success.
const STEPS_PER_CHECK: u32 = 4;
/// The most checks that are skipped after a failure. Failed proofs then take less than 1% of the
/// time.
const MAX_BACKOFF: u32 = 8000 / CYCLE_INTERVAL;
/// The square of how near an orbit must have come to its earlier value for a proof to be likely.
const NEAR_SQUARED: f64 = 1e-10;
/// The square of the ratio of a disc's radius to the distance that its centre has just moved.
const RADIUS_RATIO2: f64 = 64.0;
/// Twice the rounding error of an `f64` iteration within the radius 2, with room to spare.
const EPSILON: f64 = 1e-14;
/// Radii are kept squared, through (a + b)² ≤ a² (1 + η) + b² (1 + 1/η). This is η.
const ETA: f64 = 1.0 / 1024.0;

#[inline(always)]
fn distance2<V: Vector>(x: V, y: V, other_x: V, other_y: V) -> V {
    let (dx, dy) = (x - other_x, y - other_y);
    dx.fma(dx, dy * dy)
}

/// Decides when to attempt a proof. Most long orbits escape, so the attempts back off while they
/// fail.
#[derive(Default)]
pub(super) struct Trap {
    /// The periodicity checks since the last successful proof.
    checks: u32,
    /// The value of `checks` at which the next attempt is due.
    due: u32,
}

impl Trap {
    /// Attempts a proof if one is due. Returns those of the `lanes` that it proves to be interior.
    #[inline(always)]
    pub(super) fn check<V: Vector, const N: usize, const D: usize>(
        &mut self,
        isa: V::Isa,
        group: &Group<V, N, D>,
        lanes: &[u32; N],
    ) -> [u32; N] {
        self.checks = self.checks.wrapping_add(1);
        // In f32 the rounding errors are as large as the discs would be.
        if size_of::<V::T>() < size_of::<f64>() || self.checks < self.due {
            return [0; N];
        }
        let (lanes, steps) = (*lanes, MIN_STEPS + STEPS_PER_CHECK * self.checks.min(MAX_BACKOFF));
        let found = isa.outline(
            #[inline(always)]
            || match group.period(isa, &lanes) {
                Some(period) => group.trapped(isa, &lanes, steps.next_multiple_of(period)),
                None => [0; N],
            },
        );
        if found == [0; N] {
            self.due = self.checks.wrapping_add(1 + (self.checks / 2).min(MAX_BACKOFF));
        } else {
            *self = Self::default();
        }
        found
    }
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    /// Estimates the period: the iterations after which half the `lanes` of the fullest vector have
    /// come back near their present z.
    #[inline(always)]
    fn period(&self, isa: V::Isa, lanes: &[u32; N]) -> Option<u32> {
        let mut i = 0;
        for other in 1..N {
            i = if lanes[other].count_ones() > lanes[i].count_ones() { other } else { i };
        }
        let (mut x, mut y) = (self.x[i], self.y[i]);
        for period in 1..=MAX_PERIOD {
            (x, y) = square_plus((x, y), (self.cr[i], self.ci[i]));
            let near = distance2(x, y, self.x[i], self.y[i]).le(V::constant(isa, NEAR_SQUARED));
            if 2 * (near.bits() & lanes[i]).count_ones() >= lanes[i].count_ones() {
                return Some(period);
            }
        }
        None
    }

    /// The `lanes` whose discs land within themselves after `steps` iterations.
    #[inline(always)]
    fn trapped(&self, isa: V::Isa, lanes: &[u32; N], steps: u32) -> [u32; N] {
        let mut start = *self;
        for _ in 0..steps {
            for i in 0..N {
                (start.x[i], start.y[i]) =
                    square_plus((start.x[i], start.y[i]), (start.cr[i], start.ci[i]));
            }
        }
        let mut first = self.x;
        for i in 0..N {
            let moved = distance2(start.x[i], start.y[i], self.x[i], self.y[i]);
            first[i] = moved.fma(V::constant(isa, RADIUS_RATIO2), V::constant(isa, 1e-20));
        }
        // The last factor covers the rounding of the bound itself.
        let linear = V::constant(isa, 4.0 * (1.0 + ETA) * (1.0 + ETA) * (1.0 + ETA / 1024.0));
        let square = V::constant(isa, 1.01 / ETA);
        let noise = V::constant(isa, 1.01 * EPSILON * EPSILON / ETA);
        let (mut orbit, mut radius2) = (start, first);
        for _ in 0..steps {
            for i in 0..N {
                radius2[i] = radius2[i].fma(orbit.norm(i).fma(linear, radius2[i] * square), noise);
                (orbit.x[i], orbit.y[i]) =
                    square_plus((orbit.x[i], orbit.y[i]), (orbit.cr[i], orbit.ci[i]));
            }
        }
        let mut found = *lanes;
        for i in 0..N {
            // The centre may have moved by 0.125 of the first radius, and the radius must have
            // shrunk to 0.87 of it. The sum is below 1, so the last disc lies within the first.
            let moved = distance2(orbit.x[i], orbit.y[i], start.x[i], start.y[i]);
            let back = (moved * V::constant(isa, RADIUS_RATIO2)).le(first[i]);
            let shrunk = radius2[i].le(first[i] * V::constant(isa, 0.75));
            let small = first[i].le(V::constant(isa, 1e-6));
            found[i] &= back.and(shrunk).and(small).bits();
        }
        found
    }
}
