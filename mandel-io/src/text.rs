//! From bytes to tidy text, for every reader.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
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
    let encoding = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // An editor may keep UTF-8's byte order mark before text in another encoding.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let (text, _) = encoding.decode_without_bom_handling(bytes);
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
