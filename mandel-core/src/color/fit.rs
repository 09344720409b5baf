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
    /// The curve that suits these results. If all are inside, the curve is arbitrary.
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
        let (across, up) = (other.origin - self.origin, other.width - self.width);
        let length = 2.0
            * (across.hypot(up) / (2.0 * (self.width * other.width).sqrt()))
                .asinh()
                .clamp(1e-6, 100.0);
        let weight = |share: f64, width: f64| (share * length).sinh() / length.sinh() / width;
        let (own, others) = (weight(1.0 - share, self.width), weight(share, other.width));
        let width = (own + others).recip();
        let turn = self.turn + (other.turn - self.turn) * share;
        Self { origin: self.origin + across * others * width, width, turn }.rounded()
    }

    /// Drops the digits that make no visible difference, to keep scene files short.
    fn rounded(self) -> Self {
        let round = |text: String| text.parse().unwrap_or(1.0);
        let width = round(format!("{:.3e}", self.width));
        let turn = round(format!("{:.3e}", self.turn));
        Self { origin: round(format!("{:.5}", self.origin)), width, turn }
    }

    #[inline(always)]
    pub(super) fn apply(&self, value: f64) -> f64 {
        asinh((value - self.origin) * self.width.recip()) * self.turn.recip()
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
