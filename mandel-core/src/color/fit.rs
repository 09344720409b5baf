//! A curve that spreads one view's values over a palette.

use std::fmt;
use std::str::FromStr;

use super::smoothing::sorted_values;
use crate::error::{Error, Result};
use crate::field::{Field, logarithm};
use crate::limits;

/// The low, middle and high quantiles of a view's values, to which the curve is fitted. The values
/// above the last are the few nearest to the set, which no curve could serve.
const QUANTILES: [f64; 3] = [0.01, 0.5, 0.95];
/// The turns of the palette between the low and the high quantile.
const TURNS: f64 = 1.3;
/// The least range of values that is spread out. A smaller range, in iterations, is only the
/// rounding of the norms.
const LEAST_RANGE: f64 = 1e-3;
/// The most values that are sorted.
const MOST_VALUES: usize = 1 << 16;
/// The halvings of the span by which a drifting curve lags behind the views' own.
const LAG_HALVINGS: f64 = 1.0;
/// The longest [way](Fit::distance_to) that a curve drifts while the span halves, which moves no colour by more than
/// about 0.15 turns of the palette. A faster drift flashes, and a slower one leaves pictures flat for long.
const MAX_DRIFT: f64 = 0.35;
/// A curve that is this far from a view's own paints it in one colour, and is replaced rather than left to drift.
const LOST_DISTANCE: f64 = 16.0;

/// The curve of [`Mapping::Fitted`](super::Mapping::Fitted): `asinh((v - origin) / width) / turn`. It
/// is straight near the view's lowest value, and logarithmic towards the set, where values soar.
///
/// It prints as `ORIGIN,WIDTH,TURN`, and parses from that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    origin: f64,
    width: f64,
    turn: f64,
}

impl Fit {
    /// The curve that suits these results. If all are inside, the curve is [arbitrary](Self::arbitrary).
    pub(crate) fn of(field: &Field, fade: bool) -> Self {
        let values = sorted_values(field, MOST_VALUES, true, fade);
        let at = |share: f64| values.get((share * values.len() as f64) as usize).copied();
        let [low, middle, high] = QUANTILES.map(|share| at(share).unwrap_or(0.0));
        let range = (high - low).max(LEAST_RANGE);
        // A logarithm from this far below the lowest value would put the median half way.
        let middle = (middle - low).clamp(range / 1000.0, range / 3.0);
        let width = 2.0 * middle * middle / (range - 2.0 * middle);
        Self { origin: low, width, turn: asinh(range / width) / TURNS }.rounded()
    }

    /// The curve of a view in which nothing escapes, which is of no use to any other view.
    pub(crate) fn arbitrary() -> Self {
        Self::of(&Field::new(), false)
    }

    /// A curve over the same range of values, but with a fixed shape. The median of a view jumps as
    /// a zoom goes on, and a shape that followed the median would make the colours jump.
    pub(crate) fn evened(self) -> Self {
        const WIDTHS: f64 = 10.0;
        let range = self.width * (self.turn * TURNS).min(100.0).sinh();
        Self { origin: self.origin, width: range / WIDTHS, turn: asinh(WIDTHS) / TURNS }.rounded()
    }

    /// The curve that is `share` of the way from this one to `other`.
    ///
    /// The colours change at the rate at which the origin and the width change, measured in widths.
    /// That is the metric of the hyperbolic half-plane, so interpolating along its geodesic changes
    /// the colours evenly.
    pub(crate) fn towards(self, other: Self, share: f64) -> Self {
        let (across, length) = (other.origin - self.origin, self.distance_to(other));
        let weight = |share: f64, width: f64| (share * length).sinh() / length.sinh() / width;
        let (own, others) = (weight(1.0 - share, self.width), weight(share, other.width));
        let width = (own + others).recip();
        let turn = self.turn + (other.turn - self.turn) * share;
        Self { origin: self.origin + across * others * width, width, turn }.rounded()
    }

