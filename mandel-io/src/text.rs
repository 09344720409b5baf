//! From bytes to tidy text, for every reader.

use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use mandel_core::limits::{self, MAX_FILE_BYTES};
use mandel_core::{Error, Result};

/// Where Windows-1252 differs from Latin-1: the characters of the bytes from 0x80.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

fn reading(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::io(format!("read {}", path.display()), cause)
}

/// The first `most` bytes of a file and one more, if it has them.
pub(crate) fn read_head(path: &Path, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(reading(path))?;
    file.take(most + 1).read_to_end(&mut bytes).map_err(reading(path))?;
    Ok(bytes)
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
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>(),
        )
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| {
            let special = |byte: u8| WINDOWS_1252.chars().nth(byte.checked_sub(0x80)?.into());
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            bytes.iter().map(|&byte| special(byte).unwrap_or(byte.into())).collect()
        }),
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

/// The lines that are not blank, each with its number.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty())
}

/// Turns a wrong value into a fault at a line of a file.
pub(crate) fn at_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Invalid { .. } => Error::parse(Some(line), error),
        other => other,
    }
}

/// Parses a number; an error calls it `what`.
pub(crate) fn number<T: FromStr>(what: &str, text: &str) -> Result<T> {
    text.trim().replace('\u{2212}', "-").parse().map_err(|_| {
        let whole = "0.5".parse::<T>().is_err();
        let reason = match (text.contains(','), whole) {
            (true, _) => "a comma is ambiguous; use a decimal point, and no thousands separator",
            (_, true) => "expected a whole number within its limits",
            _ => "expected a number",
        };
        Error::invalid(what, text, reason)
    })
}

/// Parses a whole number within `range`, which an error names however far outside the number is.
pub(crate) fn whole(what: &str, text: &str, range: RangeInclusive<u32>) -> Result<u32> {
    let range = i128::from(*range.start())..=i128::from(*range.end());
    limits::check(what, number(what, text)?, range).map(|value| value as u32)
}

/// Parses an iteration limit, which may be written as `1e6`.
pub(crate) fn iterations(text: &str) -> Result<u64> {
    // "1.000" is a thousand in much of the world, so a point needs an exponent.
    let plain = !text.contains('.') || text.contains(['e', 'E']);
    match number::<f64>("iterations", text)? {
        value if plain && value.fract() == 0.0 && (0.0..1e19).contains(&value) => Ok(value as u64),
        _ => Err(Error::invalid("iterations", text, "must be a whole number from 1 to 4294967295")),
    }
}

/// Whether the file's name ends in `ending`, in either case.
pub(crate) fn has_ending(path: &Path, ending: &str) -> bool {
    path.to_string_lossy().to_lowercase().ends_with(ending)
}

/// The one of `known` that is most like `word`.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> &'a str {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &&str| (1e6 * strsim::jaro_winkler(&word, name)) as u32;
    known.into_iter().max_by_key(likeness).unwrap_or_default()
}
