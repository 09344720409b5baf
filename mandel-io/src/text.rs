//! From bytes to tidy text, for every reader.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use mandel_core::limits::MAX_FILE_BYTES;
use mandel_core::{Error, Result};

/// Opens a file and reads at most [`MAX_FILE_BYTES`] + 1 bytes, so that a text that is too long
/// shows. Returns these bytes, and the file positioned after them.
pub(crate) fn open(path: &Path) -> Result<(Vec<u8>, File)> {
    let failed = |cause: std::io::Error| Error::io(format!("read {}", path.display()), cause);
    let (file, mut head) = (File::open(path).map_err(failed)?, Vec::new());
    (&file).take(MAX_FILE_BYTES + 1).read_to_end(&mut head).map_err(failed)?;
    Ok((head, file))
}

/// Decodes UTF-8, UTF-16 or Windows-1252. Every line is trimmed and ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let most = MAX_FILE_BYTES >> 20;
        return Err(Error::parse(
            None,
            format!("a scene or palette may have at most {most} MiB, and this has more"),
        ));
    }
    // An editor may keep UTF-8's byte order mark before text in another encoding.
    let rest = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let text: String = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => from_utf_16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => from_utf_16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(rest).map_or_else(|_| from_windows_1252(rest), str::to_owned),
    };
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.trim().is_empty() {
        return Err(Error::parse(None, "the file is empty"));
    }
    if text.contains('\0') {
        return Err(Error::parse(None, "this is not a text file"));
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    Ok(text.replace('\u{a0}', " ").lines().flat_map(|line| [line.trim(), "\n"]).collect())
}

// These two are written out because a library of encodings brings the tables of all others, which would add a
// quarter to the download of the WebAssembly module.

/// A unit that is malformed or cut short becomes the replacement character.
fn from_utf_16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair: &[u8]| pair.try_into().map_or(0xfffd, unit));
    String::from_utf16_lossy(&units.collect::<Vec<u16>>())
}

fn from_windows_1252(bytes: &[u8]) -> String {
    /// The characters of the bytes from 0x80 to 0x9f. Every other byte is its own code point.
    const SPECIAL: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let special = |byte: u8| SPECIAL.chars().nth(byte.checked_sub(0x80)?.into());
    bytes.iter().map(|&byte: &u8| special(byte).unwrap_or(byte.into())).collect()
}

/// The lines that are not blank, each with its number.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty())
}

/// Turns the error for an invalid value into a parse error at `line`.
pub(crate) fn at_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Invalid { .. } => Error::parse(Some(line), error),
        other => other,
    }
}

/// Whether the file's name, in lower case, ends in `ending`.
pub(crate) fn has_ending(path: &Path, ending: &str) -> bool {
    path.to_string_lossy().to_lowercase().ends_with(ending)
}

/// The one of `known` that is most like `word`.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> &'a str {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &&str| (1e6 * strsim::jaro_winkler(&word, &name.to_lowercase())) as u32;
    known.into_iter().max_by_key(likeness).unwrap_or_default()
}

/// Names from a file, for a message: the first few, shortened and safe to print.
pub(crate) fn list(names: &[&str]) -> String {
    const LISTED: usize = 12;
    let shorten = |name: &&str| name.escape_debug().take(40).collect::<String>();
    let listed = names.iter().take(LISTED).map(shorten).collect::<Vec<String>>().join(", ");
    match names.len().saturating_sub(LISTED) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}
