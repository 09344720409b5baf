//! CSS colours and gradients.

mod space;
mod stops;
mod syntax;

use csscolorparser::Color;
use mandel_core::{Error, Gradient, Result, Rgb};

use self::space::Space;
use self::syntax::Written;

/// Parses any CSS colour, such as `#00d4ff`, `navy` or `rgb(2 0 36)`. Opacity is ignored.
///
/// # Errors
///
/// Fails if `text` is not a CSS colour.
pub fn parse_color(text: &str) -> Result<Rgb> {
    let [r, g, b, _] = color(text)?.to_rgba8();
    Ok(Rgb::new(r, g, b))
}

fn color(text: &str) -> Result<Color> {
    csscolorparser::parse(text).map_err(|_| {
        Error::invalid("colour", text, "expected a CSS colour such as #00d4ff or navy")
    })
}

/// Parses `linear-gradient(90deg, rgba(2,0,36,1) 0%, #00d4ff 100%)`, or just its list of stops, into
/// the colours that it has from 0% to 100%. It may repeat, have stops outside that range, and name
/// a colour space, as in `in oklch longer hue`. Direction, shape and opacity are ignored.
///
/// # Errors
///
/// Fails if a colour, a position or the colour space is malformed, or if the gradient repeats so
/// often that it needs too many stops.
pub fn parse_css_gradient(text: &str) -> Result<Gradient> {
    read(text, &mut Vec::new())
}

/// Parses as [`parse_css_gradient`] does, and adds a warning for each unsupported feature that
/// would change the colours.
pub(crate) fn read(text: &str, warnings: &mut Vec<String>) -> Result<Gradient> {
    let text = syntax::without_comments(text);
    let written = Written::parse(&text)?;
    if written.is_followed_by_another {
        warnings.push("only the first CSS gradient is used".to_owned());
    }
    if written.stops.iter().flat_map(|stop| &stop.color).any(|color| color.a < 1.0) {
        warnings.push("the CSS colours are drawn without their opacity".to_owned());
    }
    if written.has_missing_component {
        warnings.push("`none` in a CSS colour is taken as 0".to_owned());
    }
    if written.stops.iter().any(|stop| stop.color.is_none()) {
        warnings.push("the blend on each side of a CSS hint is straight, not curved".to_owned());
    }
    stops::gradient(&written, &Space::of(&written)?)
}

/// Parses a gradient by the rules of version 1 scenes, which must keep their pixels: it is blended
/// in sRGB, is not repeated, and has every stop clamped to 0% to 100%.
pub(crate) fn read_version_1(text: &str, warnings: &mut Vec<String>) -> Result<Gradient> {
    let mut written = Written { repeats: false, ..Written::parse(text)? };
    for position in written.stops.iter_mut().flat_map(|stop| &mut stop.position) {
        *position = position.clamp(0.0, 1.0);
    }
    let gradient = stops::gradient(&written, &Space::SRGB)?;
    if !read(text, warnings).is_ok_and(|as_css| as_css == gradient) {
        let warning = "a scene of version 1 blends its gradient in sRGB, unrepeated and within 0% \
                       to 100%; write `version = 2` to draw it as CSS does";
        warnings.push(warning.to_owned());
    }
    Ok(gradient)
}
