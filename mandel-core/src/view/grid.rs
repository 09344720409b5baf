//! The mapping from pixels to points in `f32` and `f64`.

use num_complex::Complex;

use crate::float::Float;

/// The points of a view's pixels, rounded to `T` as the arithmetic prescribes.
///
/// With `u = T(column + 0.5 - width / 2)` and `v = T(height / 2 - row - 0.5)`:
///
/// ```text
/// re = fma(u, step.re, fma(-v, step.im, center.re))
/// im = fma(u, step.im, fma( v, step.re, center.im))
/// ```
///
/// Unrotated, `step.im` is 0, which leaves `fma(u, step, center.re)` and `fma(v, step, center.im)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid<T> {
    pub(super) center: Complex<T>,
    pub(super) step: Complex<T>,
    pub(super) half_width: f64,
    pub(super) half_height: f64,
}

impl<T: Float> Grid<T> {
    /// The centre of the view.
    #[inline(always)]
    pub fn center(&self) -> Complex<T> {
        self.center
    }

    /// The step from a pixel to its right neighbour.
    #[inline(always)]
    pub fn step(&self) -> Complex<T> {
        self.step
    }

    /// `u` and `v` before rounding: how far a pixel lies to the right of the centre, and above it.
    #[inline(always)]
    pub fn offset(&self, column: u32, row: u32) -> (f64, f64) {
        (f64::from(column) + 0.5 - self.half_width, self.half_height - f64::from(row) - 0.5)
    }

    /// The point at the centre of a pixel.
    #[inline(always)]
    pub fn point(&self, column: u32, row: u32) -> Complex<T> {
        let (u, v) = self.offset(column, row);
        let (u, v) = (T::from_f64(u), T::from_f64(v));
        Complex::new(
            u.fma(self.step.re, (-v).fma(self.step.im, self.center.re)),
            u.fma(self.step.im, v.fma(self.step.re, self.center.im)),
        )
    }
}
