//! Palettes, and their look-up tables.

use std::str::FromStr;
use std::sync::{Arc, LazyLock, OnceLock};

use super::builtin;
use super::gradient::Gradient;
use super::mapping::{Mapping, Placement};
use super::rgb::{self, Rgb};
use crate::error::{Error, Result};
use crate::limits;

/// Steps in a look-up table. It is a multiple of `blue`'s 50 levels, which are then exact, and
/// fine enough for 16-bit channels.
pub(super) const STEPS: usize = 50 * 1024;

const NAMES: [&str; 15] = [
    "ultra", "blue", "grey", "hsv", "ember", "glacier", "orchid", "moss", "viridis", "magma",
    "inferno", "plasma", "cividis", "turbo", "rainbow",
];
/// The palettes whose two ends differ, and which therefore run forwards and then backwards.
const TWO_ENDED: [&str; 6] = ["viridis", "magma", "inferno", "plasma", "cividis", "turbo"];

#[derive(Debug, PartialEq)]
enum Colors {
    Gradient(Gradient),
    Blue,
    Hsv { hue: f64 },
}

struct Shared {
    name: Option<&'static str>,
    colors: Colors,
    placement: Placement,
    bytes: OnceLock<Vec<[u8; 3]>>,
    light: OnceLock<Vec<[f32; 3]>>,
}

/// Colours for the positions from 0 to 1, with the mapping, period and offset that suit them. It
/// is a built-in one or comes from a [`Gradient`], and it is cheap to clone.
#[doc(alias = "colormap")]
#[derive(Clone)]
pub struct Palette(Arc<Shared>);

impl Palette {
    fn new(name: Option<&'static str>, colors: Colors, placement: Placement) -> Self {
        let (bytes, light) = (OnceLock::new(), OnceLock::new());
        Self(Arc::new(Shared { name, colors, placement, bytes, light }))
    }

    /// The built-in palettes, the default first.
    pub fn builtins() -> &'static [Palette] {
        static BUILTINS: LazyLock<[Palette; NAMES.len()]> =
            LazyLock::new(|| NAMES.map(Palette::build));
        &*BUILTINS
    }

    fn build(name: &'static str) -> Self {
        let linear = Placement::plain(Mapping::Linear);
        match name {
            "hsv" => Self::hsv_unchecked(0.0),
            "blue" => {
                let (offset, period) = (-1.0, Some(50.0));
                let placement = Placement { offset, period, wraps: false, smooth: false, ..linear };
                Self::new(Some(name), Colors::Blue, placement)
            }
            _ => {
                let gradient = builtin::gradient(name).unwrap_or_else(builtin::ultra);
                let offset = if TWO_ENDED.contains(&name) { -1.0 } else { 6.5 };
                let placement = Placement { offset, ..Placement::plain(Mapping::Sqrt) };
                Self::new(Some(name), Colors::Gradient(gradient), placement)
            }
        }
    }

    /// The built-in palette of this name: `ultra`, `blue`, `grey`, `hsv`, `ember`, `glacier`,
    /// `orchid` or `moss`; or a perceptual one: `viridis`, `magma`, `inferno`, `plasma`, `cividis`,
    /// `turbo` or the cyclic `rainbow`.
    ///
    /// # Errors
    ///
    /// Fails if no built-in palette has this name. The error lists the names.
    pub fn named(name: &str) -> Result<Self> {
        let wanted = name.trim().to_ascii_lowercase().replace("gray", "grey");
        let found = Self::builtins().iter().find(|palette| palette.name() == Some(&wanted));
        let unknown =
            || Error::invalid("palette", name, format!("choose from {}", NAMES.join(", ")));
        found.cloned().ok_or_else(unknown)
    }

    /// The `hsv` palette with its hues turned by `hue` degrees. With `s` the value divided by the
    /// iteration limit, the hue is `(1 - s) * 360 + hue`, the saturation `1 - s` and the value `s`.
    ///
    /// # Errors
    ///
    /// Fails unless `hue` is finite.
    pub fn hsv(hue: f64) -> Result<Self> {
        limits::finite("hue", hue).map(Self::hsv_unchecked)
    }

    fn hsv_unchecked(hue: f64) -> Self {
        let placement =
            Placement { period: None, wraps: false, ..Placement::plain(Mapping::Linear) };
        Self::new(Some("hsv"), Colors::Hsv { hue }, placement)
    }

    /// The name, if it is built in.
    pub fn name(&self) -> Option<&'static str> {
        self.0.name
    }

    /// The hue offset, if it is `hsv`.
    pub fn hue(&self) -> Option<f64> {
        match self.0.colors {
            Colors::Hsv { hue } => Some(hue),
            _ => None,
        }
    }

    /// The gradient, unless its colours come from a formula.
    pub fn gradient(&self) -> Option<&Gradient> {
        match &self.0.colors {
            Colors::Gradient(gradient) => Some(gradient),
            _ => None,
        }
    }

    /// The colour at a position, which is clamped to between 0 and 1.
    pub fn color_at(&self, position: f64) -> Rgb {
        Rgb::from_unit(self.at(if position > 0.0 { position.min(1.0) } else { 0.0 }))
    }

    /// The sRGB channels, from 0 to 1.
    pub(super) fn at(&self, position: f64) -> [f64; 3] {
        match &self.0.colors {
            Colors::Gradient(gradient) => gradient.at(position),
            Colors::Blue => builtin::blue(position),
            Colors::Hsv { hue } => builtin::hsv(position, *hue),
        }
    }

    pub(super) fn placement(&self) -> Placement {
        self.0.placement
    }

    /// Whether every second turn runs backwards.
    pub(super) fn turns_back(&self) -> bool {
        self.name().is_some_and(|name| TWO_ENDED.contains(&name))
    }

    fn table<T>(&self, entry: impl Fn([f64; 3]) -> T) -> Vec<T> {
        (0..=STEPS).map(|step| entry(self.at(step as f64 / STEPS as f64))).collect()
    }

    /// The colours at `STEPS + 1` positions.
    pub(super) fn bytes(&self) -> &[[u8; 3]] {
        self.0.bytes.get_or_init(|| self.table(|color| Rgb::from_unit(color).into()))
    }

    /// The colours at `STEPS + 1` positions, unrounded and in linear light.
    pub(super) fn light(&self) -> &[[f32; 3]] {
        self.0.light.get_or_init(|| self.table(|color| color.map(rgb::to_linear)))
    }
}

/// `ultra`.
impl Default for Palette {
    fn default() -> Self {
        Self::builtins()[0].clone()
    }
}

/// The gradient goes round once every 100 iterations, unless a [`Coloring`](super::Coloring) says
/// otherwise.
impl From<Gradient> for Palette {
    fn from(gradient: Gradient) -> Self {
        Self::new(None, Colors::Gradient(gradient), Placement::plain(Mapping::Linear))
    }
}

impl FromStr for Palette {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(name)
    }
}

impl PartialEq for Palette {
    fn eq(&self, other: &Self) -> bool {
        self.0.name == other.0.name && self.0.colors == other.0.colors
    }
}

impl std::fmt::Debug for Palette {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Palette")
            .field("name", &self.0.name)
            .field("colors", &self.0.colors)
            .finish()
    }
}
