//! The plain loop. It is the specification: every exact back end gives these bits.

use num_complex::Complex;

use crate::backend::{Backend, Batch, Description, Float};
use crate::error::Result;
use crate::field::{Escape, Slope};
use crate::limits;
use crate::scene::{Params, Precision};

/// Iterates one point in `T`, with the formula, the limit and the radius of `params`. `fma` is fused;
/// nothing else may be fused or reordered.
#[inline]
pub fn escape<T: Float>(c: Complex<T>, params: &Params) -> Escape {
    let (r2, power) = (T::from_f64(params.bailout() * params.bailout()), params.formula().power());
    let (mut z, c) = start(c, params);
    for n in 1..=params.iterations() {
        let before = z;
        z = power_plus(z, power, c);
        // Asked this way round, so that a NaN escapes.
        let within = norm(z) <= r2;
        if !within {
            return Escape::of_power(power, n, norm(z).into(), norm(before).into());
        }
    }
    Escape::INSIDE
}

/// Like [`escape`], and also follows the derivative of z by the position in pixels. `step` is the
/// offset from a pixel to its right neighbour.
pub fn escape_with_slope<T: Float>(
    point: Complex<T>,
    step: Complex<T>,
    params: &Params,
) -> (Escape, Slope) {
    let (escape, power) = (escape(point, params), params.formula().power());
    let ((mut z, c), zero) = (start(point, params), Complex::new(T::default(), T::default()));
    let (mut dz, dc) = if params.formula().julia().is_some() { (step, zero) } else { (zero, step) };
    for _ in 0..escape.last_finite().0 {
        let (lower, n) = (raised(z, power - 1), T::from_f64(power.into()));
        dz = times_plus(Complex::new(n * lower.re, n * lower.im), dz, dc);
        z = power_plus(z, power, c);
    }
    let wide = |c: Complex<T>| Complex::new(c.re.into(), c.im.into());
    (escape, if escape.is_inside() { Slope::NONE } else { Slope::new(wide(z), wide(dz)) })
}

/// The first z, and c.
#[inline]
fn start<T: Float>(point: Complex<T>, params: &Params) -> (Complex<T>, Complex<T>) {
    match params.formula().julia() {
        Some(c) => (point, Complex::new(T::from_f64(c.re), T::from_f64(c.im))),
        None => (Complex::new(T::default(), T::default()), point),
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

#[inline]
fn norm<T: Float>(z: Complex<T>) -> T {
    z.re.fma(z.re, z.im * z.im)
}

/// The back end that calls [`escape`] for each point, on one thread: slow, and plainly right.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reference;

impl Backend for Reference {
    fn describe(&self) -> Description {
        Description::new("reference", &[Precision::F32, Precision::F64])
            .with_distance(true)
            .with_julia(true)
            .with_highest_power(*limits::POWER.end())
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        fn run<T: Float>(batch: &Batch<'_>, out: &mut [Escape]) {
            for (c, result) in batch.points::<T>().zip(out) {
                *result = escape(c, batch.params());
            }
        }
        match batch.params().precision() {
            Precision::F32 => run::<f32>(batch, out),
            _ => run::<f64>(batch, out),
        }
        Ok(())
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        fn run<T: Float>(batch: &Batch<'_>, out: &mut [Escape], slopes: &mut [Slope]) {
            let step = batch.step();
            for (c, (escape, slope)) in batch.points::<T>().zip(out.iter_mut().zip(slopes)) {
                (*escape, *slope) = escape_with_slope(c, step, batch.params());
            }
        }
        match batch.params().precision() {
            Precision::F32 => run::<f32>(batch, out, slopes),
            _ => run::<f64>(batch, out, slopes),
        }
        Ok(())
    }
}
