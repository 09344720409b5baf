//! Guesses the period from the orbit of 0.
//!
//! A hyperbolic component lies in the *atom domain* of its period: at that count, the orbit comes nearer to 0 than ever
//! before. So each such count is a guess, and its z is where Newton's method starts. Where a step of several
//! iterations passes over the period, a multiple of it is found, and then shortened.

use std::ops::RangeInclusive;

use num_complex::Complex;

use super::jet::RANKS_PER_BIT;
use super::newton::Solver;
use super::{Attractor, Dynamics, Jet, Scaled};

/// The most steps for which an orbit is followed, whatever the iteration limit. It keeps a point that has no cycle to
/// about a millisecond.
pub const MAX_STEPS: u64 = 1 << 17;
/// The tests of all guesses may take this many times the steps that the orbit may take, or than `MIN_STEPS`.
const TEST_SHARE: u64 = 16;
const MIN_STEPS: u64 = 256;
/// A guess is not tested if log2 of the derivative of the orbit of c, over so many iterations, is above this. Within a
/// component of that period, the derivative is below about 3.
const HOPELESS_LOG2: i64 = 2;
/// The orbit is checked for its end once in this many steps.
const STEPS_PER_CHECK: u64 = 16;

/// The attracting cycle of `dynamics`, if it has one of the `periods` and shows within `max_steps` steps.
pub fn search<D: Dynamics>(
    dynamics: &D,
    periods: RangeInclusive<u64>,
    max_steps: u64,
) -> Option<Attractor> {
    let (least, limit) = periods.into_inner();
    let steps_left = TEST_SHARE * limit.min(max_steps).max(MIN_STEPS);
    let mut solver = Solver { dynamics, steps_left };
    let (first, power) = (dynamics.first_step(Scaled::default(), limit), dynamics.power());
    // The derivative of the orbit of c is N·z^(N − 1) times that by the first z^N.
    let hopeless = (HOPELESS_LOG2 + first.power_unit) * RANKS_PER_BIT
        - Scaled::from(Complex::from(f64::from(power))).rank();
    // The derivative by c goes with that by z^N, so only one has to be followed.
    let blur = (first.jet.by_c * D::C_ERROR).norm_sqr() / first.jet.by_z.norm_sqr();
    let (mut nearest, mut steps, mut found) = (i64::MAX, 0_u64, None);
    let mut goes_on = |jet: &Jet, count: u64| {
        let z = jet.point();
        if z.rank() < nearest {
            nearest = z.rank();
            let (length, by_power) = (first.length + count, Scaled { value: jet.by_z, ..z });
            let has_hope = by_power.rank() + i64::from(power - 1) * nearest <= hopeless
                || by_power.value.norm_sqr() < f64::MIN_POSITIVE;
            if has_hope && length >= least {
                found = solver.attractor(z, length);
                if found.is_some() || solver.steps_left == 0 {
                    return false;
                }
            }
        }
        steps += 1;
        // Once rounding decides where z is, any component around c is too small to tell.
        let is_lost = || jet.by_z.norm_sqr() * blur > jet.z.norm_sqr() || z.has_escaped();
        !steps.is_multiple_of(STEPS_PER_CHECK) || (steps < max_steps && !is_lost())
    };
    if goes_on(&first.jet, 0) {
        dynamics.follow(first.jet, limit - first.length, goes_on);
    }
    found
}
