//! Kalles Fraktaler's `.kfr` locations and `.kfp` palettes: lines of `Key: value`.
//!
//! The program's imaginary axis points down. The set is its own mirror image, so we get the same
//! picture from the conjugate centre and the opposite rotation.

pub(crate) mod colors;
mod write;

pub(crate) use write::write;

/// The number of entries in the program's cyclic colour table.
const CYCLE: f64 = 1024.0;
/// The values of `BailoutRadiusPreset` for `HIGH_RADIUS`, for radius 2, and for a custom radius.
pub(crate) const HIGH_PRESET: f64 = 0.0;
const TWO_PRESET: f64 = 1.0;
pub(crate) const CUSTOM_PRESET: f64 = 3.0;
const HIGH_RADIUS: f64 = 10_000.0;
