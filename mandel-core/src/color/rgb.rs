//! Colours, and the way between sRGB and linear light.

use crate::error::{Error, Result};

/// An sRGB colour with 8 bits a channel. It prints as `#rrggbb`, and parses from that or from
/// `#rgb`, with or without the `#`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rgb {
    /// Red.
    pub r: u8,
    /// Green.
    pub g: u8,
    /// Blue.
    pub b: u8,
}

impl Rgb {
    /// Black.
    pub const BLACK: Self = Self::new(0, 0, 0);
    /// White.
    pub const WHITE: Self = Self::new(255, 255, 255);

    /// A colour from its channels.
    pub const fn new(r: u8, g: u8, b: u8) -> Self {
        Self { r, g, b }
    }

    /// A colour from `0xRRGGBB`.
    pub const fn hex(rgb: u32) -> Self {
        Self::new((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
    }

    /// The nearest colour to channels from 0 to 1; values outside are clamped.
    pub fn from_unit(channels: [f64; 3]) -> Self {
        channels.map(|value| (value * 255.0 + 0.5) as u8).into()
    }

    pub(super) fn to_unit(self) -> [f64; 3] {
        <[u8; 3]>::from(self).map(|byte| f64::from(byte) / 255.0)
    }
}

impl From<[u8; 3]> for Rgb {
    fn from([r, g, b]: [u8; 3]) -> Self {
        Self { r, g, b }
    }
}

impl From<Rgb> for [u8; 3] {
    fn from(color: Rgb) -> Self {
        [color.r, color.g, color.b]
    }
}

impl std::str::FromStr for Rgb {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let hex = text.trim().strip_prefix('#').unwrap_or(text.trim());
        let digits: Option<Vec<u8>> =
            hex.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
        match digits.as_deref() {
            Some(&[r, g, b]) => Ok([r, g, b].map(|digit| 17 * digit).into()),
            Some(six @ [_, _, _, _, _, _]) => {
                Ok([0, 2, 4].map(|at| 16 * six[at] + six[at + 1]).into())
            }
            _ => Err(Error::invalid("colour", text, "expected #rrggbb or #rgb, such as #00d4ff")),
        }
    }
}

impl std::fmt::Display for Rgb {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.r, self.g, self.b)
    }
}

/// The linear light of an sRGB channel from 0 to 1.
pub fn to_linear(value: f64) -> f32 {
    (if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }) as f32
}

pub(super) fn from_linear(light: f32) -> f32 {
    const POWER: f32 = 1.0 / 2.4;
    // WebAssembly's `powf` in `f32` is rounded less well than others, which would move a level of the tables.
    let root = || match cfg!(target_family = "wasm") {
        true => f64::from(light).powf(POWER.into()) as f32,
        false => light.powf(POWER),
    };
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * root() - 0.055 }
}
