//! Finding the scene inside a picture. The file is read from its start and never held whole, so it may be of
//! any size, or a pipe.

mod exr;
mod jpeg;
mod png;

use std::io::{ErrorKind, Read};

use mandel_core::limits::MAX_FILE_BYTES;
use mandel_core::{Error, Result};

/// The metadata of a picture.
#[derive(Default)]
pub(super) struct Notes {
    /// The scene that this library stored.
    pub(super) scene: Option<Vec<u8>>,
    /// The comments, in which other programs store a location and editors store their name.
    pub(super) comments: Vec<Vec<u8>>,
    pub(super) size: Option<(u32, u32)>,
    /// Why the rest of the file could not be read.
    pub(super) fault: Option<Error>,
    /// The bytes of memory that the comments take.
    kept_bytes: usize,
}

impl Notes {
    /// Whether another comment may be kept. Together they may be about as large as one scene file.
    fn has_room(&self) -> bool {
        self.kept_bytes as u64 <= MAX_FILE_BYTES
    }

    fn add_comment(&mut self, comment: Vec<u8>) {
        self.kept_bytes += comment.len() + size_of_val(&comment);
        self.comments.push(comment);
    }
}

/// The metadata of the file that begins with `start` and continues with `rest`, or `None` if the
/// file is not a PNG, JPEG or EXR.
pub(super) fn notes(start: &[u8], rest: impl Read) -> Option<Result<Notes>> {
    let file = Bytes(&mut start.chain(rest));
    match start {
        [0x89, b'P', b'N', b'G', ..] => Some(png::notes(file)),
        [0xff, 0xd8, ..] => Some(jpeg::notes(file)),
        [0x76, 0x2f, 0x31, 0x01, ..] => Some(exr::notes(file)),
        _ => None,
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::parse(None, format!("this picture is damaged: {cause}"))
}

fn failed(cause: std::io::Error) -> Error {
    match cause.kind() {
        ErrorKind::UnexpectedEof => damaged("it is cut short"),
        _ => Error::io("read the picture", cause),
    }
}

/// The unread part of a file. Reading past its end reports the picture as damaged.
struct Bytes<'a>(&'a mut dyn Read);

impl Bytes<'_> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.0.read_exact(&mut bytes).map(|()| bytes).map_err(failed)
    }

    /// Consumes the next `len` bytes, and returns at most the first `most` of them.
    fn first(&mut self, most: u64, len: u64) -> Result<Vec<u8>> {
        let (mut all, mut bytes) = (self.0.take(len), Vec::new());
        all.by_ref().take(most).read_to_end(&mut bytes).map_err(failed)?;
        std::io::copy(&mut all, &mut std::io::sink()).map_err(failed)?;
        if all.limit() > 0 { Err(failed(ErrorKind::UnexpectedEof.into())) } else { Ok(bytes) }
    }
}
