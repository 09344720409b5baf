//! Kalles Fraktaler's way of colouring: its settings here, the [`steepness`] of the values that some of them
//! follow, and the [`painter`].

mod painter;
mod steepness;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::limits;
pub(super) use painter::KallesPainter;
use steepness::Differences;

/// What a sample's place in the ring of colours follows, in the order of `ColorMethod`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Curve {
    Value,
    SquareRoot,
    CubeRoot,
    Log,
    /// The view's lowest to highest value make one turn.
    Stretched,
    Steepness,
    /// The root of the steepness, but the value where that is high.
    SteepnessOrValue,
    SteepnessLog,
    SteepnessRoot,
    LogLog,
    ArcTangent,
    FourthRoot,
}

impl Curve {
    const ALL: [Self; 12] = [
        Self::Value,
        Self::SquareRoot,
        Self::CubeRoot,
        Self::Log,
        Self::Stretched,
        Self::Steepness,
        Self::SteepnessOrValue,
        Self::SteepnessLog,
        Self::SteepnessRoot,
        Self::LogLog,
        Self::ArcTangent,
        Self::FourthRoot,
    ];

    fn follows_steepness(self) -> bool {
        Self::ALL[5..=8].contains(&self)
    }
}

/// A colouring method of Kalles Fraktaler, which [takes the place of a mapping](super::Coloring::with_kalles).
/// Its `.kfp` and `.kfr` files bring one.
///
/// Its settings have their names in those files: `ColorMethod` (0 to 11), `Differences` (0 to 7), `Smooth`,
/// `SlopeSource`, `SlopePower`, `SlopeRatio`, `SlopeAngle`, and `BailoutRadiusCustom`, which only shifts the values.
/// It prints as `KEY=VALUE` for each, and parses from any of them.
///
/// ```
/// use mandel::{Coloring, KallesMethod};
///
/// let method: KallesMethod = "ColorMethod=7 Slopes=1".parse()?;
/// let coloring = Coloring::default().with_kalles(method.with("SlopeAngle", 135.0)?);
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias("Kalles Fraktaler", "kfp"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KallesMethod {
    curve: Curve,
    differences: Differences,
    /// Whether neighbouring entries of the ring are blended.
    blends: bool,
    is_lit: bool,
    slope_power: f64,
    /// In percent.
    slope_ratio: f64,
    /// In degrees.
    slope_angle: f64,
    radius: f64,
}

/// The settings that Kalles Fraktaler uses where a file gives none.
impl Default for KallesMethod {
    fn default() -> Self {
        Self {
            curve: Curve::Value,
            differences: Differences::OneSided,
            blends: true,
            is_lit: false,
            slope_power: 100.0,
            slope_ratio: 50.0,
            slope_angle: 45.0,
            radius: 10_000.0,
        }
    }
}

impl KallesMethod {
    /// Changes one setting.
    ///
    /// # Errors
    ///
    /// Fails if `key` is not one of the settings, or if `value` is outside that setting's range.
    pub fn with(mut self, key: &str, value: f64) -> Result<Self> {
        let within = |range: RangeInclusive<f64>| limits::check(key, value, range);
        let choice = |count: usize| match within(0.0..=(count - 1) as f64)? {
            whole if whole.fract() == 0.0 => Ok(whole as usize),
            _ => Err(Error::invalid(key, value, "must be a whole number")),
        };
        match key {
            "ColorMethod" => self.curve = Curve::ALL[choice(Curve::ALL.len())?],
            "Differences" => self.differences = Differences::ALL[choice(Differences::ALL.len())?],
            "Smooth" => self.blends = choice(2)? == 1,
            "Slopes" => self.is_lit = choice(2)? == 1,
            "SlopePower" => self.slope_power = limits::finite(key, value)?,
            "SlopeRatio" => self.slope_ratio = within(0.0..=100.0)?,
            "SlopeAngle" => self.slope_angle = limits::finite(key, value)?,
            "BailoutRadiusCustom" => self.radius = within(1.01..=f64::MAX)?,
            _ => {
                let known = self.settings().map(|(key, _)| key).collect::<Vec<_>>().join(", ");
                return Err(Error::invalid("Kalles setting", key, format!("choose from {known}")));
            }
        }
        Ok(self)
    }

    /// Each setting with its value.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        [
            ("ColorMethod", (self.curve as u8).into()),
            ("Differences", (self.differences as u8).into()),
            ("Smooth", self.blends.into()),
            ("Slopes", self.is_lit.into()),
            ("SlopePower", self.slope_power),
            ("SlopeRatio", self.slope_ratio),
            ("SlopeAngle", self.slope_angle),
            ("BailoutRadiusCustom", self.radius),
        ]
        .into_iter()
    }

    /// Whether the colours follow the value itself, with no light: a linear mapping, but for details.
    pub fn is_plain(&self) -> bool {
        self.curve == Curve::Value && !self.is_lit
    }

    pub(super) fn needs_steepness(&self) -> bool {
        self.is_lit || self.curve.follows_steepness()
    }

    /// Whether the method takes the steepness from the values of neighbours, and not from the
    /// derivative.
    pub(crate) fn prefers_neighbours(&self) -> bool {
        self.needs_steepness() && self.differences != Differences::Analytic
    }

    pub(crate) fn is_stretched(&self) -> bool {
        self.curve == Curve::Stretched
    }

    /// Whether a sample's own value decides its colour, the light aside.
    pub(super) fn follows_value(&self) -> bool {
        !self.is_stretched() && !self.curve.follows_steepness()
    }
}

impl fmt::Display for KallesMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = self.settings().map(|(key, value)| format!("{key}={value}"));
        f.write_str(&settings.collect::<Vec<_>>().join(" "))
    }
}

impl FromStr for KallesMethod {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split_whitespace().try_fold(Self::default(), |method, setting| {
            let parts = setting.split_once('=');
            match parts.and_then(|(key, value)| Some((key, value.parse().ok()?))) {
                Some((key, value)) => method.with(key, value),
                None => Err(Error::invalid(
                    "Kalles setting",
                    setting,
                    "expected KEY=NUMBER such as ColorMethod=7",
                )),
            }
        })
    }
}
