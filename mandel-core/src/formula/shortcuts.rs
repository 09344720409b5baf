//! The bounds within which shortcuts change no bit, for the authors of back ends.
//!
//! **Interior tests**, only for the Mandelbrot set itself. With `m` = [`interior_margin`], `x = re - 1/4` and `q = x² + im²`, a point
//! is inside if `q (q + x) + m < im² / 4` (the main cardioid) or `(re + 1)² + im² + m <= 1/16`
//! (the period-2 bulb).
//!
//! **Cycles.** An orbit that returns to exactly an earlier value, within the bailout radius, is
//! inside.
//!
//! **Mirroring.** Conjugate points have conjugate orbits, unless it is a Julia set whose c is not real.
//!
//! **Deferred tests.** An orbit that has left the bailout radius stays outside it (or turns NaN),
//! so one test can cover many iterations, except as [`rim`] says.

use super::{Formula, Params};
use crate::float::Float;
use crate::view::Grid;

/// The side of the blocks of a view in which borders are traced. A block is computed whole for any part of it.
#[doc(hidden)]
pub const TRACED_BLOCK: u32 = 64;

/// Which shortcuts hold for which formula.
#[doc(hidden)]
impl Formula {
    /// Whether the tests for the main cardioid and the period-2 bulb hold.
    pub fn has_interior_tests(&self) -> bool {
        *self == Self::MANDELBROT
    }

    /// Whether the bound on rounding holds by which the CPU proves that an orbit is trapped in a disc.
    pub fn has_trapping_discs(&self) -> bool {
        self.power() == 2 && self.julia().is_none_or(|c| c.norm_sqr() <= 4.0)
    }

    /// Whether each row of `grid` has the results of the one across the real axis.
    pub(crate) fn is_symmetric_in<T: Float>(&self, grid: &Grid<T>) -> bool {
        let is_real = self.julia().is_none_or(|c| c.im == 0.0);
        is_real && grid.center().im == T::default() && grid.step().im == T::default()
    }

    /// Whether a rectangle whose border has one count has that throughout. A Julia set may be dust.
    pub(crate) fn has_connected_bands(&self) -> bool {
        self.julia().is_none()
    }
}

/// How far within the cardioid or the bulb a point must lie for rounding in `T` to be unable to
/// lead its orbit out: hundreds of rounding errors in `f32`, millions in `f64`.
pub fn interior_margin<T: Float>() -> T {
    T::from_f64(if size_of::<T>() == size_of::<f32>() { 1e-4 } else { 1e-9 })
}

/// An orbit with `(|c|² - 4)² < rim` has to be tested at every iteration.
///
/// Past the radius R, |z^N + c| ≥ |z|^N - |c|. Where z starts at 0, a c beyond R escapes at once and
/// z then stays as large, so that bound grows by far more than any rounding error unless N is 2 and
/// both R and |c| are close to 2. A Julia set's c may bring any z back unless it is well below
/// R^N - R; the result is then so large that it takes in every c.
pub fn rim<T: Float>(params: &Params) -> T {
    let (radius, power) = (params.bailout(), params.formula().power());
    T::from_f64(match params.formula().julia() {
        Some(c) if c.norm_sqr().sqrt() + 1.01 * radius > 0.999 * radius.powi(power as i32) => {
            f32::MAX.into()
        }
        None if power == 2 && radius < 2.01 => (10.0 * interior_margin::<T>().into()).powi(2),
        _ => 0.0,
    })
}
