//! Fractadyne's `.fdn`: lines of `key=value`.

use std::f64::consts::{LOG2_10, LOG10_2};

use mandel_core::keys::number::{self, number};
use mandel_core::{Decimal, Error, Formula, Point, Result, Viewport};

use super::{Location, Source};
use crate::keys::{Keys, KnownKeys};
use crate::scene::{of_power, other_formula};

const KEYS: KnownKeys = KnownKeys(
    "app version format_version saved saved_unix notes fractal julia julia_c_re julia_c_im center_re
     center_im center_x center_y upp upp_log2 zoom max_iter auto_iter palette cycle offset aa",
);
/// From this version of the program on, a view is 4 / `zoom` high. Before, it was 3 / `zoom`.
const HEIGHT_4_SINCE: [u32; 3] = [0, 2, 21];
/// With `auto_iter`, the program adds this to `max_iter` for each doubling of the zoom.
const AUTO_ITERATIONS_PER_OCTAVE: f64 = 220.0;
const MAX_AUTO_ITERATIONS: u64 = 2_000_000;

pub(super) fn recognises(source: &Source<'_>) -> bool {
    source.ini.get("app").is_some_and(|app: &str| app.eq_ignore_ascii_case("Fractadyne"))
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    let keys = &source.ini;
    let coordinate = |key: &str, former_key: &str| {
        let given = if keys.has(key) { key } else { former_key };
        keys.parse(given, str::parse::<Decimal>)?.ok_or_else(|| missing(key))
    };
    let (formula, julia) = (formula(keys)?, julia(keys)?);
    let center =
        Point::new(coordinate("center_re", "center_x")?, coordinate("center_im", "center_y")?);
    let view = view(keys, center, source.size)?;
    let mut limit = keys.parse("max_iter", number::iterations)?;
    if keys.number("auto_iter", 0.0)? != 0.0 {
        let added = (view.zoom().log10() * LOG2_10 * AUTO_ITERATIONS_PER_OCTAVE) as u64;
        limit = limit.map(|base: u64| (base + added).min(MAX_AUTO_ITERATIONS));
    }
    let mut location =
        Location { zoom: Some(view.zoom()), formula, julia, limit, ..Location::new(view) };
    if keys.number("format_version", 1.0)? > 1.0 {
        location.warnings.push("the file is read as if its format_version were 1".to_owned());
    }
    location.warnings.extend(KEYS.warning(keys.names()));
    location.warnings.extend(keys.unused_line_warning());
    Ok(location)
}

fn missing(key: &str) -> Error {
    Error::parse(None, format!("this is no whole Fractadyne location: it has no {key}"))
}

fn view(keys: &Keys<'_>, center: Point, (width, height): (u32, u32)) -> Result<Viewport> {
    // Older versions write `zoom=inf` past the range of `f64`.
    if keys.get("zoom") != Some("inf")
        && let Some(zoom) = keys.parse("zoom", str::parse::<Decimal>)?
    {
        let view = Viewport::from_zoom(center, zoom, width, height)?;
        return if has_height_3(keys) { view.zoomed_out(0.75) } else { Ok(view) };
    }
    // Without a zoom, only the size of a pixel is known. Fractadyne too keeps that size in any
    // window.
    let pixel = match keys.parse("upp_log2", |text: &str| number::<f64>("upp_log2", text))? {
        Some(log2) => Decimal::from_log10(log2 * LOG10_2, 9)?,
        None => keys.parse("upp", str::parse::<Decimal>)?.ok_or_else(|| missing("zoom"))?,
    };
    Viewport::new(center, pixel, 1, 1)?.reframed(width, height)
}

fn has_height_3(keys: &Keys<'_>) -> bool {
    let parts = keys.get("version").unwrap_or_default().split(['.', ' ']);
    let version: Vec<u32> = parts.map_while(|part: &str| part.parse().ok()).collect();
    !version.is_empty() && version[..] < HEIGHT_4_SINCE[..]
}

fn formula(keys: &Keys<'_>) -> Result<Formula> {
    let named = |name: &str| {
        let formula = match name.to_lowercase().as_str() {
            "mandelbrot" => Some(Formula::MANDELBROT),
            other => other.strip_prefix("multibrot ").and_then(|n: &str| of_power(n.parse().ok()?)),
        };
        formula.ok_or_else(|| other_formula(name))
    };
    Ok(keys.parse("fractal", named)?.unwrap_or_default())
}

fn julia(keys: &Keys<'_>) -> Result<Option<Point>> {
    if keys.number("julia", 0.0)? == 0.0 {
        return Ok(None);
    }
    let part = |key: &str| keys.parse(key, str::parse::<Decimal>)?.ok_or_else(|| missing(key));
    Ok(Some(Point::new(part("julia_c_re")?, part("julia_c_im")?)))
}
