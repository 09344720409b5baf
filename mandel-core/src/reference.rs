//! The plain loop. It is the specification: every exact back end gives these bits.

use num_complex::Complex;

use crate::backend::Backend;
use crate::batch::Batch;
use crate::description::Description;
use crate::error::Result;
use crate::escape::Escape;
use crate::float::Float;
use crate::params::{Params, Precision};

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

/// The back end that calls [`escape`] for each point, on one thread: slow, and plainly right.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reference;

impl Backend for Reference {
    fn describe(&self) -> Description {
        Description::new("reference", &[Precision::F32, Precision::F64])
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
}
