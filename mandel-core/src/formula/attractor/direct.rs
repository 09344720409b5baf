//! The dynamics in `f64`, and the two components whose cycles have a closed form.

use num_complex::Complex;

use super::{Attractor, Dynamics, FirstStep, Jet, MAX_STEPS, Scaled, abs, search};

/// z ← z^`power` + `c`, one iteration at a time. Every unit is 1.
#[derive(Clone, Copy, Debug)]
pub struct Direct {
    /// The power N.
    pub power: u32,
    /// The constant.
    pub c: Complex<f64>,
}

impl Direct {
    /// The attracting cycle, if one of a period up to `limit` is found.
    pub fn attractor(self, limit: u64) -> Option<Attractor> {
        if self.power != 2 {
            return search(&self, 1..=limit, MAX_STEPS);
        }
        let known = closed_form(self.c);
        if known.period > 0 { Some(known) } else { search(&self, 3..=limit, MAX_STEPS) }
    }
}

impl Dynamics for Direct {
    const C_ERROR: f64 = 2.0 * f64::EPSILON;
    const Z_ERROR: f64 = 2.0 * f64::EPSILON;

    fn power(&self) -> u32 {
        self.power
    }

    #[inline(always)]
    fn follow(
        &self,
        mut jet: Jet,
        length: u64,
        mut goes_on: impl FnMut(&Jet, u64) -> bool,
    ) -> Option<Jet> {
        jet.unit = 0;
        for count in 0..length {
            jet = jet.raised(self.power).plus(self.c, Complex::ONE);
            if !goes_on(&jet, count + 1) {
                return None;
            }
        }
        Some(jet)
    }

    #[inline(always)]
    fn first_step(&self, z: Scaled, _most: u64) -> FirstStep {
        let power = Jet::at(z.value.powu(self.power).into());
        FirstStep { jet: power.plus(self.c, Complex::ONE), length: 1, power_unit: 0 }
    }
}

/// The cycle of z² + c in the main cardioid and in the disc of period 2. Elsewhere its period is 0. It has no branch,
/// so that it can run on vectors.
#[inline(always)]
pub(crate) fn closed_form(c: Complex<f64>) -> Attractor {
    // The fixed point is (1 − s)/2 with s = √(1 − 4c), and has the multiplier 1 − s. The cycle of period 2 has the
    // multiplier λ = 4·(c + 1), and the point (s − 1)/2 with s = √(1 − λ).
    let of_disc = 4.0 * (c + 1.0);
    let disc_margin = 1.0 - of_disc.norm_sqr();
    let is_in_disc = disc_margin > 0.0;
    let square = 1.0 - if is_in_disc { of_disc } else { 4.0 * c };
    let norm = abs(square);
    // The smaller part of the root comes from a division, since a difference would cancel.
    let larger = (0.5 * (norm + square.re.abs())).sqrt();
    let smaller = 0.5 * square.im.abs() / larger;
    let (re, im) = if square.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    let (of_cardioid, margin) = (1.0 - Complex::new(re, im.copysign(square.im)), 2.0 * re - norm);
    let (period, multiplier, distance, share) = match is_in_disc {
        true => (2, of_disc, 0.125 * disc_margin, -0.5),
        false => (u64::from(margin > 0.0), of_cardioid, 0.25 * margin * norm.sqrt(), 0.5),
    };
    Attractor { period, multiplier, distance, point: (share * of_cardioid).into() }
}
