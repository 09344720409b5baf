//! CSS colours and gradients.

use mandel_core::{Error, Gradient, Interpolation, Result, Rgb};

use crate::text;

/// Parses any CSS colour, such as `#00d4ff`, `navy` or `rgb(2 0 36)`. Opacity is ignored.
pub fn parse_color(text: &str) -> Result<Rgb> {
    match csscolorparser::parse(text).map(|color| color.to_rgba8()) {
        Ok([r, g, b, _]) => Ok(Rgb::new(r, g, b)),
        Err(_) => {
            Err(Error::invalid("colour", text, "expected a CSS colour such as #00d4ff or navy"))
        }
    }
}

/// Parses `linear-gradient(90deg, rgba(2,0,36,1) 0%, #00d4ff 100%)`, or just its list of stops. The
/// direction and the opacity are ignored. As in CSS, the first and last colours reach to the ends.
pub fn parse_css_gradient(text: &str) -> Result<Gradient> {
    let lower = text.to_ascii_lowercase();
    let list = match lower.split_once("gradient(") {
        Some((_, rest)) => match outside_brackets(rest, |c| c == ')')[..] {
            [list, _, ..] => list,
            _ => return Err(Error::invalid("gradient", text, "a closing bracket is missing")),
        },
        None => &lower,
    };
    // Each stop's colour (none for a hint, which moves the middle of a blend) and position.
    let mut stops: Vec<(Option<Rgb>, Option<f64>)> = Vec::new();
    for (index, item) in outside_brackets(list, |c| c == ',').into_iter().enumerate() {
        let mut words = outside_brackets(item, char::is_whitespace);
        words.retain(|word| !word.is_empty());
        let first = words.first().copied().unwrap_or_default();
        if index == 0 && is_direction(first) {
            continue;
        }
        if words.len() == 1 && first.ends_with('%') && index > 0 {
            stops.push((None, Some(percentage(first)?)));
            continue;
        }
        let color = Some(parse_color(first)?);
        match words[1..] {
            [] => stops.push((color, None)),
            [_] | [_, _] => words[1..]
                .iter()
                .try_for_each(|word| percentage(word).map(|at| stops.push((color, Some(at)))))?,
            _ => {
                return Err(Error::invalid(
                    "stop",
                    item.trim(),
                    "expected a colour and up to two percentages",
                ));
            }
        }
    }
    let mut placed = place(&stops)
        .ok_or_else(|| Error::invalid("gradient", text, "it must begin and end with a colour"))?;
    let (first, last) = (placed[0], placed[placed.len() - 1]);
    placed.splice(..0, (first.0 > 0.0).then_some((0.0, first.1)));
    placed.extend((last.0 < 1.0).then_some((1.0, last.1)));
    Gradient::new(placed, Interpolation::Linear)
}

fn is_direction(word: &str) -> bool {
    let is_angle =
        |unit: &&str| word.strip_suffix(unit).is_some_and(|number| number.parse::<f64>().is_ok());
    ["to", "0", "circle", "ellipse", "at", "from", "in"].contains(&word)
        || ["deg", "grad", "rad", "turn"].iter().any(is_angle)
}

fn percentage(word: &str) -> Result<f64> {
    match word
        .strip_suffix('%')
        .or((word == "0").then_some(word))
        .map(|number| text::number::<f64>("percentage", number))
    {
        Some(Ok(percent)) if percent.is_finite() => Ok((percent / 100.0).clamp(0.0, 1.0)),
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

/// Gives every stop a colour and a position, by the rules of CSS.
fn place(stops: &[(Option<Rgb>, Option<f64>)]) -> Option<Vec<(f64, Rgb)>> {
    let mut placed = vec![(stops.first()?.1.unwrap_or(0.0), stops.first()?.0?)];
    let mut next_given = 0;
    for index in 1..stops.len() {
        if next_given < index {
            next_given =
                (index..stops.len()).find(|&i| stops[i].1.is_some()).unwrap_or(stops.len() - 1);
        }
        let (from, before) = placed[index - 1];
        let to = stops[next_given].1.unwrap_or(1.0).max(from);
        let position = if next_given == index {
            to
        } else {
            from + (to - from) / (next_given - index + 1) as f64
        };
        let halfway = || {
            let (a, b) = (<[u8; 3]>::from(before), <[u8; 3]>::from(stops.get(index + 1)?.0?));
            Some(Rgb::from(std::array::from_fn(|c| a[c].midpoint(b[c]))))
        };
        placed.push((position, stops[index].0.or_else(halfway)?));
    }
    Some(placed)
}
