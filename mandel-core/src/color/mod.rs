//! From escape values to colours. It is written once, so every back end gives the same bytes.

mod builtin;
mod coloring;
mod gradient;
mod histogram;
mod logarithm;
mod mapping;
mod painter;
mod palette;
mod rgb;

pub use coloring::Coloring;
pub use gradient::{Gradient, Interpolation, Stop};
pub(crate) use histogram::Histogram;
pub use mapping::Mapping;
pub(crate) use painter::Painter;
pub use palette::Palette;
pub use rgb::Rgb;
