//! The errors for a file that is no scene or location, which say what it is.

use std::path::Path;

use mandel_core::Error;

use super::Source;
use crate::palette::{GPL_HEADING, PaletteFormat};
use crate::text;

const READ: &str = "a scene is a .toml, .kfr, .f3.toml, .ini, .loc, .fdn, .xpf or .par file, or a \
                    PNG, JPEG or EXR that holds one";
/// The starts of lines by which a palette file is recognised.
const PALETTES: [&str; 5] =
    ["GIMP Gradient", GPL_HEADING, "gradient:", "Colors:", "linear-gradient("];

pub(super) fn named(what: &str) -> Error {
    Error::parse(None, format!("this is {what}, which mandel does not read; {READ}"))
}

pub(super) fn palette() -> Error {
    let message = "this is a palette, not a scene; the command takes it with --palette, and the library with `open_palette`";
    Error::parse(None, message)
}

/// The error for a file with a palette's extension. The content cannot decide this, since a `.kfp`
/// palette also holds a stale location.
pub(crate) fn palette_by_name(path: &Path) -> Option<Error> {
    (PaletteFormat::from_path(path).is_ok() && !text::has_ending(path, ".kfr")).then(palette)
}

pub(super) fn is_palette(source: &Source<'_>) -> bool {
    let is_color = |(_, line): (usize, &str)| {
        line.split_whitespace().take(3).flat_map(str::parse::<u16>).count() == 3
    };
    !source.is_toml
        && (source.has_line_start(&PALETTES) || text::lines(source.text).take(2).all(is_color))
}

/// The error for a binary file whose first bytes show a format that holds no scene.
pub(crate) fn by_signature(bytes: &[u8]) -> Option<Error> {
    Some(named(match bytes {
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]
        | [b'P', b'6', b'\n', ..]
        | [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            return Some(Error::parse(
                None,
                "BMP, PPM and .npy hold no scene; PNG, JPEG and EXR do",
            ));
        }
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "a TIFF picture",
        [b'G', b'I', b'F', b'8', ..] => "a GIF picture",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "a WebP picture",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] | [0x1a, 0x45, 0xdf, 0xa3, ..] => "a video",
        [b'K', b'F', b'B', ..] => "Kalles Fraktaler's map of counts (.kfb)",
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => "a compressed archive",
        _ => return None,
    }))
}

/// The error for text that does not even look as if it were meant to be TOML.
pub(super) fn without_settings(source: &Source<'_>) -> Option<Error> {
    let is_key = |key: &str| key.chars().all(|c: char| c.is_alphanumeric() || "_-.\"".contains(c));
    let is_setting =
        |line: &str| line.split_once('=').is_some_and(|(key, _): (&str, &str)| is_key(key.trim()));
    (!source.is_toml && !source.text.lines().any(is_setting))
        .then(|| Error::parse(None, format!("this text has no `key = value` line; {READ}")))
}