    /// The curve that follows this one after a zoom by this number of `halvings`, to a view whose own curve is
    /// `target`. It lags behind the views' own curves, which evens out their jumps.
    pub(crate) fn drifted_towards(self, target: Self, halvings: f64) -> Self {
        let share = halvings / (halvings + LAG_HALVINGS);
        match self.distance_to(target) {
            distance @ ..LOST_DISTANCE => {
                self.towards(target, share.min(MAX_DRIFT * halvings / distance))
            }
            _ => target,
        }
    }

    /// The length of the geodesic along which [`towards`](Self::towards) goes.
    fn distance_to(self, other: Self) -> f64 {
        let apart = (other.origin - self.origin).hypot(other.width - self.width);
        2.0 * (apart / (2.0 * (self.width * other.width).sqrt())).asinh().clamp(1e-6, 100.0)
    }

    /// Drops the digits that make no visible difference, to keep scene files short.
    fn rounded(self) -> Self {
        let round = |text: String| text.parse().unwrap_or(1.0);
        let width = round(format!("{:.3e}", self.width));
        let turn = round(format!("{:.3e}", self.turn));
        Self { origin: round(format!("{:.5}", self.origin)), width, turn }
    }

    /// Whether a [`NarrowFit`] neither overflows nor loses digits that show. That holds for any curve that was
    /// fitted to a view, but not for every one that can be typed.
    pub(super) fn suits_f32(&self) -> bool {
        self.origin.abs() <= 1e10 && (1e-9..=1e12).contains(&self.width) && self.turn >= 0.5
    }

    #[inline(always)]
    pub(super) fn apply(&self, value: f64) -> f64 {
        asinh((value - self.origin) * self.width.recip()) * self.turn.recip()
    }
}

/// A [`Fit`] in `f32`, for values that come as the sum of two such numbers.
#[derive(Clone, Copy)]
pub(super) struct NarrowFit {
    /// The origin rounded to `f32`, and the rest of it.
    origin: [f32; 2],
    per_width: f32,
    /// The natural logarithm of 2 over the turn.
    scale: f32,
}

impl From<Fit> for NarrowFit {
    fn from(Fit { origin, width, turn }: Fit) -> Self {
        Self {
            origin: [origin as f32, (origin - f64::from(origin as f32)) as f32],
            per_width: width.recip() as f32,
            scale: (std::f64::consts::LN_2 / turn) as f32,
        }
    }
}

impl NarrowFit {
    /// The first half of [`Fit::apply`] for `value + remainder`: the number whose logarithm is the asinh, with its sign.
    #[inline(always)]
    pub(super) fn argument(self, value: f32, remainder: f32) -> f32 {
        let x = ((value - self.origin[0]) + (remainder - self.origin[1])) * self.per_width;
        (x.abs() + (x * x + 1.0).sqrt()).copysign(x)
    }

    /// The second half.
    #[inline(always)]
    pub(super) fn of_argument(self, argument: f32) -> f32 {
        (logarithm::log2(argument.abs()) * self.scale).copysign(argument)
    }
}

#[inline(always)]
fn asinh(x: f64) -> f64 {
    (logarithm::wide_log2(x.abs() + (x * x + 1.0).sqrt()) * std::f64::consts::LN_2).copysign(x)
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?},{:?},{:?}", self.origin, self.width, self.turn)
    }
}

impl FromStr for Fit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|n| n.trim().parse().ok()).collect();
        let Some(&[origin, width, turn]) = numbers.as_deref() else {
            return Err(Error::invalid(
                "fit",
                text,
                "expected ORIGIN,WIDTH,TURN such as 1200,35,2.5",
            ));
        };
        Ok(Self {
            origin: limits::finite("origin of the fit", origin)?,
            width: limits::positive("width of the fit", width)?,
            turn: limits::positive("turn of the fit", turn)?,
        })
    }
}
