//! The plain loop. It is the specification: every exact back end gives these bits.

use num_complex::Complex;

use crate::backend::{Backend, Batch, Description, OrbitPass, cycles};
use crate::error::Result;
use crate::field::{Cycle, Escape, Fold, Slope, Tails, Trace};
use crate::float::{Float, wide};
use crate::formula::{Orbit, Params, Precision, norm};
use crate::limits;

/// Iterates one point in `T`, with the formula, the limit and the radius of `params`. `docs/arithmetic.md` in
/// the repository spells out each operation.
#[inline]
pub fn escape<T: Float>(c: Complex<T>, params: &Params) -> Escape {
    let r2 = T::from_f64(params.bailout() * params.bailout());
    let formula = params.formula();
    let mut orbit = Orbit::new(formula, c);
    for n in 1..=params.iterations() {
        let before = orbit.z;
        orbit.step();
        // The test is `<=` and not `>`, so that a NaN escapes.
        let within = norm(orbit.z) <= r2;
        if !within {
            return Escape::of_power(formula.power(), n, norm(orbit.z).into(), norm(before).into());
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
    let escape = escape(point, params);
    let mut orbit = Orbit::new(params.formula(), point);
    let (mut dz, dc) = Orbit::first_derivatives(params.formula(), step);
    for _ in 0..escape.last_finite().0 {
        dz = orbit.next_derivative(dz, dc);
        orbit.step();
    }
    (escape, if escape.is_inside() { Slope::NONE } else { Slope::new(wide(orbit.z), wide(dz)) })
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

    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        Some(self)
    }
}

impl OrbitPass for Reference {
    fn trace(
        &self,
        batch: &Batch<'_>,
        escapes: &[Escape],
        fold: &Fold<'_>,
        out: &mut [Trace],
    ) -> Result<()> {
        match batch.params().precision() {
            Precision::F32 => trace::<f32>(batch, escapes, fold, out),
            _ => trace::<f64>(batch, escapes, fold, out),
        }
    }

    fn cycles(&self, batch: &Batch<'_>, escapes: &[Escape], out: &mut [Cycle]) -> Result<()> {
        cycles::find(batch, escapes, out)
    }
}

/// Iterates each escaping point again up to its count, and folds its tail.
fn trace<T: Float>(
    batch: &Batch<'_>,
    escapes: &[Escape],
    fold: &Fold<'_>,
    out: &mut [Trace],
) -> Result<()> {
    let mut tails = Tails::default();
    for ((point, &escape), trace) in batch.points::<T>().zip(escapes).zip(out) {
        let mut orbit = Orbit::new(batch.params().formula(), point);
        for to_go in (0..=escape.count() as usize).rev() {
            if to_go < Tails::ROWS {
                tails.set(to_go, 0, wide(orbit.z));
            }
            orbit.step();
        }
        (tails.c_re[0], tails.c_im[0]) = (orbit.c.re.into(), orbit.c.im.into());
        tails.escapes[0] = escape;
        *trace = match escape.is_inside() {
            true => Trace::default(),
            false => fold.apply(&tails, batch.params())[0],
        };
        batch.check()?;
        batch.advance(1);
    }
    Ok(())
}
