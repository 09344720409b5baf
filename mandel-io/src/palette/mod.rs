//! Palettes as other programs write them.

pub(crate) mod css;
mod ggr;
mod gpl;
mod map;
mod ugr;

use std::path::Path;

use mandel_core::{Coloring, Error, Result, named_enum};

pub use self::css::{parse_color, parse_css_gradient};
pub(crate) use self::gpl::HEADING as GPL_HEADING;
use crate::{kalles, text};

/// A kind of palette file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PaletteFormat {
    /// Fractint's `.map`.
    Map,
    /// Ultra Fractal's `.ugr`, which holds many named gradients.
    Ugr,
    /// GIMP's `.ggr`.
    Ggr,
    /// Kalles Fraktaler's `.kfp`, or the colours of a `.kfr`.
    Kfp,
    /// A `.css` file that holds one gradient.
    Css,
    /// GIMP's `.gpl`, a list of colours.
    Gpl,
}

named_enum!(PaletteFormat, "palette format", {
    Map => "map", Ugr => "ugr", Ggr => "ggr", Kfp => "kfp" | "kfr", Css => "css", Gpl => "gpl"
});

impl PaletteFormat {
    /// The format that a file's extension names, in upper or lower case.
    ///
    /// # Errors
    ///
    /// Fails if the extension names no palette format. The error lists the ones that do.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        path.extension().unwrap_or_default().to_string_lossy().parse().map_err(|_| {
            Error::invalid(
                "palette file",
                path.display(),
                "expected .map, .ugr, .ggr, .gpl, .kfp, .kfr or .css",
            )
        })
    }
}

/// Reads a palette file, with the period and offset that it sets. `entry` names a gradient of a
/// `.ugr`; without it the first is taken. Opacity is ignored. To get warnings about other
/// unsupported features, use [`Settings::set_palette_file`](crate::Settings::set_palette_file).
///
/// # Errors
///
/// Fails if the extension names no palette format, if the file cannot be read, or if
/// [`parse_palette`] refuses its content.
#[doc(alias = "colormap", alias = "gradient")]
pub fn open_palette(path: impl AsRef<Path>, entry: Option<&str>) -> Result<Coloring> {
    open(path.as_ref(), entry, &mut Vec::new())
}

/// Parses the content of a palette file, as [`open_palette`] does after reading it.
///
/// # Errors
///
/// Fails if the content is malformed, empty or too large, or if `entry` is given and names no
/// gradient of a `.ugr`.
pub fn parse_palette(bytes: &[u8], format: PaletteFormat, entry: Option<&str>) -> Result<Coloring> {
    parse(bytes, format, entry, &mut Vec::new())
}

pub(crate) fn open(
    path: &Path,
    entry: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Coloring> {
    let format = PaletteFormat::from_path(path)?;
    parse(&text::open(path)?.0, format, entry, warnings).map_err(|error| error.in_file(path))
}

fn parse(
    bytes: &[u8],
    format: PaletteFormat,
    entry: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Coloring> {
    let text = text::decode(bytes)?;
    match (format, entry) {
        (PaletteFormat::Ugr, _) => ugr::read(&text, entry).map(Coloring::new),
        (_, Some(entry)) => {
            Err(Error::invalid("palette entry", entry, "only a .ugr file has entries"))
        }
        (PaletteFormat::Map, _) => map::read(&text),
        (PaletteFormat::Ggr, _) => ggr::read(&text, warnings).map(Coloring::new),
        (PaletteFormat::Gpl, _) => gpl::read(&text).map(Coloring::new),
        (PaletteFormat::Kfp, _) => kalles::colors::read(&text, warnings),
        (PaletteFormat::Css, _) => css::read(&text, warnings).map(Coloring::new),
    }
}
