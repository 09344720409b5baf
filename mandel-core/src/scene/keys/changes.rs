//! Values that wait to be applied to a scene.

use std::collections::BTreeMap;

use crate::color::{Coloring, Gradient, Rgb};
use crate::error::Result;

/// Values for some keys, as text that is not yet checked.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// The text for each key, and its line if it comes from a file.
    pub(super) values: BTreeMap<&'static str, (String, Option<usize>)>,
    /// A colouring that replaces the scene's, as that of a palette file does.
    pub coloring: Option<Coloring>,
}

impl Changes {
    /// Records `text` for the key `name`. An error in it will name the `line`.
    pub fn insert(&mut self, name: &'static str, text: &str, line: Option<usize>) {
        self.values.insert(name, (text.trim().to_owned(), line));
    }

    /// Whether there is a value for the key `name`.
    pub fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }
}

/// How colours and gradients are read. People write them in CSS, which only `mandel-io` parses.
#[derive(Clone, Copy, Debug)]
pub struct ColorSyntax {
    /// Reads one colour.
    pub color: fn(&str) -> Result<Rgb>,
    /// Reads a gradient, and adds a warning for each part that it cannot follow.
    pub gradient: fn(&str, &mut Vec<String>) -> Result<Gradient>,
}
