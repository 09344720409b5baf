//! A view of the plane.

use std::sync::Arc;

use num_complex::Complex;

use super::anchor::Anchor;
use super::decimal::Decimal;
use super::grid::Grid;
use super::point::Point;
use super::region::Region;
use crate::error::{Error, Result};
use crate::float::Float;
use crate::limits;

/// A rectangle of the complex plane and its size in pixels, at any depth.
///
/// Row 0 is the top, the imaginary axis points up, pixels are square and sampled at their centres,
/// and the span is the width of the view. Two viewports are equal if they show the same thing,
/// whatever their [`Anchor`]s.
///
/// ```
/// use mandel::{Complex, Viewport};
///
/// let shallow = Viewport::new(Complex::new(-0.7435, 0.1315), 0.002, 1920, 1080)?;
/// let deep = Viewport::new("0,1", "1e-400", 1920, 1080)?;
/// let closer = shallow.zoomed_in_at(100.0, 200.0, 2.0)?;
/// assert_eq!(closer.span().to_string(), "0.001");
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Viewport {
    center: Point,
    span: Decimal,
    width: u32,
    height: u32,
    rotation: f64,
    anchor: Anchor,
    /// The c of a scene's Julia set, if it has more digits than the [`Formula`](crate::Formula) holds. It travels
    /// with the view, since the parameters are `Copy`.
    long_julia: Option<Arc<Point>>,
    /// The number of pixels that will be computed, if the view only serves to place a few scattered ones finely.
    sparse_pixels: Option<u32>,
}

/// The whole set: centre -0.7, span 3.067, 1600 × 1200 pixels.
impl Default for Viewport {
    fn default() -> Self {
        let center = Point::new(Decimal::from_parts(true, "7", -1), Decimal::default());
        let span = Decimal::from_parts(false, "3067", -3);
        let anchor = Anchor::for_view(&center, &span);
        Self {
            center,
            span,
            width: 1600,
            height: 1200,
            rotation: 0.0,
            anchor,
            long_julia: None,
            sparse_pixels: None,
        }
    }
}

impl PartialEq for Viewport {
    fn eq(&self, other: &Self) -> bool {
        (&self.center, &self.span, self.width, self.height, self.rotation)
            == (&other.center, &other.span, other.width, other.height, other.rotation)
    }
}

impl Viewport {
    /// The view around `center` that is `span` wide. See [`Point`] and [`Decimal`] for what they
    /// convert from.
    ///
    /// # Errors
    ///
    /// Fails if a number is malformed or past the [`limits`], or if `span` is not greater than 0.
    pub fn new(
        center: impl TryInto<Point, Error: Into<Error>>,
        span: impl TryInto<Decimal, Error: Into<Error>>,
        width: u32,
        height: u32,
    ) -> Result<Self> {
        let center = center.try_into().map_err(Into::into)?.within_limits()?;
        let span = positive("span", span)?;
        let anchor = Anchor::for_view(&center, &span);
        Self {
            center,
            span,
            width: 1,
            height: 1,
            rotation: 0.0,
            anchor,
            long_julia: None,
            sparse_pixels: None,
        }
        .resized(width, height)
    }

    /// The view around `center` whose height is 4 / `zoom`, as deep-zoom programs give it.
    ///
    /// # Errors
    ///
    /// Fails if a number is malformed or past the [`limits`], or if `zoom` is not greater than 0.
    pub fn from_zoom(
        center: impl TryInto<Point, Error: Into<Error>>,
        zoom: impl TryInto<Decimal, Error: Into<Error>>,
        width: u32,
        height: u32,
    ) -> Result<Self> {
        check_size(width, height)?;
        Self::new(center, span_or_zoom(&positive("zoom", zoom)?, width, height), width, height)
    }

