//! Telling the kinds of scene file apart.

use std::path::Path;
use std::str::FromStr;

use mandel_core::{Error, Result};

use super::document::Document;
use super::file::SceneFile;
use super::{embedded, fraktaler, native};
use crate::palette::PaletteFormat;
use crate::{kalles, text};

impl SceneFile {
    /// Reads a scene file, a PNG or JPEG that this library wrote, a Kalles Fraktaler `.kfr` or a
    /// Fraktaler 3 `.f3.toml`. Another formula than the Mandelbrot set's is an error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = text::read_head(path, embedded::MAX_HEAD)?;
        let read = || match path {
            _ if PaletteFormat::from_path(path).is_ok() && !text::has_ending(path, ".kfr") => {
                Err(Error::parse(None, "this is a palette, not a scene"))
            }
            _ if text::has_ending(path, ".kfr") => kalles::read(&text::decode(&bytes)?),
            _ if text::has_ending(path, ".f3.toml") => {
                fraktaler::read(&Document::parse(&text::decode(&bytes)?)?)
            }
            _ => Self::from_bytes(&bytes),
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Like [`open`](Self::open), telling the kind of file from its content.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let embedded = embedded::find(bytes)?;
        let text = text::decode(embedded.as_deref().unwrap_or(bytes))?;
        if kalles::is_location(&text) {
            return kalles::read(&text);
        }
        let document = Document::parse(&text)?;
        if fraktaler::is_location(&document) {
            fraktaler::read(&document)
        } else {
            native::read(&document)
        }
    }
}

impl FromStr for SceneFile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(text.as_bytes())
    }
}
