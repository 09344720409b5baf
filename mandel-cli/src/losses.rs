//! What a format cannot hold of a scene.

use mandel::io::{Format, SceneFile};
use mandel::{InteriorStyle, Mapping};

use crate::terminal;

/// Tells the user of each thing that `file` asks for and `format` lacks.
pub(crate) fn warn(file: &SceneFile, format: Format) {
    of(file, format).for_each(|loss| terminal::say(format_args!("warning: {loss}")));
}

/// A warning for each thing that `file` asks for and `format` lacks. Its scene must be settled.
pub(crate) fn of(file: &SceneFile, format: Format) -> impl Iterator<Item = &'static str> + use<> {
    let (scene, coloring) = (file.scene(), file.scene().coloring());
    let (is_kfr, is_npy) = (format == Format::Kfr, !format.has_colors());
    let (shading, mapping) = (coloring.shading(), coloring.mapping());
    let losses = [
        (
            is_kfr && file.region() != scene.viewport().region(),
            ".kfr has no region, so it holds the whole view; .toml keeps the region",
        ),
        (
            is_kfr && (coloring.palette().gradient().is_none() || mapping == Mapping::Histogram),
            ".kfr has no histogram and repeats every palette, so the colours will differ",
        ),
        (
            is_kfr
                && (shading.outline() + shading.light() > 0.0
                    || matches!(mapping, Mapping::Fitted | Mapping::Distance)),
            ".kfr gets the palette alone, without its fit, outline or light; .toml keeps them",
        ),
        (
            is_kfr
                && (coloring.pattern().is_some()
                    || coloring.interior_style() != InteriorStyle::Flat),
            ".kfr has no patterns, and only a flat interior; .toml keeps them",
        ),
        (is_kfr && scene.supersample() > 1, ".kfr has no supersampling; .toml keeps it"),
        (is_npy && scene.supersample() > 1, ".npy has one sample a pixel; use --scale for more"),
        (
            file.bits() == Some(16) && matches!(format, Format::Jpeg | Format::Bmp | Format::Kfr),
            "the scene's 16 bits a channel are for PNG and PPM; this format has 8",
        ),
    ];
    losses.into_iter().filter(|loss| loss.0).map(|loss| loss.1)
}
