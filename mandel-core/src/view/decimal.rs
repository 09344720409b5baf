//! Decimal numbers of any length, as text.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::typed;
use crate::error::{Error, Result};
use crate::limits::{self, MAX_DIGITS, MAX_EXPONENT};

/// An exact decimal number of up to a million digits. It parses from text and prints back without
/// loss, and it is cheap to clone. It also parses `10^50`, `2.5*10^-8`, `10_000` and `1,000,000`.
///
/// ```
/// let span: mandel::Decimal = "2.50E-8000".parse()?;
/// assert_eq!(span.to_string(), "2.5e-8000");
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    negative: bool,
    /// The significant digits, with no zero at either end; empty for the number 0.
    digits: Arc<str>,
    exponent: i64,
}

impl Decimal {
    /// ±`digits` × 10^`exponent`, with no check of the limits.
    pub(super) fn from_parts(negative: bool, digits: &str, exponent: i64) -> Self {
        let digits = digits.trim_start_matches('0');
        let kept = digits.trim_end_matches('0');
        if kept.is_empty() {
            return Self::default();
        }
        let exponent = exponent + (digits.len() - kept.len()) as i64;
        Self { negative, digits: kept.into(), exponent }
    }

    /// Parses `text`; an error calls the number `what`.
    pub(super) fn parse(what: &str, text: &str) -> Result<Self> {
        let plain = typed::plain(text);
        let malformed = || {
            let reason = if plain.contains(',') {
                "write a decimal point, not a decimal comma"
            } else {
                "expected a decimal number such as -0.75 or 1.5e-300"
            };
            Error::invalid(what, text, reason)
        };
        let (mantissa, power) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        let (negative, mantissa) = split_sign(mantissa);
        let (power_negative, power) = split_sign(power);
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        let is_number = |s: &str| !s.is_empty() && s.bytes().all(|b| b.is_ascii_digit());
        if !is_number(&digits) || !is_number(power) {
            return Err(malformed());
        }
        // An exponent too long for an i32 is past the limit just as i32::MAX is.
        let power = i64::from(power.parse::<i32>().unwrap_or(i32::MAX));
        let exponent = if power_negative { -power } else { power } - fraction.len() as i64;
        let number = Self::from_parts(negative, &digits, exponent);
        match number.past_limit() {
            Some(reason) => Err(Error::invalid(what, text, reason)),
            None => Ok(number),
        }
    }

    /// The shortest decimal that rounds to `value`; an error calls the number `what`.
    pub(super) fn from_f64(what: &str, value: f64) -> Result<Self> {
        Self::parse(what, &format!("{:e}", limits::finite(what, value)?))
    }

    /// 10^`log`, rounded to `digits` significant digits.
    #[doc(hidden)]
    pub fn from_log10(log: f64, digits: usize) -> Result<Self> {
        format!("{:.*}e{}", digits.max(1) - 1, 10_f64.powf(log - log.floor()), log.floor()).parse()
    }

    /// Refuses a computed number that could not be parsed back.
    pub(super) fn within_limits(self, what: &str) -> Result<Self> {
        match self.past_limit() {
            Some(reason) => Err(Error::invalid(what, format!("{self:.8}"), reason)),
            None => Ok(self),
        }
    }

    fn past_limit(&self) -> Option<String> {
        if self.digits.len() > MAX_DIGITS {
            return Some(format!("it has {} digits; the limit is {MAX_DIGITS}", self.digits.len()));
        }
        (self.order().abs() > MAX_EXPONENT)
            .then(|| format!("its exponent must be from -{MAX_EXPONENT} to {MAX_EXPONENT}"))
    }

    /// The exponent in scientific notation; 0 for 0.
    pub fn order(&self) -> i64 {
        self.exponent + self.digits.len().max(1) as i64 - 1
    }

    /// Whether the number is below 0.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// Whether the number is 0.
    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The significant digits, with no zero at either end; empty for 0. The number's magnitude is
    /// these digits, read as an integer, times 10^[`exponent`](Self::exponent).
    pub fn digits(&self) -> &str {
        &self.digits
    }

    /// The power of ten of the last of the [`digits`](Self::digits).
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// The nearest `f64`: 0 or infinite outside its range.
    pub fn to_f64(&self) -> f64 {
        self.to_f64_shifted(0)
    }

    /// The nearest `f64` to the number times 10^`shift`.
    pub(super) fn to_f64_shifted(&self, shift: i64) -> f64 {
        // No tie between two f64 values has more than 768 digits; past them one digit says "more".
        const DECISIVE: usize = 780;
        let head = &self.digits[..self.digits.len().min(DECISIVE)];
        let more = if head.len() < self.digits.len() { "1" } else { "0" };
        let sign = if self.negative { "-" } else { "" };
        format!("{sign}0.{head}{more}e{}", self.order() + 1 + shift).parse().unwrap_or(f64::NAN)
    }

    /// The base-10 logarithm of the magnitude, also far outside the range of `f64`.
    pub fn log10(&self) -> f64 {
        self.to_f64_shifted(-self.order()).abs().log10() + self.order() as f64
    }

    /// The nearest number with at most `digits` significant digits (at least 1); a tie goes away
    /// from 0.
    #[must_use]
    pub fn rounded(&self, digits: usize) -> Self {
        let digits = digits.max(1);
        if self.digits.len() <= digits {
            return self.clone();
        }
        let mut kept = [b"0", &self.digits.as_bytes()[..digits]].concat();
        if self.digits.as_bytes()[digits] >= b'5' {
            for digit in kept.iter_mut().rev() {
                *digit = if *digit == b'9' { b'0' } else { *digit + 1 };
                if *digit != b'0' {
                    break;
                }
            }
        }
        let exponent = self.exponent + (self.digits.len() - digits) as i64;
        Self::from_parts(self.negative, &String::from_utf8_lossy(&kept), exponent)
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// Orders numbers by their value.
impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = |number: &Self| (!number.is_zero(), number.order());
        let by_size = size(self).cmp(&size(other)).then_with(|| self.digits.cmp(&other.digits));
        other.negative.cmp(&self.negative).then(if self.negative {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::ops::Neg for &Decimal {
    type Output = Decimal;

    fn neg(self) -> Decimal {
        Decimal { negative: !self.negative && !self.is_zero(), ..self.clone() }
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse("number", text)
    }
}

try_from_text!(Decimal);

impl TryFrom<f64> for Decimal {
    type Error = Error;

    /// The shortest decimal that rounds to `value`, so that 0.1 is one tenth.
    fn try_from(value: f64) -> Result<Self> {
        Self::from_f64("number", value)
    }
}

impl From<u32> for Decimal {
    fn from(value: u32) -> Self {
        Self::from_parts(false, &value.to_string(), 0)
    }
}

impl From<&Decimal> for Decimal {
    fn from(value: &Decimal) -> Self {
        value.clone()
    }
}

/// Prints every digit. A precision, as in `{:.6}`, rounds to that many significant digits.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.rounded(f.precision().unwrap_or(usize::MAX));
        let digits = if number.is_zero() { "0" } else { number.digits() };
        let order = number.order();
        let with_point = |at: usize| match digits.split_at_checked(at) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
            _ => format!("{digits:0<at$}"),
        };
        let text = match order {
            -6..0 => format!("0.{}{digits}", "0".repeat((-order - 1) as usize)),
            0..10 => with_point(order as usize + 1),
            _ => format!("{}e{order}", with_point(1)),
        };
        f.pad_integral(!number.negative, "", &text)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
