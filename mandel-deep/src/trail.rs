//! Recovers the last iterations that a jump has skipped, for patterns.
//!
//! Within a jump, a pixel stays close to an orbit Z that all pixels share: the reference orbit, or the cycle of
//! a passage. So its z before is the root of z − c that lies beside the Z before. That step is taken for
//! dz = z − Z, since the difference z − c would cancel where the orbit has passed near 0:
//!
//! ```text
//! dz_before = Z_before · ((1 + u)^(1/N) − 1),   where u = (dz − dc) / Z_before^N
//! ```

use std::sync::Arc;

use mandel_core::{Complex, Tail, Tails};

use crate::wide::{raised, times};

/// The square of the relative error of a z at the end of a jump, and that of a stored Z.
const LANDING_NOISE: f64 = 1e-30;
const STORED_NOISE: f64 = 1e-13;
/// A difference is lost unless its square is this many times that of its error.
const MIN_SIGNAL: f64 = 100.0;
/// Up to this |u|², four terms of the binomial series give dz to six digits of Z.
const MAX_SERIES_NORM: f64 = 1.0 / 256.0;

/// The end of the orbit that the pixels in a jump stay close to.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    power: u32,
    /// Z at the end of the jump.
    end: Complex<f64>,
    /// The values before that, the latest first. There are at most [`Tail::LENGTH`].
    before: Option<Arc<[Complex<f32>]>>,
}

impl Trail {
    /// The trail of an orbit of z^`power` + c that ends at `end`, with the values `before` it, the latest first.
    pub(crate) fn new(
        power: u32,
        end: Complex<f64>,
        before: impl Iterator<Item = Complex<f64>>,
    ) -> Self {
        let narrowed = |z: Complex<f64>| Complex::new(z.re as f32, z.im as f32);
        Self { power, end, before: Some(before.take(Tail::LENGTH).map(narrowed).collect()) }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.before.as_deref().map_or(0, size_of_val)
    }

    /// Given a pixel's z at the end of the jump in `rows[0]`, writes its values before that to the other
    /// `rows`. Its c differs from that of the trail by `dc`.
    ///
    /// The values have about six digits. Where rounding has swallowed dz, they are those of the trail.
    #[inline(always)]
    pub fn unwind(&self, dc: Complex<f64>, rows: &mut [Complex<f64>]) {
        let (share, mut dz) = (1.0 / f64::from(self.power), rows[0] - self.end);
        let second = share * (share - 1.0) / 2.0;
        let third = second * (share - 2.0) / 3.0;
        let fourth = third * (share - 3.0) / 4.0;
        // The square of the error of dz.
        let mut noise = LANDING_NOISE * self.end.norm_sqr();
        for (row, before) in rows[1..].iter_mut().zip(self.before.as_deref().unwrap_or_default()) {
            let z = Complex::new(f64::from(before.re), f64::from(before.im));
            let power = raised(z, self.power, |a: Complex<f64>| times(a, a), times);
            let (inverse_norm, change) = (1.0 / power.norm_sqr(), dz - dc);
            let u = times(change, power.conj() * inverse_norm);
            noise += STORED_NOISE * dc.norm_sqr();
            let growth = match u.norm_sqr() {
                _ if change.norm_sqr() < MIN_SIGNAL * noise => Complex::ZERO,
                ..=MAX_SERIES_NORM => {
                    times(u, times(u, times(u, u * fourth + third) + second) + share)
                }
                ..f64::INFINITY => root(u + 1.0, self.power) - 1.0,
                _ => Complex::ZERO,
            };
            dz = times(z, growth);
            noise *= z.norm_sqr() * inverse_norm * share * share;
            *row = z + dz;
        }
    }
}

/// The principal `power`-th root.
fn root(z: Complex<f64>, power: u32) -> Complex<f64> {
    if power == 2 {
        let larger = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt().max(f64::MIN_POSITIVE);
        let smaller = 0.5 * z.im.abs() / larger;
        let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
        return Complex::new(re, im.copysign(z.im));
    }
    let share = 1.0 / f64::from(power);
    let (sin, cos) = libm::sincos(libm::atan2(z.im, z.re) * share);
    Complex::new(cos, sin) * libm::pow(z.norm_sqr(), 0.5 * share)
}

/// The last values of an orbit that is being followed.
#[derive(Debug)]
pub(crate) struct Recent {
    /// Value number n is at the index n modulo the length.
    values: [Complex<f64>; Tails::ROWS.next_power_of_two()],
    count: usize,
}

impl Recent {
    pub(crate) fn new() -> Self {
        Self { values: [Complex::ZERO; _], count: 0 }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, z: Complex<f64>) {
        self.values[self.count % self.values.len()] = z;
        self.count += 1;
    }

    /// The trail that ends at `end`, which follows the values so far.
    pub(crate) fn trail(&self, power: u32, end: Complex<f64>) -> Trail {
        Trail::new(power, end, (0..self.count).rev().map(|n| self.values[n % self.values.len()]))
    }
}
