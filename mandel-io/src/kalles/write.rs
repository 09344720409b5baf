//! From a scene to a `.kfr`.

use std::f64::consts::LN_2;

use mandel_core::{Error, Gradient, KallesMethod, Mapping, Palette, Result, Rgb, Scene};

use super::{CUSTOM_PRESET, CYCLE, HIGH_PRESET, HIGH_RADIUS, TWO_PRESET};

/// The keys of every `.kfr` that we write. Kalles Fraktaler itself writes more.
pub(super) const KEYS: [&str; 17] = [
    "Re",
    "Im",
    "Zoom",
    "Iterations",
    "RotateAngle",
    "ImagPointsUp",
    "FractalType",
    "Power",
    "BailoutRadiusPreset",
    "BailoutRadiusCustom",
    "ColorMethod",
    "IterDiv",
    "ColorOffset",
    "Smooth",
    "Slopes",
    "InteriorColor",
    "Colors",
];
/// The mappings that the program has too, each with its `ColorMethod`.
pub(super) const MAPPINGS: [(Mapping, f64); 3] =
    [(Mapping::Linear, 0.0), (Mapping::Sqrt, 1.0), (Mapping::Log, 3.0)];
/// The number of colours that are sampled from a palette whose stops are unevenly spaced.
const SAMPLED_COLORS: usize = 256;

pub(crate) fn write(scene: &Scene) -> Result<String> {
    let (view, params, coloring) = (scene.viewport(), scene.params(), scene.coloring());
    if params.formula().julia().is_some() {
        let reason = ".kfr has no Julia sets; .toml keeps them";
        return Err(Error::invalid("formula", params.formula(), reason));
    }
    let period = coloring.period(params.iterations());
    let (method, divisor) = match MAPPINGS.iter().find(|known| known.0 == coloring.mapping()) {
        Some(&(Mapping::Log, method)) => (method, period / CYCLE * LN_2),
        Some(&(_, method)) => (method, period / CYCLE),
        None => (0.0, 1.0),
    };
    let values: [String; KEYS.len()] = [
        view.center().re().to_string(),
        (-view.center().im()).to_string(),
        view.zoom().to_string().replace('e', "E"),
        params.iterations().to_string(),
        ((360.0 - view.rotation()) % 360.0).to_string(),
        0.to_string(),
        0.to_string(),
        params.formula().power().to_string(),
        CUSTOM_PRESET.to_string(),
        params.bailout().to_string(),
        method.to_string(),
        divisor.to_string(),
        (coloring.offset() / period * CYCLE).round().rem_euclid(CYCLE).to_string(),
        1.to_string(),
        0.to_string(),
        triple(coloring.interior()),
        colors(coloring.palette()),
    ];
    let mut lines: Vec<(&str, String)> = KEYS.into_iter().zip(values).collect();
    lines.push(("Flat", u8::from(!coloring.is_smooth()).to_string()));
    for (key, value) in coloring.kalles().into_iter().flat_map(settings) {
        lines.retain(|line| line.0 != key);
        lines.push((key, value.to_string()));
    }
    Ok(lines.iter().map(|(key, value)| format!("{key}: {value}\r\n")).collect())
}

/// The keys and values of `method`, and the preset that gives its bailout radius.
fn settings(method: KallesMethod) -> impl Iterator<Item = (&'static str, f64)> {
    let preset = match method.settings().find(|setting| setting.0 == "BailoutRadiusCustom") {
        Some((_, HIGH_RADIUS)) => HIGH_PRESET,
        Some((_, 2.0)) => TWO_PRESET,
        _ => CUSTOM_PRESET,
    };
    method.settings().chain([("BailoutRadiusPreset", preset)])
}

fn triple(color: Rgb) -> String {
    format!("{},{},{},", color.b, color.g, color.r)
}

/// The value of `Colors`. Evenly spaced stops are written as they are, and any other palette is
/// sampled.
fn colors(palette: &Palette) -> String {
    let stops = palette.gradient().map(Gradient::stops).unwrap_or_default();
    let is_even =
        (0..).zip(stops).all(|(i, stop)| stop.position == f64::from(i) / stops.len() as f64);
    let fits = (1..=CYCLE as usize).contains(&stops.len());
    let count = if is_even && fits { stops.len() } else { SAMPLED_COLORS };
    (0..count).map(|i| triple(palette.color_at(i as f64 / count as f64))).collect()
}
