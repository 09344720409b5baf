//! The colour spaces in which a CSS gradient blends.

use csscolorparser::Color;
use mandel_core::{Error, Result, named_enum};

use super::syntax::Written;

/// A colour space: the conversions from a colour to its coordinates and back, and its hue if it has
/// one.
type Model = (fn(&Color) -> [f32; 4], fn(f32, f32, f32, f32) -> Color, Option<Hue>);

#[derive(Clone, Copy)]
struct Hue {
    /// The index of the hue among the coordinates.
    index: usize,
    /// The degrees in one unit of that coordinate.
    unit: f32,
    /// Whether a colour is so near to grey that its hue means nothing.
    is_grey: fn([f32; 4]) -> bool,
}

const RADIAN: f32 = 180.0 / std::f32::consts::PI;
const HSL: Hue = Hue { index: 0, unit: 1.0, is_grey: |hsl| hsl[1] < 1e-3 };
const HWB: Hue = Hue { index: 0, unit: 1.0, is_grey: |hwb| hwb[1] + hwb[2] > 0.999 };
const LCH: Hue = Hue { index: 2, unit: RADIAN, is_grey: |lch| lch[1] < 0.05 };
const OKLCH: Hue = Hue { index: 2, unit: RADIAN, is_grey: |lch| lch[1] < 2e-4 };

/// A straight line in one linear-light space is straight in all.
const LINEAR_LIGHT: Model = (Color::to_linear_rgba, Color::from_linear_rgba, None);

/// Every space but sRGB.
const MODELS: [(&str, Model); 15] = [
    ("oklab", (Color::to_oklaba, Color::from_oklaba, None)),
    ("oklch", (Color::to_oklcha, Color::from_oklcha, Some(OKLCH))),
    ("lab", (Color::to_laba, Color::from_laba, None)),
    ("lch", (Color::to_lcha, Color::from_lcha, Some(LCH))),
    ("hsl", (Color::to_hsla, Color::from_hsla, Some(HSL))),
    ("hwb", (Color::to_hwba, Color::from_hwba, Some(HWB))),
    ("srgb-linear", LINEAR_LIGHT),
    ("xyz", LINEAR_LIGHT),
    ("xyz-d50", LINEAR_LIGHT),
    ("xyz-d65", LINEAR_LIGHT),
    ("display-p3-linear", LINEAR_LIGHT),
    ("display-p3", (Color::to_display_p3, Color::from_display_p3, None)),
    ("a98-rgb", (Color::to_a98_rgb, Color::from_a98_rgb, None)),
    ("prophoto-rgb", (Color::to_prophoto_rgb, Color::from_prophoto_rgb, None)),
    ("rec2020", (Color::to_rec2020, Color::from_rec2020, None)),
];

/// The hue interpolation method of CSS: which way a blend goes round the circle of hues.
#[derive(Clone, Copy)]
enum HueMethod {
    Shorter,
    Longer,
    Increasing,
    Decreasing,
}

named_enum!(HueMethod, "way round the hues", {
    Shorter => "shorter", Longer => "longer", Increasing => "increasing", Decreasing => "decreasing"
});

impl HueMethod {
    /// The degrees to turn from one hue to another.
    fn turn(self, from: f32, to: f32) -> f32 {
        // The hues were converted through sRGB. Rounding keeps the error of that from deciding the
        // direction between equal hues.
        let tidy = |hue: f32| (hue * 100.0).round().rem_euclid(36_000.0);
        let direct = (tidy(to) - tidy(from)) / 100.0;
        let other = if direct > 0.0 { direct - 360.0 } else { direct + 360.0 };
        let is_direct = match self {
            Self::Shorter => direct.abs() <= 180.0,
            Self::Longer => direct.abs() >= 180.0,
            Self::Increasing => direct >= 0.0,
            Self::Decreasing => direct <= 0.0,
        };
        if is_direct { direct } else { other }
    }
}

pub(super) struct Space {
    /// None for sRGB.
    model: Option<Model>,
    way: HueMethod,
}

impl Space {
    pub(super) const SRGB: Self = Self { model: None, way: HueMethod::Shorter };

    /// The space that the gradient names, or else the default of CSS for its colours.
    pub(super) fn of(written: &Written<'_>) -> Result<Self> {
        let words = &written.prelude;
        let name = match words.iter().position(|word| word == "in") {
            Some(at) => words.get(at + 1).map_or("", String::as_str),
            None if written.has_modern_color => "oklab",
            None => "srgb",
        };
        let model = MODELS.iter().find(|known| known.0 == name).map(|known| known.1);
        if model.is_none() && name != "srgb" {
            let reason = format!("choose from srgb, {}", MODELS.map(|known| known.0).join(", "));
            return Err(Error::invalid("colour space", name, reason));
        }
        let is_way = |word: &String| word == "hue" || word.parse::<HueMethod>().is_ok();
        let way = match words.iter().position(is_way).map(|at| &words[at..]) {
            None => HueMethod::Shorter,
            Some([way, hue, ..])
                if hue == "hue" && model.is_some_and(|model| model.2.is_some()) =>
            {
                way.parse()?
            }
            Some(_) => {
                let reason = "expected hsl, hwb, lch or oklch, then shorter, longer, increasing or \
                              decreasing, then `hue`";
                return Err(Error::invalid("colour space", words.join(" "), reason));
            }
        };
        Ok(Self { model, way })
    }

    /// The sRGB channels, from 0 to 255, of the blend that has `share` of the second colour.
    pub(super) fn blend(&self, colors: [Color; 2], share: f64) -> [f64; 3] {
        let Some((coordinates, color, hue)) = self.model else {
            let [from, to] = colors.map(|color| color.to_rgba8().map(f64::from));
            return std::array::from_fn(|c| from[c] + (to[c] - from[c]) * share);
        };
        let [mut from, mut to] = colors.map(|color| coordinates(&color));
        if let Some(Hue { index, unit, is_grey }) = hue {
            if is_grey(from) {
                from[index] = to[index];
            } else if is_grey(to) {
                to[index] = from[index];
            }
            to[index] = from[index] + self.way.turn(from[index] * unit, to[index] * unit) / unit;
        }
        let mix = |c: usize| from[c] + (to[c] - from[c]) * share as f32;
        let Color { r, g, b, .. } = color(mix(0), mix(1), mix(2), 1.0);
        [r, g, b].map(|channel| f64::from(channel.clamp(0.0, 1.0)) * 255.0)
    }
}
