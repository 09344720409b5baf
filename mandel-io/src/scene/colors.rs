//! The keys of [`Settings`] that change a colouring.

use mandel_core::{Coloring, Error, Gradient, Look, Mapping, Palette, Result};

use super::settings::{Settings, truth};
use crate::number::number;
use crate::palette::{css, parse_color};

impl Settings {
    /// `coloring` with one key applied.
    pub(super) fn changed_coloring(
        &self,
        coloring: Coloring,
        (key, value): (&str, &str),
        warnings: &mut Vec<String>,
    ) -> Result<Coloring> {
        let (palette, shading) = (coloring.palette().clone(), coloring.shading());
        Ok(match key {
            "look" => Coloring::from(value.parse::<Look>()?).with_dither(coloring.is_dithered()),
            "palette" if value.contains(['(', ',', '#']) => {
                let read = if self.is_version_1() { css::read_version_1 } else { css::read };
                replaced(&coloring, Coloring::new(read(value, warnings)?))
            }
            "palette" => replaced(&coloring, Coloring::new(Palette::named(value)?)),
            "gradient" if self.has_palette() => {
                return Err(Error::invalid(key, value, "give a palette or a gradient, not both"));
            }
            "gradient" => match Palette::named(value)?.gradient() {
                Some(gradient) => replaced(&coloring, Coloring::new(gradient.clone())),
                None => return Err(Error::invalid(key, value, "that palette is a formula")),
            },
            "interpolation" => match palette.gradient().filter(|_| palette.name().is_none()) {
                Some(gradient) if gradient.interpolation() == value.parse()? => coloring,
                Some(gradient) => {
                    coloring.with_palette(Gradient::new(gradient.stops().to_vec(), value.parse()?)?)
                }
                None => return Err(Error::invalid(key, value, "a built-in palette has its own")),
            },
            "hue" if palette.hue().is_none() && (self.has_palette() || self.has("gradient")) => {
                return Err(Error::invalid(key, value, "only the hsv palette has a hue"));
            }
            "hue" if palette.hue().is_none() => {
                replaced(&coloring, Coloring::new(Palette::hsv(number(key, value)?)?))
            }
            "hue" => coloring.with_palette(Palette::hsv(number(key, value)?)?),
            "mapping" => match value.parse()? {
                same if same == coloring.mapping() && has_plain_method(&coloring) => {
                    coloring.with_mapping(same)
                }
                other => coloring.without_period_and_offset().with_mapping(other),
            },
            "period" => coloring.with_period(number(key, value)?)?,
            "offset" => coloring.with_offset(number(key, value)?)?,
            "smooth" => coloring.with_smooth(truth(key, value)?),
            "fit" if self.has("mapping") && coloring.mapping() != Mapping::Fitted => {
                return Err(Error::invalid(key, value, "only the fitted mapping has a fit"));
            }
            "fit" if coloring.mapping() == Mapping::Fitted => coloring.with_fit(value.parse()?),
            "fit" => coloring.without_period_and_offset().with_fit(value.parse()?),
            "kalles" if self.has("mapping") || self.has("fit") => {
                return Err(Error::invalid(
                    key,
                    value,
                    "give a mapping or a Kalles method, not both",
                ));
            }
            "kalles" => coloring.with_kalles(value.parse()?),
            "outline" => coloring.with_shading(shading.with_outline(number(key, value)?)?),
            "outline_strength" => coloring
                .with_shading(shading.with_outline_strength(number("outline strength", value)?)?),
            "light" => coloring.with_shading(shading.with_light(number(key, value)?)?),
            "light_angle" => {
                coloring.with_shading(shading.with_light_angle(number("light angle", value)?)?)
            }
            "slopes" => coloring.with_shading(shading.with_slopes(value.parse()?)),
            "dither" => coloring.with_dither(truth(key, value)?),
            _ => coloring.with_interior(parse_color(value)?),
        })
    }
}

/// Whether it has no Kalles method, or one that is as good as a linear mapping.
fn has_plain_method(coloring: &Coloring) -> bool {
    coloring.kalles().is_none_or(|method| method.is_plain())
}

/// The colouring of a `new` palette, with what belongs to no palette in the `old` one: the interior,
/// unless it has one of its own, the shading, the dither, and a fitted mapping unless it has a method.
pub(super) fn replaced(old: &Coloring, new: Coloring) -> Coloring {
    let interior = new.chosen_interior().or(old.chosen_interior());
    let new = interior.into_iter().fold(new, Coloring::with_interior);
    let shading = if new.needs_distance() { new.shading() } else { old.shading() };
    let is_dithered = new.is_dithered() || old.is_dithered();
    let new = new.with_shading(shading).with_dither(is_dithered);
    if old.mapping() != Mapping::Fitted || !has_plain_method(&new) {
        return new;
    }
    let fitted = new.without_period_and_offset().with_mapping(Mapping::Fitted);
    old.fit().into_iter().fold(fitted, Coloring::with_fit)
}
