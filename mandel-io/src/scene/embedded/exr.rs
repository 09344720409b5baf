//! The attributes in the header of an EXR: each a name, a type, a length and a value. They need no decoder,
//! so they are read without the feature `exr`.

use mandel_core::Result;
use mandel_core::limits::MAX_FILE_BYTES;

use super::{Bytes, Notes, damaged};
use crate::write::{EXR_KALLES_ATTRIBUTE, SCENE_KEYWORD};

const MAX_NAME: usize = 255;
/// More than the spaces with which the writer pads a text. They do not count towards a scene's size.
const MAX_PADDING: u64 = 1024;

pub(super) fn notes(mut file: Bytes<'_>) -> Result<Notes> {
    let mut notes = Notes::default();
    file.array::<8>()?;
    loop {
        let name = name(&mut file)?;
        if name.is_empty() {
            return Ok(notes);
        }
        let (kind, len) = (self::name(&mut file)?, u32::from_le_bytes(file.array()?));
        let mut value = file.first(MAX_FILE_BYTES + MAX_PADDING, len.into())?;
        if kind == "string" && value.len() == len as usize {
            value.truncate(value.trim_ascii_end().len());
        }
        match (name.as_str(), value.as_chunks().0) {
            (SCENE_KEYWORD, _) => notes.scene = Some(value),
            (EXR_KALLES_ATTRIBUTE | "Fraktaler3", _) if notes.has_room() => {
                notes.add_comment(value)
            }
            ("displayWindow", &[left, top, right, bottom]) => {
                let side = |from: [u8; 4], to: [u8; 4]| {
                    u32::from_le_bytes(to).wrapping_sub(u32::from_le_bytes(from)).wrapping_add(1)
                };
                notes.size = Some((side(left, right), side(top, bottom)));
            }
            _ => {}
        }
    }
}

/// It ends with a zero.
fn name(file: &mut Bytes<'_>) -> Result<String> {
    let mut name = String::new();
    for _ in 0..=MAX_NAME {
        match file.array()? {
            [0] => return Ok(name),
            [byte] => name.push(byte.into()),
        }
    }
    Err(damaged("a name in its header has no end"))
}
