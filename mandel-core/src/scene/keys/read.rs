//! The readers of those keys that take more than a line, mostly because they depend on other keys.

use super::key::Reading;
use super::number::{self, number};
use crate::color::{Coloring, Gradient, InteriorStyle, Look, Mapping, Palette};
use crate::error::{Error, Result};
use crate::scene::{LimitRule, Scene};
use crate::view::{Decimal, Point, Viewport};

/// A fit suits one view, so a new centre, span or formula is fitted anew.
pub(super) fn forget_fit_if_moved(reading: &mut Reading<'_>) {
    if ["center", "span", "zoom", "power", "julia"].iter().any(|key| reading.changes.has(key)) {
        let scene = &mut reading.record.scene;
        scene.coloring = scene.coloring.clone().without_fit();
    }
}

/// Shows the whole shape if the formula differs from that of `before` and the old view no longer
/// makes sense: it showed the whole of the old shape, or the change is between a Julia set and the
/// parameter plane.
pub(super) fn frame_new_formula(reading: &mut Reading<'_>, before: &Scene) -> Result<()> {
    let old = before.params().formula();
    let new = reading.record.scene.params().formula();
    if old == new {
        return Ok(());
    }
    let old_view = before.viewport();
    let old_whole = old.whole_view(old_view.width(), old_view.height())?;
    let was_whole = (old_view.center(), old_view.span()) == (old_whole.center(), old_whole.span());
    if !was_whole && old.julia().is_some() == new.julia().is_some() {
        return Ok(());
    }
    reading.view(|view| new.whole_view(view.width(), view.height())?.with_rotation(view.rotation()))
}

/// Applies the colouring of a palette file, if the changes have one.
pub(super) fn replace_coloring(reading: &mut Reading<'_>) {
    if let Some(new) = &reading.changes.coloring {
        let record = &mut reading.record;
        record.scene.coloring = replaced(&record.scene.coloring, new.clone());
        record.chosen.coloring = true;
    }
}

/// Reads `off`, a point, or a real number.
pub(super) fn julia(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    if text.eq_ignore_ascii_case("off") {
        return reading.params(|params| Ok(params.with_formula(params.formula().without_julia())));
    }
    let real = |error: Error| text.parse().map(|re| Point::new(re, 0.into())).or(Err(error));
    let scene = &mut reading.record.scene;
    *scene = scene.clone().with_julia(text.parse::<Point>().or_else(real)?)?;
    Ok(())
}

pub(super) fn size(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let (width, height) = number::size(text)?;
    let (record, zoom) = (&reading.record, reading.record.zoom.clone());
    if (width, height) != (record.scene.viewport().width(), record.scene.viewport().height()) {
        reading.record.region = None;
    }
    reading.view(|view| {
        let resized = view.resized(width, height)?;
        zoom.map_or(Ok(resized.clone()), |zoom| with_zoom(&resized, &zoom))
    })
}

pub(super) fn span(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    if reading.changes.has("zoom") {
        return Err(Error::invalid("span", text, "give a span or a zoom, not both"));
    }
    reading.record.zoom = None;
    reading.view(|view| Ok(view.with_span(text)?.reanchored()))
}

pub(super) fn zoom(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    reading.view(|view| with_zoom(view, text))?;
    reading.record.zoom = Some(text.parse()?);
    Ok(())
}

