//! What a file is, if it is no scene that can be read.

use std::path::Path;

use mandel_core::Error;

use crate::palette::PaletteFormat;
use crate::text;

const READ: &str =
    "a scene is a .toml, .kfr or .f3.toml file, or a PNG, JPEG or EXR that holds one";

/// Other programs' files: the extension, what such a file holds at the start of a line, and its name.
const TEXTS: [(&str, &[&str], &str); 9] = [
    ("par", &["reset=", "reset ", "center-mag=", "corners="], "a Fractint parameter file (.par)"),
    ("frm", &[], "a Fractint formula file (.frm)"),
    ("upr", &["fractal:", "::"], "an Ultra Fractal parameter file (.upr)"),
    ("ufr", &[], "an Ultra Fractal fractal file (.ufr)"),
    ("xpf", &["(initstate)"], "a XaoS position (.xpf)"),
    ("fct", &["gnofract4d parameter file"], "a Gnofract 4D parameter file (.fct)"),
    ("mmf", &[], "a Mandel Machine location (.mmf)"),
    ("kfs", &["SettingsVersion:"], "Kalles Fraktaler's settings (.kfs), with no location"),
    ("json", &["{"], "JSON"),
];
/// What a palette holds at the start of a line.
const PALETTES: [&str; 5] =
    ["GIMP Gradient", crate::palette::GPL_HEADING, "gradient:", "Colors:", "linear-gradient("];

fn unread(what: &str) -> Error {
    Error::parse(None, format!("this is {what}, which mandel does not read; {READ}"))
}

fn palette() -> Error {
    let message =
        "this is a palette, not a scene; give it to --palette, or in a program to `open_palette`";
    Error::parse(None, message)
}

/// By its name, if that is a palette's.
pub(super) fn as_palette(path: &Path) -> Option<Error> {
    (PaletteFormat::from_path(path).is_ok() && !text::has_ending(path, ".kfr")).then(palette)
}

/// By its name.
pub(super) fn by_name(path: &Path) -> Option<Error> {
    let known = TEXTS.iter().find(|known| text::has_ending(path, &format!(".{}", known.0)));
    known.map(|known| unread(known.2))
}

/// By its first bytes.
pub(super) fn by_signature(bytes: &[u8]) -> Option<Error> {
    Some(unread(match bytes {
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

/// By its `text`, which is not TOML. `None` if it looks as if it were meant to be.
pub(super) fn by_text(text: &str) -> Option<Error> {
    let lines = || text::lines(text).map(|(_, line)| line);
    let has =
        |starts: &[&str]| lines().any(|line| starts.iter().any(|start| line.starts_with(start)));
    let is_color = |line: &str| {
        line.split_whitespace().take(3).filter(|word| word.parse::<u16>().is_ok()).count() == 3
    };
    let is_setting = |line: &str| {
        let key = line.split_once('=').map(|(key, _)| key.trim());
        key.is_some_and(|key| key.chars().all(|c| c.is_alphanumeric() || "_-.\"".contains(c)))
    };
    match TEXTS.iter().find(|known| has(known.1)) {
        Some(known) => Some(unread(known.2)),
        None if has(&PALETTES) || lines().take(2).all(is_color) => Some(palette()),
        None if lines().any(is_setting) => None,
        None => Some(Error::parse(None, format!("this text has no `key = value` line; {READ}"))),
    }
}
