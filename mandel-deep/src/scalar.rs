//! The deep algorithm for one pixel. It is the specification: every kernel gives these bits.

use mandel_core::{Complex, Escape, Float};

use crate::plan::{Jump, Plan};
use crate::wide::exp2;

/// What becomes of the pixel at the [offset](crate::Offsets::at) `dc` within `limit` iterations.
pub fn escape(plan: &Plan, dc: Complex<f64>, limit: u64) -> Escape {
    let mut jump = &plan.jumps()[plan.jumps().len() - 1];
    let (mut z, mut unit, mut count) = (Complex::default(), jump.unit_in, 0);
    while count < limit {
        (z, unit) = (z * unit_factor(unit, jump.unit_in), jump.unit_in);
        let after = take(jump, z, dc);
        let norm = after.re.fma(after.re, after.im * after.im);
        if norm <= jump.bailout {
            (z, unit, count) = (after, jump.unit_out, count + jump.length);
            jump = &plan.jumps()[plan.next(norm, unit)];
        } else if let Some(shorter) = jump.shorter {
            jump = &plan.jumps()[shorter];
        } else if count + jump.length <= limit {
            return Escape::new(count + jump.length, norm * unit_factor(2 * jump.unit_out, 0));
        } else {
            break;
        }
    }
    Escape::INSIDE
}

/// What turns a multiple of 2^`from` into one of 2^`to`; 0 below the normal range.
#[inline]
pub fn unit_factor(from: i64, to: i64) -> f64 {
    exp2(from - to)
}

fn take(jump: &Jump, z: Complex<f64>, dc: Complex<f64>) -> Complex<f64> {
    let offset = times_plus(dc, jump.drift, jump.shift);
    let t = Complex::new(
        z.re.fma(z.re, (-z.im).fma(z.im, offset.re)),
        (z.re + z.re).fma(z.im, offset.im),
    );
    horner(jump.rows.iter().map(|row| horner(row.iter().copied(), t)), dc)
}

/// The polynomial with these coefficients, constant term first, at `x`.
fn horner(terms: impl DoubleEndedIterator<Item = Complex<f64>>, x: Complex<f64>) -> Complex<f64> {
    terms.rev().reduce(|sum, term| times_plus(sum, x, term)).unwrap_or_default()
}

/// `a·b + c`.
fn times_plus(a: Complex<f64>, b: Complex<f64>, c: Complex<f64>) -> Complex<f64> {
    Complex::new((-a.im).fma(b.im, a.re.fma(b.re, c.re)), a.im.fma(b.re, a.re.fma(b.im, c.im)))
}
