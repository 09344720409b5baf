//! The plain loop. It is the specification: every exact back end gives these bits.

use num_complex::Complex;

use crate::backend::Backend;
use crate::batch::Batch;
use crate::description::Description;
use crate::error::Result;
use crate::escape::Escape;
use crate::float::Float;
use crate::params::{Params, Precision};
use crate::slope::Slope;

/// Iterates one point in `T`, with the limit and the radius of `params`. `fma` is fused; nothing
/// else may be fused or reordered.
#[inline]
pub fn escape<T: Float>(c: Complex<T>, params: &Params) -> Escape {
    let r2 = T::from_f64(params.bailout() * params.bailout());
    let (mut x, mut y) = (T::default(), T::default());
    for n in 1..=params.iterations() {
        let t = (-y).fma(y, c.re);
        y = (x + x).fma(y, c.im);
        x = x.fma(x, t);
        let norm = x.fma(x, y * y);
        // Asked this way round, so that a NaN escapes.
        let within = norm <= r2;
        if !within {
            return Escape::new(n, norm.into());
        }
    }
    Escape::INSIDE
}

/// Like [`escape`], and also follows the derivative of z by the position in pixels. `step` is the
/// way from a pixel to its right neighbour.
pub fn escape_with_slope<T: Float>(
    c: Complex<T>,
    step: Complex<T>,
    params: &Params,
) -> (Escape, Slope) {
    let escape = escape(c, params);
    let [mut x, mut y, mut dx, mut dy] = [T::default(); 4];
    for _ in 0..escape.count() {
        let t = (-(y + y)).fma(dy, step.re);
        dy = (x + x).fma(dy, (y + y).fma(dx, step.im));
        dx = (x + x).fma(dx, t);
        (x, y) = (x.fma(x, (-y).fma(y, c.re)), (x + x).fma(y, c.im));
    }
    let slope = Slope::new(Complex::new(x.into(), y.into()), Complex::new(dx.into(), dy.into()));
    (escape, if escape.is_inside() { Slope::NONE } else { slope })
}

/// The back end that calls [`escape`] for each point, on one thread: slow, and plainly right.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reference;

impl Backend for Reference {
    fn describe(&self) -> Description {
        Description::new("reference", &[Precision::F32, Precision::F64]).with_distance(true)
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
