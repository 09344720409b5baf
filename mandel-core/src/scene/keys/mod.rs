//! A scene as keys and values.
//!
//! [`KEYS`] has one row for each key: how it is read and written, the version of the format that brought it,
//! and its option on the command line. Scene files, `serde`, the server's queries and the command's picture
//! options all follow from that table, so they take the same keys and values.

mod changes;
mod key;
pub mod number;
mod read;
mod record;
mod table;

pub use changes::{Changes, ColorSyntax};
pub use key::{CommandOption, Group, Key, Value};
pub use record::{Chosen, Record};
pub use table::{KEYS, julia_as_text};

/// The newest version of the format.
pub const VERSION: u64 = 3;

/// The key that has this name, in any of its spellings.
pub fn find(name: &str) -> Option<&'static Key> {
    let name = if name == "iter" { "iterations".to_owned() } else { name.replace('-', "_") };
    KEYS.iter().find(|key| key.name == name)
}

/// The keys that `record` is written with, in the order of a file. Every key of version 1 that has a default
/// is among them, so that the picture does not depend on the defaults.
pub fn entries(record: &Record) -> Vec<(&'static Key, Value)> {
    KEYS.iter().filter_map(|key| Some((key, (key.write)(record)?))).collect()
}

/// The lowest version of the format that holds `entries`.
pub fn version(entries: &[(&Key, Value)]) -> u64 {
    entries.iter().map(|(key, value)| key.version_of(value)).fold(1, u64::max)
}

/// Applies `changes` to `record`. `syntax` reads the colours and gradients among the values.
pub fn apply(changes: &Changes, record: Record, syntax: ColorSyntax) -> crate::Result<Record> {
    let before = record.scene.clone();
    let mut reading = key::Reading { record, changes, syntax };
    read::forget_fit_if_moved(&mut reading);
    for key in KEYS.iter().filter(|key| key.is_read_first) {
        reading.apply(key)?;
    }
    read::frame_new_formula(&mut reading, &before)?;
    read::replace_coloring(&mut reading);
    for key in KEYS.iter().filter(|key| !key.is_read_first) {
        reading.apply(key)?;
    }
    Ok(reading.record)
}
