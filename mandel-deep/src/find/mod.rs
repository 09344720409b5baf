//! Finding a minibrot by its nucleus. [`search`] looks for the lowest period in a view with the
//! ball method, and [`exact`] looks for a given period. Both hand their candidates to [`newton`],
//! which confirms the nucleus and refines it by Newton's method. All that depends on the formula is in [`power`].

mod exact;
mod finder;
mod newton;
mod power;
mod search;
mod walk;

use mandel_core::{Control, Decimal, Error, Point, Result, Scene, Viewport, limits};

use crate::wide::Wide;
pub use finder::Finder;
use power::Power;

/// The shorter side of a view that frames a minibrot, as a multiple of the distance from its nucleus to its
/// farthest tip.
const FRAME_RADII: f64 = 2.2;
/// The iteration limit for a framed minibrot, in periods. It shows as much detail as the default
/// limit does of the whole set.
const PERIODS_IN_LIMIT: u64 = 1000;

/// A small copy of the Mandelbrot set, or a bulb on one, known by its nucleus: the c whose orbit returns to
/// exactly 0. The functions here find those of z² + c, and a [`Finder`] those of any power.
///
/// ```
/// use mandel::{Control, Minibrot, Viewport};
///
/// let minibrot = Minibrot::find(&Viewport::new((-1.76, 0.01), 0.1, 160, 90)?, &Control::new())?;
/// assert_eq!((minibrot.period(), format!("{:.8}", minibrot.nucleus())), (3, "-1.7548777,0".into()));
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias("nucleus", "midget", "island", "hyperbolic component"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Minibrot {
    power: Power,
    period: u64,
    nucleus: Point,
    size: Decimal,
    angle: f64,
}

impl Minibrot {
    /// Finds the minibrot of the lowest period whose nucleus is in `view`, at any depth.
    ///
    /// Once the search has found a minibrot, it looks for a lower period only for about as long
    /// again (at least 0.3 s of estimated work). In a hard view the result may therefore not be the
    /// lowest.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::NotFound`] if the view has no nucleus, if the search gives up, or if
    /// Newton's method does not converge. It also fails if `control` is cancelled.
    #[doc(alias("ball method", "Newton-Raphson zoom", "period detection"))]
    pub fn find(view: &Viewport, control: &Control) -> Result<Self> {
        Finder::default().find(view, control)
    }

    /// Like [`find`](Self::find), but searches a small square around the pixel position (`x`, `y`)
    /// first, and then larger ones.
    ///
    /// # Errors
    ///
    /// Fails as `find` does, or if the position is not finite.
    pub fn find_near(view: &Viewport, x: f64, y: f64, control: &Control) -> Result<Self> {
        Finder::default().find_near(view, x, y, control)
    }

    /// The whole set, whose nucleus is 0.
    fn main_cardioid(power: Power) -> Result<Self> {
        Self::new(power, 1, Point::default(), Wide::ONE)
    }

    fn new(power: Power, period: u64, nucleus: Point, size: Wide) -> Result<Self> {
        // The angle is rounded coarsely, so that the last bit of a platform's functions does not
        // show.
        let angle = (size.mantissa.arg().to_degrees() * 1e6).round() / 1e6;
        let size = Decimal::from_log10(size.log10(), 7)?;
        let angle = angle.rem_euclid(360.0 / f64::from(power.n - 1)) + 0.0;
        Ok(Self { power, period, nucleus, size, angle })
    }

    /// The iterations after which the orbit of its nucleus is back at 0.
    pub fn period(&self) -> u64 {
        self.period
    }

    /// The nucleus, to about twenty decimal places below the minibrot's size.
    pub fn nucleus(&self) -> &Point {
        &self.nucleus
    }

    /// The size estimate: the minibrot's scale, where the whole set has 1. The size of a bulb is
    /// about its diameter.
    pub fn size(&self) -> &Decimal {
        &self.size
    }

    /// The degrees, from 0 up to 360, by which it is turned anticlockwise from the whole set. The set of z^N + c
    /// has N − 1 equal sectors, so its angles are below 360 / (N − 1).
    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// `scene` with its view on the minibrot, and an iteration limit that fits.
    ///
    /// # Errors
    ///
    /// Fails if the scene has another formula than the minibrot.
    pub fn framed(&self, scene: &Scene) -> Result<Scene> {
        let limit = self.period.saturating_mul(PERIODS_IN_LIMIT).min(*limits::ITERATIONS.end());
        self.centered(scene, self.frame_log10(scene.viewport()))?.with_iterations(limit)
    }

    /// `scene` part of the way to the minibrot, with an automatic limit. The shapes of its view
    /// come back twice around the centre after half the way, four times after half of the rest, and
    /// so on: `times` is the number of these doublings after which the new view stops. For z^N + c, each makes
    /// N times as many copies, and leaves 1/N of the way.
    ///
    /// # Errors
    ///
    /// Fails if `times` is not from 1 to 30, or if the scene has another formula than the minibrot.
    #[doc(alias("Julia morphing", "shape stacking"))]
    pub fn doubled(&self, scene: &Scene, times: u32) -> Result<Scene> {
        let times = limits::check("number of doublings", times, 1..=30)?;
        let from = scene.viewport().span().log10();
        let to = self.frame_log10(scene.viewport());
        let copies = libm::pow(self.power.n.into(), times.into());
        Ok(self.centered(scene, to + (from - to) / copies)?.with_auto_iterations())
    }

    /// log10 of the span that frames it in a view of this shape.
    fn frame_log10(&self, view: &Viewport) -> f64 {
        let shape = f64::from(view.width()) / f64::from(view.width().min(view.height()));
        self.size.log10() + (FRAME_RADII * self.power.set_radius * shape).log10()
    }

    fn centered(&self, scene: &Scene, span_log10: f64) -> Result<Scene> {
        let formula = scene.params().formula();
        if formula.julia().is_some() || formula.power() != self.power.n {
            let reason = format!("the minibrot belongs to z^{} + c", self.power.n);
            return Err(Error::invalid("formula", formula, reason));
        }
        let span = Decimal::from_log10(span_log10, 7)?.rounded(4);
        let view = scene.viewport().with_center(&self.nucleus)?.with_span(span)?.reanchored();
        // A fit is for the old view.
        let coloring = scene.coloring().clone().without_fit();
        Ok(scene.clone().with_viewport(view).with_coloring(coloring))
    }
}
