//! File input and output for `mandel`: it writes pictures and data, and reads scenes and palettes.
//! `mandel` exports this crate as `mandel::io` with the cargo feature `io`, which is on by default.
//!
//! ```no_run
//! use mandel::io::{Export, SceneFile};
//! use mandel::{Cpu, Renderer};
//!
//! let file = SceneFile::open("location.kfr")?;
//! Export::new(file.scene()).save(&Renderer::new(&Cpu::new()), "picture.png")?;
//! # Ok::<(), mandel::Error>(())
//! ```
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod choices;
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

pub use crate::export::{Export, Timings, save_image};
pub use crate::format::Format;
pub use crate::name::expand_name;
pub use crate::output::{copy_whole, remove_partial_files};
pub use crate::palette::{
    PaletteFormat, open_palette, parse_color, parse_css_gradient, parse_palette,
};
pub use crate::scene::{SceneFile, Settings};
pub use crate::video::{Audio, Video, VideoOptions};
