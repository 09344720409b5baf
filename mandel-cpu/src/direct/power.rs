//! Complex arithmetic on vectors, with the same operations as `mandel_core::reference`.
//!
//! The power is a run-time value, since a constant would have the kernel compiled a hundred times
//! over. The few branches on it always go the same way, and each serves a whole group.

use std::ops::Range;

use crate::simd::Vector;

/// The real and the imaginary parts of a group.
pub(crate) type Parts<V, const N: usize> = ([V; N], [V; N]);

/// z^`power` by binary exponentiation. Only the vectors whose indices are in
/// `part` are raised.
#[inline(always)]
pub(crate) fn raised<V: Vector, const N: usize>(
    z: &Parts<V, N>,
    power: u32,
    part: Range<usize>,
) -> Parts<V, N> {
    let (mut x, mut y) = *z;
    for bit in (0..power.ilog2()).rev() {
        for i in part.clone() {
            (x[i], y[i]) = (y[i].fnma(y[i], x[i] * x[i]), (x[i] + x[i]) * y[i]);
        }
        if power >> bit & 1 == 1 {
            for i in part.clone() {
                (x[i], y[i]) = (y[i].fnma(z.1[i], x[i] * z.0[i]), y[i].fma(z.0[i], x[i] * z.1[i]));
            }
        }
    }
    (x, y)
}

/// z^`power` + c, for the vectors whose indices are in `part`.
#[inline(always)]
pub(super) fn power_plus<V: Vector, const N: usize>(
    z: &Parts<V, N>,
    power: u32,
    c: &Parts<V, N>,
    part: Range<usize>,
) -> Parts<V, N> {
    let is_even = power.is_multiple_of(2);
    let (mut x, mut y) = raised(z, if is_even { power / 2 } else { power - 1 }, part.clone());
    for i in part {
        (x[i], y[i]) = match is_even {
            true => square_plus((x[i], y[i]), (c.0[i], c.1[i])),
            false => times_plus((x[i], y[i]), (z.0[i], z.1[i]), (c.0[i], c.1[i])),
        };
    }
    (x, y)
}

/// `(x + iy)² + c`.
#[inline(always)]
pub(crate) fn square_plus<V: Vector>((x, y): (V, V), c: (V, V)) -> (V, V) {
    (x.fma(x, y.fnma(y, c.0)), (x + x).fma(y, c.1))
}

/// `a·b + c`.
#[inline(always)]
pub(super) fn times_plus<V: Vector>(a: (V, V), b: (V, V), c: (V, V)) -> (V, V) {
    (a.0.fma(b.0, a.1.fnma(b.1, c.0)), a.0.fma(b.1, a.1.fma(b.0, c.1)))
}
