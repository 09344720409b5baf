//! The keys and values of other programs' files, whatever their syntax.

use std::borrow::Cow;
use std::collections::HashMap;

use mandel_core::Result;
use mandel_core::keys::number::number;

use crate::text::{self, at_line};

/// Each key with its value and its line.
#[derive(Default)]
pub(crate) struct Keys<'a> {
    values: HashMap<Cow<'a, str>, Value<'a>>,
    /// The lines that have no key, or whose value another line overrides.
    unused_lines: Vec<usize>,
}

struct Value<'a> {
    line: usize,
    text: &'a str,
}

impl<'a> Keys<'a> {
    /// Reads lines of `Key: value`. If a key has two values, the first is used. Empty values are
    /// ignored.
    pub(crate) fn from_colons(text: &'a str) -> Self {
        let mut keys = Self::default();
        let lines: Vec<(usize, &str)> = without_comments(text).collect();
        for (line, content) in lines.into_iter().rev() {
            match content.split_once(':') {
                Some((_, "")) => {}
                Some((key, value)) => keys.insert(key.trim(), line, value.trim()),
                None => keys.unused_lines.push(line),
            }
        }
        keys
    }

    /// Reads lines of `key = value`, in which `#` begins a comment. Keys are put in lower case, and
    /// those below a `[section]` are called `section.key`. The last of two values counts.
    pub(crate) fn from_ini(text: &'a str) -> Self {
        let (mut keys, mut prefix) = (Self::default(), String::new());
        for (line, content) in without_comments(text) {
            let content = content.split('#').next().unwrap_or_default().trim();
            let section = content.strip_prefix('[').and_then(|rest: &str| rest.strip_suffix(']'));
            match (section, content.split_once('=')) {
                // The name is cut short because every key below it holds a copy.
                (Some(section), _) => prefix = format!("{:.64}.", section.trim()),
                (None, Some((key, value))) => {
                    let key = format!("{prefix}{}", key.trim()).to_lowercase();
                    keys.insert(key, line, value.trim());
                }
                (None, None) => keys.unused_lines.push(line),
            }
        }
        keys
    }

    /// Gives `key` the value `text` in place of the one it had.
    pub(crate) fn insert(&mut self, key: impl Into<Cow<'a, str>>, line: usize, text: &'a str) {
        if let Some(old) = self.values.insert(key.into(), Value { line, text })
            && old.text != text
        {
            self.unused_lines.push(old.line);
        }
    }

    pub(crate) fn remove(&mut self, key: &str) {
        self.values.remove(key);
    }

    pub(crate) fn get(&self, key: &str) -> Option<&'a str> {
        self.values.get(key).map(|value: &Value<'a>| value.text)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    /// The keys, in the order of the file.
    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.values.keys().map(Cow::as_ref).collect();
        names.sort_by_key(|&name: &&str| (self.values[name].line, name));
        names
    }

    /// Whether the file has all of `keys`, and no other key except perhaps `optional`.
    pub(crate) fn has_exactly(&self, keys: &[&str], optional: &str) -> bool {
        keys.iter().all(|key: &&str| self.has(key))
            && self.values.len() == keys.len() + usize::from(self.has(optional))
    }

    pub(crate) fn parse<T>(
        &self,
        key: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        let parse = |value: &Value<'a>| parse(value.text).map_err(at_line(value.line));
        self.values.get(key).map(parse).transpose()
    }

    pub(crate) fn number(&self, key: &str, default: f64) -> Result<f64> {
        Ok(self.parse(key, |value: &str| number(key, value))?.unwrap_or(default))
    }

    /// Whether the value of `key` is a number other than 0.
    pub(crate) fn is_on(&self, key: &str) -> bool {
        self.number(key, 0.0).is_ok_and(|value: f64| value != 0.0)
    }

    /// A warning if a line was not used, as happens to the tail of a number that an editor wrapped.
    pub(crate) fn unused_line_warning(&self) -> Option<String> {
        let line = self.unused_lines.iter().min()?;
        Some(format!("line {line} is ignored: it has no key, or another line sets the same key"))
    }
}

fn without_comments(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text::lines(text).filter(|(_, line): &(usize, &str)| !line.starts_with(['#', ';']))
}

/// The keys that a program is known to write, with white space between them.
#[derive(Clone, Copy)]
pub(crate) struct KnownKeys(pub(crate) &'static str);

impl KnownKeys {
    pub(crate) fn contains(self, key: &str) -> bool {
        self.0.split_whitespace().any(|known: &str| known == key)
    }

    /// Whether at least half of `keys` are known, as they are in a file of this program.
    pub(crate) fn cover_most_of(self, keys: &[&str]) -> bool {
        2 * keys.iter().filter(|key: &&&str| self.contains(key)).count() >= keys.len()
    }

    /// A warning that names those of `keys` that are not known, if there are any.
    pub(crate) fn warning<'a>(self, keys: impl IntoIterator<Item = &'a str>) -> Option<String> {
        let unknown: Vec<&str> =
            keys.into_iter().filter(|key: &&str| !self.contains(key)).collect();
        let subject = match unknown.len() {
            0 => return None,
            1 => "an unknown key is",
            _ => "unknown keys are",
        };
        Some(format!("{subject} ignored, so the picture may differ: {}", text::list(&unknown)))
    }
}