    /// The smallest view that holds the rectangle between two opposite corners. Pixels are square,
    /// so if the shapes differ it shows more in one direction.
    ///
    /// # Errors
    ///
    /// Fails if a number is malformed or past the [`limits`], or if the corners are equal.
    pub fn from_corners(
        corner: impl TryInto<Point, Error: Into<Error>>,
        opposite: impl TryInto<Point, Error: Into<Error>>,
        width: u32,
        height: u32,
    ) -> Result<Self> {
        check_size(width, height)?;
        let corner: Point = corner.try_into().map_err(Into::into)?;
        let opposite: Point = opposite.try_into().map_err(Into::into)?;
        let (sum, sides) = (corner.plus(&opposite), corner.minus(&opposite));
        let half = Decimal::from_parts(false, "5", -1);
        let abs = |side: &Decimal| if side.is_negative() { -side } else { side.clone() };
        let across = abs(sides.re());
        let for_height = abs(sides.im()).times(&width.into()).over(&height.into());
        let span = across.max(for_height);
        Self::new(Point::new(sum.re().times(&half), sum.im().times(&half)), span, width, height)
    }

    /// The centre.
    pub fn center(&self) -> &Point {
        &self.center
    }

    /// The width of the view in the plane.
    pub fn span(&self) -> &Decimal {
        &self.span
    }

    /// 4 divided by the height of the view in the plane.
    #[doc(alias = "magnification")]
    pub fn zoom(&self) -> Decimal {
        span_or_zoom(&self.span, self.width, self.height)
    }

    /// Columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Degrees, from 0 up to 360, by which the view is turned anticlockwise in the plane. The
    /// picture turns the other way.
    pub fn rotation(&self) -> f64 {
        self.rotation
    }

    /// All its pixels.
    pub fn region(&self) -> Region {
        Region::new(0, 0, self.width, self.height)
    }

    /// The point whose orbit is followed if the view is computed in deep precision.
    pub fn anchor(&self) -> &Anchor {
        &self.anchor
    }

    /// The same view with another anchor, if that is near and precise enough to serve it.
    #[must_use]
    pub fn with_anchor(self, anchor: Anchor) -> Self {
        if anchor.serves(&self.center, &self.span) { Self { anchor, ..self } } else { self }
    }

    /// The same view anchored at its centre, like a new one.
    #[must_use]
    pub fn reanchored(&self) -> Self {
        Self { anchor: Anchor::for_view(&self.center, &self.span), ..self.clone() }
    }

    /// The view moved to `center`.
    ///
    /// # Errors
    ///
    /// Fails if `center` is malformed or past the [`limits`].
    pub fn with_center(&self, center: impl TryInto<Point, Error: Into<Error>>) -> Result<Self> {
        self.moved(center.try_into().map_err(Into::into)?, self.span.clone())
    }

