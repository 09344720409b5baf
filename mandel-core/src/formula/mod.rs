//! What is iterated, and how: a [`Formula`] and its [`Params`].
//!
//! All that depends on the formula, outside the kernels, is in this folder: its [`step`] and the step's derivative,
//! which [`shortcuts`] hold for it, its [`extent`] in the plane, and the depth that each [`precision`] reaches.

pub mod attractor;
mod extent;
mod params;
mod precision;
pub mod shortcuts;
mod step;

pub(crate) use params::Limit;
pub use params::{BorderTracing, Params};
pub use precision::Precision;
pub(crate) use step::{Orbit, norm};

use std::fmt;

use num_complex::Complex;

use crate::error::Result;
use crate::limits;
use crate::view::{Point, Viewport};

/// z ← z^N + c, where either c is the pixel and z starts at 0, or c is fixed and z starts at the
/// pixel. The default is the Mandelbrot set. Every formula can be computed at any depth.
///
/// ```
/// use mandel::{Complex, Formula, Scene};
///
/// let formula = Formula::MANDELBROT.with_power(3)?.with_julia(Complex::new(0.4, 0.1))?;
/// let scene = Scene::new(formula.whole_view(800, 600)?).with_formula(formula);
/// assert_eq!(formula.to_string(), "the Julia set of z^3 + c at c = 0.4,0.1");
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias = "Julia set")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Formula {
    power: u32,
    julia: Option<Complex<f64>>,
}

/// Equality is total, since the parts of c are never NaN.
impl Eq for Formula {}

impl Default for Formula {
    fn default() -> Self {
        Self::MANDELBROT
    }
}

impl Formula {
    /// z² + c with c at the pixel.
    pub const MANDELBROT: Self = Self { power: 2, julia: None };

    /// Sets the power N in z^N + c.
    ///
    /// # Errors
    ///
    /// Fails unless `power` is within [`limits::POWER`].
    #[doc(alias("Multibrot", "exponent"))]
    pub fn with_power(self, power: u32) -> Result<Self> {
        Ok(Self { power: limits::check("power", power, limits::POWER)?, ..self })
    }

    /// The Julia set of `c`: z starts at the pixel, and the first step has the count 1.
    ///
    /// Deep precision takes each part as the shortest decimal that rounds to it, so `0.1` is exactly a tenth. For
    /// more digits, use [`Scene::with_julia`](crate::Scene::with_julia).
    ///
    /// # Errors
    ///
    /// Fails unless both parts of `c` are within [`limits::JULIA`].
    pub fn with_julia(self, c: Complex<f64>) -> Result<Self> {
        let part = |part: f64| limits::check("part of the Julia set's c", part, limits::JULIA);
        Ok(Self { julia: Some(Complex::new(part(c.re)?, part(c.im)?)), ..self })
    }

    /// The same power with c at the pixel.
    #[must_use]
    pub fn without_julia(self) -> Self {
        Self { julia: None, ..self }
    }

    /// The power N in z^N + c.
    pub fn power(&self) -> u32 {
        self.power
    }

    /// The constant c, if the formula is a Julia set.
    pub fn julia(&self) -> Option<Complex<f64>> {
        self.julia
    }

    /// The constant c with all the digits that `view` carries for it, if the formula is a Julia set.
    #[doc(hidden)]
    pub fn exact_julia(&self, view: &Viewport) -> Option<Point> {
        let c = self.julia?;
        view.long_julia(c).map_or_else(|| c.try_into().ok(), |long| Some(Point::clone(long)))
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
