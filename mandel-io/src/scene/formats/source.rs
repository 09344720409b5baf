//! A text that is to be read, and what the formats recognise it by.

use std::borrow::Cow;

use crate::keys::Keys;
use crate::scene::document::Document;
use crate::scene::native;

pub(crate) struct Source<'a> {
    pub(crate) text: &'a str,
    /// The size in pixels for a location that has none of its own.
    pub(crate) size: (u32, u32),
    /// The name of the entry that is wanted.
    pub(super) entry: Option<&'a str>,
    /// The text to parse as TOML. Values such as `4k` are put in quotes if that makes the text
    /// valid.
    pub(super) toml: Cow<'a, str>,
    pub(crate) is_toml: bool,
    /// The text read as an INI file, which never fails.
    pub(super) ini: Keys<'a>,
    /// The keys of the TOML, or else of the INI file, as `key` or `table.key`.
    keys: Vec<String>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(text: &'a str, size: (u32, u32), entry: Option<&'a str>) -> Self {
        let with_keys = |toml: Cow<'a, str>| {
            let keys = Document::new(&toml).ok()?.keys();
            Some((toml, keys))
        };
        let parsed = with_keys(text.into()).or_else(|| with_keys(native::with_quotes(text).into()));
        let (is_toml, ini) = (parsed.is_some(), Keys::from_ini(text));
        let (toml, keys) = parsed
            .unwrap_or_else(|| (text.into(), ini.names().into_iter().map(str::to_owned).collect()));
        Self { text, size, entry, toml, is_toml, ini, keys }
    }

    pub(super) fn keys(&self) -> Vec<&str> {
        self.keys.iter().map(String::as_str).collect()
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|own: &String| own == key)
    }

    pub(super) fn has_line_start(&self, starts: &[&str]) -> bool {
        self.text
            .lines()
            .any(|line: &str| starts.iter().any(|start: &&str| line.starts_with(start)))
    }
}

/// The table or section of a key, which is empty at the top level.
pub(super) fn table_of(key: &str) -> &str {
    key.split_once('.').map_or("", |(table, _): (&str, &str)| table)
}
