//! Scenes as text: our own files, the ones inside pictures, and Fraktaler's.

mod document;
mod embedded;
mod file;
mod fraktaler;
mod native;
mod open;
mod settings;

pub use file::SceneFile;
pub use settings::Settings;
