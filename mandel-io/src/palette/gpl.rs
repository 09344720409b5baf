//! GIMP's `.gpl`: a heading, then red, green, blue and a name on each line.

use mandel_core::{Error, Gradient, Result};

use super::map;
use crate::text;

pub(crate) const HEADING: &str = "GIMP Palette";
/// The starts of the lines that hold no colour. Aseprite writes `Channels:` when an opacity follows
/// each colour.
const SETTINGS: [&str; 3] = ["Name:", "Columns:", "Channels:"];

/// Reads the colours as an evenly spaced gradient.
pub(super) fn read(text: &str) -> Result<Gradient> {
    let mut lines = text::lines(text);
    match lines.next() {
        Some((_, first)) if first.starts_with(HEADING) => {}
        first => {
            let message = format!("this is no GIMP palette: it does not begin with `{HEADING}`");
            return Err(Error::parse(first.map(|(line, _)| line), message));
        }
    }
    map::gradient(lines.filter(|(_, row)| !SETTINGS.iter().any(|key| row.starts_with(key))))
}
