//! Fraktaler 3's `.f3.toml`.

use mandel_core::keys::{Chosen, Record};
use mandel_core::{Decimal, Formula, Point, Result, Scene, Viewport, limits};

use super::document::{Document, Value, scalar};
use super::file::{SceneFile, params_within};
use super::formula::{of_power, other_formula};
use crate::number::{self, number};
use crate::text::at_line;

/// Whether `text` has a line that only this program writes.
pub(super) fn is_signed(text: &str) -> bool {
    text.lines().any(|line| {
        ["location.", "[location]"].iter().any(|start| line.starts_with(start))
            || (line.starts_with("program") && line.contains("fraktaler"))
    })
}

pub(super) fn is_location(document: &Document<'_>) -> bool {
    let is_table = |key: &&str| document.get(key).is_some_and(|value| value.get_ref().is_table());
    document.get("program").is_some()
        || document.get("formula").is_some()
        || ["location", "bailout", "image", "transform"].iter().any(is_table)
}

pub(super) fn read(document: &Document<'_>) -> Result<SceneFile> {
    let formula = document.get("formula").map(|list| only_formula(document, list)).transpose()?;
    let decimal = |key: &str, default: &str| document.parse(key, default, str::parse::<Decimal>);
    let real =
        |key: &str, default: &str| document.parse(key, default, |text| number::<f64>(key, text));
    let side = |key: &str, default: &str| {
        document.parse(key, default, |text| number::whole(key, text, limits::SIDE))
    };
    let flag = |key: &str| document.parse(key, "false", |text| Ok(text == "true"));

    let (re, im, zoom) = (
        decimal("location.real", "0")?,
        decimal("location.imag", "0")?,
        decimal("location.zoom", "1")?,
    );
    // The set is its own mirror image, so a reflected view is the view of the conjugate.
    let center = Point::new(re, if flag("transform.reflect")? { -&im } else { im });
    let view = Viewport::from_zoom(
        center,
        &zoom,
        side("image.width", "1024")?,
        side("image.height", "576")?,
    )?;
    let view = view.with_rotation(real("transform.rotate", "0")?)?;
    let mut warnings = Vec::new();
    let limit = document.parse("bailout.iterations", "1024", number::iterations)?;
    let params = params_within(limit, &mut warnings)?;
    let params = document.parse("bailout.escape_radius", "625", |text| {
        params.with_bailout(number("escape radius", text)?)
    })?;

    if real("transform.stretch_amount", "0")? != 0.0 {
        warnings
            .push("the view is drawn without its stretch (transform.stretch_amount)".to_owned());
    }
    if flag("transform.exponential_map")? {
        warnings.push(
            "the view is drawn flat, not as an exponential map (transform.exponential_map)"
                .to_owned(),
        );
    }
    if document.get("colour.shader").is_some() {
        warnings.push("the view is drawn without its colours (colour.shader)".to_owned());
    }
    // The program leaves out a limit that is its default.
    let chosen = Chosen { iterations: true, ..Chosen::default() };
    Ok(SceneFile(Record {
        zoom: Some(zoom),
        warnings,
        chosen,
        ..Scene::new(view).with_params(params).with_formula(formula.unwrap_or_default()).into()
    }))
}

/// The program takes the formulas of a list in turn, so they must all be the same.
fn only_formula(document: &Document<'_>, list: &Value<'_>) -> Result<Formula> {
    let mut first = None;
    for entry in list.get_ref().as_array().map_or(std::slice::from_ref(list), |list| &list[..]) {
        let same = formula(entry).and_then(|formula| match *first.get_or_insert(formula) {
            first if first == formula => Ok(()),
            first => Err(other_formula(format!(
                "a hybrid of power {} and power {}",
                first.power(),
                formula.power()
            ))),
        });
        same.map_err(at_line(document.line(entry)))?;
    }
    Ok(first.unwrap_or_default())
}

fn formula(entry: &Value<'_>) -> Result<Formula> {
    let get = |key: &str| entry.get_ref().get(key).map(|value| scalar(key, value)).transpose();
    let is = |key: &str| get(key).map(|value| value.as_deref() == Some("true"));
    let fold = ["abs_x", "abs_y", "neg_x", "neg_y"].into_iter().find(|key| is(key).unwrap_or(true));
    let found = match (get("opcodes")?, fold) {
        _ if !entry.get_ref().is_table() => Err(scalar("formula", entry)?),
        (Some(opcodes), _) => match opcodes.split_whitespace().collect::<Vec<_>>()[..] {
            [] => Ok(Formula::MANDELBROT),
            ["absx", "absy", "sqr", "add"] => Err("Burning Ship".to_owned()),
            ref words => power_of(words).and_then(of_power).ok_or_else(|| opcodes.clone()),
        },
        _ if is("abs_x")? && is("abs_y")? => Err("Burning Ship".to_owned()),
        (None, Some(key)) => Err(format!("{key} = true")),
        (None, None) => {
            let power = get("power")?.unwrap_or_else(|| "2".to_owned());
            power.parse().ok().and_then(of_power).ok_or_else(|| format!("power {power}"))
        }
    };
    found.map_err(other_formula)
}

/// The power to which these opcodes raise z before they add c, if that is all that they do.
fn power_of(opcodes: &[&str]) -> Option<f64> {
    let (mut power, mut stored) = (1.0, None);
    for &opcode in opcodes.strip_suffix(&["add"])? {
        match opcode {
            "store" => stored = Some(power),
            "sqr" => power *= 2.0,
            "mul" => power += stored?,
            _ => return None,
        }
    }
    Some(power)
}
