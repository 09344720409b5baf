//! The limits of every input. A value past one gets an [`Error::Invalid`] that names both.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use crate::error::{Error, Result};

/// Pixels on a side of a view.
pub const SIDE: RangeInclusive<u32> = 1..=1 << 20;
/// The iteration limit.
pub const ITERATIONS: RangeInclusive<u64> = 1..=u32::MAX as u64;
/// The bailout radius.
pub const BAILOUT: RangeInclusive<f64> = 2.0..=1e9;
/// The density of the [stripe average](crate::Pattern::stripes).
pub const STRIPE_DENSITY: RangeInclusive<u32> = 1..=32;
/// The size of an [orbit trap](crate::Pattern::trap).
pub const TRAP_SIZE: RangeInclusive<f64> = 1e-3..=1e3;
/// Each part of the centre of an orbit trap.
pub const TRAP_CENTER: RangeInclusive<f64> = -1e3..=1e3;
/// N in z^N + c.
pub const POWER: RangeInclusive<u32> = 2..=64;
/// Each part of a Julia set's c.
pub const JULIA: RangeInclusive<f64> = -1e9..=1e9;
/// Samples on a side of a pixel.
pub const SUPERSAMPLE: RangeInclusive<u32> = 1..=32;
/// Significant digits in a coordinate or a span.
pub const MAX_DIGITS: usize = 1_000_000;
/// The size of the decimal exponent of a coordinate or a span.
pub const MAX_EXPONENT: i64 = 1_000_000;
/// Bytes in a scene or palette file.
pub const MAX_FILE_BYTES: u64 = 16 << 20;
/// The most pixels in a band of a streamed picture.
#[doc(hidden)]
pub const BAND_PIXELS: u64 = 1 << 22;

/// Returns `value` if it lies in `range`.
///
/// # Errors
///
/// Fails with an [`Error::Invalid`] that names `what`, the value and the range.
pub fn check<T: PartialOrd + Display + Debug>(
    what: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    // Only `Debug` writes a huge or tiny float with an exponent.
    let value = Some(value.to_string())
        .filter(|plain| plain.len() <= 40)
        .unwrap_or_else(|| format!("{value:?}"));
    Err(Error::invalid(what, value, format!("must be from {} to {}", range.start(), range.end())))
}

pub(crate) fn finite(what: &str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::invalid(what, value, "must be finite")) }
}

pub(crate) fn positive(what: &str, value: f64) -> Result<f64> {
    if finite(what, value)? > 0.0 {
        return Ok(value);
    }
    Err(Error::invalid(what, value, "must be greater than 0"))
}
