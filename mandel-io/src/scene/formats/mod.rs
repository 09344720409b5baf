//! The table of text formats, and the choice of the one that a file is in.

mod deepdrill;
mod fractadyne;
mod fractint;
mod fraktaler;
mod kalles;
mod location;
mod rust_fractal;
mod source;
pub(super) mod unread;
mod xaos;

use std::cmp::Reverse;
use std::path::Path;

use mandel_core::{Error, Result};

use self::location::Location;
pub(super) use self::source::Source;
use super::document::Document;
use super::file::SceneFile;
use super::{Settings, native};
use crate::text;

struct Format {
    /// The name in errors, where it completes the sentence "this is …".
    name: &'static str,
    extensions: &'static [&'static str],
    content: Content,
    reader: Reader,
}

/// How a format is recognised by its content.
enum Content {
    Test(fn(&Source<'_>) -> bool),
    /// The text is not TOML, and one of its lines starts with one of these.
    LineStarts(&'static [&'static str]),
}

/// How a format is read. A reader may get a file that matches only by its extension, and has to
/// refuse one that is not in its format.
enum Reader {
    /// Our own scene file.
    Scene,
    Location(fn(&Source<'_>) -> Result<Location>),
    /// A file of locations, among which [`Source::entry`] chooses.
    Entries(fn(&Source<'_>) -> Result<Location>),
    Palette,
    /// The format is only named in an error.
    Unread,
}

/// Of two formats that recognise a text, the earlier wins unless the extension is the later one's.
const FORMATS: [Format; 16] = [
    Format {
        name: "a scene file",
        extensions: &[".toml"],
        content: Content::Test(is_scene),
        reader: Reader::Scene,
    },
    only_named("a Gnofract 4D parameter file (.fct)", &[".fct"], &["gnofract4d parameter file"]),
    only_named("an Ultra Fractal parameter file (.upr)", &[".upr"], &["fractal:", "::"]),
    Format {
        name: "a Fractadyne location",
        extensions: &[".fdn"],
        content: Content::Test(fractadyne::recognises),
        reader: Reader::Location(fractadyne::read),
    },
    Format {
        name: "a DeepDrill location",
        extensions: &[".ini", ".loc"],
        content: Content::Test(deepdrill::recognises),
        reader: Reader::Location(deepdrill::read),
    },
    Format {
        name: "a Fraktaler 3 location",
        extensions: &[".f3.toml", ".toml"],
        content: Content::Test(fraktaler::recognises),
        reader: Reader::Location(fraktaler::read),
    },
    Format {
        name: "a rust-fractal location",
        extensions: &[".toml"],
        content: Content::Test(rust_fractal::recognises),
        reader: Reader::Location(rust_fractal::read),
    },
    Format {
        name: "a Kalles Fraktaler location",
        extensions: &[".kfr"],
        content: Content::Test(kalles::recognises),
        reader: Reader::Location(kalles::read),
    },
    Format {
        name: "a XaoS position",
        extensions: &[".xpf", ".xaf"],
        content: Content::LineStarts(&["(initstate)", "(formula '", "(view "]),
        reader: Reader::Location(xaos::read),
    },
    Format {
        name: "a Fractint parameter file",
        extensions: &[".par"],
        content: Content::Test(fractint::recognises),
        reader: Reader::Entries(fractint::read),
    },
    only_named("a Fractint formula file (.frm)", &[".frm"], &[]),
    only_named("an Ultra Fractal fractal file (.ufr)", &[".ufr"], &[]),
    only_named("a Mandel Machine location (.mmf)", &[".mmf"], &[]),
    only_named(
        "Kalles Fraktaler's settings (.kfs), with no location",
        &[".kfs"],
        &["SettingsVersion:"],
    ),
    only_named("JSON", &[".json"], &["{"]),
    Format {
        name: "a palette",
        // A palette's extension counts before its content; see `unread::palette_by_name`.
        extensions: &[],
        content: Content::Test(unread::is_palette),
        reader: Reader::Palette,
    },
];

/// A format that is recognised only so that an error can name it.
const fn only_named(
    name: &'static str,
    extensions: &'static [&'static str],
    line_starts: &'static [&'static str],
) -> Format {
    Format { name, extensions, content: Content::LineStarts(line_starts), reader: Reader::Unread }
}

impl Format {
    fn recognises(&self, source: &Source<'_>) -> bool {
        match self.content {
            Content::Test(test) => test(source),
            Content::LineStarts(starts) => !source.is_toml && source.has_line_start(starts),
        }
    }

    /// The length of the longest of this format's extensions that `path` ends in.
    fn matching_extension(&self, path: Option<&Path>) -> Option<usize> {
        let matches =
            |ending: &&&str| path.is_some_and(|path: &Path| text::has_ending(path, ending));
        self.extensions.iter().filter(matches).map(|ending: &&str| ending.len()).max()
    }
}

/// Whether the text is TOML that has only our keys, or has a key that no other program uses.
fn is_scene(source: &Source<'_>) -> bool {
    let keys = source.keys();
    let is_ours = |key: &&str| Settings::new().set(key, "").is_ok();
    let has_only_ours = !keys.is_empty() && keys.iter().all(is_ours);
    let has_our_version = source.has("version")
        && !source.has("program")
        && source.ini.get("version").is_some_and(|version: &str| version.parse::<u64>().is_ok());
    source.is_toml
        && (has_only_ours || has_our_version || source.has("center") || source.has("span"))
}

/// The format that the content shows, or else the one that the extension names.
fn format_of(source: &Source<'_>, path: Option<&Path>) -> Option<&'static Format> {
    let recognised: Vec<&Format> =
        FORMATS.iter().filter(|format: &&Format| format.recognises(source)).collect();
    let is_named = |format: &&Format| format.matching_extension(path).is_some();
    let by_content = recognised.iter().copied().find(is_named).or(recognised.first().copied());
    let named = FORMATS.iter().filter(is_named);
    let by_name = named.min_by_key(|format: &&Format| Reverse(format.matching_extension(path)));
    match (by_content, by_name) {
        // A file that looks like a palette or an unsupported format may yet be a location, as a
        // `.kfr` with only colours is.
        (
            Some(Format { reader: Reader::Palette | Reader::Unread, .. }),
            Some(Format { reader: Reader::Location(_), .. }),
        ) => by_name,
        _ => by_content.or(by_name),
    }
}

/// Whether the text is another program's location, as a comment in a picture may be.
pub(super) fn is_location(source: &Source<'_>) -> bool {
    format_of(source, None)
        .is_some_and(|format: &Format| matches!(format.reader, Reader::Location(_)))
}

/// Reads the text of the file at `path`, if it has one. Text of no known format is taken for a scene
/// file, whose reader refuses every key that it does not know.
pub(super) fn read(source: &Source<'_>, path: Option<&Path>) -> Result<SceneFile> {
    let format = format_of(source, path).unwrap_or(&FORMATS[0]);
    match (&format.reader, source.entry) {
        (Reader::Unread, _) => Err(unread::named(format.name)),
        (Reader::Palette, _) => Err(unread::palette()),
        (Reader::Entries(read), _) | (Reader::Location(read), None) => read(source)?.into_file(),
        (_, Some(entry)) => {
            let reason = format!("this is {}; only a Fractint .par has entries", format.name);
            Err(Error::invalid("entry", entry, reason))
        }
        (Reader::Scene, None) => match unread::without_settings(source) {
            Some(error) => Err(error),
            None => native::read(&Document::new(&source.toml)?),
        },
    }
}
