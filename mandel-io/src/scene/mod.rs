//! Scenes as text: our own files, the ones inside pictures, and other programs'.

mod document;
mod embedded;
mod file;
mod formula;
mod fraktaler;
mod native;
mod open;
mod rust_fractal;
mod settings;
mod unread;

pub(crate) use file::params_within;
pub(crate) use formula::{of_power, other_formula};

pub use file::SceneFile;
pub use settings::Settings;