fn with_zoom(view: &Viewport, zoom: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Viewport> {
    Viewport::from_zoom(view.center(), zoom, view.width(), view.height())?
        .with_rotation(view.rotation())
}

pub(super) fn scale(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let factor: f64 = number("scale", text)?;
    reading.record.region.take_if(|_| factor != 1.0);
    reading.view(|view| {
        let scaled = view.scaled(factor)?;
        if f64::from(view.width().max(view.height())) * factor < 0.5 {
            return Err(Error::invalid("scale", text, "it leaves less than a pixel"));
        }
        Ok(scaled)
    })
}

pub(super) fn region(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let region = text.parse()?;
    reading.record.scene.viewport().check_region(region)?;
    reading.record.region = Some(region);
    Ok(())
}

/// Reads a number, `auto` or `best`. The last two may have a cap after a colon, as in `auto:50000`.
pub(super) fn iterations(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let (word, most) = text.split_once(':').map_or((text, None), |(word, most)| (word, Some(most)));
    let rule = match word.to_ascii_lowercase().as_str() {
        "auto" => LimitRule::Auto,
        "best" => LimitRule::Best,
        _ => LimitRule::Given,
    };
    reading.record.chosen.iterations = true;
    if rule == LimitRule::Given {
        return reading.scene(|scene| scene.with_iterations(number::iterations(text)?));
    }
    reading.scene(|scene| Ok(scene.with_open_limit(rule)))?;
    let Some(most) = most else { return Ok(()) };
    reading.params(|params| params.with_iterations(number::iterations(most)?))
}

pub(super) fn look(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let look = Coloring::from(text.parse::<Look>()?);
    // A pattern or an interior style that was given while the look was left open goes with any plain look.
    let look = match reading.record.chosen.coloring || look.reads_orbits() {
        true => look,
        false => look.with_orbit_colors_of(reading.record.scene.coloring()),
    };
    reading.coloring(|old| Ok(look.with_dither(old.is_dithered()).with_fade(old.is_faded())))
}

/// Reads the name of a built-in palette, or a gradient.
pub(super) fn palette(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let palette = if text.contains(['(', ',', '#']) {
        (reading.syntax.gradient)(text, &mut reading.record.warnings)?.into()
    } else {
        Palette::named(text)?
    };
    reading.coloring(|old| Ok(replaced(&old, Coloring::new(palette))))
}

fn has_palette(reading: &Reading<'_>) -> bool {
    reading.changes.has("palette") || reading.changes.coloring.is_some()
}

/// Reads the name of a built-in palette, whose gradient is then placed like one of the user's own.
pub(super) fn gradient(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    if has_palette(reading) {
        return Err(Error::invalid("gradient", text, "give a palette or a gradient, not both"));
    }
    let Some(gradient) = Palette::named(text)?.gradient().cloned() else {
        return Err(Error::invalid("gradient", text, "that palette is a formula"));
    };
    reading.coloring(|old| Ok(replaced(&old, Coloring::new(gradient))))
}

pub(super) fn interpolation(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    reading.coloring(|coloring| {
        let palette = coloring.palette().clone();
        match palette.gradient().filter(|_| palette.name().is_none()) {
            Some(own) if own.interpolation() == text.parse()? => Ok(coloring),
            Some(own) => {
                Ok(coloring.with_palette(Gradient::new(own.stops().to_vec(), text.parse()?)?))
            }
            None => Err(Error::invalid("interpolation", text, "a built-in palette has its own")),
        }
    })
}

/// Reads the hue, which also chooses the `hsv` palette unless another palette is given.
pub(super) fn hue(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let is_palette_given = has_palette(reading) || reading.changes.has("gradient");
    let hsv = || Palette::hsv(number("hue", text)?);
    reading.coloring(|old| match old.palette().hue() {
        Some(_) => Ok(old.with_palette(hsv()?)),
        None if is_palette_given => {
            Err(Error::invalid("hue", text, "only the hsv palette has a hue"))
        }
        None => Ok(replaced(&old, Coloring::new(hsv()?))),
    })
}

/// Reads the mapping. A change of mapping resets the period and the offset.
pub(super) fn mapping(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let mapping: Mapping = text.parse()?;
    reading.coloring(|old| {
        let is_same = mapping == old.mapping() && has_plain_method(&old);
        Ok(if is_same { old } else { old.without_period_and_offset() }.with_mapping(mapping))
    })
}

pub(super) fn fit(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let is_mapping_given = reading.changes.has("mapping");
    reading.coloring(|old| match old.mapping() {
        Mapping::Fitted => Ok(old.with_fit(text.parse()?)),
        _ if is_mapping_given => {
            Err(Error::invalid("fit", text, "only the fitted mapping has a fit"))
        }
        _ => Ok(old.without_period_and_offset().with_fit(text.parse()?)),
    })
}

pub(super) fn kalles(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    if reading.changes.has("mapping") || reading.changes.has("fit") {
        return Err(Error::invalid("kalles", text, "give a mapping or a Kalles method, not both"));
    }
    reading.coloring(|coloring| Ok(coloring.with_kalles(text.parse()?)))
}

/// Reads a style, which keeps the colour, or a colour, which makes the interior flat.
pub(super) fn interior(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    if let Ok(style) = text.parse::<InteriorStyle>() {
        return reading.coloring_keeping_look(|coloring| Ok(coloring.with_interior_style(style)));
    }
    interior_color(reading, text).map_err(|error| {
        let is_word = text.chars().all(char::is_alphabetic);
        let reason = "give a CSS colour, or period, multiplier or distance";
        if is_word { Error::invalid("interior", text, reason) } else { error }
    })?;
    reading.coloring(|coloring| Ok(coloring.with_interior_style(InteriorStyle::Flat)))
}

pub(super) fn interior_color(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let color = (reading.syntax.color)(text)?;
    reading.coloring(|coloring| Ok(coloring.with_interior(color)))
}

pub(super) fn pattern(reading: &mut Reading<'_>, text: &str) -> Result<()> {
    let pattern = (!text.trim().eq_ignore_ascii_case("off")).then(|| text.parse()).transpose()?;
    reading.coloring_keeping_look(|coloring| Ok(coloring.with_pattern(pattern)))
}

/// Whether `coloring` has no Kalles method, or one that is as good as a linear mapping.
fn has_plain_method(coloring: &Coloring) -> bool {
    coloring.kalles().is_none_or(|method| method.is_plain())
}

/// Changes to the palette of `new`, and keeps the parts of `old` that belong to no palette. The
/// dither, the fade, the pattern and the interior's style are always kept. The interior colour and the shading are kept unless `new` has its
/// own. A fitted or automatic mapping is kept unless `new` has a Kalles method.
fn replaced(old: &Coloring, new: Coloring) -> Coloring {
    let interior = new.chosen_interior().or(old.chosen_interior());
    let shading = if new.needs_distance() { new.shading() } else { old.shading() };
    let is_dithered = new.is_dithered() || old.is_dithered();
    let is_faded = new.is_faded() || old.is_faded();
    let new = interior.into_iter().fold(new, Coloring::with_interior);
    let new = new.with_orbit_colors_of(old);
    let new = new.with_shading(shading).with_dither(is_dithered).with_fade(is_faded);
    if !has_plain_method(&new) {
        new
    } else if old.is_look_open() {
        new.with_look_open(true)
    } else if old.mapping() == Mapping::Fitted {
        let fitted = new.without_period_and_offset().with_mapping(Mapping::Fitted);
        old.fit().into_iter().fold(fitted, Coloring::with_fit)
    } else {
        new
    }
}
