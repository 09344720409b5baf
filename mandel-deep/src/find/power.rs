//! What the finder needs to know of the power N in z^N + c.

use mandel_core::{Complex, Formula};

use crate::orbit::escape_radius;
use crate::wide::{Wide, abs, exponent_of, raised};

/// A bound on the remainder that has grown to 2 to this power says nothing, and grows no further. Its exponent would
/// overflow within a few iterations.
const HIGHEST_ERROR_LOG2: i64 = 64;

/// The power N, with the radii that follow from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Power {
    pub(super) n: u32,
    /// 2^(1/(N − 1)). The whole set lies within this distance of 0, and so does the orbit of each of its points.
    pub(super) set_radius: f64,
    escape_radius: f64,
}

impl Power {
    pub(super) fn of(formula: Formula) -> Self {
        let n = formula.power();
        let set_radius = libm::exp2(f64::from(n - 1).recip());
        Self { n, set_radius, escape_radius: escape_radius(formula) }
    }

    /// Whether an orbit that has come to `z` must take no further step.
    #[inline]
    pub(super) fn has_escaped(&self, z: Wide) -> bool {
        z.exponent >= exponent_of(self.escape_radius)
            && z.in_units(0).norm_sqr() > self.escape_radius * self.escape_radius
    }

    /// Whether every orbit within `ball_radius` of one whose size is `abs_z` escapes.
    #[inline]
    pub(super) fn ball_escapes(&self, abs_z: Wide, ball_radius: Wide) -> bool {
        abs_z.in_units(0).re - ball_radius.in_units(0).re > self.set_radius
    }

    /// The derivative N·`z`^(N − 1) of one step.
    #[inline]
    pub(super) fn slope(&self, z: Wide) -> Wide {
        if self.n == 2 {
            return Wide { exponent: z.exponent + 1, ..z };
        }
        let lower = raised(z, self.n - 1, |w: Wide| w.times(w), Wide::times);
        Wide::new(lower.mantissa * f64::from(self.n), lower.exponent)
    }

    /// The bound on the remainder e after one more iteration, where `abs_z` is |z| and `ball_radius` is r·|z′| + e.
    #[inline]
    pub(super) fn next_error(&self, error: Wide, abs_z: Wide, ball_radius: Wide) -> Wide {
        let (square, carried) = (ball_radius.times(ball_radius), error.times(self.slope(abs_z)));
        if self.n == 2 {
            return square.plus(carried);
        }
        let next = square.times(self.curvature(abs_z, ball_radius)).plus(carried);
        Wide { exponent: next.exponent.min(HIGHEST_ERROR_LOG2), ..next }
    }

    /// The terms of (a + b)^N that are not linear in b, over b². They are summed, since a difference would cancel.
    fn curvature(&self, a: Wide, b: Wide) -> Wide {
        let unit = a.exponent.max(b.exponent);
        let (a, b) = (a.in_units(unit).re, b.in_units(unit).re);
        let (mut sum, mut power_of_a) = (1.0, 1.0);
        for k in 2..self.n {
            power_of_a *= a;
            sum = (a + b) * sum + f64::from(k) * power_of_a;
        }
        Wide::new(sum.into(), unit * i64::from(self.n - 2))
    }

    /// One of the (N − 1)-th roots of `number`.
    pub(super) fn root(&self, number: Wide) -> Wide {
        if self.n == 2 {
            return number;
        }
        let (Wide { mantissa, exponent }, degree) = (number, i64::from(self.n - 1));
        let log2 = libm::log2(abs(mantissa)) + exponent.rem_euclid(degree) as f64;
        let (sin, cos) = libm::sincos(libm::atan2(mantissa.im, mantissa.re) / degree as f64);
        let size = libm::exp2(log2 / degree as f64);
        Wide::new(Complex::new(cos, sin) * size, exponent.div_euclid(degree))
    }
}
