//! The files of `mandel`: pictures and data going out, scenes and palettes coming in.
//!
//! ```no_run
//! use mandel_core::{Renderer, reference::Reference};
//! use mandel_io::{Export, SceneFile};
//!
//! let file = SceneFile::open("location.kfr")?;
//! Export::new(file.scene()).save(&Renderer::new(&Reference), "picture.png")?;
//! # Ok::<(), mandel_core::Error>(())
//! ```
#![forbid(unsafe_code)]

mod export;
mod format;
mod kalles;
mod keys;
mod name;
mod output;
mod palette;
mod process;
mod scene;
mod stopwatch;
mod text;
mod video;
mod write;

use mandel_core::keys::number;

pub use crate::export::{Export, Timings, save_image};
pub use crate::format::Format;
pub use crate::name::expand_name;
pub use crate::output::remove_partial_files;
pub use crate::palette::{
    PaletteFormat, open_palette, parse_color, parse_css_gradient, parse_palette,
};
pub use crate::scene::{SceneFile, Settings};
pub use crate::video::Video;
