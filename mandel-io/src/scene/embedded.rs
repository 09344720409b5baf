//! Finding the scene inside a picture.

use mandel_core::limits::MAX_FILE_BYTES;
use mandel_core::{Error, Result};
use zlib_rs::crc32::crc32;
use zlib_rs::{InflateConfig, ReturnCode};

use crate::write::{JPEG_TAG, PNG_KEYWORD, PNG_SIGNATURE};

/// The scene comes before the pixels, so this much of a picture of any size is enough.
pub(super) const MAX_HEAD: u64 = MAX_FILE_BYTES + (1 << 20);

/// The scene's text, or `None` if `bytes` are no picture.
pub(super) fn find(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    let scene = match bytes {
        [0x89, b'P', b'N', b'G', ..] => in_png(bytes)?,
        [0xff, 0xd8, segments @ ..] => {
            in_jpeg(segments).ok_or_else(|| damaged("it is cut short"))?
        }
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]
        | [b'P', b'6', b'\n', ..]
        | [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            return Err(Error::parse(None, "BMP, PPM and .npy hold no scene; PNG and JPEG do"));
        }
        _ => return Ok(None),
    };
    if scene.is_empty() && bytes.len() as u64 > MAX_HEAD {
        let read = MAX_HEAD >> 20;
        return Err(Error::parse(
            None,
            format!("this picture holds no scene in its first {read} MiB"),
        ));
    }
    if scene.is_empty() {
        let message =
            "this picture holds no scene: mandel did not write it, or an editor removed the scene";
        return Err(Error::parse(None, message));
    }
    Ok(Some(scene))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::parse(None, format!("this picture is damaged: {cause}"))
}

/// Editors may compress the text, and move it behind the pixels.
fn in_png(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut rest =
        bytes.strip_prefix(PNG_SIGNATURE).ok_or_else(|| damaged("its signature is wrong"))?;
    let mut has_pixels = false;
    while let Some((len, after)) = rest.split_first_chunk() {
        has_pixels |= after.starts_with(b"IDAT");
        let Some((chunk, after)) =
            after.split_at_checked((u32::from_be_bytes(*len) as usize).saturating_add(4))
        else {
            break;
        };
        let (kind, data) = chunk.split_at(4);
        if let Some([0, text @ ..]) = data.strip_prefix(PNG_KEYWORD.as_bytes()) {
            if !after.starts_with(&crc32(0, chunk).to_be_bytes()) {
                return Err(damaged("the checksum of its scene is wrong"));
            }
            match (kind, text) {
                (b"tEXt", _) => return Ok(text.to_vec()),
                (b"zTXt", [0, packed @ ..]) => return inflated(packed),
                _ => {}
            }
        }
        rest = after.get(4..).unwrap_or_default();
    }
    if has_pixels { Ok(Vec::new()) } else { Err(damaged("it is cut short")) }
}

fn inflated(packed: &[u8]) -> Result<Vec<u8>> {
    let mut room = vec![0; MAX_FILE_BYTES as usize];
    match zlib_rs::decompress_slice(&mut room, packed, InflateConfig::default()) {
        (text, ReturnCode::Ok) => Ok(text.to_vec()),
        _ => Err(damaged("its scene cannot be unpacked")),
    }
}

/// `None` if the segments end before the pixels begin.
fn in_jpeg(mut rest: &[u8]) -> Option<Vec<u8>> {
    const START_OF_SCAN: u8 = 0xda;
    const APP15: u8 = 0xef;
    let mut scene = Vec::new();
    loop {
        let &[0xff, marker, high, low, ..] = rest else { return None };
        match marker {
            START_OF_SCAN => return Some(scene),
            0xff => rest = &rest[1..],
            _ => {
                let segment = rest.split_off(..2 + usize::from(u16::from_be_bytes([high, low])))?;
                let piece = segment.get(4..)?.strip_prefix(JPEG_TAG).filter(|_| marker == APP15);
                scene.extend_from_slice(piece.unwrap_or_default());
            }
        }
    }
}
