//! TOML with the line of each value, and numbers as they were written.

use mandel_core::{Error, Result};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text::at_line;

pub(super) type Value<'a> = Spanned<DeValue<'a>>;

pub(super) struct Document<'a> {
    text: &'a str,
    pub(super) table: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self> {
        let fault = |error: toml::de::Error| {
            let line = error.span().map(|span| line_at(text, span.start));
            let source = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
            let comma = source.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',');
            let hint = if comma {
                "; write a decimal point, not a decimal comma, and put RE,IM in quotes"
            } else {
                ""
            };
            Error::parse(line, Error::invalid("TOML", source, format!("{}{hint}", error.message())))
        };
        Ok(Self { text, table: DeTable::parse(text).map_err(fault)?.into_inner() })
    }

    pub(super) fn line<T>(&self, spanned: &Spanned<T>) -> usize {
        line_at(self.text, spanned.span().start)
    }

    /// The keys at the top level, with those of a table or a list of tables as `table.key`.
    pub(super) fn keys(&self) -> Vec<String> {
        let mut keys = Vec::new();
        for (name, value) in &self.table {
            let tables =
                entries(value).iter().filter_map(|entry: &Value<'a>| entry.get_ref().as_table());
            let before = keys.len();
            for (key, _) in tables.flatten() {
                keys.push(format!("{:.64}.{}", name.get_ref(), key.get_ref()));
            }
            // An empty `[table]` says nothing, but an empty `[[formula]]` does.
            if keys.len() == before && !value.get_ref().is_table() {
                keys.push(name.get_ref().to_string());
            }
        }
        keys
    }

    /// The value at a dotted path.
    pub(super) fn get(&self, path: &str) -> Option<&Value<'a>> {
        let mut keys = path.split('.');
        let first = self.table.get(keys.next()?)?;
        keys.try_fold(first, |value, key| value.get_ref().get(key))
    }

    /// Parses the value at `path`, from which white space is removed since long numbers span lines.
    pub(super) fn parse<T>(
        &self,
        path: &str,
        default: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<T> {
        let Some(value) = self.get(path) else { return parse(default) };
        let text = scalar(path, value).map(|text| text.split_whitespace().collect::<String>());
        text.and_then(|text| parse(&text)).map_err(at_line(self.line(value)))
    }
}

/// The entries of a list, or else the value itself.
pub(super) fn entries<'v, 'a>(value: &'v Value<'a>) -> &'v [Value<'a>] {
    match value.get_ref() {
        DeValue::Array(list) => list,
        _ => std::slice::from_ref(value),
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A string, number or boolean as text. `what` names the value in an error.
pub(super) fn scalar(what: &str, value: &Value<'_>) -> Result<String> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) => Ok(number.to_string()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Boolean(truth) => Ok(truth.to_string()),
        other => Err(Error::invalid(what, other.type_str(), "expected a string or a number")),
    }
}
