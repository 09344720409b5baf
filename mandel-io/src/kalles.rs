//! Kalles Fraktaler's `.kfr` locations and `.kfp` palettes: lines of `Key: value`.
//!
//! Its imaginary axis points down. The set is its own mirror image, so the same picture is the
//! view of the conjugate centre, turned the other way.

use std::collections::HashMap;
use std::fmt::Display;

use mandel_core::limits::BAILOUT;
use mandel_core::{
    Coloring, Decimal, Error, Formula, Gradient, Interpolation, Mapping, Params, Point, Result,
    Rgb, Scene, Viewport,
};

use crate::scene::{Chosen, SceneFile};
use crate::text::{self, at_line, number};

/// The entries in its ring of colours.
const RING: f64 = 1024.0;
/// A location has no size; this has the shape of the program's window.
const SIZE: (u32, u32) = (1920, 1080);
/// The preset that stands for `BailoutRadiusCustom`.
const CUSTOM_RADIUS: u32 = 3;
/// The hybrid formula that is plain z^N + c, before and after its N.
const PLAIN_HYBRID: (&str, &str) = ("0/1|0,0,0,0,", ",1,0;0,0,0,0,0,0,0;0");
/// The keys that switch on a way of colouring that we lack.
const COLOR_EFFECTS: [(&str, &str); 5] = [
    ("Slopes", "their lighting"),
    ("MultiColor", "their waves"),
    ("ColorPhaseStrength", "their shift by the angle"),
    ("TextureEnabled", "their texture"),
    ("UseOpenGL", "their shader"),
];

