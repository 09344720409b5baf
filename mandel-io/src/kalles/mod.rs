//! Kalles Fraktaler's `.kfr` locations and `.kfp` palettes: lines of `Key: value`.
//!
//! Its imaginary axis points down. The set is its own mirror image, so the same picture is the
//! view of the conjugate centre, turned the other way.

mod colors;
mod location;
mod write;

pub(crate) use colors::read as read_colors;
pub(crate) use location::{read, recognises};
pub(crate) use write::write;

/// The entries in its ring of colours.
const RING: f64 = 1024.0;
/// The values of `BailoutRadiusPreset`, and the radius of the first.
const HIGH_PRESET: f64 = 0.0;
const TWO_PRESET: f64 = 1.0;
const CUSTOM_PRESET: f64 = 3.0;
const HIGH_RADIUS: f64 = 10_000.0;
