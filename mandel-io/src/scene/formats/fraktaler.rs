//! Fraktaler 3's `.f3.toml`. The program leaves its defaults out.

use mandel_core::keys::number::{self, number};
use mandel_core::{Decimal, Error, Formula, Point, Result, limits};

use super::source::table_of;
use super::{Location, Source};
use crate::keys::KnownKeys;
use crate::scene::document::{Document, Value, entries, scalar};
use crate::scene::{of_power, other_formula};
use crate::text::at_line;

/// The keys of the tables that describe the view and the formula.
const VIEW_KEYS: KnownKeys = KnownKeys(
    "location.real location.imag location.zoom
     bailout.iterations bailout.escape_radius bailout.inscape_radius bailout.maximum_bla_steps
     bailout.maximum_perturb_iterations bailout.maximum_reference_iterations
     image.width image.height image.dpi image.subframes image.subsampling image.supersampling
     transform.rotate transform.reflect transform.vertical_flip transform.exponential_map
     transform.stretch_amount transform.stretch_angle
     formula formula.power formula.opcodes formula.abs_x formula.abs_y formula.neg_x formula.neg_y",
);
/// The tables for colours, output and speed.
const OTHER_TABLES: KnownKeys =
    KnownKeys("algorithm colour newton opencl postprocessing reference render");

pub(super) fn recognises(source: &Source<'_>) -> bool {
    match source.ini.get("program") {
        Some(program) if source.has("program") => program.to_lowercase().contains("fraktaler"),
        _ => {
            let is_deepdrills = source.has("location.depth") && !source.has("bailout.iterations");
            let is_own = |key: &&str| VIEW_KEYS.contains(key) || *key == "colour.shader";
            !is_deepdrills && source.keys().iter().any(is_own)
        }
    }
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    let document = Document::new(&source.toml)?;
    if !recognises(source) {
        let message = "this is no Fraktaler 3 location: it has no key such as location.real, or it \
                       is another program's";
        return Err(Error::parse(None, message));
    }
    let formula = document.get("formula").map(|list: &Value<'_>| only_formula(&document, list));
    let decimal = |key: &str, default: &str| document.parse(key, default, str::parse::<Decimal>);
    let real = |key: &str, default: &str| {
        document.parse(key, default, |text: &str| number::<f64>(key, text))
    };
    let side = |key: &str, default: &str| {
        document.parse(key, default, |text: &str| number::whole(key, text, limits::SIDE))
    };
    let flag = |key: &str| document.parse(key, "false", |text: &str| truth(key, text));

    let center = Point::new(decimal("location.real", "0")?, decimal("location.imag", "0")?);
    let size = (side("image.width", "1024")?, side("image.height", "576")?);
    let mut location = Location::from_zoom(center, decimal("location.zoom", "1")?, size)?;
    location.formula = formula.transpose()?.unwrap_or_default();
    location.limit = Some(document.parse("bailout.iterations", "1024", number::iterations)?);
    location.set_radius(real("bailout.escape_radius", "625")?, "bailout.escape_radius");

    // `reflect` mirrors the plane before the view is turned, and `vertical_flip` the finished picture.
    if flag("transform.reflect")? {
        location.flip()?;
    }
    location.set_rotation(real("transform.rotate", "0")?)?;
    if flag("transform.vertical_flip")? {
        location.flip()?;
    }

    let (stretch, map) = ("transform.stretch_amount", "transform.exponential_map");
    location.lacks(real(stretch, "0")? != 0.0, "its stretch", stretch);
    location.lacks(flag(map)?, "its exponential map", map);
    location.lacks(source.has("colour.shader"), "its colours", "colour.shader");
    let describes_view =
        |key: &&str| !OTHER_TABLES.contains(table_of(key)) && !["program", "version"].contains(key);
    location.warnings.extend(VIEW_KEYS.warning(source.keys().into_iter().filter(describes_view)));
    Ok(location)
}

fn truth(key: &str, text: &str) -> Result<bool> {
    text.parse().map_err(|_| Error::invalid(key, text, "must be true or false"))
}

/// The one formula of a `[[formula]]` list. Fraktaler 3 applies the entries in turn as a hybrid, so
/// we can draw the list only if they are all the same.
fn only_formula(document: &Document<'_>, list: &Value<'_>) -> Result<Formula> {
    let mut first = None;
    for entry in entries(list) {
        let same = formula(entry).and_then(|formula| match *first.get_or_insert(formula) {
            first if first == formula => Ok(()),
            first => Err(other_formula(format!(
                "a hybrid of power {} and power {}",
                first.power(),
                formula.power()
            ))),
        });
        same.map_err(|error: Error| at_line(document.line(entry))(error))?;
    }
    Ok(first.unwrap_or_default())
}

fn formula(entry: &Value<'_>) -> Result<Formula> {
    if !entry.get_ref().is_table() {
        return Err(other_formula(scalar("formula", entry)?));
    }
    let get = |key: &str, default: &str| {
        entry
            .get_ref()
            .get(key)
            .map_or(Ok(default.to_owned()), |value: &Value<'_>| scalar(key, value))
    };
    let (opcodes, power) = (get("opcodes", "")?, get("power", "2")?);
    let mut folds = Vec::new();
    for key in ["abs_x", "abs_y", "neg_x", "neg_y"] {
        folds.extend(truth(key, &get(key, "false")?)?.then_some(key));
    }
    // Opcodes, if there are any, replace the other keys.
    let words: Vec<&str> = opcodes.split_whitespace().collect();
    let found = match (&words[..], &folds[..]) {
        (["absx", "absy", "sqr", "add"], _) | ([], ["abs_x", "abs_y", ..]) => {
            Err("Burning Ship".to_owned())
        }
        ([], [key, ..]) => Err(format!("{key} = true")),
        ([], []) => power.parse().ok().and_then(of_power).ok_or_else(|| format!("power {power}")),
        (words, _) => power_of(words).and_then(of_power).ok_or_else(|| opcodes.clone()),
    };
    found.map_err(other_formula)
}

/// The power to which these opcodes raise z before they add c, if that is all that they do.
fn power_of(opcodes: &[&str]) -> Option<f64> {
    // A `mul` with no `store` before it multiplies by z itself.
    let (mut power, mut stored) = (1.0, 1.0);
    for &opcode in opcodes.strip_suffix(&["add"])? {
        match opcode {
            "store" => stored = power,
            "sqr" => power *= 2.0,
            "mul" => power += stored,
            _ => return None,
        }
    }
    Some(power)
}
