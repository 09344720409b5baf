//! A proof that an orbit of z² + c never escapes, long before it repeats exactly.
//!
//! Take a disc around the orbit's value and follow it: one iteration, rounding included, sends a
//! disc of radius r around z into one of radius r (2|z| + r) + ε around the next value. If after
//! some iterations it lies within the first disc, the rounded orbit can never leave those discs.
//! An orbit needs about a third as long to come near enough for this as to settle in its last bit.

use super::group::{CYCLE_STRIDE, Group};
use super::power::square_plus;
use crate::simd::{Isa, Mask, Vector};

/// The longest period that is looked for. Longer ones are left to the exact test for a cycle.
const LONGEST_PERIOD: u32 = 128;
/// A disc is followed for whole periods, and for at least this many iterations.
const FEWEST_STEPS: u32 = 24;
/// An orbit that is slow to settle shrinks its disc slowly too. So each look in vain adds these.
const MORE_STEPS: u32 = 4;
/// The most looks that are let pass after a failure. The trials then cost less than 1%.
const LONGEST_WAIT: u32 = 8000 / CYCLE_STRIDE;
/// The square of how near an orbit must have come to its earlier value for a proof to be likely.
const NEAR: f64 = 1e-10;
/// The square of a disc's radius, over that of the way that its centre has just moved.
const ROOM: f64 = 64.0;
/// Twice the rounding error of an `f64` iteration within the radius 2, with room to spare.
const EPSILON: f64 = 1e-14;
/// Radii are kept squared, through (a + b)² ≤ a² (1 + η) + b² (1 + 1/η). This is η.
const SLACK: f64 = 1.0 / 1024.0;

#[inline(always)]
fn distance2<V: Vector>(x: V, y: V, other_x: V, other_y: V) -> V {
    let (dx, dy) = (x - other_x, y - other_y);
    dx.fma(dx, dy * dy)
}

/// When to try for a proof. Most long orbits escape, so it tries ever more rarely while it fails.
#[derive(Default)]
pub(super) struct Trap {
    /// The looks that have passed since the last success, and the one at which to try next.
    looks: u32,
    due: u32,
}

impl Trap {
    /// Some of the `lanes` that are proved to be inside.
    #[inline(always)]
    pub(super) fn look<V: Vector, const N: usize, const D: usize>(
        &mut self,
        isa: V::Isa,
        (group, lanes): (&Group<V, N, D>, &[u32; N]),
    ) -> [u32; N] {
        self.looks = self.looks.wrapping_add(1);
        // In f32 the rounding errors are as large as the discs would be.
        if size_of::<V::T>() < size_of::<f64>() || self.looks < self.due {
            return [0; N];
        }
        let (lanes, steps) = (*lanes, FEWEST_STEPS + MORE_STEPS * self.looks.min(LONGEST_WAIT));
        let found = isa.apart(
            #[inline(always)]
            || match group.period(isa, &lanes) {
                Some(period) => group.trapped(isa, &lanes, steps.next_multiple_of(period)),
                None => [0; N],
            },
        );
        if found == [0; N] {
            self.due = self.looks.wrapping_add(1 + (self.looks / 2).min(LONGEST_WAIT));
        } else {
            *self = Self::default();
        }
        found
    }
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    /// The iterations after which half the `lanes` of the fullest vector are near where they are now.
    #[inline(always)]
    fn period(&self, isa: V::Isa, lanes: &[u32; N]) -> Option<u32> {
        let mut i = 0;
        for other in 1..N {
            i = if lanes[other].count_ones() > lanes[i].count_ones() { other } else { i };
        }
        let (mut x, mut y) = (self.x[i], self.y[i]);
        for period in 1..=LONGEST_PERIOD {
            (x, y) = square_plus((x, y), (self.cr[i], self.ci[i]));
            let near = distance2(x, y, self.x[i], self.y[i]).le(V::constant(isa, NEAR));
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
            first[i] = moved.fma(V::constant(isa, ROOM), V::constant(isa, 1e-20));
        }
        // The last factor covers the rounding of the bound itself.
        let linear = V::constant(isa, 4.0 * (1.0 + SLACK) * (1.0 + SLACK) * (1.0 + SLACK / 1024.0));
        let square = V::constant(isa, 1.01 / SLACK);
        let noise = V::constant(isa, 1.01 * EPSILON * EPSILON / SLACK);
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
            // It has moved by at most 0.125 of the first radius and shrunk to 0.87 of it.
            let moved = distance2(orbit.x[i], orbit.y[i], start.x[i], start.y[i]);
            let back = (moved * V::constant(isa, ROOM)).le(first[i]);
            let shrunk = radius2[i].le(first[i] * V::constant(isa, 0.75));
            let small = first[i].le(V::constant(isa, 1e-6));
            found[i] &= back.and(shrunk).and(small).bits();
        }
        found
    }
}
