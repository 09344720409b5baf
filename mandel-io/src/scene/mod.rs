//! Scenes as text: our own files, the ones inside pictures, and other programs'.

mod document;
mod embedded;
mod file;
mod formats;
mod formula;
mod native;
mod open;
mod settings;

pub(crate) use formula::{of_power, other_formula};

pub use file::SceneFile;
pub use settings::Settings;