    /// The view with another span.
    ///
    /// # Errors
    ///
    /// Fails if `span` is malformed, past the [`limits`], or not greater than 0.
    pub fn with_span(&self, span: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Self> {
        self.moved(self.center.clone(), positive("span", span)?)
    }

    /// The view with this [`rotation`](Self::rotation).
    ///
    /// # Errors
    ///
    /// Fails unless `degrees` is finite.
    pub fn with_rotation(&self, degrees: f64) -> Result<Self> {
        // The first remainder of a tiny negative angle rounds to 360; adding 0 clears a -0.
        let rotation = limits::finite("rotation", degrees)?.rem_euclid(360.0) % 360.0 + 0.0;
        Ok(Self { rotation, ..self.clone() })
    }

    /// The view with another size in pixels and the same centre and span.
    ///
    /// # Errors
    ///
    /// Fails if a side is outside [`limits::SIDE`].
    pub fn resized(&self, width: u32, height: u32) -> Result<Self> {
        check_size(width, height)?;
        Ok(Self { width, height, ..self.clone() })
    }

    /// The mapping from pixels to points in `T`.
    pub fn grid<T: Float>(&self) -> Grid<T> {
        let step = self.span.to_f64() / f64::from(self.width);
        // Unrotated, the 0 is written out: an infinite step times 0 would be NaN.
        let step = if self.rotation == 0.0 { step.into() } else { self.direction() * step };
        let round = |c: Complex<f64>| Complex::new(T::from_f64(c.re), T::from_f64(c.im));
        Grid {
            center: round(self.center.to_complex()),
            step: round(step),
            half_width: f64::from(self.width) / 2.0,
            half_height: f64::from(self.height) / 2.0,
        }
    }

    /// The unit vector in the plane that points to the right of the picture. It is exact at right
    /// angles, and the same on every platform.
    pub fn direction(&self) -> Complex<f64> {
        unit_vector(self.rotation)
    }

    /// Checks that `region` can be drawn from this view.
    ///
    /// # Errors
    ///
    /// Fails if `region` is empty or reaches outside the view.
    pub fn check_region(&self, region: Region) -> Result<()> {
        if region.area() > 0
            && region.columns().end <= self.width
            && region.rows().end <= self.height
        {
            return Ok(());
        }
        let (width, height) = (self.width, self.height);
        let reason = format!("must have pixels and lie within the {width}x{height} view");
        Err(Error::invalid("region", region, reason))
    }

    /// The view whose pixels are the `factor` × `factor` samples of this one's. Its sides may be
    /// past the limit.
    pub(crate) fn sampled(&self, factor: u32) -> Self {
        Self { width: self.width * factor, height: self.height * factor, ..self.clone() }
    }

    /// The same view, of which only about this many `pixels` will be computed.
    pub(crate) fn sparse(self, pixels: u32) -> Self {
        Self { sparse_pixels: Some(pixels), ..self }
    }

    /// The number of pixels that have to repay the work of preparing the view.
    #[doc(hidden)]
    pub fn expected_pixels(&self) -> f64 {
        self.sparse_pixels.map_or(self.region().area() as f64, f64::from)
    }

    pub(super) fn moved(&self, center: Point, span: Decimal) -> Result<Self> {
        let moved = Self::new(center, span, self.width, self.height)?;
        let moved = Self { rotation: self.rotation, long_julia: self.long_julia.clone(), ..moved };
        Ok(moved.with_anchor(self.anchor.clone()))
    }

    /// The longer form of the Julia constant `c`, if the view carries one.
    pub(crate) fn long_julia(&self, c: Complex<f64>) -> Option<&Arc<Point>> {
        self.long_julia.as_ref().filter(|long: &&Arc<Point>| long.to_complex() == c)
    }

    pub(crate) fn with_long_julia(self, long_julia: Option<Arc<Point>>) -> Self {
        Self { long_julia, ..self }
    }
}

/// The unit vector at an angle of `degrees`, from 0 to 360.
pub(crate) fn unit_vector(degrees: f64) -> Complex<f64> {
    let quarters = (degrees / 90.0).round();
    let angle = Complex::new(0.0, (degrees - 90.0 * quarters).to_radians());
    // This sums the series of exp, since the platforms' sines differ in their last bit.
    let turn = (1..=20).rev().fold(Complex::from(1.0), |sum, k| 1.0 + angle * sum / f64::from(k));
    turn * Complex::<f64>::i().powu(quarters as u32)
}

fn check_size(width: u32, height: u32) -> Result<()> {
    limits::check("width", width, limits::SIDE)?;
    limits::check("height", height, limits::SIDE).map(drop)
}

fn positive(what: &str, number: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Decimal> {
    let number = number.try_into().map_err(|error| match error.into() {
        Error::Invalid { value, reason, .. } => Error::Invalid { what: what.into(), value, reason },
        other => other,
    })?;
    if number.is_zero() || number.is_negative() {
        return Err(Error::invalid(what, number, "must be greater than 0"));
    }
    number.within_limits(what)
}

/// span × zoom = 4 × width / height, so one formula gives each from the other.
fn span_or_zoom(other: &Decimal, width: u32, height: u32) -> Decimal {
    Decimal::from(4 * width).over(&other.times(&height.into()))
}
