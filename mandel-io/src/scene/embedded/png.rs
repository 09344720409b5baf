//! The text chunks of a PNG. They may be compressed, and come before or after the pixels.

use mandel_core::Result;
use mandel_core::limits::MAX_FILE_BYTES;
use zlib_rs::crc32::crc32;
use zlib_rs::{InflateConfig, ReturnCode};

use super::{Bytes, Notes, damaged};
use crate::write::{PNG_SIGNATURE, SCENE_KEYWORD};

/// The size in bytes of the largest text chunk that is read: the longest scene, with room for its
/// keyword.
const MAX_CHUNK: u64 = MAX_FILE_BYTES + 1024;

pub(super) fn notes(mut file: Bytes<'_>) -> Result<Notes> {
    if file.array::<8>()? != PNG_SIGNATURE {
        return Err(damaged("its signature is wrong"));
    }
    let mut notes = Notes::default();
    notes.fault = read_chunks(&mut file, &mut notes).err();
    Ok(notes)
}

fn read_chunks(file: &mut Bytes<'_>, notes: &mut Notes) -> Result<()> {
    while notes.scene.is_none() {
        let (len, kind) = (u64::from(u32::from_be_bytes(file.array()?)), file.array::<4>()?);
        match &kind {
            b"IEND" => break,
            b"IHDR" => {
                let sides = [file.array()?, file.array()?].map(u32::from_be_bytes);
                notes.size = Some(sides.into());
                file.first(0, len.saturating_sub(8) + 4)?;
            }
            b"tEXt" | b"zTXt" | b"iTXt" if len <= MAX_CHUNK => {
                let (data, checksum) = (file.first(len, len)?, u32::from_be_bytes(file.array()?));
                let (keyword, rest) = split_at_zero(&data);
                let is_scene = keyword == SCENE_KEYWORD.as_bytes();
                if !is_scene && (!keyword.eq_ignore_ascii_case(b"Comment") || !notes.has_room()) {
                    continue;
                }
                if crc32(crc32(0, &kind), &data) != checksum {
                    let part = if is_scene { "scene" } else { "comment" };
                    return Err(damaged(format!("the checksum of its {part} is wrong")));
                }
                match text(&kind, rest)? {
                    scene if is_scene => notes.scene = Some(scene),
                    comment => notes.add_comment(comment),
                }
            }
            _ if !kind.iter().all(u8::is_ascii_alphabetic) => {
                return Err(damaged("one of its chunks has no name"));
            }
            _ => drop(file.first(0, len + 4)?),
        }
    }
    Ok(())
}

fn split_at_zero(bytes: &[u8]) -> (&[u8], &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    (parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
}

/// The text of a chunk of this `kind`, decompressed if need be. `rest` is what follows the keyword.
fn text(kind: &[u8; 4], rest: &[u8]) -> Result<Vec<u8>> {
    let (is_packed, text) = match (kind, rest) {
        (b"zTXt", [_, packed @ ..]) => (true, packed),
        // A language tag and the translated keyword come before the text.
        (b"iTXt", [flag, _, rest @ ..]) => (*flag != 0, split_at_zero(split_at_zero(rest).1).1),
        _ => (false, rest),
    };
    if !is_packed {
        return Ok(text.to_vec());
    }
    let mut room = vec![0; MAX_FILE_BYTES as usize];
    match zlib_rs::decompress_slice(&mut room, text, InflateConfig::default()) {
        (text, ReturnCode::Ok) => Ok(text.to_vec()),
        _ => Err(damaged("its text cannot be unpacked")),
    }
}
