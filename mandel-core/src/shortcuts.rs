//! The bounds within which shortcuts change no bit, for the authors of back ends.
//!
//! **Interior tests.** With `m` = [`interior_margin`], `x = re - 1/4` and `q = x² + im²`, a point
//! is inside if `q (q + x) + m < im² / 4` (the main cardioid) or `(re + 1)² + im² + m <= 1/16`
//! (the period-2 bulb).
//!
//! **Cycles.** An orbit that returns to exactly an earlier value, within the bailout radius, is
//! inside.
//!
//! **Deferred tests.** An orbit that has left the bailout radius stays outside it (or turns NaN),
//! so one test can cover many iterations, except as [`rim`] says.

use crate::float::Float;
use crate::params::Params;

/// How far within the cardioid or the bulb a point must lie for rounding in `T` to be unable to
/// lead its orbit out: hundreds of rounding errors in `f32`, millions in `f64`.
pub fn interior_margin<T: Float>() -> T {
    T::from_f64(if size_of::<T>() == size_of::<f32>() { 1e-4 } else { 1e-9 })
}

/// A point with `(|c|² - 4)² < rim` has to be tested at every iteration.
///
/// Past the radius R, |z² + c| ≥ |z|² - |c| grows by far more than any rounding error, unless both
/// R and |c| are close to 2. For a larger R the result is 0.
pub fn rim<T: Float>(params: &Params) -> T {
    T::from_f64(if params.bailout() < 2.01 { 0.05 * 0.05 } else { 0.0 })
}
