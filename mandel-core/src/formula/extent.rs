//! How far the shape of a formula reaches, from a rough outline of it.

use num_complex::Complex;

use super::Formula;
use crate::error::Result;
use crate::view::Viewport;

/// The ratio of the view's size to that of the outline, which may miss the thinnest tips.
const MARGIN: f64 = 1.1;
/// The number of points in the outline: enough to come near each tip, in about a millisecond.
const OUTLINE_POINTS: u32 = 2000;
/// A point counts as near the set if it stays within the radius 2 for this many iterations.
const FORWARD_STEPS: u32 = 7;
/// The number of points on a ray. They are `RAY_STEP` apart and reach the radius 1.5, beyond every
/// Multibrot set of a power above 2.
const RAY_POINTS: u32 = 75;
const RAY_STEP: f64 = 0.02;
/// The inverse iterations that bring a point from a circle around a Julia set to within the margin.
const BACKWARD_STEPS: u32 = 6;
/// A prime multiplier. The base-N digits of its multiples choose among the N roots, and so reach
/// every branch.
const SCRAMBLE: u32 = 7919;
/// Above this power the multiples have too few digits for all steps, so the last step, which matters most, takes
/// the lowest digit. Stored scenes depend on the order that the lower powers have.
const HIGHEST_RISING_POWER: u32 = 8;

impl Formula {
    /// A view of this size that shows the whole shape. For the Mandelbrot set it is the default view.
    ///
    /// # Errors
    ///
    /// Fails if a side is outside [`limits::SIDE`](crate::limits::SIDE).
    pub fn whole_view(&self, width: u32, height: u32) -> Result<Viewport> {
        let view = Viewport::default().resized(width, height)?;
        if *self == Self::MANDELBROT {
            return Ok(view);
        }
        let reach = self.reach();
        let span = 2.0 * MARGIN * reach.re.max(reach.im * f64::from(width) / f64::from(height));
        // The span has few digits, so that the last bit of a platform's roots does not show.
        Viewport::new((0.0, 0.0), format!("{span:.1e}"), width, height)
    }

    /// How far the shape reaches from 0 along each axis, or a little more.
    fn reach(&self) -> Complex<f64> {
        let widen = |reach: Complex<f64>, z: Complex<f64>| {
            Complex::new(reach.re.max(z.re.abs()), reach.im.max(z.im.abs()))
        };
        let outline = |path: u32| match self.julia() {
            Some(c) => self.near_julia_set(c, path),
            None => self.near_set(path.into()),
        };
        (0..OUTLINE_POINTS).map(outline).fold(Complex::default(), widen)
    }

    /// The outermost point in the direction of `angle` that is slow to escape.
    fn near_set(&self, angle: f64) -> Complex<f64> {
        let stays = |c: &Complex<f64>| {
            (0..FORWARD_STEPS).fold(*c, |z, _| z.powu(self.power()) + c).norm_sqr() <= 4.0
        };
        let mut inwards =
            (0..RAY_POINTS).rev().map(|step| Complex::cis(angle) * (RAY_STEP * f64::from(step)));
        inwards.find(stays).unwrap_or_default()
    }

    /// One of many points just outside the Julia set of `c`.
    fn near_julia_set(&self, c: Complex<f64>, path: u32) -> Complex<f64> {
        let power = f64::from(self.power());
        // Inverse iteration from a circle around the set closes in on the set, most often on its
        // tips.
        let start = Complex::from_polar(c.norm().max(2.0), path.into());
        let is_rising = self.power() <= HIGHEST_RISING_POWER;
        let branches = (0..BACKWARD_STEPS)
            .map(|step: u32| if is_rising { step } else { BACKWARD_STEPS - 1 - step })
            .map(|digit: u32| path * SCRAMBLE / self.power().pow(digit) % self.power());
        let turn = |branch: u32| Complex::cis(std::f64::consts::TAU * f64::from(branch) / power);
        branches.fold(start, |z, branch| (z - c).powf(1.0 / power) * turn(branch))
    }
}
