//! PNG, compressed on all threads.
//!
//! The `png` crate writes the chunks but compresses on one thread, which takes longer than
//! computing most pictures. So strips of rows are deflated side by side, each ending on a byte
//! boundary, and joined into the one stream that the format asks for.

use std::io::Write;

use mandel_core::{Channel, Error, Image, Result};
use rayon::prelude::*;
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush};

use super::{Header, Sink, extend_big_endian, failed};

/// The keyword of the text chunk that holds the scene.
pub(crate) const KEYWORD: &str = "mandel scene";
/// Long enough that starting afresh costs next to nothing in size.
const STRIP_BYTES: usize = 256 << 10;
/// The fastest level that builds its own Huffman codes.
const LEVEL: i32 = 2;
/// The filter that subtracts the row above.
const UP: u8 = 2;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
const EMPTY_LAST_BLOCK: [u8; 2] = [0x03, 0x00];

pub(super) struct Png<'a> {
    writer: Option<png::Writer<&'a mut dyn Write>>,
    /// The row above the next band; empty at the top.
    above: Vec<u8>,
    checksum: u32,
}

fn encoding(error: png::EncodingError) -> Error {
    failed(match error {
        png::EncodingError::IoError(cause) => cause,
        other => std::io::Error::other(other),
    })
}

impl<'a> Png<'a> {
    pub(super) fn start<C: Channel>(header: &Header<'_>, out: &'a mut dyn Write) -> Result<Self> {
        let mut encoder = png::Encoder::new(out, header.width, header.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_depth(if size_of::<C>() == 1 {
            png::BitDepth::Eight
        } else {
            png::BitDepth::Sixteen
        });
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        if let Some(scene) = header.scene {
            encoder.add_text_chunk(KEYWORD.to_owned(), scene.to_owned()).map_err(encoding)?;
        }
        let writer = Some(encoder.write_header().map_err(encoding)?);
        Ok(Self { writer, above: Vec::new(), checksum: 1 })
    }

    fn write(&mut self, data: &[u8]) -> Result<()> {
        let write = |writer: &mut png::Writer<_>| writer.write_chunk(png::chunk::IDAT, data);
        self.writer.as_mut().map_or(Ok(()), write).map_err(encoding)
    }
}

/// Filters and deflates `rows`. Returns the data, and the checksum and length of what went in.
fn compress<C: Channel>(
    rows: &[C],
    row_len: usize,
    mut above: Vec<u8>,
) -> Result<(Vec<u8>, u32, usize)> {
    let mut filtered = Vec::with_capacity(size_of_val(rows) + rows.len() / row_len);
    let mut row = Vec::new();
    above.resize(row_len * size_of::<C>(), 0);
    for channels in rows.chunks(row_len) {
        row.clear();
        extend_big_endian(&mut row, channels);
        filtered.push(UP);
        filtered.extend(row.iter().zip(&above).map(|(byte, above)| byte.wrapping_sub(*above)));
        std::mem::swap(&mut row, &mut above);
    }
    let mut deflate = Deflate::new(LEVEL, false, 15);
    let mut data = vec![0; zlib_rs::compress_bound(filtered.len()) + 64];
    let status = deflate.compress(&filtered, &mut data, DeflateFlush::SyncFlush);
    if status.is_err() || deflate.total_out() as usize == data.len() {
        return Err(failed(std::io::Error::other("compression failed")));
    }
    data.truncate(deflate.total_out() as usize);
    data.shrink_to_fit();
    Ok((data, adler32(1, &filtered), filtered.len()))
}

impl<C: Channel> Sink<C> for Png<'_> {
    fn band(&mut self, band: &Image<C>) -> Result<()> {
        let (channels, row_len) = (band.as_raw(), 3 * band.width() as usize);
        let strip_len = row_len * (STRIP_BYTES / (row_len * size_of::<C>())).max(1);
        let row_before = |at: usize| {
            let mut row = if at == 0 { self.above.clone() } else { Vec::new() };
            extend_big_endian(&mut row, &channels[at.saturating_sub(row_len)..at]);
            row
        };
        let strips = channels.par_chunks(strip_len).enumerate();
        let strips =
            strips.map(|(index, rows)| compress(rows, row_len, row_before(index * strip_len)));
        let (strips, last_row) = (strips.collect::<Result<Vec<_>>>()?, row_before(channels.len()));
        if std::mem::replace(&mut self.above, last_row).is_empty() {
            self.write(&ZLIB_HEADER)?;
        }
        for (data, checksum, len) in strips {
            self.checksum = adler32_combine(self.checksum, checksum, len as u64);
            self.write(&data)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.write(&[&EMPTY_LAST_BLOCK[..], &self.checksum.to_be_bytes()].concat())?;
        self.writer.take().map_or(Ok(()), png::Writer::finish).map_err(encoding)
    }
}
