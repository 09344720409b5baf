//! Uncompressed 24-bit BMP.

use std::io::{Result, Write};

use mandel_core::Image;

use super::Header;
use crate::format::{BMP_HEADER_BYTES, bmp_bytes};

/// 96 dots an inch.
const PIXELS_PER_METRE: u32 = 3780;

pub(super) fn write(image: &Image, _: &Header<'_>, out: &mut dyn Write) -> Result<()> {
    let (width, height) = (image.width(), image.height());
    let size = bmp_bytes(width, height).ok_or(std::io::ErrorKind::FileTooLarge)?;
    let (planes_and_bits, uncompressed) = (24 << 16 | 1, 0);
    let file = [size, 0, BMP_HEADER_BYTES];
    let shape = [40, width, height, planes_and_bits, uncompressed, size - BMP_HEADER_BYTES];
    let fields = [&file[..], &shape, &[PIXELS_PER_METRE; 2], &[0; 2]].concat();
    out.write_all(b"BM")?;
    fields.iter().try_for_each(|field| out.write_all(&field.to_le_bytes()))?;
    image.rows().rev().try_for_each(|row| {
        let mut bytes: Vec<u8> = row.iter().flat_map(|&[r, g, b]| [b, g, r]).collect();
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        out.write_all(&bytes)
    })
}
