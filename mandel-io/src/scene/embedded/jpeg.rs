//! The segments of a JPEG that come before its pixels. A long text is cut into several.

use mandel_core::Result;
use mandel_core::limits::MAX_FILE_BYTES;

use super::{Bytes, Notes, damaged};
use crate::write::JPEG_TAG;

const START_OF_SCAN: u8 = 0xda;
const APP15: u8 = 0xef;
const COMMENT: u8 = 0xfe;
/// How the text of a location begins.
const OPENINGS: [&[u8]; 3] = [b"Re:", b"program", b"location."];

pub(super) fn notes(mut file: Bytes<'_>) -> Result<Notes> {
    let mut notes = Notes::default();
    file.array::<2>()?;
    loop {
        let marker = marker(&mut file)?;
        let len = u64::from(u16::from_be_bytes(file.array()?)).saturating_sub(2);
        if marker == START_OF_SCAN {
            return Ok(Notes { comments: joined(&notes.comments), ..notes });
        }
        let segment = file.first(len, len)?;
        match (marker, &segment[..]) {
            (0xc0..=0xc2, &[_, h0, h1, w0, w1, ..]) => {
                let sides = [[w0, w1], [h0, h1]].map(|side| u32::from(u16::from_be_bytes(side)));
                notes.size = Some(sides.into());
            }
            (APP15, _) if segment.starts_with(JPEG_TAG) => {
                let scene = notes.scene.get_or_insert_default();
                if scene.len() as u64 <= MAX_FILE_BYTES {
                    scene.extend_from_slice(&segment[JPEG_TAG.len()..]);
                }
            }
            (COMMENT, _) if notes.has_room() => notes.add_comment(segment),
            _ => {}
        }
    }
}

/// The texts that the comment segments in `pieces` may stand for. There can be two, since an editor
/// may have put a comment of its own before or after the segments of a location.
fn joined(pieces: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let opens = |piece: &Vec<u8>| OPENINGS.iter().any(|opening| piece.starts_with(opening));
    match &pieces[pieces.iter().position(opens).unwrap_or(0)..] {
        all @ [.., before, _] if before.ends_with(b"\n") => {
            vec![all.concat(), all[..all.len() - 1].concat()]
        }
        all => vec![all.concat()],
    }
}

/// Reads the marker of the next segment, which follows one or more bytes of 0xff.
fn marker(file: &mut Bytes<'_>) -> Result<u8> {
    if file.array()? != [0xff] {
        return Err(damaged("one of its segments has no marker"));
    }
    loop {
        match file.array()? {
            [0xff] => {}
            [marker] => return Ok(marker),
        }
    }
}
