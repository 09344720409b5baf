//! DeepDrill's `.ini`, formerly `.loc`. It draws only z² + c.

use mandel_core::keys::number::{self, number};
use mandel_core::{Decimal, Error, Point, Result, limits};

use super::source::table_of;
use super::{Location, Source};
use crate::keys::KnownKeys;

/// The keys of the sections that describe the view.
const VIEW_KEYS: KnownKeys = KnownKeys(
    "location.real location.imag location.zoom location.depth location.escape
     image.width image.height image.badpixels image.depth image.format image.illuminator image.scaler",
);
/// The sections for colours, videos and speed.
const OTHER_SECTIONS: KnownKeys = KnownKeys(
    "approximation areacheck attractorcheck colors debug distance gpu lighting map mapfile overlay
     palette periodcheck perturbation texture video",
);

/// Fraktaler 3 has `[location]` and `[image]` too, but it has no `depth` and puts coordinates in quotes.
pub(super) fn recognises(source: &Source<'_>) -> bool {
    let keys = source.ini.names();
    let is_quoted = |key: &&str| {
        let value = source.ini.get(key).unwrap_or_default();
        table_of(key) == "location" && value.starts_with(['"', '\''])
    };
    let is_fraktalers = |key: &&str| {
        *key == "program" || ["bailout", "transform", "[formula]"].contains(&table_of(key))
    };
    (has_section(source, "[location]") || has_section(source, "[image]"))
        && keys.iter().any(|key: &&str| VIEW_KEYS.contains(key))
        && !keys.iter().any(is_fraktalers)
        && (source.ini.has("location.depth") || !keys.iter().any(is_quoted))
}

fn has_section(source: &Source<'_>, heading: &str) -> bool {
    source.text.lines().any(|line: &str| line.to_lowercase().replace(' ', "").starts_with(heading))
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    let keys = &source.ini;
    let has_view =
        ["location.real", "location.imag", "location.zoom"].iter().any(|key: &&str| keys.has(key));
    if !has_view || !has_section(source, "[location]") {
        let message = "this is no DeepDrill location: it has no [location] with real, imag or \
                       zoom. It may be a profile, which holds only settings";
        return Err(Error::parse(None, message));
    }
    // The program ignores the spaces in a value.
    let decimal =
        |key: &str| keys.parse(key, |text: &str| text.replace([' ', '"'], "").parse::<Decimal>());
    let side = |key: &str| keys.parse(key, |text: &str| number::whole(key, text, limits::SIDE));
    let center = Point::new(
        decimal("location.real")?.unwrap_or_default(),
        decimal("location.imag")?.unwrap_or_default(),
    );
    let size = (
        side("image.width")?.unwrap_or(source.size.0),
        side("image.height")?.unwrap_or(source.size.1),
    );
    let zoom = decimal("location.zoom")?.unwrap_or(1.into());
    let mut location = Location::from_zoom(center, zoom, size)?;
    location.limit = keys.parse("location.depth", number::iterations)?;
    if let Some(radius) = keys.parse("location.escape", |text: &str| number("escape", text))? {
        location.set_radius(radius, "location.escape");
    }

    let describes_view = |key: &&str| !OTHER_SECTIONS.contains(table_of(key));
    location.warnings.extend(VIEW_KEYS.warning(keys.names().into_iter().filter(describes_view)));
    location.warnings.extend(keys.unused_line_warning());
    Ok(location)
}
