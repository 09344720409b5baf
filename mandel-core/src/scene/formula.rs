//! What is iterated.

use std::fmt;

use num_complex::Complex;

use crate::error::{Error, Result};
use crate::field::Escape;
use crate::limits;
use crate::scene::Precision;
use crate::view::Viewport;

/// z ← z^N + c, where either c is the pixel and z starts at 0, or c is fixed and z starts at the
/// pixel. The default is the Mandelbrot set, which alone can be computed in deep precision.
///
/// ```
/// use mandel_core::{Complex, Formula, Scene};
///
/// let formula = Formula::MANDELBROT.with_power(3)?.with_julia(Complex::new(0.4, 0.1))?;
/// let scene = Scene::new(formula.whole_view(800, 600)?).with_formula(formula);
/// assert_eq!(formula.to_string(), "the Julia set of z^3 + c at c = 0.4,0.1");
/// # Ok::<(), mandel_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Formula {
    power: u32,
    julia: Option<Complex<f64>>,
}

/// Its numbers are finite.
impl Eq for Formula {}

impl Default for Formula {
    fn default() -> Self {
        Self::MANDELBROT
    }
}

impl Formula {
    /// z² + c with c at the pixel.
    pub const MANDELBROT: Self = Self { power: 2, julia: None };

    /// Sets N, within [`limits::POWER`].
    pub fn with_power(self, power: u32) -> Result<Self> {
        Ok(Self { power: limits::check("power", power, limits::POWER)?, ..self })
    }

    /// The Julia set of `c`, whose parts are within [`limits::JULIA`]: z starts at the pixel, and the
    /// first step has the count 1.
    pub fn with_julia(self, c: Complex<f64>) -> Result<Self> {
        let part = |part: f64| limits::check("part of the Julia set's c", part, limits::JULIA);
        Ok(Self { julia: Some(Complex::new(part(c.re)?, part(c.im)?)), ..self })
    }

    /// The same power with c at the pixel.
    #[must_use]
    pub fn without_julia(self) -> Self {
        Self { julia: None, ..self }
    }

    /// N.
    pub fn power(&self) -> u32 {
        self.power
    }

    /// c, if it is a Julia set.
    pub fn julia(&self) -> Option<Complex<f64>> {
        self.julia
    }

    /// A result's smooth value, `count - log2(log2|z|) / log2(N)`, or `None` if it is inside.
    pub fn smooth(&self, escape: Escape) -> Option<f64> {
        let (count, norm) = escape.last_finite();
        (!escape.is_inside())
            .then(|| count as f64 - (0.5 * norm.log2()).log2() / f64::from(self.power).log2())
    }

    /// The least span at which a view of this size and centre is resolved; 0 if there is no end.
    pub(crate) fn least_span(&self, samples: &Viewport) -> f64 {
        if *self == Self::MANDELBROT {
            return 0.0;
        }
        // The Julia set of a large c lies far out, up to the root of c, where `f64` is coarser.
        let reach = self.julia.map_or(0.0, |c| c.l1_norm().sqrt());
        let size = samples.center().to_complex().l1_norm().min(reach).max(2.0);
        Precision::F64_FINEST * f64::from(samples.width()) * size / 2.0
    }

    /// Refuses a view whose pixels only deep precision would tell apart, unless the formula has that.
    pub(crate) fn check_depth(&self, samples: &Viewport, precision: Precision) -> Result<()> {
        if *self == Self::MANDELBROT {
            Ok(())
        } else if samples.span().to_f64() < self.least_span(samples) {
            let reason = format!(
                "{self} is computed in f64, which resolves a span down to {:.2e} at this size; only the \
                 Mandelbrot set goes deeper",
                1.01 * self.least_span(samples)
            );
            Err(Error::invalid("span", format!("{:.6}", samples.span()), reason))
        } else if precision == Precision::Deep {
            Err(Error::invalid("precision", precision, format!("{self} has only f32 and f64")))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.julia {
            Some(c) => write!(f, "the Julia set of z^{} + c at c = {},{}", self.power, c.re, c.im),
            None => write!(f, "z^{} + c", self.power),
        }
    }
}
