//! The entries of a `.par`, which have the form `Name { key=value … }`.

use mandel_core::{Error, Result};

use crate::keys::Keys;
use crate::text;

/// The prefixes that mark an entry as a formula or another definition, and not as parameters.
const DEFINITIONS: [&str; 3] = ["frm:", "ifs:", "lsys:"];

pub(super) struct Entry<'a> {
    name: &'a str,
    /// The text between the braces, line by line. A line that ends in `\` is joined to the next.
    lines: Vec<(usize, String)>,
    is_closed: bool,
}

impl Entry<'_> {
    fn add_line(&mut self, number: usize, text: &str) {
        match self.lines.last_mut() {
            Some((_, last)) if last.ends_with('\\') => {
                last.pop();
                last.push_str(text);
            }
            _ => self.lines.push((number, text.to_owned())),
        }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        let is_key = |word: &str| word.split('=').next().unwrap_or(word).eq_ignore_ascii_case(key);
        self.lines.iter().any(|(_, text): &(usize, String)| text.split_whitespace().any(is_key))
    }

    /// The keys, in lower case. A bare word such as `reset` has an empty value.
    pub(super) fn keys(&self) -> Result<Keys<'_>> {
        if !self.is_closed {
            return Err(Error::invalid("entry", self.name, "it is cut short before its `}`"));
        }
        let mut keys = Keys::default();
        for (line, text) in &self.lines {
            for word in text.split_whitespace() {
                let (key, value) = word.split_once('=').unwrap_or((word, ""));
                if key.eq_ignore_ascii_case("reset") {
                    keys = Keys::default();
                }
                keys.insert(key.to_lowercase(), *line, value);
            }
        }
        Ok(keys)
    }
}

/// The entries that hold parameters.
pub(super) fn all(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    // The last text outside braces, which names the next entry.
    let mut name = "";
    for (number, line) in text::lines(text) {
        let mut rest = line.split(';').next().unwrap_or_default().trim();
        while !rest.is_empty() {
            if let Some(open) = entries.last_mut().filter(|last: &&mut Entry<'_>| !last.is_closed) {
                let parts = rest.split_once('}');
                let (inside, after) = parts.unwrap_or((rest, ""));
                open.add_line(number, inside);
                (open.is_closed, rest) = (parts.is_some(), after.trim());
            } else if let Some(after) = rest.strip_prefix('{') {
                entries.push(Entry { name, lines: Vec::new(), is_closed: false });
                (name, rest) = ("", after);
            } else {
                (name, rest) = rest.split_at(rest.find('{').unwrap_or(rest.len()));
                name = name.trim();
            }
        }
    }
    entries.retain(|entry: &Entry<'_>| {
        let name = entry.name.to_lowercase();
        let is_definition = DEFINITIONS.iter().any(|start: &&str| name.starts_with(start));
        !is_definition && !name.is_empty() && name != "comment"
    });
    entries
}

/// The entry that is called `wanted`, or the only one.
pub(super) fn choose<'a>(entries: &'a [Entry<'a>], wanted: Option<&str>) -> Result<&'a Entry<'a>> {
    let names: Vec<&str> = entries.iter().map(|entry: &Entry<'a>| entry.name).collect();
    match (entries, wanted.map(str::trim)) {
        ([], _) => {
            let message = "this is no Fractint parameter file: it has no entry `Name { … }`";
            Err(Error::parse(None, message))
        }
        ([only], None) => Ok(only),
        (_, None) => {
            let message = format!(
                "this Fractint parameter file has {} entries; the command takes one with --entry, \
                 and the library with `open_entry`: {}",
                names.len(),
                text::list(&names)
            );
            Err(Error::parse(None, message))
        }
        (_, Some(wanted)) => {
            let exact = names.iter().position(|name: &&str| *name == wanted);
            let is_alike = |name: &&str| name.to_lowercase() == wanted.to_lowercase();
            let index = exact.or_else(|| names.iter().position(is_alike)).ok_or_else(|| {
                let nearest = text::list(&[text::nearest(wanted, names.iter().copied())]);
                let reason =
                    format!("the nearest is {nearest}; the file has {}", text::list(&names));
                Error::invalid("entry", wanted, reason)
            })?;
            Ok(&entries[index])
        }
    }
}
