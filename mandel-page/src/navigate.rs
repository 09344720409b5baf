//! The page's arithmetic on coordinates.

use mandel::io::choices;
use mandel::{Decimal, Error, Look, Palette, Point, Precision, Result, Scene};
use mandel_core::keys;
use serde_json::Value;

use crate::query::{Defaults, Pairs, number};

/// The view after a gesture: the picture is magnified `by` about its top left corner, then moved `right` and `down`.
/// The limit that it suggests is at most `max_iterations`. It fails if the query is malformed.
pub fn navigate(defaults: &Defaults, mut query: Pairs, max_iterations: u64) -> Result<Value> {
    let mut number =
        |name: &str, default: f64| Ok::<f64, Error>(number(&mut query, name)?.unwrap_or(default));
    let (by, right, down) = (number("by", 1.0)?, number("right", 0.0)?, number("down", 0.0)?);
    let file = defaults.with(&query)?;
    let view = file.scene().viewport().zoomed_in_at(0.0, 0.0, by)?.panned(-right, -down)?;
    let has_coloring = !defaults.left_open(&file).look;
    let scene = file.into_scene().with_viewport(view);
    Ok(view_as_json(&defaults.scene, &scene, has_coloring, max_iterations))
}

fn view_as_json(base: &Scene, scene: &Scene, has_coloring: bool, max_iterations: u64) -> Value {
    let view = scene.viewport();
    // Digits far below a pixel are the rounding of the gesture, and would only lengthen the address.
    let place = view.span().log10().floor().min(0.0) as i64 - 10;
    let center = Point::new(rounded(view.center().re(), place), rounded(view.center().im(), place));
    let limit = if base.has_auto_iterations() { 1000 } else { base.params().iterations() };
    #[allow(deprecated, reason = "the reply must be instant, so it cannot survey the view")]
    let suggested = view.suggested_iterations() as f64 * limit as f64
        / base.viewport().suggested_iterations() as f64;
    serde_json::json!({
        "center": center.to_string(),
        "span": format!("{:.10}", view.span()),
        // With the anchor in the address, the next picture finds its reference orbit in the cache.
        "anchor": (scene.precision() == Precision::Deep).then(|| (view.anchor().point().to_string(), view.anchor().bits())),
        "precision": scene.precision().to_string(),
        // This limit is for other programs; the page asks for an automatic limit.
        "iterations": (suggested.round() as u64).max(limit.min(1000)).min(max_iterations),
        "julia": keys::julia_as_text(scene),
        // This look goes by the depth alone; the page asks for the look `best` wherever it is not
        // null.
        "look": (!has_coloring).then(|| choices::look(scene, false).to_string()),
        "looks": Look::ALL.iter().chain(Look::PATTERNED).map(Look::to_string).collect::<Vec<_>>(),
        "palettes": Palette::builtins().iter().map(Palette::name).collect::<Vec<_>>(),
    })
}

/// `number` without the digits below 10^`place`; 0 if it has no others.
fn rounded(number: &Decimal, place: i64) -> Decimal {
    match number.order() + 1 - place {
        ..=0 => Decimal::default(),
        digits => number.rounded(digits as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coordinate_is_rounded_to_a_place_however_small_it_is() {
        for (number, place, expected) in [
            ("-6e-18", -10, "0"),
            ("-0.70000000000000001", -10, "-0.7"),
            ("1.23456e-8", -10, "1.23e-8"),
            ("-1.25e-70001", -70010, "-1.25e-70001"),
            ("0", -10, "0"),
        ] {
            assert_eq!(rounded(&number.parse().unwrap(), place).to_string(), expected);
        }
    }
}
