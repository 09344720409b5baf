//! Ultra Fractal's `.ugr`: entries of the form `name { gradient: … opacity: … }`.

use mandel_core::keys::number::number;
use mandel_core::{Error, Gradient, Interpolation, Result, Rgb};

use crate::text::{self, at_line};

/// The number of positions in Ultra Fractal's cyclic gradient.
const CYCLE: i64 = 400;

struct Entry<'a> {
    name: String,
    /// The words of the `gradient:` section, each with its line.
    words: Vec<(usize, &'a str)>,
}

pub(super) fn read(text: &str, wanted: Option<&str>) -> Result<Gradient> {
    let entries = entries(text)?;
    let is_wanted = |entry: &&Entry<'_>| {
        wanted.is_none_or(|name| entry.name.to_lowercase() == name.trim().to_lowercase())
    };
    let exact = entries.iter().find(|entry| Some(entry.name.as_str()) == wanted);
    match (exact.or_else(|| entries.iter().find(is_wanted)), wanted) {
        (Some(entry), _) => gradient(entry),
        (None, Some(name)) if !entries.is_empty() => {
            let names: Vec<&str> = entries.iter().map(|entry: &Entry<'_>| &*entry.name).collect();
            Err(Error::invalid(
                "palette entry",
                name,
                format!("the file has {}", text::list(&names)),
            ))
        }
        _ => Err(Error::parse(None, "the file has no gradient")),
    }
}

/// The words of a line, in which a quoted title counts as one and a brace stands alone.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let mut quoted = false;
        let ends = |c: char| {
            quoted ^= c == '"';
            !quoted && (c.is_whitespace() || c == '{' || c == '}')
        };
        let word;
        (word, rest) = rest.split_at_checked(rest.find(ends).unwrap_or(rest.len()).max(1))?;
        (!word.starts_with(';')).then_some(word)
    })
}

fn entries(text: &str) -> Result<Vec<Entry<'_>>> {
    let (mut entries, mut open): (Vec<Entry<'_>>, Option<Entry<'_>>) = (Vec::new(), None);
    let (mut name, mut name_line, mut in_gradient) = (Vec::new(), 0, false);
    for (line, word) in
        text::lines(text).flat_map(|(line, content)| words(content).map(move |word| (line, word)))
    {
        match (&mut open, word) {
            (None, "{") => {
                open = Some(Entry { name: std::mem::take(&mut name).join(" "), words: Vec::new() });
                in_gradient = false;
            }
            (None, _) => {
                name.truncate(if line == name_line { name.len() } else { 0 });
                name.push(word);
                name_line = line;
            }
            (Some(_), "}") => entries.extend(open.take().filter(|entry| !entry.words.is_empty())),
            (Some(_), _) if word.ends_with(':') => {
                in_gradient = word.eq_ignore_ascii_case("gradient:")
            }
            (Some(entry), _) => entry.words.extend(in_gradient.then_some((line, word))),
        }
    }
    match open {
        Some(entry) => {
            Err(Error::invalid("palette entry", entry.name, "its closing brace is missing"))
        }
        None => Ok(entries),
    }
}

fn gradient(entry: &Entry<'_>) -> Result<Gradient> {
    let (mut stops, mut index, mut interpolation) = (Vec::new(), None, Interpolation::Linear);
    for &(line, word) in &entry.words {
        match word.split_once('=') {
            Some(("smooth", "yes")) => interpolation = Interpolation::Cubic,
            Some(("index", value)) => {
                index = Some(number::<i64>("index", value).map_err(at_line(line))?)
            }
            Some(("color", value)) => {
                let [r, g, b, ..] =
                    number::<i64>("colour", value).map_err(at_line(line))?.to_le_bytes();
                let index = index
                    .take()
                    .ok_or_else(|| Error::parse(Some(line), "this colour has no index"))?;
                stops.push((index.rem_euclid(CYCLE) as f64 / CYCLE as f64, Rgb::new(r, g, b)));
            }
            _ => {}
        }
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    Gradient::new(stops, interpolation)
}
