//! The text of a CSS gradient, taken apart.

use csscolorparser::Color;
use mandel_core::keys::number::number;
use mandel_core::{Error, Result};

/// The colour functions that make a gradient blend in Oklab unless it names a space.
const MODERN_COLORS: [&str; 5] = ["lab(", "lch(", "oklab(", "oklch(", "color("];

/// A gradient as it is written.
pub(super) struct Written<'a> {
    pub(super) text: &'a str,
    pub(super) repeats: bool,
    /// The words before the first stop, in lower case: the direction and the colour space.
    pub(super) prelude: Vec<String>,
    pub(super) stops: Vec<WrittenStop>,
    pub(super) has_modern_color: bool,
    pub(super) has_missing_component: bool,
    pub(super) is_followed_by_another: bool,
}

pub(super) struct WrittenStop {
    /// None for a hint, which moves the middle of a blend.
    pub(super) color: Option<Color>,
    /// The position as a fraction, so that 1 is 100%.
    pub(super) position: Option<f64>,
}

impl<'a> Written<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let lower = text.to_ascii_lowercase();
        let (before, list, after) = match lower.split_once("gradient(") {
            Some((before, rest)) => match outside_brackets(rest, |c| c == ')')[..] {
                [list, _, ..] => (before, list, &rest[list.len()..]),
                _ => return Err(Error::invalid("gradient", text, "a closing bracket is missing")),
            },
            None => ("", lower.as_str(), ""),
        };
        let mut name = before.rsplit(|c: char| c != '-' && !c.is_ascii_alphabetic());
        let mut written = Self {
            text,
            repeats: name.next().is_some_and(|name| name.contains("repeating-")),
            prelude: Vec::new(),
            stops: Vec::new(),
            has_modern_color: false,
            has_missing_component: list.contains("none"),
            is_followed_by_another: after.contains("gradient("),
        };
        for (index, item) in outside_brackets(list, |c| c == ',').into_iter().enumerate() {
            written.add(item, index == 0)?;
        }
        Ok(written)
    }

    /// Adds what stands between two commas.
    fn add(&mut self, item: &str, is_first: bool) -> Result<()> {
        let mut words = outside_brackets(item, char::is_whitespace);
        words.retain(|word| !word.is_empty());
        let (&first, positions) = words.split_first().unwrap_or((&"", &[]));
        if is_first && is_prelude(first) {
            self.prelude = words.into_iter().map(str::to_owned).collect();
            return Ok(());
        }
        if !is_first && positions.is_empty() && first.ends_with('%') {
            self.stops.push(WrittenStop { color: None, position: Some(percentage(first)?) });
            return Ok(());
        }
        let color = Some(super::color(first)?);
        self.has_modern_color |= MODERN_COLORS.iter().any(|name| first.starts_with(name));
        if positions.len() > 2 {
            let reason = "expected a colour and up to two percentages";
            return Err(Error::invalid("stop", item.trim(), reason));
        }
        for index in 0..positions.len().max(1) {
            let position = positions.get(index).map(|word| percentage(word)).transpose()?;
            self.stops.push(WrittenStop { color, position });
        }
        Ok(())
    }
}

/// The text with a space for each `/* comment */`.
pub(super) fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, rest)) = text.split_once("/*") {
        kept.extend([before, " "]);
        text = rest.split_once("*/").map_or("", |(_, after)| after);
    }
    kept + text
}

fn is_prelude(word: &str) -> bool {
    let is_angle =
        |unit: &&str| word.strip_suffix(unit).is_some_and(|number| number.parse::<f64>().is_ok());
    ["to", "0", "circle", "ellipse", "at", "from", "in"].contains(&word)
        || ["deg", "grad", "rad", "turn"].iter().any(is_angle)
}

fn percentage(word: &str) -> Result<f64> {
    let digits = word.strip_suffix('%').or((word == "0").then_some(word));
    match digits.map(|digits| number::<f64>("percentage", digits)) {
        Some(Ok(percent)) if percent.is_finite() => Ok(percent / 100.0),
        _ => Err(Error::invalid("position of a stop", word, "expected a percentage such as 35%")),
    }
}

/// Splits at the separators that are not within brackets.
fn outside_brackets(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth: usize = 0;
    let splits = |c: char| {
        let splits = depth == 0 && is_separator(c);
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        splits
    };
    text.split(splits).collect()
}
