//! A proof that an orbit of z² + c never escapes, long before it repeats exactly.
//!
//! Take a disc around the orbit's value and follow it: one iteration, rounding included, sends a
//! disc of radius r around z into one of radius r (2|z| + r) + ε around the next value. If after
//! some iterations it lies within the first disc, the rounded orbit can never leave those discs.
//! An orbit needs about a third as long to come near enough for this as to settle in its last bit.

use super::group::{CYCLE_STRIDE, Group};
use super::power::square_plus;
use crate::simd::{Mask, Vector};

/// The square of how near an orbit must have come to its earlier value for a proof to be likely.
const NEAR: f64 = 1e-12;
/// Twice the rounding error of an `f64` iteration within the radius 2, with room to spare.
const EPSILON: f64 = 1e-14;
/// Radii are kept squared, through (a + b)² ≤ a² (1 + η) + b² (1 + 1/η). This is η.
const SLACK: f64 = 1.0 / 1024.0;

#[inline(always)]
fn distance2<V: Vector>(x: V, y: V, other_x: V, other_y: V) -> V {
    let (dx, dy) = (x - other_x, y - other_y);
    dx.fma(dx, dy * dy)
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    /// The lanes that are proved to be inside, given their values `CYCLE_STRIDE` iterations ago.
    /// It tries only if that promises to settle a good part of the `left` lanes.
    #[inline(always)]
    pub(super) fn trapped(&self, isa: V::Isa, earlier: (&[V; N], &[V; N]), left: u32) -> [u32; N] {
        let mut lanes = [0; N];
        // In f32 the rounding errors are as large as the discs would be.
        if size_of::<V::T>() < size_of::<f64>() {
            return lanes;
        }
        let mut first = self.x;
        let mut near = 0;
        for i in 0..N {
            let moved = distance2(self.x[i], self.y[i], earlier.0[i], earlier.1[i]);
            near += moved.le(V::constant(isa, NEAR)).bits().count_ones();
            first[i] = moved.fma(V::constant(isa, 16.0), V::constant(isa, 1e-20));
        }
        if near == 0 || 2 * near < left {
            return lanes;
        }
        // The third factor of 1 + η covers the rounding of the bound itself.
        let linear = V::constant(isa, 4.0 * (1.0 + SLACK) * (1.0 + SLACK) * (1.0 + SLACK / 1024.0));
        let square = V::constant(isa, 1.01 / SLACK);
        let noise = V::constant(isa, 1.01 * EPSILON * EPSILON / SLACK);
        let (mut orbit, mut radius2) = (*self, first);
        for _ in 0..CYCLE_STRIDE {
            for i in 0..N {
                radius2[i] = radius2[i].fma(orbit.norm(i).fma(linear, radius2[i] * square), noise);
                (orbit.x[i], orbit.y[i]) =
                    square_plus((orbit.x[i], orbit.y[i]), (orbit.cr[i], orbit.ci[i]));
            }
        }
        for i in 0..N {
            // It has moved by at most 0.25 of the first radius and shrunk to 0.71 of it.
            let moved = distance2(orbit.x[i], orbit.y[i], self.x[i], self.y[i]);
            let back = (moved * V::constant(isa, 16.0)).le(first[i]);
            let shrunk = (radius2[i] + radius2[i]).le(first[i]);
            let small = first[i].le(V::constant(isa, 1e-6));
            lanes[i] = back.and(shrunk).and(small).bits();
        }
        lanes
    }
}
