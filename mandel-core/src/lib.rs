//! What every part of `mandel` shares. Most programs use it through the `mandel` crate.
//!
//! Data flows one way: a [`Scene`] goes to a [`Backend`], which fills a [`Field`] of escape
//! counts, which a [`Coloring`] turns into an [`Image`]. A [`Renderer`] runs those steps.
//!
//! ```
//! use mandel_core::{Backend, Job, Params, Viewport, reference::Reference};
//!
//! let view = Viewport::new((-0.7, 0.0), 3.067, 64, 48)?;
//! let field = Reference.compute(&Job::view(&view, Params::default()))?;
//! assert!(field.get(32, 24).unwrap().is_inside());
//! # Ok::<(), mandel_core::Error>(())
//! ```
#![forbid(unsafe_code)]

mod agreement;
mod backend;
mod batch;
mod canvas;
mod color;
#[cfg(feature = "conformance")]
pub mod conformance;
mod control;
mod description;
mod device_choice;
mod error;
mod escape;
mod field;
mod film;
mod float;
mod formula;
#[cfg(feature = "gpu")]
pub mod gpu;
mod image;
mod job;
#[doc(hidden)]
pub mod keys;
pub mod limits;
mod live;
mod logarithm;
#[doc(hidden)]
pub mod memory;
mod params;
pub mod reference;
mod render;
mod scene;
#[cfg(feature = "serde")]
mod serde;
pub mod shortcuts;
mod slope;
mod team;
mod view;

pub use num_complex::Complex;

pub use crate::agreement::Agreement;
pub use crate::backend::Backend;
pub use crate::batch::{Batch, Samples};
pub use crate::canvas::Canvas;
pub use crate::color::{
    Coloring, Fit, Gradient, Interpolation, Look, Mapping, Palette, Rgb, Sample, Shading, Slopes,
    Stop,
};
pub use crate::control::{Control, Progress, Stage};
pub use crate::description::{Description, DeviceKind};
pub use crate::device_choice::DeviceChoice;
pub use crate::error::{Error, Result};
pub use crate::escape::Escape;
pub use crate::field::Field;
pub use crate::film::{Strips, Zoom};
pub use crate::float::Float;
pub use crate::formula::Formula;
pub use crate::image::{Channel, Image};
pub use crate::job::Job;
pub use crate::live::{Explorer, Frame};
pub use crate::params::{BorderTracing, Params, Precision};
pub use crate::render::Renderer;
pub use crate::scene::Scene;
pub use crate::slope::{Distance, Slope};
pub use crate::team::Team;
pub use crate::view::{Anchor, Decimal, Grid, Point, Region, Viewport};
