//! The searches for a minibrot, for any power.

use mandel_core::{Control, Error, Formula, Result, Viewport};

use super::power::Power;
use super::{Minibrot, exact, search};

/// The sides of the squares around a position that are searched in turn, as shares of the view's
/// shorter side.
const NEAR_SQUARE_SIDES: [f64; 3] = [1.0 / 16.0, 1.0 / 4.0, 1.0];

/// Finds the [`Minibrot`]s of z^N + c. The default is for the Mandelbrot set.
///
/// ```
/// use mandel::{Control, Finder, Formula, Viewport};
///
/// let finder = Finder::new(Formula::MANDELBROT.with_power(3)?)?;
/// let minibrot = finder.find(&Viewport::new((0.1, 0.9), 0.5, 160, 90)?, &Control::new())?;
/// assert_eq!((minibrot.period(), minibrot.nucleus().to_string()), (2, "0,1".into()));
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Finder {
    power: Power,
}

impl Default for Finder {
    fn default() -> Self {
        Self { power: Power::of(Formula::MANDELBROT) }
    }
}

impl Finder {
    /// The finder for `formula`.
    ///
    /// # Errors
    ///
    /// Fails if `formula` is a Julia set, which has no minibrots.
    pub fn new(formula: Formula) -> Result<Self> {
        if formula.julia().is_some() {
            let reason = "a Julia set has no minibrots; look for them in the plane of c";
            return Err(Error::invalid("formula", formula, reason));
        }
        Ok(Self { power: Power::of(formula) })
    }

    /// Finds the minibrot of the lowest period whose nucleus is in `view`, as [`Minibrot::find`] does for z² + c.
    ///
    /// # Errors
    ///
    /// Fails as that does.
    pub fn find(&self, view: &Viewport, control: &Control) -> Result<Minibrot> {
        search::lowest(self.power, view, control)
    }

    /// Finds a minibrot near the pixel position (`x`, `y`), as [`Minibrot::find_near`] does for z² + c.
    ///
    /// # Errors
    ///
    /// Fails as that does.
    pub fn find_near(
        &self,
        view: &Viewport,
        x: f64,
        y: f64,
        control: &Control,
    ) -> Result<Minibrot> {
        let around = view.with_center(view.point_at(x, y)?)?;
        let side = view.width().min(view.height());
        let mut squares = NEAR_SQUARE_SIDES.iter().map(|share| {
            self.find(&around.reframed(side, side)?.zoomed_in(share.recip())?, control)
        });
        let found = squares.find(|found| !matches!(found, Err(Error::NotFound { .. })));
        found.unwrap_or_else(|| Err(Error::not_found("minibrot", "none is near this place")))
    }

    /// Finds a minibrot of exactly this `period` whose nucleus is in `view`. Among several, the
    /// search prefers one at the view's centre, and otherwise the one that stands out most at the
    /// view's scale.
    ///
    /// The result never has another period, not even a divisor of this one.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::NotFound`] if the view has no such nucleus or is too wide to single one
    /// out. It also fails if `period` is not from 1 to 200,000,000, or if `control` is cancelled.
    pub fn find_with_period(
        &self,
        view: &Viewport,
        period: u64,
        control: &Control,
    ) -> Result<Minibrot> {
        exact::find(self.power, view, period, control)
    }
}
