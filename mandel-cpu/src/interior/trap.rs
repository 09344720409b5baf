//! Interior detection by trapping discs: a proof that an orbit never escapes, found long before the
//! orbit repeats exactly.
//!
//! Take a disc around the orbit's value and follow it: one iteration of z² + c, rounding included,
//! sends a disc of radius r around z into one of radius r (2|z| + r) + ε around the next value. If
//! after some iterations the image lies within the first disc, the rounded orbit can never leave
//! these discs. The proof succeeds after about a third of the iterations that exact periodicity
//! checking needs.

use crate::direct::square_plus;
use crate::simd::{Mask, Vector};

/// The longest period that is looked for. Longer ones are left to exact periodicity checking.
const MAX_PERIOD: u32 = 128;
/// A disc is followed for whole periods, and for at least this many iterations.
const MIN_STEPS: u32 = 24;
/// An orbit that converges slowly also shrinks its disc slowly. So the disc is followed for this
/// many more iterations for each check since the last success, up to `MAX_STEPS` in all.
const STEPS_PER_CHECK: u32 = 4;
const MAX_STEPS: u32 = 556;
/// The square of how near an orbit must have come to its earlier value for a proof to be likely.
const NEAR_SQUARED: f64 = 1e-10;
/// The square of a radius beyond which an orbit is taken to have no period.
const FAR_SQUARED: f64 = 16.0;
/// The square of the ratio of a disc's radius to the distance that its centre has just moved.
const RADIUS_RATIO2: f64 = 64.0;
/// The square of the least ratio of a disc's radius to the error of an iteration.
const ERROR_RATIO2: f64 = 1e8;

/// The slack that a proof allows in each iteration.
#[derive(Clone, Copy)]
pub(crate) struct Slack {
    /// ε: a bound on the errors of one iteration, the kernel's and the proof's together.
    pub(crate) error: f64,
    /// Radii are kept squared, through (a + b)² ≤ a² (1 + η) + b² (1 + 1/η). This is η, which must
    /// be below 0.003. A cycle is proved only if it attracts by more than η in each iteration, but
    /// a smaller η needs a smaller disc, and so a later attempt.
    pub(crate) eta: f64,
}

/// One iteration z ← P(z² + c) of several vectors of orbits, where P is close to the identity.
pub(crate) trait Map<V: Vector> {
    /// The value after `z` in vector `i`.
    fn apply(&self, i: usize, z: (V, V)) -> (V, V);

    /// A bound on the factor by which the squared radius `radius2` of a disc around `z` grows,
    /// given the factor `by_squaring` of z² + c alone. It is infinite where the map does not hold.
    fn growth(&self, i: usize, z: (V, V), radius2: V, by_squaring: V) -> V;
}

/// The map z² + c itself, with c = `cr` + i `ci`.
pub(crate) struct Quadratic<'a, V> {
    pub(crate) cr: &'a [V],
    pub(crate) ci: &'a [V],
}

impl<V: Vector> Map<V> for Quadratic<'_, V> {
    #[inline(always)]
    fn apply(&self, i: usize, z: (V, V)) -> (V, V) {
        square_plus(z, (self.cr[i], self.ci[i]))
    }

    #[inline(always)]
    fn growth(&self, _: usize, _: (V, V), _: V, by_squaring: V) -> V {
        by_squaring
    }
}

/// Those of the `lanes` whose orbits from `z` are proved to stay bounded. `checks` is the number of
/// the kernel's checks since a proof last succeeded.
#[inline(always)]
pub(crate) fn trapped<V: Vector, const N: usize>(
    isa: V::Isa,
    map: &impl Map<V>,
    z: &[(V, V); N],
    lanes: &[u32; N],
    slack: Slack,
    checks: u32,
) -> [u32; N] {
    let steps = STEPS_PER_CHECK.saturating_mul(checks).saturating_add(MIN_STEPS).min(MAX_STEPS);
    match period(isa, map, z, lanes) {
        Some(period) => follow_discs(isa, map, z, lanes, slack, steps.next_multiple_of(period)),
        None => [0; N],
    }
}

#[inline(always)]
fn norm<V: Vector>((x, y): (V, V)) -> V {
    x.fma(x, y * y)
}

#[inline(always)]
fn distance2<V: Vector>(a: (V, V), b: (V, V)) -> V {
    norm((a.0 - b.0, a.1 - b.1))
}

/// Estimates the period: the iterations after which half the `lanes` of the fullest vector have
/// come back near their present `z`.
#[inline(always)]
fn period<V: Vector, const N: usize>(
    isa: V::Isa,
    map: &impl Map<V>,
    z: &[(V, V); N],
    lanes: &[u32; N],
) -> Option<u32> {
    let mut i = 0;
    for other in 1..N {
        i = if lanes[other].count_ones() > lanes[i].count_ones() { other } else { i };
    }
    let mut orbit = z[i];
    for period in 1..=MAX_PERIOD {
        orbit = map.apply(i, orbit);
        let near = distance2(orbit, z[i]).le(V::constant(isa, NEAR_SQUARED));
        if 2 * (near.bits() & lanes[i]).count_ones() >= lanes[i].count_ones() {
            return Some(period);
        }
        if norm(orbit).le(V::constant(isa, FAR_SQUARED)).bits() & lanes[i] == 0 {
            break;
        }
    }
    None
}

/// The `lanes` whose discs land within themselves after `steps` iterations. The orbit first goes
/// on from `z` for as many iterations, and the distance that it moves sets the size of the disc.
#[inline(always)]
fn follow_discs<V: Vector, const N: usize>(
    isa: V::Isa,
    map: &impl Map<V>,
    z: &[(V, V); N],
    lanes: &[u32; N],
    Slack { error, eta }: Slack,
    steps: u32,
) -> [u32; N] {
    let mut start = *z;
    for _ in 0..steps {
        for i in 0..N {
            start[i] = map.apply(i, start[i]);
        }
    }
    let error2 = error * error;
    let mut first = [V::constant(isa, ERROR_RATIO2 * error2); N];
    for i in 0..N {
        first[i] = distance2(start[i], z[i]).fma(V::constant(isa, RADIUS_RATIO2), first[i]);
    }
    // The last factor covers the rounding of the bound itself.
    let linear = V::constant(isa, 4.0 * (1.0 + eta) * (1.0 + eta) * (1.0 + eta / 1024.0));
    let square = V::constant(isa, 1.01 / eta);
    let noise = V::constant(isa, 1.01 * error2 / eta);
    let (mut orbit, mut radius2) = (start, first);
    for _ in 0..steps {
        for i in 0..N {
            let by_squaring = norm(orbit[i]).fma(linear, radius2[i] * square);
            radius2[i] = radius2[i].fma(map.growth(i, orbit[i], radius2[i], by_squaring), noise);
            orbit[i] = map.apply(i, orbit[i]);
        }
    }
    let mut found = *lanes;
    for i in 0..N {
        // The centre may have moved by 0.125 of the first radius, and the radius must have
        // shrunk to 0.87 of it. The sum is below 1, so the last disc lies within the first.
        let moved = distance2(orbit[i], start[i]);
        let back = (moved * V::constant(isa, RADIUS_RATIO2)).le(first[i]);
        let shrunk = radius2[i].le(first[i] * V::constant(isa, 0.75));
        let small = first[i].le(V::constant(isa, 1e-6));
        found[i] &= back.and(shrunk).and(small).bits();
    }
    found
}
