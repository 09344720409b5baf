//! Newton's method for a nucleus: a root of z after `period` iterations, as a function of c.
//!
//! While few digits are known, the slope is the derivative in `f64`. Beyond that precision the
//! secant method takes over, whose slope through the last two points costs nothing; a derivative in
//! high precision would cost more than the orbit itself. Each orbit has only the bits that the next
//! step can use.

use dashu_int::IBig;
use mandel_core::{Control, Point, Result, Stage};

use super::Minibrot;
use super::walk::Walk;
use crate::decimal;
use crate::orbit::Orbit;
use crate::wide::Wide;

/// The bits that a derivative in `f64` is good for, after the roundings of a long orbit.
const SLOPE_BITS: f64 = 36.0;
/// The extra bits that an orbit gets beyond those that its result is expected to need. If fewer
/// than half of them turn out to be spare, the orbit is computed again.
const GUARD_BITS: f64 = 128.0;
/// The iteration ends once a step is smaller than the minibrot's size by this number of bits.
const LAST_STEP_BITS: f64 = 40.0;
/// The decimal places of the nucleus that are kept below the minibrot's size.
const SPARE_DIGITS: f64 = 21.0;
/// The most steps of Newton's method, far more than a nucleus of a million digits takes.
const MAX_STEPS: u32 = 100;

/// A complex number as whole multiples of 2^-`bits`.
#[derive(Clone)]
struct FixedPoint {
    parts: [IBig; 2],
    bits: usize,
}

impl FixedPoint {
    fn with_bits(&self, bits: usize) -> Self {
        let part = |part: &IBig| decimal::shifted(part, bits as i64 - self.bits as i64);
        Self { parts: self.parts.each_ref().map(part), bits }
    }

    fn of_wide(number: Wide, bits: usize) -> Self {
        let Wide { mantissa, exponent } = number.normalized();
        let part = |part: f64| {
            decimal::shifted(&((part * 2_f64.powi(60)) as i64).into(), exponent - 60 + bits as i64)
        };
        Self { parts: [part(mantissa.re), part(mantissa.im)], bits }
    }

    fn minus(&self, other: &Self) -> Self {
        let [re, im] = other.with_bits(self.bits).parts;
        Self { parts: [&self.parts[0] - re, &self.parts[1] - im], bits: self.bits }
    }

    /// `self` · `top` / `bottom`, where those two have the same bits. `None` if `bottom` is 0.
    fn scaled(&self, top: &Self, bottom: &Self) -> Option<Self> {
        let times = |[a, b]: &[IBig; 2], [c, d]: &[IBig; 2]| [a * c - b * d, a * d + b * c];
        let [re, im] = &bottom.parts;
        let norm = Some(re * re + im * im).filter(|norm| *norm != IBig::ZERO)?;
        let parts =
            times(&times(&self.parts, &top.parts), &[re.clone(), -im]).map(|part| part / &norm);
        Some(Self { parts, bits: self.bits })
    }
}

/// Refines `start` to a nucleus. `first` is the orbit of `start`, and its count is the period.
/// `log2_linear_radius` is log2 of the distance in c over which the derivative changes by as much
/// as its own size. Returns the minibrot and the estimated nanoseconds of work, or `None` if the
/// method does not converge.
pub(super) fn refine(
    start: &Point,
    first: &Walk,
    log2_linear_radius: f64,
    control: &Control,
) -> Result<Option<(Minibrot, usize)>> {
    let (period, power) = (first.count, first.power);
    // The precision, in bits, for a c that is 2^`log2_distance` from the nucleus. Convergence is
    // quadratic, so the next c will be at about the square of that distance.
    let bits_for = |log2_distance: f64, walk: &Walk| {
        (log2_linear_radius - 2.0 * log2_distance.min(log2_linear_radius)).min(-walk.size().log2())
    };
    let digits = -start.re().exponent().min(start.im().exponent());
    let mut log2_distance = first.z.over(first.derivative_by_c).log2();
    let most = -first.size().log2();
    let wanted =
        bits_for(log2_distance, first).max((digits as f64 * std::f64::consts::LOG2_10).min(most));
    let mut bits = (wanted.max(0.0) + GUARD_BITS) as usize;
    let parts = [start.re(), start.im()].map(|part| decimal::scaled(part, bits));
    let (mut c, mut last, mut work): (FixedPoint, Option<(FixedPoint, FixedPoint)>, usize) =
        (FixedPoint { parts, bits }, None, 0);
    for _ in 0..MAX_STEPS {
        c = c.with_bits(bits);
        let mut walk = Walk::new(Orbit::of_scaled(power.n, &c.parts, bits), power);
        while walk.count < period && !walk.has_escaped() {
            walk.step(control, Stage::Newton, period)?;
        }
        work += walk.work;
        let (step, size) = (walk.z.over(walk.derivative_by_c), walk.size());
        if walk.count < period || step.log2() > log2_linear_radius + 2.0 {
            return Ok(None);
        }
        let needed = bits_for(step.log2(), &walk);
        if (bits as f64) < needed + GUARD_BITS / 2.0 {
            bits = (needed + GUARD_BITS) as usize;
            continue;
        }
        if step.log2() < size.log2() - LAST_STEP_BITS {
            let places = (SPARE_DIGITS - size.log10()).max(0.0) as usize;
            let [re, im] = c
                .minus(&FixedPoint::of_wide(step, bits))
                .parts
                .map(|part| decimal::of_scaled(&part, bits, places));
            return Ok(Some((Minibrot::new(power, period, Point::new(re?, im?), size)?, work)));
        }
        let (parts, z_bits) = walk.orbit.scaled_value();
        let z = FixedPoint { parts, bits: z_bits };
        // The relative error of a secant's slope is the distance between its points over the linear
        // radius.
        let uses_secant = log2_distance < log2_linear_radius - SLOPE_BITS;
        let slope_error = if uses_secant {
            log2_distance - log2_linear_radius
        } else {
            (step.log2() - log2_linear_radius).max(-SLOPE_BITS - 16.0)
        };
        bits =
            bits.max((bits_for(step.log2() + slope_error.min(0.0), &walk) + GUARD_BITS) as usize);
        let secant_step = last.filter(|_| uses_secant).and_then(|(last_c, last_z)| {
            let z = z.with_bits(z.bits.max(last_z.bits));
            c.with_bits(bits).minus(&last_c).scaled(&z, &z.minus(&last_z))
        });
        let next = c
            .with_bits(bits)
            .minus(&secant_step.unwrap_or_else(|| FixedPoint::of_wide(step, bits)));
        if next
            .parts
            .iter()
            .any(|part| !(-4..4).contains(&i64::try_from(part >> bits).unwrap_or(4)))
        {
            return Ok(None);
        }
        (last, c, log2_distance) = (Some((c, z)), next, step.log2());
    }
    Ok(None)
}
