//! The view and the formula of a `.kfr`.

use mandel_core::keys::{Chosen, Record};
use mandel_core::limits::BAILOUT;
use mandel_core::{Decimal, Error, Formula, Params, Point, Result, Scene, Viewport};

use super::keys::Keys;
use super::{CUSTOM_PRESET, HIGH_PRESET, colors};
use crate::number;
use crate::scene::{SceneFile, of_power, other_formula, params_within};

/// The hybrid formula that is plain z^N + c, before and after its N.
const PLAIN_HYBRID: (&str, &str) = ("0/1|0,0,0,0,", ",1,0;0,0,0,0,0,0,0;0");

pub(crate) fn is_location(text: &str) -> bool {
    text.lines()
        .any(|line| ["Re:", "Im:", "Zoom:", "FractalType:"].iter().any(|key| line.starts_with(key)))
}

pub(crate) fn read(text: &str, (width, height): (u32, u32)) -> Result<SceneFile> {
    let keys = Keys::new(text);
    if !is_location(text)
        && !["Re", "Iterations", "Power", "Colors"].iter().any(|key| keys.has(key))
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
        Viewport::from_zoom(Point::new(re, im), &zoom, width, height)?.with_rotation(-angle)?;

    let (limit, mut warnings) = (keys.parse("Iterations", number::iterations)?, Vec::new());
    let mut params = params_within(limit.unwrap_or(Params::default().iterations()), &mut warnings)?;
    let mut is_radius_changed = false;
    if keys.number("BailoutRadiusPreset", HIGH_PRESET)? == CUSTOM_PRESET {
        let radius = keys.number("BailoutRadiusCustom", 2.0)?;
        params = params.with_bailout(radius.clamp(*BAILOUT.start(), *BAILOUT.end()))?;
        is_radius_changed = params.bailout() != radius;
    }
    let mut scene = Scene::new(view).with_params(params).with_formula(formula);

    let old_rotation = keys.number("Rotate", 0.0)? != 0.0 && !keys.has("RotateAngle");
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
    warnings.extend(lacks);
    if keys.has("Colors") {
        scene = scene.with_coloring(colors::coloring(&keys, &mut warnings)?);
    } else {
        warnings.extend(colors::without_colors(&keys));
    }
    let chosen =
        Chosen { iterations: keys.has("Iterations"), coloring: keys.has("Colors"), fade: false };
    Ok(SceneFile(Record { zoom: Some(zoom), warnings, chosen, ..scene.into() }))
}

fn formula(keys: &Keys<'_>) -> Result<Formula> {
    let kind = keys.number("FractalType", 0.0)?;
    let power = keys.number("Power", 2.0)?;
    let is_hybrid = keys.number("UseHybridFormula", 0.0)? != 0.0;
    let hybrid = keys.get("HybridFormula").filter(|_| is_hybrid);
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
