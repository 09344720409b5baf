//! Zooms: their frames one by one, or all from one exponential map.

mod lens;
mod map;
mod strips;
mod zoom;

pub use strips::Strips;
pub use zoom::Zoom;
