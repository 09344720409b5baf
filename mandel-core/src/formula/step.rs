//! One iteration and its derivative, operation by operation. Every exact back end rounds as this does: `fma` is
//! fused, and nothing else may be fused or reordered.

use num_complex::Complex;

use super::Formula;
use crate::float::Float;

/// The orbit of one point.
pub(crate) struct Orbit<T> {
    pub(crate) z: Complex<T>,
    pub(crate) c: Complex<T>,
    power: u32,
}

impl<T: Float> Orbit<T> {
    /// The orbit of `point` before its first iteration.
    #[inline]
    pub(crate) fn new(formula: Formula, point: Complex<T>) -> Self {
        let (z, c) = match formula.julia() {
            Some(c) => (point, Complex::new(T::from_f64(c.re), T::from_f64(c.im))),
            None => (Complex::new(T::default(), T::default()), point),
        };
        Self { z, c, power: formula.power() }
    }

    /// The derivatives of the first z and of c by the position, given the `step` from one pixel to the next.
    pub(crate) fn first_derivatives(
        formula: Formula,
        step: Complex<T>,
    ) -> (Complex<T>, Complex<T>) {
        let zero = Complex::new(T::default(), T::default());
        if formula.julia().is_some() { (step, zero) } else { (zero, step) }
    }

    /// z ← z^N + c.
    #[inline]
    pub(crate) fn step(&mut self) {
        self.z = power_plus(self.z, self.power, self.c);
    }

    /// The derivative of the next z, N·z^(N-1)·`dz` + `dc`, from those of z and c.
    pub(crate) fn next_derivative(&self, dz: Complex<T>, dc: Complex<T>) -> Complex<T> {
        let (lower, n) = (raised(self.z, self.power - 1), T::from_f64(self.power.into()));
        times_plus(Complex::new(n * lower.re, n * lower.im), dz, dc)
    }
}

/// z^`power` + c. The sum is fused with the last product.
#[inline]
fn power_plus<T: Float>(z: Complex<T>, power: u32, c: Complex<T>) -> Complex<T> {
    if !power.is_multiple_of(2) {
        return times_plus(raised(z, power - 1), z, c);
    }
    let Complex { re: x, im: y } = if power == 2 { z } else { raised(z, power / 2) };
    Complex::new(x.fma(x, (-y).fma(y, c.re)), (x + x).fma(y, c.im))
}

/// z^`power`.
fn raised<T: Float>(z: Complex<T>, power: u32) -> Complex<T> {
    if power == 1 {
        z
    } else if power.is_multiple_of(2) {
        let Complex { re: x, im: y } = raised(z, power / 2);
        Complex::new((-y).fma(y, x * x), (x + x) * y)
    } else {
        let Complex { re: x, im: y } = raised(z, power - 1);
        Complex::new((-y).fma(z.im, x * z.re), y.fma(z.re, x * z.im))
    }
}

/// `a·b + c`.
#[inline]
fn times_plus<T: Float>(a: Complex<T>, b: Complex<T>, c: Complex<T>) -> Complex<T> {
    Complex::new(a.re.fma(b.re, (-a.im).fma(b.im, c.re)), a.re.fma(b.im, a.im.fma(b.re, c.im)))
}

/// |z|².
#[inline]
pub(crate) fn norm<T: Float>(z: Complex<T>) -> T {
    z.re.fma(z.re, z.im * z.im)
}
