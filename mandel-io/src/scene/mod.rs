//! Scenes as text: our own files, the ones inside pictures, and Fraktaler's.

mod colors;
mod document;
mod embedded;
mod file;
mod formula;
mod fraktaler;
mod native;
mod open;
mod settings;

pub(crate) use file::Chosen;

pub use file::SceneFile;
pub use settings::Settings;
