//! Telling the kinds of scene file apart.

use std::io::{BufReader, Read};
use std::path::Path;
use std::str::FromStr;

use mandel_core::{Error, Result};

use super::document::Document;
use super::embedded::{self, Notes};
use super::file::{LOCATION_SIZE, SceneFile};
use super::{fraktaler, native, rust_fractal, unread};
use crate::{kalles, text};

impl SceneFile {
    /// Reads a scene file, a location of Kalles Fraktaler (`.kfr`), Fraktaler 3 (`.f3.toml`) or rust-fractal
    /// (`.toml`), or a PNG, JPEG or EXR that this library or one of the first two wrote. A formula other than
    /// z^N + c is an error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (head, rest) = text::open(path)?;
        let read = || match unread::as_palette(path) {
            Some(error) => Err(error),
            None if text::has_ending(path, ".kfr") => {
                kalles::read(&text::decode(&head)?, LOCATION_SIZE)
            }
            None if text::has_ending(path, ".f3.toml") => {
                fraktaler::read(&Document::new(&text::decode(&head)?)?)
            }
            None => Self::read(&head, BufReader::new(rest))
                .map_err(|error| unread::by_name(path).unwrap_or(error)),
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Like [`open`](Self::open), telling the kind of file from its content.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(bytes, std::io::empty())
    }

    /// Only a picture may go on past its `head`.
    fn read(head: &[u8], rest: impl Read) -> Result<Self> {
        match (embedded::notes(head, rest), unread::by_signature(head)) {
            (Some(notes), _) => Self::from_notes(notes?),
            (None, Some(error)) => Err(error),
            (None, None) => Self::from_text(&text::decode(head)?, LOCATION_SIZE),
        }
    }

    fn from_notes(notes: Notes) -> Result<Self> {
        let size = notes.size.unwrap_or(LOCATION_SIZE);
        if let Some(scene) = notes.scene {
            return Self::from_text(&text::decode(&scene)?, size);
        }
        let comments = notes.comments.iter().filter_map(|comment| text::decode(comment).ok());
        let locations =
            comments.filter(|text| kalles::is_location(text) || fraktaler::is_signed(text));
        let read = locations.map(|text| Self::from_text(&text, size));
        read.reduce(|first, next| first.or_else(|error| next.or(Err(error)))).unwrap_or_else(|| {
            let message = "this picture holds no scene: neither mandel, Fraktaler 3 nor Kalles \
                           Fraktaler wrote it, or an editor removed the scene";
            Err(notes.fault.unwrap_or_else(|| Error::parse(None, message)))
        })
    }

    /// A location that has no size of its own gets `size`.
    fn from_text(text: &str, size: (u32, u32)) -> Result<Self> {
        if kalles::is_location(text) {
            return kalles::read(text, size);
        }
        let quoted = native::with_quotes(text);
        let document = Document::new(text).or_else(|error| {
            unread::by_text(text).map_or_else(|| Document::new(&quoted).or(Err(error)), Err)
        })?;
        if fraktaler::is_location(&document) {
            fraktaler::read(&document)
        } else if rust_fractal::is_location(&document) {
            rust_fractal::read(&document)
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
