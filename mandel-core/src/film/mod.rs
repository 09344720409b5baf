//! Zooms: their frames one by one, or all from one exponential map.

mod band;
mod camera;
mod drift;
mod gather;
mod limit;
mod map;
mod resampler;
mod strips;
mod zoom;

pub use strips::Strips;
pub use zoom::Zoom;
