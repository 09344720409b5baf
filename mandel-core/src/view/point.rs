//! Points of the plane, with coordinates of any length.

use std::fmt;
use std::str::FromStr;

use num_complex::Complex;

use super::decimal::Decimal;
use crate::error::{Error, Result};

/// A point of the complex plane with exact decimal coordinates.
///
/// It converts from `Complex<f64>`, from a pair of `f64`, of `i32` or of text, and from text as people paste
/// it: `-0.75,0.1`, `(-0.75, 0.1)`, `-0.75 0.1` or `−0.75 + 0.1i`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    re: Decimal,
    im: Decimal,
}

impl Point {
    /// The point `re` + `im`·i.
    pub fn new(re: Decimal, im: Decimal) -> Self {
        Self { re, im }
    }

    /// The real part.
    pub fn re(&self) -> &Decimal {
        &self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &Decimal {
        &self.im
    }

    /// The nearest `Complex<f64>`.
    pub fn to_complex(&self) -> Complex<f64> {
        Complex::new(self.re.to_f64(), self.im.to_f64())
    }

    /// Whether both parts are the shortest decimals of their nearest `f64`, so that rounding loses no digit.
    pub(crate) fn fits_f64(&self) -> bool {
        Self::try_from(self.to_complex()).is_ok_and(|held| held == *self)
    }

    /// Both parts with at most `digits` significant digits.
    #[must_use]
    pub fn rounded(&self, digits: usize) -> Self {
        Self::new(self.re.rounded(digits), self.im.rounded(digits))
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::new(self.re.plus(&other.re), self.im.plus(&other.im))
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        Self::new(self.re.minus(&other.re), self.im.minus(&other.im))
    }

    /// The point that is `share` of the way from this one to `other`. Only the step is rounded, so two points that
    /// differ in their thousandth digit have points between them.
    pub(crate) fn towards(&self, other: &Self, share: f64) -> Result<Self> {
        /// Enough to tell apart the steps of the longest film.
        const STEP_DIGITS: usize = 12;
        if share == 1.0 {
            return Ok(other.clone());
        }
        let (way, share) = (other.minus(self), Decimal::from_f64("share of the way", share)?);
        let step = Self::new(way.re.times(&share), way.im.times(&share));
        Ok(self.plus(&step.rounded(STEP_DIGITS)))
    }

    /// The offset from `origin` to this point, in multiples of `unit`.
    pub(super) fn relative_to(&self, origin: &Self, unit: &Decimal) -> Complex<f64> {
        let offset = self.minus(origin);
        Complex::new(offset.re.ratio(unit), offset.im.ratio(unit))
    }

    pub(crate) fn within_limits(self) -> Result<Self> {
        Ok(Self::new(self.re.within_limits("real part")?, self.im.within_limits("imaginary part")?))
    }
}

/// Splits `a+b` or `a-b`, from which the `i` is gone, at the sign that is no exponent's.
fn split_sum(sum: &str) -> (&str, &str) {
    let mut signs = sum.rmatch_indices(['+', '-']).map(|(at, _)| at);
    let at = signs.find(|&at| !sum[..at].ends_with(['e', 'E', '^', '*'])).unwrap_or(0);
    let re = sum[..at].trim_end_matches('+');
    let im = match &sum[at..] {
        "" | "+" => "1",
        "-" => "-1",
        im => im,
    };
    (if re.is_empty() { "0" } else { re }, im)
}

impl FromStr for Point {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = text.replace(['\u{2212}', '\u{2013}'], "-");
        let plain = plain.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']).trim();
        let without_unit =
            plain.strip_suffix(['i', 'j']).map(|sum| sum.trim_end_matches(['*', ' ']));
        let body = without_unit.unwrap_or(plain);
        let parts: Vec<&str> = body.split([',', ';']).map(str::trim).collect();
        let words: Vec<&str> = body.split_whitespace().collect();
        // Spaces may stand only beside a sign.
        let is_sum = words
            .windows(2)
            .all(|pair| pair[0].ends_with(['+', '-']) || pair[1].starts_with(['+', '-']));
        match (parts.as_slice(), words.as_slice()) {
            ([_], _) if without_unit.is_some() && is_sum => split_sum(&words.concat()).try_into(),
            ([_], [re, im]) => (*re, *im).try_into(),
            ([_], _) => Err(Error::invalid("point", text, "expected RE,IM such as -0.75,0.1")),
            ([re, im], _) if !has_inner_sign(re) && !has_inner_sign(im) => (*re, *im).try_into(),
            _ => {
                let reason = "a decimal comma is ambiguous here; write RE,IM with decimal points, \
                              such as -0.75,0.1";
                Err(Error::invalid("point", text, reason))
            }
        }
    }
}

/// Whether `part`, one side of a comma, holds two numbers: the comma was then a decimal comma.
fn has_inner_sign(part: &str) -> bool {
    let mut signs = part.match_indices(['+', '-', ' ']);
    signs.any(|(at, _)| part[..at].ends_with(|before: char| before.is_ascii_digit()))
}

try_from_text!(Point);

impl TryFrom<(&str, &str)> for Point {
    type Error = Error;

    fn try_from((re, im): (&str, &str)) -> Result<Self> {
        Ok(Self::new(Decimal::parse("real part", re)?, Decimal::parse("imaginary part", im)?))
    }
}

impl TryFrom<(f64, f64)> for Point {
    type Error = Error;

    fn try_from((re, im): (f64, f64)) -> Result<Self> {
        Ok(Self::new(Decimal::from_f64("real part", re)?, Decimal::from_f64("imaginary part", im)?))
    }
}

impl From<(i32, i32)> for Point {
    fn from((re, im): (i32, i32)) -> Self {
        let part = |part: i32| Decimal::from_parts(part < 0, &part.unsigned_abs().to_string(), 0);
        Self::new(part(re), part(im))
    }
}

impl TryFrom<Complex<f64>> for Point {
    type Error = Error;

    fn try_from(c: Complex<f64>) -> Result<Self> {
        (c.re, c.im).try_into()
    }
}

impl From<&Point> for Point {
    fn from(point: &Point) -> Self {
        point.clone()
    }
}

/// Prints `RE,IM`. A precision, as in `{:.6}`, rounds both to that many significant digits.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { re, im } = self.rounded(f.precision().unwrap_or(usize::MAX));
        write!(f, "{re},{im}")
    }
}
