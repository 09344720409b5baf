//! The effect of a run of iterations, as power series.
//!
//! A run takes dz to `2^gain · dz · A(u) + 2^drift · dc · B(u)` plus terms in dc², where
//! `u = dz / 2^radius`. The three exponents keep every coefficient near or below 1.

use mandel_core::Complex;

use crate::wide::{Wide, exp2, exponent_of, rough_log2, size};

/// The coefficients in each polynomial of a [`Jump`](crate::Jump). With eight, a jump is right to
/// the last bits of `f64` for a dz some 10^13 times as large as a linear one allows.
pub const TERMS: usize = 8;

pub(crate) type Polynomial = [Complex<f64>; TERMS];

const ZERO: Polynomial = [Complex::new(0.0, 0.0); TERMS];
/// A factor below 2 to this power is dropped, which keeps the powers of what is left normal.
const NEGLIGIBLE: i64 = -100;

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) a: Polynomial,
    pub(crate) b: Polynomial,
    pub(crate) gain: i64,
    pub(crate) drift: i64,
    pub(crate) radius: i64,
    /// log2 of about the size of the coefficient of dc².
    pub(crate) curvature: f64,
    /// log2 of the largest dz that cannot carry a pixel past the bailout radius within the run.
    pub(crate) room: f64,
}

fn factor(exponent: i64) -> f64 {
    if exponent < NEGLIGIBLE { 0.0 } else { exp2(exponent) }
}

/// The product, cut to `TERMS`.
#[inline(always)]
fn product(p: &Polynomial, q: &Polynomial) -> Polynomial {
    let mut result = ZERO;
    for i in 0..TERMS {
        for j in 0..TERMS - i {
            result[i + j] += p[i] * q[j];
        }
    }
    result
}

/// `2^exponent · u · p(u)`, cut to `TERMS`.
#[inline(always)]
fn raised(p: &Polynomial, exponent: i64) -> Polynomial {
    let scale = factor(exponent);
    std::array::from_fn(|k| if k == 0 { ZERO[0] } else { p[k - 1] * scale })
}

/// log2 of a sum, from the logarithms of its terms. The terms point every which way, so the
/// largest stands for all.
fn log_sum<const N: usize>(terms: [f64; N]) -> f64 {
    terms.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

impl Series {
    /// The run of no iterations.
    pub(crate) fn identity() -> Self {
        let mut a = ZERO;
        a[0] = 1.0.into();
        let (curvature, room) = (f64::NEG_INFINITY, f64::INFINITY);
        Self { a, b: ZERO, gain: 0, drift: -1000, radius: 0, curvature, room }
    }

    /// Adds the iteration at `z`, which lies within the radius `bailout`.
    pub(crate) fn push(&mut self, z: Wide, bailout: f64) {
        // Where |Z| is the radius itself, a dz below the last place still leaves the norm as it is.
        let room = (bailout - z.to_complex().norm_sqr().sqrt()).max(f64::EPSILON / 4.0);
        self.room = self.room.min(rough_log2(room) - self.gain_bound());
        // In units of 2^exponent, the step multiplies dz by 2Z + dz and the dc term by 2Z + 2 dz.
        let exponent = z.exponent + 1;
        self.shrink_to(exponent - self.gain);
        let dz = raised(&self.a, self.gain + self.radius - exponent);
        let (mut for_a, mut for_b) = (dz, dz.map(|term| term * 2.0));
        (for_a[0], for_b[0]) = (z.mantissa, z.mantissa);
        let log_z = rough_log2(size(z.mantissa)) + exponent as f64;
        self.curvature = log_sum([self.curvature + log_z, 2.0 * self.drift as f64]);
        self.a = product(&self.a, &for_a);
        self.gain += exponent;
        let mut one = ZERO;
        one[0] = 1.0.into();
        self.set_b((&product(&self.b, &for_b), self.drift + exponent), (&one, 0));
        self.normalise_a();
    }

    /// This run followed by `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let mut both = self.clone();
        both.shrink_to(next.radius - self.gain);
        // What `next` sees as its u, and its polynomials in terms of ours.
        let v = raised(&both.a, both.gain + both.radius - next.radius);
        let (mut next_a, mut slope, mut next_b) = (ZERO, ZERO, ZERO);
        let mut power = Self::identity().a;
        for k in 0..TERMS {
            for i in k..TERMS {
                let term = next.a[k] * power[i];
                next_a[i] += term;
                slope[i] += term * (k + 1) as f64;
                next_b[i] += next.b[k] * power[i];
            }
            power = product(&power, &v);
        }
        let through = (self.drift - next.radius) as f64;
        both.curvature = log_sum([
            self.curvature + next.gain as f64 + rough_log2(size(next.a[0])),
            through + (self.drift + next.gain) as f64,
            through + next.drift as f64,
            next.curvature,
        ]);
        both.room = self.room.min(next.room - self.gain_bound());
        both.set_b((&product(&both.b, &slope), both.drift + next.gain), (&next_b, next.drift));
        both.a = product(&both.a, &next_a);
        both.gain += next.gain;
        both.normalise_a();
        both.fit_radius();
        both
    }

    /// log2 of a bound on the factor by which the run magnifies a dz for which it is used.
    fn gain_bound(&self) -> f64 {
        self.gain as f64 + 2.0
    }

    /// Shrinks the radius until no coefficient of A is larger than the first.
    pub(crate) fn fit_radius(&mut self) {
        let first = rough_log2(self.a[0].norm_sqr());
        let excess = |k: usize| (rough_log2(self.a[k].norm_sqr()) - first) / (2 * k) as f64;
        let excess = (1..TERMS).map(excess).fold(0.0, f64::max);
        self.shrink_to(self.radius - excess.ceil() as i64);
    }

    #[inline(always)]
    fn shrink_to(&mut self, radius: i64) {
        if radius < self.radius {
            for k in 1..TERMS {
                let scale = factor((radius - self.radius).saturating_mul(k as i64));
                self.a[k] *= scale;
                self.b[k] *= scale;
            }
            self.radius = radius;
        }
    }

    #[inline(always)]
    fn normalise_a(&mut self) {
        let shift = exponent_of(size(self.a[0]));
        self.a = self.a.map(|term| term * exp2(-shift));
        self.gain += shift;
    }

    /// Sets B to the sum of two polynomials, each with its exponent.
    #[inline(always)]
    fn set_b(&mut self, (p, p_exponent): (&Polynomial, i64), (q, q_exponent): (&Polynomial, i64)) {
        let exponent = p_exponent.max(q_exponent);
        let (p_scale, q_scale) = (factor(p_exponent - exponent), factor(q_exponent - exponent));
        let sum: Polynomial = std::array::from_fn(|k| p[k] * p_scale + q[k] * q_scale);
        let shift = exponent_of(size(sum[0]).max(size(sum[1]))).max(NEGLIGIBLE);
        self.b = sum.map(|term| term * exp2(-shift));
        self.drift = exponent + shift;
    }
}
