//! The state of the orbits that are iterated together.
//!
//! One iteration is a chain of two dependent fused operations, so a single vector would leave the
//! arithmetic units idle most of the time. A group of `N` independent vectors fills them.

use crate::simd::Vector;

/// The iterations between two periodicity checks of a group. A cycle shows only after a multiple of
/// this interval that is also a multiple of its period, so the number has many divisors.
pub(super) const CYCLE_INTERVAL: u32 = 60;

/// `N` vectors of orbits: z = `x` + i `y`, c = `cr` + i `ci`, and the derivative of z by the
/// pixel's position. `D` is `N` if the derivative is wanted, and 0 otherwise.
#[derive(Clone, Copy)]
pub(super) struct Group<V, const N: usize, const D: usize> {
    pub(super) x: [V; N],
    pub(super) y: [V; N],
    pub(super) cr: [V; N],
    pub(super) ci: [V; N],
    pub(super) dx: [V; D],
    pub(super) dy: [V; D],
}

impl<V: Vector, const N: usize, const D: usize> Group<V, N, D> {
    #[inline(always)]
    pub(super) fn zero(isa: V::Isa) -> Self {
        let (zero, none) = ([V::constant(isa, 0.0); N], [V::constant(isa, 0.0); D]);
        Self { x: zero, y: zero, cr: zero, ci: zero, dx: none, dy: none }
    }

    #[inline(always)]
    pub(super) fn set_z(&mut self, i: usize, z: (V, V), derivative: (V, V)) {
        (self.x[i], self.y[i]) = z;
        if D > 0 {
            (self.dx[i], self.dy[i]) = derivative;
        }
    }

    /// |z|² in vector `i`.
    #[inline(always)]
    pub(super) fn norm(&self, i: usize) -> V {
        self.x[i].fma(self.x[i], self.y[i] * self.y[i])
    }
}
