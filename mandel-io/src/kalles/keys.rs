//! The lines of a file.

use std::collections::HashMap;

use mandel_core::Result;

use crate::number::number;
use crate::text::{self, at_line};

/// The values that are not empty, each with its line.
pub(super) struct Keys<'a>(HashMap<&'a str, (usize, &'a str)>);

impl<'a> Keys<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut keys = HashMap::new();
        for (line, content) in text::lines(text) {
            if let Some((key, value)) =
                content.split_once(':').filter(|(_, value)| !value.is_empty())
            {
                keys.entry(key.trim()).or_insert((line, value.trim()));
            }
        }
        Self(keys)
    }

    pub(super) fn get(&self, key: &str) -> Option<&'a str> {
        self.0.get(key).map(|&(_, value)| value)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// Whether it has these keys, and no other but perhaps `optional`.
    pub(super) fn are(&self, keys: &[&str], optional: &str) -> bool {
        keys.iter().all(|key| self.has(key))
            && self.0.len() == keys.len() + usize::from(self.has(optional))
    }

    pub(super) fn parse<T>(
        &self,
        key: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.0.get(key).map(|&(line, value)| parse(value).map_err(at_line(line))).transpose()
    }

    pub(super) fn number(&self, key: &str, default: f64) -> Result<f64> {
        Ok(self.parse(key, |value| number(key, value))?.unwrap_or(default))
    }

    /// Whether it is a number other than 0.
    pub(super) fn is_on(&self, key: &str) -> bool {
        self.number(key, 0.0).is_ok_and(|value| value != 0.0)
    }
}
