//! rust-fractal's `.toml`.

use mandel_core::keys::number::{self, number};
use mandel_core::{Decimal, Formula, Point, Result, limits};

use super::{Location, Source};
use crate::keys::KnownKeys;
use crate::scene::document::Document;
use crate::scene::{of_power, other_formula};

const KEYS: KnownKeys = KnownKeys(
    "version real imag zoom iterations rotate image_width image_height fractal_type fractal_power
     analytic_derivative approximation_order auto_adjust_iterations coloring_type
     data_storage_interval display_glitches distance_color distance_transition experimental export
     frame_offset frames glitch_percentage glitch_tolerance iteration_division iteration_offset jitter
     jitter_factor lighting lighting_ambient lighting_azimuth lighting_diffuse lighting_direction
     lighting_opacity lighting_shininess lighting_specular palette palette_cyclic
     palette_iteration_span palette_offset probe_sampling remove_centre series_approximation_enabled
     series_approximation_tiled show_output stripe_scale valid_iteration_frame_multiplier
     valid_iteration_probe_multiplier zoom_scale",
);

pub(super) fn recognises(source: &Source<'_>) -> bool {
    let has_view = ["real", "imag", "zoom"].iter().all(|key: &&str| source.has(key));
    has_view || ((source.has("real") || source.has("imag")) && KEYS.cover_most_of(&source.keys()))
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    // The program's window writes this key's value without quotes, which is not TOML.
    let is_kept = |line: &str| !line.starts_with("coloring_type");
    let lines = source.toml.lines().map(|line: &str| if is_kept(line) { line } else { "" });
    let text = lines.collect::<Vec<&str>>().join("\n");
    let document = Document::new(&text)?;

    let decimal = |key: &str, default: &str| document.parse(key, default, str::parse::<Decimal>);
    let real = |key: &str| document.parse(key, "0", |text: &str| number::<f64>(key, text));
    let side = |key: &str, default: u32| {
        let side = |text: &str| number::whole(key, text, limits::SIDE);
        document.parse(key, &default.to_string(), side)
    };
    let center = Point::new(decimal("real", "-0.75")?, decimal("imag", "0")?);
    let size = (side("image_width", source.size.0)?, side("image_height", source.size.1)?);
    let mut location = Location::from_zoom(center, decimal("zoom", "1")?, size)?;
    location.set_rotation(real("rotate")?)?;
    location.formula = formula(&document)?;
    if document.get("iterations").is_some() {
        location.limit = Some(document.parse("iterations", "", number::iterations)?);
    }
    location.lacks(real("frame_offset")? != 0.0, "zooming out to its first frame", "frame_offset");
    location.warnings.extend(KEYS.warning(source.keys()));
    Ok(location)
}

fn formula(document: &Document<'_>) -> Result<Formula> {
    document.parse("fractal_type", "mandelbrot", |name: &str| {
        match name.to_lowercase().as_str() {
            "mandelbrot" => Ok(()),
            "burningship" => Err(other_formula(format!("Burning Ship (fractal_type {name})"))),
            _ => Err(other_formula(format!("fractal_type {name}"))),
        }
    })?;
    document.parse("fractal_power", "2", |power: &str| {
        of_power(number("fractal_power", power)?)
            .ok_or_else(|| other_formula(format!("Mandelbrot of power {power}")))
    })
}
