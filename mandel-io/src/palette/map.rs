//! Fractint's `.map`: red, green and blue on each line, then any text.

use mandel_core::{Coloring, Error, Gradient, Interpolation, Result, Rgb, limits};

use crate::text::{self, at_line};

/// Reads a palette that advances by one colour for each iteration, as in Fractint.
pub(super) fn read(text: &str) -> Result<Coloring> {
    let gradient = gradient(text::lines(text))?;
    let period = gradient.stops().len() as f64;
    Coloring::new(gradient).with_period(period)
}

/// An evenly spaced gradient of the colours on `lines`. Comment lines are skipped.
pub(super) fn gradient<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Result<Gradient> {
    let rows = lines.filter(|(_, row)| !row.starts_with([';', '#']));
    let colors =
        rows.map(|(line, row)| color(row).map_err(at_line(line))).collect::<Result<Vec<Rgb>>>()?;
    if colors.is_empty() {
        return Err(Error::parse(None, "the file has no colours"));
    }
    Gradient::even(colors, Interpolation::Linear)
}

fn color(row: &str) -> Result<Rgb> {
    let mut words = row.split_whitespace();
    let mut channel = |last: bool| -> Result<u8> {
        let word = words.next().unwrap_or_default();
        // A remark may follow the last number with no space between.
        let word = if last { word.split([';', '#']).next().unwrap_or(word) } else { word };
        let value: u32 = word
            .parse()
            .map_err(|_| Error::invalid("colour", row, "expected three numbers from 0 to 255"))?;
        // Some files have 256 for full brightness.
        Ok(limits::check("colour channel", if value == 256 { 255 } else { value }, 0..=255)? as u8)
    };
    Ok(Rgb::new(channel(false)?, channel(false)?, channel(true)?))
}
