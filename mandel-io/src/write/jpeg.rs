//! JPEG.

use std::io::{Error, Result, Write};

use jpeg_encoder::{ColorType, Encoder, EncodingError};
use mandel_core::Image;

use super::Header;

/// The start of each APP15 segment that holds a piece of the scene.
pub(crate) const TAG: &[u8] = b"mandel scene\0";
/// A segment holds less than 64 KiB.
const PIECE_BYTES: usize = 65_000;

pub(super) fn write(image: &Image, header: &Header<'_>, out: &mut dyn Write) -> Result<()> {
    let failed = |error: EncodingError| match error {
        EncodingError::IoError(cause) => cause,
        other => Error::other(other),
    };
    let mut encoder = Encoder::new(out, header.quality);
    for piece in header.scene.unwrap_or_default().as_bytes().chunks(PIECE_BYTES) {
        encoder.add_app_segment(15, [TAG, piece].concat()).map_err(failed)?;
    }
    encoder
        .encode(image.as_raw(), image.width() as u16, image.height() as u16, ColorType::Rgb)
        .map_err(failed)
}
