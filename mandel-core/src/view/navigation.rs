//! Moving a view about, for every front end.
//!
//! Positions are in pixels from the top left corner of the picture, so the centre of the first
//! pixel is (0.5, 0.5).

use num_complex::Complex;

use super::decimal::Decimal;
use super::point::Point;
use super::viewport::Viewport;
use crate::error::Result;
use crate::limits;

impl Viewport {
    /// The point at a position in the picture. (0, 0) is the top left corner, so the centre of the
    /// first pixel is (0.5, 0.5).
    ///
    /// # Errors
    ///
    /// Fails unless `x` and `y` are finite.
    pub fn point_at(&self, x: f64, y: f64) -> Result<Point> {
        let (right, down) = self.off_middle(x, y);
        Ok(self.center().plus(&self.offset(right, down, self.span())?))
    }

    /// The position of a point in the picture; the inverse of [`point_at`](Self::point_at).
    pub fn position_of(&self, point: &Point) -> (f64, f64) {
        let (width, height) = (f64::from(self.width()), f64::from(self.height()));
        let offset =
            point.relative_to(self.center(), self.span()) * self.direction().conj() * width;
        (width / 2.0 + offset.re, height / 2.0 - offset.im)
    }

    /// The view moved `right` and `down` by these numbers of pixels. The picture moves the other
    /// way.
    ///
    /// # Errors
    ///
    /// Fails if a distance is not finite, or if the new centre is past the [`limits`].
    pub fn panned(&self, right: f64, down: f64) -> Result<Self> {
        self.with_center(self.center().plus(&self.offset(right, down, self.span())?))
    }

    /// The view with its span divided by `factor`.
    ///
    /// # Errors
    ///
    /// Fails if `factor` is not finite and positive, or if the new span is past the [`limits`].
    pub fn zoomed_in(&self, factor: f64) -> Result<Self> {
        self.with_span(self.span().over(&zoom_factor(factor)?))
    }

    /// The view with its span multiplied by `factor`; it undoes [`zoomed_in`](Self::zoomed_in).
    ///
    /// # Errors
    ///
    /// Fails if `factor` is not finite and positive, or if the new span is past the [`limits`].
    pub fn zoomed_out(&self, factor: f64) -> Result<Self> {
        self.with_span(self.span().times(&zoom_factor(factor)?).tidied())
    }

    /// Zooms in, keeping the point at position (`x`, `y`) where it is.
    ///
    /// # Errors
    ///
    /// Fails if the position is not finite, if `factor` is not finite and positive, or if the new
    /// view is past the [`limits`].
    pub fn zoomed_in_at(&self, x: f64, y: f64, factor: f64) -> Result<Self> {
        self.respanned_at(x, y, self.span().over(&zoom_factor(factor)?))
    }

    /// Zooms out, keeping the point at position (`x`, `y`) where it is.
    ///
    /// # Errors
    ///
    /// Fails if the position is not finite, if `factor` is not finite and positive, or if the new
    /// view is past the [`limits`].
    pub fn zoomed_out_at(&self, x: f64, y: f64, factor: f64) -> Result<Self> {
        self.respanned_at(x, y, self.span().times(&zoom_factor(factor)?).tidied())
    }

    /// The view turned further anticlockwise by `degrees`.
    ///
    /// # Errors
    ///
    /// Fails unless `degrees` is finite.
    pub fn rotated(&self, degrees: f64) -> Result<Self> {
        self.with_rotation(self.rotation() + degrees)
    }

    /// The same view with `factor` times the pixels on each side, rounded to whole pixels and at least 1.
    ///
    /// # Errors
    ///
    /// Fails if `factor` is not finite and positive, or if a new side is past [`limits::SIDE`].
    pub fn scaled(&self, factor: f64) -> Result<Self> {
        let factor = limits::positive("scale", factor)?;
        let side = |what: &str, side: u32| {
            let range = f64::from(*limits::SIDE.start())..=f64::from(*limits::SIDE.end());
            limits::check(what, (f64::from(side) * factor).round().max(1.0), range)
                .map(|side| side as u32)
        };
        self.resized(side("scaled width", self.width())?, side("scaled height", self.height())?)
    }

    /// The view with another size and the same size of pixel, as when a window is resized.
    ///
    /// # Errors
    ///
    /// Fails if a side or the new span is past the [`limits`].
    pub fn reframed(&self, width: u32, height: u32) -> Result<Self> {
        let span = self.span().times(&width.into()).over(&self.width().into());
        self.resized(width, height)?.with_span(span)
    }

    /// A guess at an iteration limit from the depth alone: 1000 for the whole set, and more for
    /// deeper views. [`Scene::with_auto_iterations`](crate::Scene::with_auto_iterations) measures
    /// the view instead.
    #[deprecated(note = "use `Scene::with_auto_iterations`; `Renderer::settle` gives the number")]
    pub fn suggested_iterations(&self) -> u64 {
        let decades = (-self.span().log10()).max(0.0);
        (1000 + 100 * (5.0 * decades * decades.sqrt()) as u64).min(*limits::ITERATIONS.end())
    }

    /// Changes the span, and keeps the point at (`x`, `y`) in place. Zooming in and out round alike
    /// and the sums are exact, so a round trip cancels to the digit.
    fn respanned_at(&self, x: f64, y: f64, span: Decimal) -> Result<Self> {
        let (right, down) = self.off_middle(x, y);
        self.moved(self.point_at(x, y)?.minus(&self.offset(right, down, &span)?), span)
    }

    fn off_middle(&self, x: f64, y: f64) -> (f64, f64) {
        (x - f64::from(self.width()) / 2.0, y - f64::from(self.height()) / 2.0)
    }

    /// Converts an offset in pixels to one in the plane, for a view that is `span` wide.
    fn offset(&self, right: f64, down: f64, span: &Decimal) -> Result<Point> {
        let pixels = Complex::new(right, -down) * self.direction();
        let part = |pixels: f64| -> Result<Decimal> {
            Ok(Decimal::from_f64("pixel position", pixels)?.times(span).over(&self.width().into()))
        };
        Ok(Point::new(part(pixels.re)?, part(pixels.im)?))
    }
}

fn zoom_factor(factor: f64) -> Result<Decimal> {
    Decimal::from_f64("zoom factor", limits::positive("zoom factor", factor)?)
}
