//! The attracting cycle of z^N + c: its period, its multiplier, and the distance to the edge of its component.
//!
//! The map has one critical point, so it has at most one attracting cycle. A guess at the period therefore cannot
//! lead to a wrong cycle, only to none. `search` makes the guesses, and `newton` tests them.
//!
//! Both see the map only as [`Dynamics`], which takes a [`Jet`] through many iterations. [`Direct`] does those one by
//! one in `f64`, and `mandel-deep` does them in jumps. In a Julia set all points inside share the cycle of c, and
//! differ only in their distance from the edge of its [`Basin`]. `docs/interior.md` has the definitions.
//!
//! No operation here is fused, so the code is as quick, and gives the same bits, with or without instructions for that.

mod basin;
mod direct;
mod jet;
mod newton;
mod search;

use num_complex::Complex;

pub use basin::Basin;
pub use direct::Direct;
pub(crate) use direct::closed_form;
pub use jet::{Jet, Scaled};
pub use search::{MAX_STEPS, search};

/// A way to iterate z^N + c for one c.
pub trait Dynamics {
    /// The rounding errors of an orbit are like a shift of c by at most this, in the unit of c.
    const C_ERROR: f64;
    /// They are also like a relative error of this size in the last z.
    const Z_ERROR: f64;

    /// The power N.
    fn power(&self) -> u32;

    /// Takes `jet` through exactly `length` iterations, in steps of one or more. After each step it asks whether it
    /// `goes_on`, with the iterations so far. The result is `None` if not. It may also be `None` if the orbit escapes,
    /// or ends within a slow passage.
    ///
    /// It should be inlined, so that the derivatives that a caller never reads cost nothing.
    fn follow(&self, jet: Jet, length: u64, goes_on: impl FnMut(&Jet, u64) -> bool) -> Option<Jet>;

    /// The first step from `z`, of at most `most` iterations.
    fn first_step(&self, z: Scaled, most: u64) -> FirstStep;
}

/// The first step of an orbit. Its derivative is taken by z^N, since that by z is 0 at 0.
#[derive(Clone, Copy, Debug)]
pub struct FirstStep {
    /// Where it ends. `by_z` is the derivative by z^N, and the second derivatives have no meaning.
    pub jet: Jet,
    /// Its iterations.
    pub length: u64,
    /// The binary exponent of the unit in which z^N counts.
    pub power_unit: i64,
}

/// An attracting cycle.
#[derive(Clone, Copy, Debug)]
pub struct Attractor {
    /// The least period.
    pub period: u64,
    /// The derivative of one period, whose size is below 1.
    pub multiplier: Complex<f64>,
    /// The distance from c to the edge of its hyperbolic component, in the unit of c. The true one is from half to
    /// twice this.
    pub distance: f64,
    /// A point of the cycle that is near 0.
    pub point: Scaled,
}

/// log2 of the radius ρ of the component around 0 that a cycle attracts. With z in multiples of ρ, a period is about
/// z ← z^N + k, and the component about the unit disc.
fn log2_radius(dynamics: &impl Dynamics, point: Scaled, period: u64) -> f64 {
    let first = dynamics.first_step(point, period);
    let end = dynamics.follow(first.jet, period - first.length, |_, _| true).unwrap_or(first.jet);
    let log2_gain = libm::log2(abs(end.by_z)) + (end.unit - first.power_unit) as f64;
    // No component is much larger than the unit disc. The bound serves where the derivative underflows.
    -log2_gain.max(-1.0) / f64::from(dynamics.power() - 1)
}

/// The magnitude. Unlike `hypot`, it is the same on every platform.
#[inline(always)]
fn abs(c: Complex<f64>) -> f64 {
    c.norm_sqr().sqrt()
}
