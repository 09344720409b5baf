//! The view of a `.par` entry, which is a parallelogram in the plane that fills a 4:3 screen.

use mandel_core::{Complex, Decimal, Error, Formula, Point, Result, Viewport};

use super::numbers;
use crate::scene::formats::Location;

const WIDTH: u32 = 1600;
const HEIGHT: u32 = 1200;
/// The stretch or skew, as a fraction of a side, that rounded corners can explain. It gets no warning.
const UNNOTICED_DISTORTION: f64 = 0.02;

/// A parallelogram around the centre of `view`.
pub(super) struct Screen {
    view: Viewport,
    /// The bottom edge from left to right, as a vector in pixels of `view`, with y pointing up.
    across: Complex<f64>,
    /// The left edge from bottom to top, as a vector in pixels of `view`, with y pointing up.
    up: Complex<f64>,
}

impl Screen {
    /// From `LEFT/RIGHT/BOTTOM/TOP`, which give the top left and the bottom right corner. Two more
    /// numbers may give the bottom left one.
    pub(super) fn from_corners(text: &str) -> Result<Self> {
        let numbers = numbers(text)?;
        let (left, right, bottom, top, third) = match &numbers[..] {
            [left, right, bottom, top] => (left, right, bottom, top, [left, bottom]),
            [left, right, bottom, top, re, im] => (left, right, bottom, top, [re, im]),
            _ => return Err(Error::invalid("corners", text, "expected 4 or 6 numbers")),
        };
        let point = |re: &Decimal, im: &Decimal| Point::new(re.clone(), im.clone());
        let (top_left, bottom_right) = (point(left, top), point(right, bottom));
        let no_area = || Error::invalid("corners", text, "they enclose no area");
        if top_left == bottom_right {
            return Err(no_area());
        }
        let view = Viewport::from_corners(&top_left, &bottom_right, WIDTH, HEIGHT)?;
        let pixel = |point: &Point| {
            let (x, y) = view.position_of(point);
            Complex::new(x, -y)
        };
        let origin = pixel(&point(third[0], third[1]));
        let (across, up) = (pixel(&bottom_right) - origin, pixel(&top_left) - origin);
        if !(up / across).im.is_normal() {
            return Err(no_area());
        }
        Ok(Self { view, across, up })
    }

    /// From `RE/IM/MAG`, where the height is 2 / MAG. A further magnification of the width, a clockwise
    /// rotation and a skew in degrees may follow.
    pub(super) fn from_center_mag(text: &str) -> Result<Self> {
        let numbers = numbers(text)?;
        let ([re, im, magnification, rest @ ..], ..=6) = (&numbers[..], numbers.len()) else {
            return Err(Error::invalid("center-mag", text, "expected 3 to 6 numbers"));
        };
        let [x_factor, rotation, skew] =
            [0, 1, 2].map(|index: usize| rest.get(index).map_or(0.0, Decimal::to_f64));
        let center = Point::new(re.clone(), im.clone());
        // Taken as a zoom, MAG gives twice the span that is wanted. Half as many columns correct
        // that.
        let view = Viewport::from_zoom(center, magnification, WIDTH / 2, HEIGHT)?;
        let width = f64::from(WIDTH) / if x_factor == 0.0 { 1.0 } else { x_factor };
        Ok(Self {
            view: view.resized(WIDTH, HEIGHT)?.with_rotation(-rotation)?,
            across: width.into(),
            up: Complex::new(skew.to_radians().tan(), 1.0) * f64::from(HEIGHT),
        })
    }

    /// The location of `formula`, or of its Julia set, whose view has square pixels and is at least as wide and as high
    /// as this parallelogram. A warning about lost stretch or skew names `key`.
    pub(super) fn location(
        &self,
        formula: Formula,
        julia: Option<Point>,
        key: &str,
    ) -> Result<Location> {
        let width = self.across.norm();
        // The left edge, in axes that lie along the bottom edge and at right angles to it.
        let up = self.up / self.across * width;
        let (x_scale, y_scale) = (width / f64::from(WIDTH), up.im.abs() / f64::from(HEIGHT));
        let view = self.view.zoomed_out(rounded(x_scale.max(y_scale))?)?.reanchored();
        let view = view.rotated(rounded(self.across.arg().to_degrees())?)?;

        let mut location =
            Location { zoom: Some(view.zoom()), formula, julia, ..Location::new(view) };
        if up.im < 0.0 {
            location.flip()?;
        }
        location.lacks((x_scale / y_scale - 1.0).abs() > UNNOTICED_DISTORTION, "its stretch", key);
        location.lacks((up.re / up.im).abs() > UNNOTICED_DISTORTION, "its skew", key);
        Ok(location)
    }
}

/// `value` to 10 digits, so that the last bit of a platform's roots and angles does not show.
fn rounded(value: f64) -> Result<f64> {
    Ok(Decimal::try_from(value)?.rounded(10).to_f64())
}
