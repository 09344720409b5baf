//! What every part of `mandel` shares. Most programs use it through the `mandel` crate.
//!
//! Data flows one way: a [`Scene`] goes to a [`Backend`], which fills a [`Field`] of escape
//! counts, which a [`Coloring`] turns into an [`Image`]. A [`Renderer`] runs those steps.
//!
//! ```
//! use mandel::{Backend, Job, Params, Viewport, reference::Reference};
//!
//! let view = Viewport::new((-0.7, 0.0), 3.067, 64, 48)?;
//! let field = Reference.compute(&Job::view(&view, Params::default()))?;
//! assert!(field.get(32, 24).unwrap().is_inside());
//! # Ok::<(), mandel::Error>(())
//! ```
#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod backend;
mod color;
#[cfg(feature = "conformance")]
pub mod conformance;
mod error;
mod field;
mod film;
mod float;
#[cfg(any(test, all(target_arch = "wasm32", target_feature = "simd128")))]
#[doc(hidden)]
pub mod fma;
mod formula;
mod image;
pub mod limits;
mod live;
#[doc(hidden)]
pub mod memory;
mod named;
mod render;
mod scene;
#[doc(hidden)]
pub mod sync;
#[doc(hidden)]
pub mod threads;
mod view;

pub use num_complex::Complex;

#[doc(hidden)]
pub use crate::backend::{Advice, Card, DirectCycles, OrbitPass, PciAddress};
pub use crate::backend::{
    Backend, Batch, Control, Description, DeviceChoice, DeviceKind, Job, Progress, Samples, Stage,
    Team, reference,
};
#[doc(hidden)]
pub use crate::color::to_linear;
pub use crate::color::{
    Coloring, Fit, Gradient, InteriorStyle, Interpolation, KallesMethod, Look, Mapping, Need,
    Palette, Rgb, Sample, Shading, SlopeSource, Stop,
};
pub use crate::error::{Error, Result};
pub use crate::field::{Agreement, Cycle, Distance, Escape, Field, Pattern, Slope, Tail, Trap};
#[doc(hidden)]
pub use crate::field::{Fold, Tails, Trace};
pub use crate::film::{Strips, Zoom};
pub use crate::float::Float;
#[doc(hidden)]
pub use crate::formula::attractor;
pub use crate::formula::{BorderTracing, Formula, Params, Precision, shortcuts};
pub use crate::image::{Canvas, Channel, Image};
pub use crate::live::{Explorer, Frame};
pub use crate::render::Renderer;
#[doc(hidden)]
pub use crate::scene::keys;
pub use crate::scene::{MapTile, RequestLimits, Scene};
pub use crate::view::{Anchor, Decimal, Grid, Point, Region, Viewport};
