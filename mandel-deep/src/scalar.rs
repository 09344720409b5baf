//! The deep algorithm for one pixel. It is the specification: every kernel gives these bits.

use mandel_core::{Batch, Complex, Error, Escape, Float, Result, Samples, Slope};

use crate::cache::Cache;
use crate::offsets::Offsets;
use crate::plan::{Jump, Plan};
use crate::wide::{exp2, raised, times};

/// Iterates the pixel at the [offset](crate::Offsets::at) `dc`, jump by jump, until it escapes or
/// reaches `limit` iterations. `step` is the [distance between pixels](crate::Offsets::step), which
/// only the slope depends on.
pub fn escape(plan: &Plan, dc: Complex<f64>, step: Complex<f64>, limit: u64) -> (Escape, Slope) {
    follow(plan, dc, step, limit, |_, _| true)
}

/// Like [`escape`], but it asks after each jump whether the pixel `goes_on`, and otherwise counts it as inside.
pub(crate) fn follow(
    plan: &Plan,
    dc: Complex<f64>,
    step: Complex<f64>,
    limit: u64,
    mut goes_on: impl FnMut(&Jump, Dual) -> bool,
) -> (Escape, Slope) {
    let mut jump = &plan.jumps()[plan.jumps().len() - 1];
    let (mut z, mut unit, mut count) = (Dual::default(), jump.unit_in, 0);
    while count < limit {
        (z, unit) = (z.scaled(unit_factor(unit, jump.unit_in)), jump.unit_in);
        let after = apply(jump, z, Dual { value: dc, derivative: step });
        let norm = norm_of(after.value);
        if norm <= jump.bailout {
            (z, unit, count) = (after, jump.unit_out, count + jump.length);
            if !goes_on(jump, z) {
                break;
            }
            let entrance = jump.entrances.iter().find(|entrance| entrance.has(z.value, norm));
            jump = &plan.jumps()
                [entrance.map_or_else(|| plan.next(jump, norm), |entrance| entrance.jump)];
        } else if let Some(fallback) = jump.fallback {
            jump = &plan.jumps()[fallback];
        } else if count + jump.length <= limit {
            let (last, norm) = match keeps_z_before(jump, norm_of(z.value), norm) {
                true => (z, -norm_of(z.value)),
                false => (after, norm),
            };
            let z = last.scaled(unit_factor(jump.unit_out, 0));
            let norm = norm * unit_factor(2 * jump.unit_out, 0);
            return (Escape::new(count + jump.length, norm), Slope::new(z.value, z.derivative));
        } else {
            break;
        }
    }
    (Escape::INSIDE, Slope::NONE)
}

fn norm_of(z: Complex<f64>) -> f64 {
    z.re.fma(z.re, z.im * z.im)
}

/// Whether the result has the z `before` the last jump, as in [`Escape::of_power`], since the norm `after` it is past
/// the range of `f32`.
fn keeps_z_before(jump: &Jump, before: f64, after: f64) -> bool {
    let is_finite = after <= f32::MAX.into();
    jump.can_overflow() && !is_finite && before > 4.0
}

/// Runs [`escape`] for each pixel of a deep region, with no interior shortcut. It also fills
/// `slopes` unless that is empty, and fails for a batch that is not a deep region.
pub fn escape_region(batch: &Batch<'_>, out: &mut [Escape], slopes: &mut [Slope]) -> Result<()> {
    let (Samples::Pixels { region, .. }, Some((viewport, offsets))) =
        (batch.samples(), Offsets::of(batch))
    else {
        return Err(Error::unsupported("the scalar deep kernel", "anything but a deep region"));
    };
    let plan = Cache::default().plan(viewport.anchor(), &offsets, false, 1, batch)?;
    let pixels = region.rows().flat_map(|row| region.columns().map(move |x| offsets.at(x, row)));
    for (at, dc) in pixels.enumerate() {
        let result = |plan: &Plan| escape(plan, dc, offsets.step(), batch.params().iterations());
        let (escape, slope) = plan.as_deref().map(result).unwrap_or_default();
        out[at] = escape;
        slopes.get_mut(at).into_iter().for_each(|to| *to = slope);
    }
    Ok(())
}

/// The factor that converts a number from units of 2^`from` to units of 2^`to`. It is 0 where it
/// would be subnormal.
#[inline]
pub fn unit_factor(from: i64, to: i64) -> f64 {
    exp2(from - to)
}

/// A number, and its derivative by the pixel's position. The number never depends on the derivative.
#[derive(Clone, Copy, Default)]
pub(crate) struct Dual {
    pub(crate) value: Complex<f64>,
    pub(crate) derivative: Complex<f64>,
}

impl Dual {
    fn scaled(self, factor: f64) -> Self {
        Self { value: self.value * factor, derivative: self.derivative * factor }
    }
}

/// The t of [`Jump`].
fn argument(jump: &Jump, z: Dual, dc: Dual) -> Dual {
    let offset = times_plus(dc.value, jump.dc_factor, jump.shift);
    if jump.power == 1 {
        return Dual { value: z.value + offset, ..z };
    }
    let square =
        |Complex { re: x, im: y }: Complex<f64>| Complex::new((-y).fma(y, x * x), (x + x) * y);
    let factor = raised(z.value, jump.scaled_power(), square, times) * jump.scale;
    let value = if jump.power.is_multiple_of(2) {
        let Complex { re: x, im: y } = factor;
        Complex::new(x.fma(x, (-y).fma(y, offset.re)), (x + x).fma(y, offset.im))
    } else {
        times_plus(factor, z.value, offset)
    };
    let slope = raised(z.value, jump.power - 1, square, times) * jump.slope_factor();
    Dual {
        value,
        derivative: times_plus(z.derivative, slope, times(dc.derivative, jump.dc_factor)),
    }
}

/// Evaluates the formula of [`Jump`] once.
fn apply(jump: &Jump, z: Dual, dc: Dual) -> Dual {
    let Dual { value: t, derivative: t_derivative } = argument(jump, z, dc);
    let row = |row: &Vec<Complex<f64>>| {
        let (value, slope) = horner(row, t);
        Dual { value, derivative: times(slope, t_derivative) }
    };
    let by_dc = |sum: Dual, row: Dual| Dual {
        value: times_plus(sum.value, dc.value, row.value),
        derivative: times_plus(
            sum.derivative,
            dc.value,
            times_plus(sum.value, dc.derivative, row.derivative),
        ),
    };
    jump.rows.iter().rev().map(row).reduce(by_dc).unwrap_or_default()
}

/// The value and the derivative at `t` of the polynomial with these `terms`, constant term first.
fn horner(terms: &[Complex<f64>], t: Complex<f64>) -> (Complex<f64>, Complex<f64>) {
    let (mut sum, mut slope) = (terms[terms.len() - 1], Complex::default());
    for (index, &term) in terms.iter().rev().skip(1).enumerate() {
        slope = if index == 0 { sum } else { times_plus(slope, t, sum) };
        sum = times_plus(sum, t, term);
    }
    (sum, slope)
}

/// `a·b + c`. It fuses its operations in a different order from the direct kernels, and so rounds
/// differently.
fn times_plus(a: Complex<f64>, b: Complex<f64>, c: Complex<f64>) -> Complex<f64> {
    Complex::new((-a.im).fma(b.im, a.re.fma(b.re, c.re)), a.im.fma(b.re, a.re.fma(b.im, c.im)))
}
