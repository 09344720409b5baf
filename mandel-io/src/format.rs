//! The kinds of file that can be written.

use std::path::Path;

use mandel_core::{Error, Region, Result, named_enum};

use crate::text::has_ending;

/// A kind of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.png`, with 8 or 16 bits a channel and the scene inside. Streamed.
    Png,
    /// `.jpg` or `.jpeg`, with the scene inside. At most 65,500 pixels a side.
    Jpeg,
    /// `.bmp`, 24 bits a pixel. At most 4 GiB.
    Bmp,
    /// `.ppm`, binary, with 8 or 16 bits a channel. Streamed.
    Ppm,
    /// `.npy`: the counts as little-endian `u32`, shape (height, width), 0 inside. Streamed.
    #[doc(alias = "NumPy", alias = "iteration counts")]
    Counts,
    /// `.smooth.npy`: the smooth values as little-endian `f64`, NaN inside. Streamed.
    #[doc(alias = "continuous iteration count")]
    Smooth,
    /// `.toml`: the scene file.
    Scene,
    /// `.kfr`: the location and colours for Kalles Fraktaler.
    #[doc(alias = "Kalles Fraktaler")]
    Kfr,
    /// `.distance.npy`: the [distances](mandel_core::Distance) in pixels as little-endian `f64`, NaN
    /// inside. Streamed.
    #[doc(alias = "distance estimation")]
    Distance,
    /// `.exr`: the colours in linear light, with the scene and the raw channels of Fraktaler 3 and
    /// Kalles Fraktaler. Writing it needs the cargo feature `exr`.
    #[doc(alias = "OpenEXR")]
    Exr,
    /// `.period.npy`: the periods of the attracting [cycles](mandel_core::Cycle) as little-endian `u32`, 0 outside
    /// the set or where none is found. Streamed.
    Period,
}

named_enum!(Format, "format", {
    Png => "png", Jpeg => "jpeg" | "jpg", Bmp => "bmp", Ppm => "ppm", Counts => "npy" | "counts",
    Smooth => "smooth", Scene => "toml", Kfr => "kfr", Distance => "distance", Exr => "exr", Period => "period"
});

/// The longest side, in pixels, that the usual JPEG decoders accept.
const JPEG_SIDE: u32 = 65_500;

pub(crate) const BMP_HEADER_BYTES: u32 = 54;

/// The size in bytes of a BMP, whose rows are padded to multiples of 4 bytes, or `None` if its
/// header cannot hold that size.
pub(crate) fn bmp_bytes(width: u32, height: u32) -> Option<u32> {
    let pixels = (3 * u64::from(width)).next_multiple_of(4) * u64::from(height);
    u32::try_from(pixels).ok()?.checked_add(BMP_HEADER_BYTES)
}

impl Format {
    /// The format that a file's extension names, in upper or lower case.
    ///
    /// # Errors
    ///
    /// Fails if the extension names no format that can be written. The error lists the ones that
    /// do.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let by_two = |format: &Self| has_ending(path, &format!(".{}", format.extension()));
        if let Some(format) = [Self::Smooth, Self::Distance, Self::Period].into_iter().find(by_two)
        {
            return Ok(format);
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let known = extension.parse().ok().filter(|_| !has_ending(path, ".f3.toml"));
        known.ok_or_else(|| {
            let reason =
                "end it in .png, .jpg, .bmp, .ppm, .exr, .npy, .smooth.npy, .distance.npy, .period.npy, .toml or .kfr";
            Error::invalid("output name", path.display(), reason)
        })
    }

    /// The usual extension, without its first dot.
    pub fn extension(self) -> &'static str {
        self.labels().0
    }

    /// The media type, as for an HTTP header.
    pub fn media_type(self) -> &'static str {
        self.labels().1
    }

    fn labels(self) -> (&'static str, &'static str) {
        match self {
            Self::Png => ("png", "image/png"),
            Self::Jpeg => ("jpg", "image/jpeg"),
            Self::Bmp => ("bmp", "image/bmp"),
            Self::Ppm => ("ppm", "image/x-portable-pixmap"),
            Self::Exr => ("exr", "image/x-exr"),
            Self::Counts => ("npy", "application/octet-stream"),
            Self::Smooth => ("smooth.npy", "application/octet-stream"),
            Self::Distance => ("distance.npy", "application/octet-stream"),
            Self::Period => ("period.npy", "application/octet-stream"),
            Self::Scene => ("toml", "text/plain; charset=utf-8"),
            Self::Kfr => ("kfr", "text/plain; charset=utf-8"),
        }
    }

    /// Whether the view has to be computed to write this format.
    pub fn has_pixels(self) -> bool {
        !matches!(self, Self::Scene | Self::Kfr)
    }

    /// Whether the scene's colouring goes into this format, as pixels or as settings.
    pub fn has_colors(self) -> bool {
        !matches!(self, Self::Counts | Self::Smooth | Self::Distance | Self::Period)
    }

    /// Whether this format can have 16 bits a channel.
    pub fn has_16_bits(self) -> bool {
        matches!(self, Self::Png | Self::Ppm)
    }

    /// Refuses a size that the format cannot hold.
    pub(crate) fn check_size(self, region: Region) -> Result<()> {
        let (width, height) = (region.width(), region.height());
        let reason = match self {
            Self::Jpeg if width.max(height) > JPEG_SIDE => "a JPEG has at most 65500 pixels a side",
            Self::Bmp if bmp_bytes(width, height).is_none() => "a BMP has at most 4 GiB",
            _ => return Ok(()),
        };
        Err(Error::invalid(
            "size",
            format!("{width}x{height}"),
            format!("{reason}; use PNG or PPM"),
        ))
    }
}
