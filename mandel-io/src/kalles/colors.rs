//! The colours of a `.kfp` or a `.kfr`.

use std::f64::consts::LOG2_E;

use mandel_core::keys::number;
use mandel_core::{Coloring, Error, Gradient, Interpolation, KallesMethod, Mapping, Result, Rgb};

use super::{CUSTOM_PRESET, CYCLE, HIGH_PRESET, HIGH_RADIUS, TWO_PRESET, write};
use crate::keys::Keys;

/// The keys that switch on a way of colouring that we lack.
const EFFECTS: [(&str, &str); 4] = [
    ("MultiColor", "their waves"),
    ("ColorPhaseStrength", "their shift by the angle"),
    ("TextureEnabled", "their texture"),
    ("InvTransition", "their inverse transition"),
];
/// The shader, without its white space, that colours as Kalles Fraktaler does with no shader.
const USUAL_SHADER: &str = "vec3colour(){returnKF_Colour();}";
/// The value of `BailoutNormPreset` for the usual |z|.
const ROUND_NORM: f64 = 1.0;

/// Reads the colouring of a file, and ignores its location and formula.
pub(crate) fn read(text: &str, warnings: &mut Vec<String>) -> Result<Coloring> {
    coloring(&Keys::from_colons(text), warnings)
}

pub(crate) fn coloring(keys: &Keys<'_>, warnings: &mut Vec<String>) -> Result<Coloring> {
    let gradient = |blend: Interpolation| {
        let gradient = keys.parse("Colors", |list| Gradient::even(colors(list)?, blend))?;
        gradient.map(Coloring::new).ok_or_else(|| Error::parse(None, "the file has no Colors"))
    };
    let mut divisor = Some(keys.number("IterDiv", 1.0)?).filter(|&by| by > 0.0).unwrap_or(1.0);
    let mut is_banded = keys.is_on("Flat");
    let coloring = match own_mapping(keys)? {
        Some(mapping) => {
            divisor *= if mapping == Mapping::Log { LOG2_E } else { 1.0 };
            is_banded |= !keys.is_on("Smooth");
            gradient(Interpolation::Cubic)?.with_mapping(mapping)
        }
        None => gradient(Interpolation::Cosine)?.with_kalles(method(keys, warnings)?),
    };
    warnings.extend(effect_warnings(keys)?);
    let interior = keys.parse("InteriorColor", colors)?.and_then(|colors| colors.first().copied());
    let coloring = interior.into_iter().fold(coloring, Coloring::with_interior);
    let coloring = if is_banded { coloring.with_smooth(false) } else { coloring };
    coloring.with_period(CYCLE * divisor)?.with_offset(keys.number("ColorOffset", 0.0)? * divisor)
}

/// The warnings for a location that has no `Colors`, and so is drawn in our default colours.
pub(crate) fn without_colors(keys: &Keys<'_>) -> impl Iterator<Item = String> {
    let keys =
        ["ColorMethod", "Slopes", "Flat", "MultiColor"].into_iter().filter(|key| keys.is_on(key));
    keys.map(|key| {
        format!("the file has no Colors, so its way of colouring is not followed ({key})")
    })
}

/// The mapping of the original scene, if this library wrote the file, so that the file is drawn as
/// that scene was. In a file with no `Flat` key, `Smooth: 0` stands for banded colours.
fn own_mapping(keys: &Keys<'_>) -> Result<Option<Mapping>> {
    let is_stepped = keys.has("Flat") && !keys.is_on("Smooth");
    let is_ours = keys.has_exactly(&write::KEYS, "Flat") && !keys.is_on("Slopes") && !is_stepped;
    let method = keys.number("ColorMethod", 0.0)?;
    Ok(write::MAPPINGS.iter().find(|known| is_ours && known.1 == method).map(|known| known.0))
}

fn method(keys: &Keys<'_>, warnings: &mut Vec<String>) -> Result<KallesMethod> {
    let mut method = KallesMethod::default();
    for (key, default) in method.settings() {
        let value = match key {
            "BailoutRadiusCustom" => radius(keys)?,
            "Smooth" | "Slopes" => (keys.number(key, default)? != 0.0).into(),
            _ => keys.number(key, default)?,
        };
        match method.with(key, value) {
            Ok(changed) => method = changed,
            Err(error) => warnings.push(format!("{error}; the colours are drawn with {default}")),
        }
    }
    Ok(method)
}

/// The bailout radius. Old files choose it together with the smoothing, through `SmoothMethod`.
fn radius(keys: &Keys<'_>) -> Result<f64> {
    let old = if keys.is_on("SmoothMethod") { TWO_PRESET } else { HIGH_PRESET };
    Ok(match keys.number("BailoutRadiusPreset", old)? {
        HIGH_PRESET => HIGH_RADIUS,
        CUSTOM_PRESET => keys.number("BailoutRadiusCustom", 2.0)?,
        _ => 2.0,
    })
}

/// A warning for each colouring effect that the file switches on and that we do not draw.
fn effect_warnings(keys: &Keys<'_>) -> Result<Vec<String>> {
    let shader = keys.get("GLSL").map(|code| {
        code.replace("\\r", "").replace("\\n", "").replace(['\\', ' '], "").replace("(void)", "()")
    });
    let is_own_shader = shader.is_some_and(|code| code != USUAL_SHADER);
    let smoothing = if keys.has("SmoothingMethod") { "SmoothingMethod" } else { "SmoothMethod" };
    let others = [
        (keys.is_on("UseOpenGL") && is_own_shader, "UseOpenGL", "their shader"),
        (keys.is_on("UseOpenGL") && keys.is_on("UseSRGB"), "UseSRGB", "blending in linear light"),
        (keys.is_on(smoothing), smoothing, "their linear smoothing between counts"),
        (
            keys.number("BailoutNormPreset", ROUND_NORM)? != ROUND_NORM,
            "BailoutNormPreset",
            "the shape of their bailout",
        ),
    ];
    let effects = EFFECTS.map(|(key, name)| (keys.is_on(key), key, name)).into_iter().chain(others);
    Ok(effects
        .filter(|effect| effect.0)
        .map(|(_, key, name)| format!("the colours are drawn without {name} ({key})"))
        .collect())
}

fn colors(list: &str) -> Result<Vec<Rgb>> {
    let channel = |value| number::whole("colour channel", value, 0..=255).map(|value| value as u8);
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
