//! rust-fractal's `.toml`. It does not name its formula.

use mandel_core::keys::{Chosen, Record};
use mandel_core::{Decimal, Point, Result, Scene, Viewport, limits};

use super::document::Document;
use super::file::{LOCATION_SIZE, SceneFile, params_within};
use crate::number::{self, number};

pub(super) fn is_location(document: &Document<'_>) -> bool {
    document.get("real").or(document.get("imag")).is_some() && document.get("version").is_none()
}

pub(super) fn read(document: &Document<'_>) -> Result<SceneFile> {
    let decimal = |key: &str, default: &str| document.parse(key, default, str::parse::<Decimal>);
    let side = |key: &str, default: u32| {
        document.parse(key, &default.to_string(), |text| number::whole(key, text, limits::SIDE))
    };
    let (center, zoom) =
        (Point::new(decimal("real", "-0.75")?, decimal("imag", "0")?), decimal("zoom", "1")?);
    let (width, height) =
        (side("image_width", LOCATION_SIZE.0)?, side("image_height", LOCATION_SIZE.1)?);
    let view = Viewport::from_zoom(center, &zoom, width, height)?;
    let view =
        document.parse("rotate", "0", |text| view.with_rotation(number("rotation", text)?))?;
    let mut warnings = Vec::new();
    let params =
        params_within(document.parse("iterations", "1000", number::iterations)?, &mut warnings)?;
    let chosen = Chosen { iterations: document.get("iterations").is_some(), ..Chosen::default() };
    Ok(SceneFile(Record {
        zoom: Some(zoom),
        warnings,
        chosen,
        ..Scene::new(view).with_params(params).into()
    }))
}
