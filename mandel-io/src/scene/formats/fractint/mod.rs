//! Fractint's `.par`, which Iterated Dynamics writes too. The programs leave their defaults out.

mod entries;
mod view;

use mandel_core::keys::number;
use mandel_core::{Decimal, Error, Formula, Point, Result};

use self::entries::Entry;
use self::view::Screen;
use super::{Location, Source};
use crate::keys::{Keys, KnownKeys};
use crate::scene::{of_power, other_formula};

/// The keys that are read, and then those for colours, speed, sound and other types of fractal.
const KEYS: KnownKeys = KnownKeys(
    "reset type corners center-mag params maxiter bailout bailoutest initorbit invert symmetry 3d
     aspectdrift attack attenuate bfdigits biomorph colors comment cyclelimit cyclerange decay decomp
     distest fillcolor finattract float formulafile formulaname function hertz inside ismand logmap
     logmode map mathtolerance nobof olddemmcolors orbitdelay orbitinterval outside passes periodicity
     perturbation perturbation-tolerance polyphony potential proximity ranges recordcolors rseed
     savename scalemap showdot showorbit sound srelease sustain truecolor truemode video viewwindows
     volume wavetype",
);
/// An entry with none of these holds only colours or options.
const LOCATION_KEYS: [&str; 4] = ["reset", "type", "corners", "center-mag"];
const DEFAULT_LIMIT: u64 = 150;

pub(super) fn recognises(source: &Source<'_>) -> bool {
    let is_location = |entry: &Entry<'_>| LOCATION_KEYS.iter().any(|key: &&str| entry.has(key));
    !source.is_toml && entries::all(source.text).iter().any(is_location)
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    let entries = entries::all(source.text);
    let keys = entries::choose(&entries, source.entry)?.keys()?;
    if let Some(other) = keys.names().into_iter().find(|key: &&str| key.starts_with('@')) {
        return Err(Error::invalid("key", other, "an entry that includes another cannot be read"));
    }
    if !LOCATION_KEYS.iter().any(|key: &&str| keys.has(key)) {
        let message = "this Fractint entry is no location: it has no type, corners or center-mag";
        return Err(Error::parse(None, message));
    }
    let kind = keys.get("type").unwrap_or("mandel").to_lowercase();
    let (formula, julia) = formula(&kind, &keys)?;
    refuse_other_plots(&keys)?;

    // The later of the two keys counts. A bare `center-mag` only chooses how the program saves views.
    let is_view = |key: &&str| ["corners", "center-mag"].contains(key) && keys.get(key) != Some("");
    let key = keys.names().into_iter().rfind(is_view).unwrap_or("corners");
    let parse = if key == "corners" { Screen::from_corners } else { Screen::from_center_mag };
    let home = if kind == "mandel" { "-2.5/1.5/-1.5/1.5" } else { "-2/2/-1.5/1.5" };
    let screen = keys.parse(key, parse)?.map_or_else(|| Screen::from_corners(home), Ok)?;
    let mut location = screen.location(formula, julia, key)?;
    location.limit = Some(keys.parse("maxiter", number::iterations)?.unwrap_or(DEFAULT_LIMIT));

    // `bailout` is the square of the radius. A radius above 2 changes only the colours.
    location.lacks(keys.number("bailout", 4.0)? < 4.0, "its radius below 2", "bailout");
    location.lacks(
        differs(&keys, "bailoutest", &["mod"]),
        "the shape of its bailout",
        "bailoutest",
    );
    location.lacks(differs(&keys, "symmetry", &["none"]), "its forced symmetry", "symmetry");
    location.warnings.extend(KEYS.warning(keys.names()));
    Ok(location)
}

/// Whether `key` has a value that is not one of `values`.
fn differs(keys: &Keys<'_>, key: &str, values: &[&str]) -> bool {
    keys.get(key).is_some_and(|value: &str| !values.contains(&value.to_lowercase().as_str()))
}

fn numbers(text: &str) -> Result<Vec<Decimal>> {
    text.split('/').map(str::parse).collect()
}

/// The formula of the fractal type `kind`, and its c if it is a Julia set. The first two numbers of `params` are that c,
/// or else an offset to the first z. The next two are a complex power.
fn formula(kind: &str, keys: &Keys<'_>) -> Result<(Formula, Option<Point>)> {
    let (fixed_power, default_c) = match kind {
        "mandel" => (Some(2.0), None),
        "mandel4" => (Some(4.0), None),
        "manzpower" => (None, None),
        "julia" => (Some(2.0), Some("0.3/0.6")),
        "julia4" => (Some(4.0), Some("0.6/0.55")),
        "julzpower" => (None, Some("0.3/0.6")),
        _ => {
            let name = keys.get("formulaname").map(|name: &str| format!(" ({name})"));
            return Err(other_formula(format!("type={kind}{}", name.unwrap_or_default())));
        }
    };
    let defaults = || numbers(&format!("{}/2", default_c.unwrap_or("0/0")));
    let given = keys.parse("params", numbers)?.map_or_else(defaults, Ok)?;
    let [re, im, power, power_im] =
        [0, 1, 2, 3].map(|i: usize| given.get(i).cloned().unwrap_or_default());
    let refused = |key: &str| {
        other_formula(format!("type={kind} with {key}={}", keys.get(key).unwrap_or_default()))
    };
    let power = fixed_power.or(power_im.is_zero().then_some(power.to_f64()));
    let formula = power.and_then(of_power).ok_or_else(|| refused("params"))?;
    if default_c.is_some() {
        return Ok((formula, Some(Point::new(re, im))));
    }
    if !re.is_zero() || !im.is_zero() {
        return Err(refused("params"));
    }
    if differs(keys, "initorbit", &["pixel", "0/0"]) {
        return Err(refused("initorbit"));
    }
    Ok((formula, None))
}

fn refuse_other_plots(keys: &Keys<'_>) -> Result<()> {
    let reason = "only the flat plane can be drawn";
    keys.parse("invert", |text: &str| match numbers(text)?.first() {
        Some(radius) if radius.is_zero() => Ok(()),
        _ => Err(Error::invalid("key", format!("invert={text}"), reason)),
    })?;
    if differs(keys, "3d", &["n", "no"]) {
        return Err(Error::invalid("key", "3d", reason));
    }
    if keys.get("passes").is_some_and(|passes: &str| passes.eq_ignore_ascii_case("o")) {
        return Err(Error::invalid("key", "passes=o", "a plot of orbits cannot be drawn"));
    }
    Ok(())
}
