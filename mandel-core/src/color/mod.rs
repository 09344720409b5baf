//! From escape values to colours. It is written once, so every back end gives the same bytes.

mod builtin;
mod coloring;
mod custom;
mod distances;
mod encoding;
mod fit;
mod gradient;
mod histogram;
mod interior;
mod kalles;
mod look;
mod mapping;
mod paint;
mod painter;
mod palette;
mod placing;
mod repainting;
mod rgb;
mod run;
mod shading;
mod smoothing;
mod texture;

pub use coloring::Coloring;
pub(crate) use custom::{Custom, OwnColors};
pub use custom::{Need, Sample};
pub(crate) use encoding::encode;
pub use fit::Fit;
pub use gradient::{Gradient, Interpolation, Stop};
pub(crate) use histogram::SURVEY_PIXELS as HISTOGRAM_PIXELS;
pub use interior::InteriorStyle;
pub use kalles::KallesMethod;
pub use look::Look;
pub use mapping::Mapping;
pub(crate) use painter::{Layout, Painter};
pub use palette::Palette;
pub(crate) use repainting::{LightTable, Prepared, Repainter};
pub use rgb::{Rgb, to_linear};
pub use shading::{Shading, SlopeSource};

/// Samples in a block: its scratch arrays stay in the first-level cache.
const BLOCK: usize = 256;
