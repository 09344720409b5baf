//! PNG, compressed on all threads.
//!
//! An encoder that compresses on one thread takes longer than computing most pictures. So strips of rows
//! are deflated side by side, each ending on a byte boundary, and joined into the one stream that the
//! format asks for.

use std::io::Write;

use mandel_core::limits::BAND_PIXELS;
use mandel_core::{Channel, Image, Result, threads};
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::crc32::crc32;
use zlib_rs::{Deflate, DeflateFlush};

use super::{Header, SCENE_KEYWORD, Sink, extend_big_endian, failed};

pub(crate) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// The bytes of pixels in a strip. There are enough that restarting the compressor for each strip
/// barely adds to the file's size.
const STRIP_BYTES: usize = 256 << 10;
/// The fastest deflate level that builds its own Huffman codes.
const LEVEL: i32 = 2;
/// The filter that subtracts the row above.
const UP: u8 = 2;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
const EMPTY_LAST_BLOCK: [u8; 2] = [0x03, 0x00];

pub(super) struct Png<'a> {
    out: &'a mut dyn Write,
    /// The row above the next band; empty at the top.
    above: Vec<u8>,
    checksum: u32,
}

impl<'a> Png<'a> {
    pub(super) fn start<C: Channel>(header: &Header<'_>, out: &'a mut dyn Write) -> Result<Self> {
        const RGB: u8 = 2;
        const PERCEPTUAL: u8 = 0;
        out.write_all(SIGNATURE).map_err(failed)?;
        let mut png = Self { out, above: Vec::new(), checksum: 1 };
        let (width, height) = (header.width.to_be_bytes(), header.height.to_be_bytes());
        png.chunk(
            b"IHDR",
            &[&width[..], &height, &[8 * size_of::<C>() as u8, RGB, 0, 0, 0]].concat(),
        )?;
        png.chunk(b"sRGB", &[PERCEPTUAL])?;
        if let Some(scene) = header.scene {
            png.chunk(b"tEXt", format!("{SCENE_KEYWORD}\0{scene}").as_bytes())?;
        }
        Ok(png)
    }

    fn chunk(&mut self, kind: &[u8; 4], data: &[u8]) -> Result<()> {
        let (len, checksum) = (data.len() as u32, crc32(crc32(0, kind), data));
        let parts = [&len.to_be_bytes(), kind, data, &checksum.to_be_bytes()];
        parts.into_iter().try_for_each(|part| self.out.write_all(part)).map_err(failed)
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
        // A whole picture is cut where its bands would be, so that it gives the same file as when it is streamed.
        let streamed_len = row_len * (BAND_PIXELS as usize / band.width() as usize).max(1);
        let strips = channels.chunks(streamed_len).flat_map(|rows: &[C]| rows.chunks(strip_len));
        let with_start =
            |end: &mut usize, rows| Some((std::mem::replace(end, *end + <[C]>::len(rows)), rows));
        let strips: Vec<(usize, &[C])> = strips.scan(0, with_start).collect();
        let strips = threads::map(strips.into_iter(), |(start, rows)| {
            compress(rows, row_len, row_before(start))
        });
        let (strips, last_row) =
            (strips.into_iter().collect::<Result<Vec<_>>>()?, row_before(channels.len()));
        if std::mem::replace(&mut self.above, last_row).is_empty() {
            self.chunk(b"IDAT", &ZLIB_HEADER)?;
        }
        for (data, checksum, len) in strips {
            self.checksum = adler32_combine(self.checksum, checksum, len as u64);
            self.chunk(b"IDAT", &data)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.chunk(b"IDAT", &[&EMPTY_LAST_BLOCK[..], &self.checksum.to_be_bytes()].concat())?;
        self.chunk(b"IEND", &[])
    }
}
