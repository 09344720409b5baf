//! Finding a minibrot: the [`search`] for the lowest period in a view, or that for an [`exact`] period,
//! proposes, and [`newton`] decides.

mod exact;
mod newton;
mod search;
mod walk;

use mandel_core::{Control, Decimal, Error, Point, Result, Scene, Viewport, limits};

use crate::wide::Wide;

/// The shorter side of a view that frames a minibrot, in its sizes. Its tip is at 2.
const FRAME: f64 = 4.4;
/// Times round a minibrot that draw it as well as the default limit does the whole set.
const ROUNDS: u64 = 1000;
/// The sides of the squares around a position that are searched in turn, as shares of the view's shorter.
const NEARNESS: [f64; 3] = [1.0 / 16.0, 1.0 / 4.0, 1.0];

/// A small copy of the Mandelbrot set, or a bulb on one, known by its nucleus: the c whose orbit returns to
/// exactly 0.
///
/// ```
/// use mandel_core::{Control, Viewport};
/// use mandel_deep::Minibrot;
///
/// let minibrot = Minibrot::find(&Viewport::new((-1.76, 0.01), 0.1, 160, 90)?, &Control::new())?;
/// assert_eq!((minibrot.period(), format!("{:.8}", minibrot.nucleus())), (3, "-1.7548777,0".into()));
/// # Ok::<(), mandel_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Minibrot {
    period: u64,
    nucleus: Point,
    size: Decimal,
    angle: f64,
}

impl Minibrot {
    /// The one of the lowest period whose nucleus is in `view`, at any depth. It fails with
    /// [`Error::NotFound`] if there is none, or if Newton's method does not converge.
    ///
    /// Where making sure that no lower period is there would take many times as long as finding this one
    /// did, it does not.
    pub fn find(view: &Viewport, control: &Control) -> Result<Self> {
        search::lowest(view, control)
    }

    /// Like [`find`](Self::find), in a small square around a position of the view, or else in a larger one.
    pub fn find_near(view: &Viewport, x: f64, y: f64, control: &Control) -> Result<Self> {
        let around = view.with_center(view.point_at(x, y)?)?;
        let side = view.width().min(view.height());
        let mut squares = NEARNESS.iter().map(|share| {
            Self::find(&around.reframed(side, side)?.zoomed_in(share.recip())?, control)
        });
        let found = squares.find(|found| !matches!(found, Err(Error::NotFound { .. })));
        found.unwrap_or_else(|| Err(Error::not_found("minibrot", "none is near this place")))
    }

    /// One of exactly this `period` whose nucleus is in `view`. Among several it prefers one at the view's
    /// centre, and else the one that stands out most at the view's scale.
    ///
    /// It fails with [`Error::NotFound`] if there is none, or if the view is too wide to single one out.
    /// It never gives another period, not even a divisor of this one.
    pub fn find_with_period(view: &Viewport, period: u64, control: &Control) -> Result<Self> {
        exact::find(view, period, control)
    }

    /// The whole set, whose nucleus is 0.
    fn main_cardioid() -> Result<Self> {
        Self::new(1, Point::default(), Wide::ONE)
    }

    fn new(period: u64, nucleus: Point, size: Wide) -> Result<Self> {
        // In coarse steps, so that the last bit of a platform's functions does not show.
        let angle = (size.mantissa.arg().to_degrees() * 1e6).round() / 1e6;
        let size = Decimal::from_log10(size.log10(), 7)?;
        Ok(Self { period, nucleus, size, angle: angle.rem_euclid(360.0) + 0.0 })
    }

    /// The iterations after which the orbit of its nucleus is back at 0.
    pub fn period(&self) -> u64 {
        self.period
    }

    /// Its nucleus, to about twenty digits below its size.
    pub fn nucleus(&self) -> &Point {
        &self.nucleus
    }

    /// Its scale, where the whole set has 1. That of a bulb is about its diameter.
    pub fn size(&self) -> &Decimal {
        &self.size
    }

    /// The degrees, from 0 up to 360, by which it is turned anticlockwise from the whole set.
    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// `scene` with its view on the minibrot, and an iteration limit that fits.
    pub fn framed(&self, scene: &Scene) -> Result<Scene> {
        let limit = self.period.saturating_mul(ROUNDS).min(*limits::ITERATIONS.end());
        self.centered(scene, self.frame_log10(scene.viewport()))?.with_iterations(limit)
    }

    /// `scene` part of the way to the minibrot, with an automatic limit. The shapes of its view come
    /// back twice around the centre after half the way, four times after half of the rest, and so on:
    /// this stops where they have doubled so many `times`.
    pub fn doubled(&self, scene: &Scene, times: u32) -> Result<Scene> {
        let times = limits::check("number of doublings", times, 1..=30)?;
        let (from, to) = (scene.viewport().span().log10(), self.frame_log10(scene.viewport()));
        Ok(self.centered(scene, to + (from - to) / f64::from(1 << times))?.with_auto_iterations())
    }

    /// log10 of the span that frames it in a view of this shape.
    fn frame_log10(&self, view: &Viewport) -> f64 {
        let shape = f64::from(view.width()) / f64::from(view.width().min(view.height()));
        self.size.log10() + (FRAME * shape).log10()
    }

    fn centered(&self, scene: &Scene, span_log10: f64) -> Result<Scene> {
        scene.params().formula().check_finder()?;
        let span = Decimal::from_log10(span_log10, 7)?.rounded(4);
        let view = scene.viewport().with_center(&self.nucleus)?.with_span(span)?.reanchored();
        // A fit is for the old view.
        let coloring = scene.coloring().clone().without_fit();
        Ok(scene.clone().with_viewport(view).with_coloring(coloring))
    }
}
