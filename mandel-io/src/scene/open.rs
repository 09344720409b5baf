//! From a file to its scene: pictures are searched for their text, and text goes to its format's reader.

use std::io::{BufReader, Read};
use std::path::Path;
use std::str::FromStr;

use mandel_core::{Error, Result};

use super::embedded::{self, Notes};
use super::file::{LOCATION_SIZE, SceneFile};
use super::formats::{self, Source, unread};
use crate::text;

impl SceneFile {
    /// Reads a scene file, another program's location, or a PNG, JPEG or EXR that this library,
    /// Kalles Fraktaler or Fraktaler 3 wrote.
    ///
    /// The locations are those of Kalles Fraktaler (`.kfr`), Fraktaler 3 (`.f3.toml`), rust-fractal
    /// (`.toml`), DeepDrill (`.ini`, `.loc`), Fractadyne (`.fdn`), XaoS (`.xpf`) and Fractint (`.par`).
    /// The content tells the format, and the extension decides only what the content leaves open.
    /// Features that are not supported are listed in the [`warnings`](Self::warnings).
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, is malformed, holds no scene or location, or has a formula
    /// other than z^N + c. A `.par` with several entries needs [`open_entry`](Self::open_entry).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_entry(path, None)
    }

    /// Reads a file as [`open`](Self::open) does. `entry` names an entry of a Fractint `.par`, in
    /// upper or lower case.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does, and if `entry` is not in the file, is given for another
    /// format, or is `None` for a file with several entries.
    pub fn open_entry(path: impl AsRef<Path>, entry: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        let (head, rest) = text::open(path)?;
        let file = match unread::palette_by_name(path) {
            Some(error) => Err(error),
            None => Self::read(&head, BufReader::new(rest), Some(path), entry),
        };
        file.map_err(|error: Error| error.in_file(path))
    }

    /// Parses the content of any file that [`open`](Self::open) reads. The content alone tells the
    /// format.
    ///
    /// # Errors
    ///
    /// Fails if the content is malformed, holds no scene or location, has several entries, or has a
    /// formula other than z^N + c.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(bytes, std::io::empty(), None, None)
    }

    /// Reads the file that begins with `head`. Only a picture is read on into `rest`, since a text
    /// has to fit in `head`.
    fn read(
        head: &[u8],
        rest: impl Read,
        path: Option<&Path>,
        entry: Option<&str>,
    ) -> Result<Self> {
        if let Some(notes) = embedded::notes(head, rest) {
            return Self::from_notes(notes?, entry);
        }
        if let Some(error) = unread::by_signature(head) {
            return Err(error);
        }
        formats::read(&Source::new(&text::decode(head)?, LOCATION_SIZE, entry), path)
    }

    fn from_notes(notes: Notes, entry: Option<&str>) -> Result<Self> {
        let size = notes.size.unwrap_or(LOCATION_SIZE);
        if let Some(scene) = notes.scene {
            return formats::read(&Source::new(&text::decode(&scene)?, size, entry), None);
        }
        let mut first_error = None;
        for comment in notes.comments.iter().flat_map(|comment: &Vec<u8>| text::decode(comment)) {
            let source = Source::new(&comment, size, entry);
            if formats::is_location(&source) {
                match formats::read(&source, None) {
                    Ok(file) => return Ok(file),
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
        }
        let message = "this picture holds no scene: neither mandel, Fraktaler 3 nor Kalles \
                       Fraktaler wrote it, or an editor removed the scene";
        Err(first_error.or(notes.fault).unwrap_or_else(|| Error::parse(None, message)))
    }
}

impl FromStr for SceneFile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(text.as_bytes())
    }
}