/// The values that are not empty, each with its line.
struct Keys<'a>(HashMap<&'a str, (usize, &'a str)>);

impl<'a> Keys<'a> {
    fn new(text: &'a str) -> Self {
        let mut keys = HashMap::new();
        for (line, content) in text::lines(text) {
            if let Some((key, value)) =
                content.split_once(':').filter(|(_, value)| !value.is_empty())
            {
                keys.entry(key.trim()).or_insert((line, value.trim()));
            }
        }
        Self(keys)
    }

    fn parse<T>(&self, key: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        self.0.get(key).map(|&(line, value)| parse(value).map_err(at_line(line))).transpose()
    }

    fn number(&self, key: &str, default: f64) -> Result<f64> {
        Ok(self.parse(key, |value| number(key, value))?.unwrap_or(default))
    }
}

pub(crate) fn is_location(text: &str) -> bool {
    text.lines()
        .any(|line| ["Re:", "Im:", "Zoom:", "FractalType:"].iter().any(|key| line.starts_with(key)))
}

pub(crate) fn other_formula(name: impl Display) -> Error {
    Error::invalid("formula", name, "only z^N + c, for N from 2 to 8, can be drawn")
}

pub(crate) fn read(text: &str) -> Result<SceneFile> {
    let keys = Keys::new(text);
    if !is_location(text)
        && !["Re", "Iterations", "Power", "Colors"].iter().any(|key| keys.0.contains_key(key))
    {
        return Err(Error::parse(
            None,
            "this is no Kalles Fraktaler location: it has no Re, Im or Zoom",
        ));
    }
    let formula = formula(&keys)?;
    let decimal = |key: &str| keys.parse(key, str::parse::<Decimal>);
    let (re, im) = (decimal("Re")?.unwrap_or_default(), decimal("Im")?.unwrap_or_default());
    let (zoom, angle) = (decimal("Zoom")?.unwrap_or(1.into()), keys.number("RotateAngle", 0.0)?);
    let im = if keys.number("ImagPointsUp", 0.0)? == 0.0 { -&im } else { im };
    let view =
        Viewport::from_zoom(Point::new(re, im), &zoom, SIZE.0, SIZE.1)?.with_rotation(-angle)?;

    let mut params = keys
        .parse("Iterations", |value| Params::new(text::iterations(value)?))?
        .unwrap_or_default();
    let mut is_radius_changed = false;
    if keys.number("BailoutRadiusPreset", 0.0)? == f64::from(CUSTOM_RADIUS) {
        let radius = keys.number("BailoutRadiusCustom", 2.0)?;
        params = params.with_bailout(radius.clamp(*BAILOUT.start(), *BAILOUT.end()))?;
        is_radius_changed = params.bailout() != radius;
    }
    let mut scene = Scene::new(view).with_params(params).with_formula(formula);
    if keys.0.contains_key("Colors") {
        scene = scene.with_coloring(coloring(&keys)?);
    }

    let old_rotation = keys.number("Rotate", 0.0)? != 0.0 && !keys.0.contains_key("RotateAngle");
    let lacks = [
        (
            keys.number("StretchAmount", 0.0)? != 0.0,
            "the view is drawn without its stretch (StretchAmount)",
        ),
        (keys.number("Ratio", 360.0)? != 360.0, "the view is drawn without its stretch (Ratio)"),
        (old_rotation, "the view is drawn without its old-style rotation (Rotate)"),
        (keys.number("ExponentialMap", 0.0)? != 0.0, "the view is drawn flat (ExponentialMap)"),
        (is_radius_changed, "the nearest bailout radius there is stands for BailoutRadiusCustom"),
    ];
    let lacks = lacks.into_iter().filter(|lack| lack.0).map(|lack| lack.1.to_owned());
    let warnings = lacks.chain(color_warnings(&keys)?).collect();
    let chosen = Chosen {
        iterations: keys.0.contains_key("Iterations"),
        coloring: keys.0.contains_key("Colors"),
    };
    Ok(SceneFile { zoom: Some(zoom), warnings, chosen, ..scene.into() })
}

/// z^N + c, if `power` is an N that there is.
pub(crate) fn of_power(power: f64) -> Option<Formula> {
    Formula::MANDELBROT.with_power(power as u32).ok().filter(|_| power.fract() == 0.0)
}

fn formula(keys: &Keys<'_>) -> Result<Formula> {
    let kind = keys.number("FractalType", 0.0)?;
    let power = keys.number("Power", 2.0)?;
    let is_hybrid = keys.number("UseHybridFormula", 0.0)? != 0.0;
    let hybrid = keys.0.get("HybridFormula").filter(|_| is_hybrid).map(|found| found.1);
    let mut changed = Vec::new();
    for (key, plain) in [("SeedR", 0.0), ("SeedI", 0.0), ("FactorAR", 1.0), ("FactorAI", 0.0)] {
        let value = keys.number(key, plain)?;
        changed.extend((value != plain).then(|| format!("Mandelbrot with {key} {value}")));
    }
    let names = [(1.0, "Burning Ship"), (2.0, "Buffalo"), (3.0, "Celtic"), (4.0, "Mandelbar")];
    let name = match names.iter().find(|known| known.0 == kind) {
        Some((_, name)) => Some(format!("{name} (FractalType {kind})")),
        None if kind != 0.0 => Some(format!("FractalType {kind}")),
        None => changed.into_iter().next(),
    };
    let plain = |hybrid: &str| {
        of_power(hybrid.strip_prefix(PLAIN_HYBRID.0)?.strip_suffix(PLAIN_HYBRID.1)?.parse().ok()?)
    };
    match (name, hybrid) {
        (Some(name), _) => Err(name),
        (None, Some(hybrid)) => plain(hybrid).ok_or_else(|| format!("hybrid {hybrid}")),
        (None, None) => of_power(power).ok_or_else(|| format!("Mandelbrot of power {power}")),
    }
    .map_err(other_formula)
}

/// Our mapping for the file's method, and how many of our units one of its units is.
fn mapping(keys: &Keys<'_>) -> Result<Option<(Mapping, f64)>> {
    Ok(match keys.number("ColorMethod", 0.0)? as i64 {
        0 => Some((Mapping::Linear, 1.0)),
        1 => Some((Mapping::Sqrt, 1.0)),
        3 => Some((Mapping::Log, std::f64::consts::LOG2_E)),
        _ => None,
    })
}

/// The colours of a `.kfp` or a `.kfr`, whatever its location and formula.
pub(crate) fn read_colors(text: &str, warnings: &mut Vec<String>) -> Result<Coloring> {
    let keys = Keys::new(text);
    warnings.extend(color_warnings(&keys)?);
    coloring(&keys)
}

fn color_warnings(keys: &Keys<'_>) -> Result<Vec<String>> {
    let method = "the colours follow the count, not the file's ColorMethod";
    let method = mapping(keys)?.is_none().then(|| method.to_owned());
    let is_on = |key: &str| keys.number(key, 0.0).is_ok_and(|value| value != 0.0);
    let effects = COLOR_EFFECTS.iter().filter(|(key, _)| is_on(key));
    let effects =
        effects.map(|(key, name)| format!("the colours are drawn without {name} ({key})"));
    Ok(method.into_iter().chain(effects).collect())
}

fn coloring(keys: &Keys<'_>) -> Result<Coloring> {
    let gradient =
        keys.parse("Colors", |list| Gradient::even(colors(list)?, Interpolation::Cubic))?;
    let gradient = gradient.ok_or_else(|| Error::parse(None, "the file has no Colors"))?;
    let (mapping, unit) = mapping(keys)?.unwrap_or((Mapping::Linear, 1.0));
    let entry =
        unit * Some(keys.number("IterDiv", 1.0)?).filter(|&divisor| divisor > 0.0).unwrap_or(1.0);
    let interior = keys.parse("InteriorColor", colors)?.and_then(|colors| colors.first().copied());
    let coloring = Coloring::new(gradient).with_mapping(mapping);
    let coloring = interior.into_iter().fold(coloring, Coloring::with_interior);
    let coloring =
        if keys.number("Smooth", 1.0)? == 0.0 { coloring.with_smooth(false) } else { coloring };
    coloring.with_period(RING * entry)?.with_offset(keys.number("ColorOffset", 0.0)? * entry)
}

fn colors(list: &str) -> Result<Vec<Rgb>> {
    let channel = |value| text::whole("colour channel", value, 0..=255).map(|value| value as u8);
    let channels = list.trim_end_matches([',', ' ']).split(',').map(channel);
    let channels = channels.collect::<Result<Vec<u8>>>()?;
    match channels.as_chunks() {
        (colors, []) => Ok(colors.iter().map(|&[b, g, r]| Rgb::new(r, g, b)).collect()),
        _ => Err(Error::invalid(
            "number of colour channels",
            channels.len(),
            "must be a multiple of 3",
        )),
    }
}

pub(crate) fn write(scene: &Scene) -> Result<String> {
    let (view, params, coloring) = (scene.viewport(), scene.params(), scene.coloring());
    if params.formula().julia().is_some() {
        let reason = ".kfr has no Julia sets; .toml keeps them";
        return Err(Error::invalid("formula", params.formula(), reason));
    }
    let palette = coloring.palette();
    // Evenly spaced stops go across as they are; anything else is sampled.
    let stops = palette.gradient().map(Gradient::stops).unwrap_or_default();
    let is_even =
        (0..).zip(stops).all(|(i, stop)| stop.position == f64::from(i) / stops.len() as f64);
    let count =
        if is_even && (1..=RING as usize).contains(&stops.len()) { stops.len() } else { 256 };
    let triple = |color: Rgb| format!("{},{},{},", color.b, color.g, color.r);
    let colors: String =
        (0..count).map(|i| triple(palette.color_at(i as f64 / count as f64))).collect();
    let period = coloring.period(params.iterations());
    let (method, entry) = match coloring.mapping() {
        Mapping::Linear => (0, period / RING),
        Mapping::Sqrt => (1, period / RING),
        Mapping::Log => (3, period / RING * std::f64::consts::LN_2),
        _ => (0, 1.0),
    };
    let offset = (coloring.offset() / period * RING).round().rem_euclid(RING);
    let entries: [(&str, &dyn Display); 17] = [
        ("Re", view.center().re()),
        ("Im", &-view.center().im()),
        ("Zoom", &view.zoom().to_string().replace('e', "E")),
        ("Iterations", &params.iterations()),
        ("RotateAngle", &((360.0 - view.rotation()) % 360.0)),
        ("ImagPointsUp", &0),
        ("FractalType", &0),
        ("Power", &params.formula().power()),
        ("BailoutRadiusPreset", &CUSTOM_RADIUS),
        ("BailoutRadiusCustom", &params.bailout()),
        ("ColorMethod", &method),
        ("IterDiv", &entry),
        ("ColorOffset", &offset),
        ("Smooth", &u8::from(coloring.is_smooth())),
        ("Slopes", &0),
        ("InteriorColor", &triple(coloring.interior())),
        ("Colors", &colors),
    ];
    Ok(entries.iter().map(|(key, value)| format!("{key}: {value}\r\n")).collect())
}
