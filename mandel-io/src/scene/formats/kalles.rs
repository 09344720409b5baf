//! The view and the formula of Kalles Fraktaler's `.kfr`. Its colours are read in [`crate::kalles`].

use mandel_core::keys::number;
use mandel_core::{Decimal, Error, Formula, Point, Result};

use super::{Location, Source};
use crate::kalles::{CUSTOM_PRESET, HIGH_PRESET, colors};
use crate::keys::{Keys, KnownKeys};
use crate::scene::{of_power, other_formula};

/// The keys of a location and its colours and, after the blank line, the keys of the program's
/// settings, which its pictures hold too.
const KEYS: KnownKeys = KnownKeys(
    "Re Im Zoom Iterations FractalType Power SeedR SeedI FactorAR FactorAI UseHybridFormula
     HybridFormula RotateAngle StretchAngle StretchAmount ImagPointsUp Rotate Ratio Period Version real
     imag BailoutRadiusPreset BailoutRadiusCustom BailoutNormPreset BailoutNormCustom BlendMC
     ColorMethod ColorOffset ColorPhaseStrength Colors Differences Flat GLSL InteriorColor InvTransition
     IterDiv MultiColor MultiColors Seed SlopeAngle SlopePower SlopeRatio Slopes Smooth SmoothMethod
     SmoothingMethod TextureEnabled TextureFile TextureMerge TexturePower TextureRatio TextureResize
     TriangleInequalityAverage UseOpenGL UseSRGB

     SettingsVersion AnimateZoom ApproxLowTolerance ApproxTerms ArbitrarySize AutoApproxTerms
     AutoIterations AutoSolveGlitches DerivativeGlitch Derivatives EXRChannels EXRParallel
     ExponentialMap FloatExpAlways GlitchCenterMethod GlitchLowTolerance Guessing HalfColour ImageHeight
     ImageWidth InteriorChecking IsolatedGlitchNeighbourhood JitterScale JitterSeed JitterShape
     LongDoubleAlways MaxReferences Mirror NoApprox NoReuseCenter NumberTypes OpenCLPlatform
     OpenCLThreaded OpenResetsParameters OrderM OrderN RadiusScale ReferenceStrictZero ReuseReference
     SIMDChunkSize SIMDVectorSize SaveNewtonProgress SaveOverwrites ShowCrossHair ShowGlitches Shrink
     SolveGlitchNear TargetHeight TargetSupersample TargetWidth ThreadedReference ThreadsPerCore
     ThreadsReserveCore UseArgMinAbsZAsGlitchCenter UseNanoMB1 UseNanoMB2 UseOpenCL UseRescaledSeries
     WindowBottom WindowHeight WindowLeft WindowRight WindowTop WindowWidth ZoomSize",
);
/// The keys that we do not support. Each comes with its neutral value, and with the name that a
/// warning gives to its effect.
const UNSUPPORTED: [(&str, f64, &str); 8] = [
    ("StretchAmount", 0.0, "its stretch"),
    ("Ratio", 360.0, "its stretch"),
    ("Rotate", 0.0, "its old-style rotation"),
    ("ExponentialMap", 0.0, "its exponential map"),
    ("Mirror", 0.0, "its forced symmetry"),
    ("real", 1.0, "the weight of the real part in its bailout"),
    ("imag", 1.0, "the weight of the imaginary part in its bailout"),
    ("TriangleInequalityAverage", 0.0, "its colouring by the orbit"),
];
/// The text of the hybrid formula that is plain z^N + c, before and after its N.
const PLAIN_HYBRID: (&str, &str) = ("0/1|0,0,0,0,", ",1,0;0,0,0,0,0,0,0;0");

/// Whether the text is a `.kfr`. One `Re:` or `Zoom:` is not enough, since an email or a camera's
/// comment may have it.
pub(super) fn recognises(source: &Source<'_>) -> bool {
    let keys = Keys::from_colons(source.text);
    let has_view = ["Re", "Im", "Zoom"].iter().all(|key: &&str| keys.has(key));
    let has_part = ["Re", "Im", "FractalType"].iter().any(|key: &&str| keys.has(key))
        || (keys.has("Zoom") && keys.has("Iterations"));
    !source.is_toml && (has_view || (has_part && KEYS.cover_most_of(&keys.names())))
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    let keys = Keys::from_colons(source.text);
    let own = ["Re", "Im", "Zoom", "FractalType", "Iterations", "Power", "Colors"];
    if !own.iter().any(|key: &&str| keys.has(key)) {
        let message = "this is no Kalles Fraktaler location: it has no Re, Im or Zoom";
        return Err(Error::parse(None, message));
    }
    let formula = formula(&keys)?;
    let decimal = |key: &str| keys.parse(key, str::parse::<Decimal>);
    let center = Point::new(decimal("Re")?.unwrap_or_default(), decimal("Im")?.unwrap_or_default());
    let zoom = decimal("Zoom")?.unwrap_or(1.into());
    let mut location = Location { formula, ..Location::from_zoom(center, zoom, source.size)? };
    if keys.number("ImagPointsUp", 0.0)? == 0.0 {
        location.flip()?;
    }
    location.set_rotation(-keys.number("RotateAngle", 0.0)?)?;
    location.limit = keys.parse("Iterations", number::iterations)?;
    if keys.number("BailoutRadiusPreset", HIGH_PRESET)? == CUSTOM_PRESET {
        location.set_radius(keys.number("BailoutRadiusCustom", 2.0)?, "BailoutRadiusCustom");
    }

    for (key, plain, feature) in UNSUPPORTED {
        let is_replaced = key == "Rotate" && keys.has("RotateAngle");
        location.lacks(keys.number(key, plain)? != plain && !is_replaced, feature, key);
    }
    if keys.has("Colors") {
        location.coloring = Some(colors::coloring(&keys, &mut location.warnings)?);
    } else {
        location.warnings.extend(colors::without_colors(&keys));
    }
    location.warnings.extend(KEYS.warning(keys.names()));
    location.warnings.extend(keys.unused_line_warning());
    Ok(location)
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
