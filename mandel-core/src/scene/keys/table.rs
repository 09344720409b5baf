//! The table of keys.
//!
//! Keys are written in the order of their rows. They take effect in that order too, after those
//! that are read first. A key of a later version than 1 is written only where the scene would
//! differ without it.

use super::key::Group::{Colour, File, Iteration, Shading, View};
use super::key::{Key, Value};
use super::number::{number, truth, whole};
use super::read;
use super::record::Record;
use crate::color::{self, Coloring, Gradient, InteriorStyle, Palette, Rgb};
use crate::formula::{Limit, Precision};
use crate::limits;
use crate::scene::{LimitRule, Scene};
use crate::view::{Anchor, Point, Viewport};

/// Every key of a scene file but `version`. In the rows, `r` is the record that is being read or written.
#[rustfmt::skip]
pub static KEYS: &[Key] = &[
    Key::new(Iteration, "power", |r, text| {
            let power = whole("power", text, limits::POWER)?;
            r.params(|params| Ok(params.with_formula(params.formula().with_power(power)?)))
        })
        .write(|r| Some(r.scene.params().formula().power()).filter(|&power| power != 2).map(count))
        .option("N", "Iterate z^N + c, for N from 2 to 64 [default: 2]")
        .since(2)
        .later_version(|value| matches!(value, Value::Whole(9..)).then_some(3))
        .read_first(),
    Key::new(Iteration, "julia", read::julia)
        .write(|r| julia_as_text(&r.scene).map(text))
        .option("RE,IM|off", "Draw the Julia set of this c, which may have any number of digits; off goes back from \
            one in the scene file")
        .since(2)
        .later_version(|value| is_long_point(value).then_some(3))
        .read_first(),

    // A view that is given anew is anchored anew, so that it does not depend on the one that it replaces.
    Key::new(View, "center", |r, text| r.view(|view| Ok(view.with_center(text)?.reanchored())))
        .write(|r| Some(text(view(r).center())))
        .option("RE,IM", "The middle of the view, as decimal text of any length [default: -0.7,0]"),
    Key::new(View, "span", read::span)
        .write(|r| Some(text(view(r).span())))
        .option("W", "The width of the view [default: 3.067]"),
    Key::new(View, "zoom", read::zoom)
        .option("Z", "The height of the view as 4/Z, as in deep-zoom programs"),
    Key::new(View, "size", read::size)
        .write(|r| Some(text(format!("{}x{}", view(r).width(), view(r).height()))))
        .option("WxH", "The size in pixels, or a name such as 1080p or 4k [default: 1600x1200]")
        .read_first(),
    Key::new(View, "scale", read::scale)
        .option("K", "Multiply the size and keep the view"),
    Key::new(View, "rotate", |r, text| r.view(|view| view.with_rotation(number("rotation", text)?)))
        .write(|r| Some(Value::Number(view(r).rotation())))
        .option("DEGREES", "Turn the view anticlockwise in the plane"),
    Key::new(View, "anchor", |r, text| r.view(|view| {
            Ok(view.clone().with_anchor(Anchor::new(text.parse()?, view.anchor().bits())?))
        }))
        .write(|r| own_anchor(r).map(Anchor::point).filter(|&point| point != view(r).center()).map(text)),
    Key::new(View, "anchor_bits", |r, text| r.view(|view| {
            let bits = number("anchor bits", text)?;
            Ok(view.clone().with_anchor(Anchor::new(view.anchor().point().clone(), bits)?))
        }))
        .write(|r| own_anchor(r).map(|anchor| count(anchor.bits()))),
    Key::new(File, "region", read::region)
        .write(|r| r.region.map(text)),

    Key::new(Iteration, "iterations", read::iterations)
        .write(|r| Some(limit(r)))
        .option("N|auto|best", "The iteration limit. auto finds it from the view, and auto:N no higher than N; \
            best is 1000 where that is enough, and else auto [default: best]")
        .later_values(&[("auto", 2), ("best", 3)]),
    Key::new(Iteration, "bailout", |r, text| r.params(|params| params.with_bailout(number("bailout radius", text)?)))
        .write(|r| Some(Value::Number(r.scene.params().bailout())))
        .option("R", "The escape radius, not its square [default: 256]"),
    Key::new(Iteration, "precision", |r, text| {
            r.record.chosen.precision = true;
            r.params(|params| Ok(params.with_precision(text.parse()?)))
        })
        .write(|r| Some(text(r.scene.params().precision())))
        .option("best|auto|f32|f64|deep", "The number type. auto is f64, and deep once f64 would show; best also \
            takes deep where that is faster [default: best for pictures, auto for raw data]")
        .later_values(&[("best", 3)]),
    Key::new(Iteration, "border_tracing", |r, text| r.params(|params| Ok(params.with_border_tracing(text.parse()?))))
        .write(|r| Some(text(r.scene.params().border_tracing())))
        .switch("off|interior|bands", "bands", "Fill rectangles whose border agrees; it can miss thin filaments"),
    Key::new(Iteration, "supersample", |r, text| {
            r.scene(|scene| scene.with_supersample(whole("supersample", text, limits::SUPERSAMPLE)?))
        })
        .write(|r| Some(count(r.scene.supersample())))
        .option("N", "Average N x N samples a pixel, in linear light"),
    Key::new(Iteration, "adaptive", |r, text| r.scene(|scene| Ok(scene.with_adaptive(truth("adaptive", text)?))))
        .write(|r| if_on(r.scene.is_adaptive()))
        .switch("true|false", "true", "Supersample only the pixels that differ from their neighbours")
        .since(2),

    // Any other look is written as its parts.
    Key::new(Colour, "look", read::look)
        .write(|r| coloring(r).is_look_open().then(|| text("best")))
        .option("classic|fitted|ink|relief|silk|neon|best", "A whole colouring, whose parts the options below override. \
            best is relief where 1000 iterations are too few, and else classic [default: best]")
        .since(2)
        .later_values(&[("best", 3)])
        .read_first(),
    Key::new(Colour, "palette", read::palette)
        .write(|r| match own_gradient(r) {
            Some(gradient) => Some(Value::Stops(gradient.stops().to_vec())),
            None => coloring(r).palette().name().map(text),
        })
        .option("NAME|FILE|CSS", "A built-in palette, a .map, .ugr, .ggr, .gpl or .kfp file, or a CSS gradient \
            [default: ultra]")
        .later_values(&[
            ("viridis", 2), ("magma", 2), ("inferno", 2), ("plasma", 2), ("cividis", 2), ("turbo", 2), ("rainbow", 2),
        ]),
    Key::new(Colour, "gradient", read::gradient)
        .write(|r| source_of_slopes(r).map(text))
        .since(2),
    Key::new(Colour, "interpolation", read::interpolation)
        .write(|r| own_gradient(r).map(|gradient| text(gradient.interpolation())))
        .option("linear|cubic|cosine", "How a gradient of your own passes between its stops")
        .later_values(&[("cosine", 2)]),
    Key::new(Colour, "hue", read::hue)
        .write(|r| coloring(r).palette().hue().map(Value::Number))
        .option("DEGREES", "Turn the hues of the hsv palette, and choose that palette"),
    Key::new(Colour, "mapping", read::mapping)
        .write(|r| coloring(r).chosen_mapping().map(text))
        .option("linear|sqrt|log|histogram|fitted|distance",
            "How values spread: position = fract((mapping(v) + offset) / period)")
        .later_values(&[("fitted", 2), ("distance", 2)]),
    Key::new(Colour, "fit", read::fit)
        .write(|r| coloring(r).fit().map(text))
        .option("ORIGIN,WIDTH,TURN", "The curve of the fitted mapping, as `mandel info` shows it \
            [default: from the view]")
        .since(2),
    Key::new(Colour, "kalles", read::kalles)
        .write(|r| coloring(r).kalles().map(text))
        .since(2),
    Key::new(Colour, "period", |r, text| r.coloring(|coloring| coloring.with_period(number("period", text)?)))
        .write(|r| coloring(r).chosen_period().map(Value::Number))
        .option("P", "How far the mapped value goes in one turn of the palette"),
    Key::new(Colour, "offset", |r, text| r.coloring(|coloring| coloring.with_offset(number("offset", text)?)))
        .write(|r| coloring(r).chosen_offset().map(Value::Number))
        .option("O", "What is added to the mapped value"),
    Key::new(Colour, "smooth", |r, text| r.coloring(|coloring| Ok(coloring.with_smooth(truth("smooth", text)?))))
        .write(|r| coloring(r).chosen_smooth().map(Value::Bool))
        .option("true|false", "Smooth colours, or one band for each count"),
    Key::new(Colour, "interior", read::interior)
        .write(|r| Some(interior_style(r).map_or_else(|| text(coloring(r).interior()), text)))
        .option("COLOUR|period|multiplier|distance", "The CSS colour inside the set, or what colours it from the \
            palette [default: black]")
        .later_values(&[("period", 3), ("multiplier", 3), ("distance", 3)]),
    // The colour that goes with a style.
    Key::new(Colour, "interior_color", read::interior_color)
        .write(|r| interior_style(r).map(|_| coloring(r).interior()).filter(|&color| color != Rgb::BLACK).map(text))
        .since(3),
    Key::new(Colour, "pattern", read::pattern)
        .write(|r| coloring(r).pattern().map(text))
        .option("stripes|triangle|trap|angle|off", "Shade the colours by the orbit. stripes:N sets their density \
            [default: 5], and trap:point|cross|circle[:SIZE[:RE,IM]] the trap")
        .since(3),
    Key::new(Colour, "pattern_strength", |r, text| {
            r.coloring_keeping_look(|coloring| coloring.with_pattern_strength(number("pattern strength", text)?))
        })
        .write(|r| Some(coloring(r).pattern_strength()).filter(|&s| s != Coloring::PATTERN_STRENGTH).map(Value::Number))
        .option("STRENGTH", "How much the pattern changes the colours, from 0 to 1 [default: 0.8]")
        .since(3),

    Key::new(Shading, "outline", |r, text| r.shading(|shading| shading.with_outline(number("outline", text)?)))
        .write(|r| unless_default(r, color::Shading::outline))
        .option("PIXELS", "Fade to the interior's colour within this distance of the set")
        .since(2),
    Key::new(Shading, "outline_strength", |r, text| {
            r.shading(|shading| shading.with_outline_strength(number("outline strength", text)?))
        })
        .write(|r| unless_default(r, color::Shading::outline_strength))
        .option("STRENGTH", "How far the outline fades, from 0 to 1 [default: 1]")
        .since(2),
    Key::new(Shading, "light", |r, text| r.shading(|shading| shading.with_light(number("light", text)?)))
        .write(|r| unless_default(r, color::Shading::light))
        .option("STRENGTH", "The strength of the light, from 0 to 1")
        .since(2),
    Key::new(Shading, "light_angle", |r, text| r.shading(|shading| shading.with_light_angle(number("light angle", text)?)))
        .write(|r| unless_default(r, color::Shading::light_angle))
        .option("DEGREES", "Where the light comes from, anticlockwise from the right [default: 135]")
        .since(2),
    Key::new(Shading, "slopes", |r, text| r.shading(|shading| Ok(shading.with_slopes(text.parse()?))))
        .write(|r| coloring(r).shading().slopes().map(text))
        .option("derivative|neighbours", "Where shading gets distances from \
            [default: the derivative, if the back end has it]")
        .since(2),

    Key::new(Colour, "dither", |r, text| r.coloring_keeping_look(|coloring| Ok(coloring.with_dither(truth("dither", text)?))))
        .write(|r| if_on(coloring(r).is_dithered()))
        .switch("true|false", "true", "Dither pictures of 8 bits a channel")
        .since(2),
    Key::new(Colour, "fade", |r, text| {
            r.record.chosen.fade = true;
            r.coloring_keeping_look(|coloring| Ok(coloring.with_fade(truth("fade", text)?)))
        })
        .write(|r| if_on(coloring(r).is_faded()))
        .switch("true|false", "true", "Fade smoothly into the surround far from the set [default: for a Julia set]")
        .since(3),

    Key::new(File, "bits", |r, text| r.record.set_bits(number("bits", text)?))
        .write(|r| r.bits.map(count)),
    Key::new(File, "quality", |r, text| r.record.set_quality(whole("quality", text, Record::QUALITY)?))
        .write(|r| r.quality.map(count)),
];

fn text(value: impl ToString) -> Value {
    Value::Text(value.to_string())
}

fn count(value: impl Into<u64>) -> Value {
    Value::Whole(value.into())
}

fn if_on(is_on: bool) -> Option<Value> {
    is_on.then_some(Value::Bool(true))
}

fn view(record: &Record) -> &Viewport {
    record.scene.viewport()
}

fn coloring(record: &Record) -> &Coloring {
    record.scene.coloring()
}

fn interior_style(record: &Record) -> Option<InteriorStyle> {
    Some(coloring(record).interior_style()).filter(|&style| style != InteriorStyle::Flat)
}

/// The c of a Julia set, as a scene file has it.
pub fn julia_as_text(scene: &Scene) -> Option<String> {
    let rounded = scene.params().formula().julia()?;
    Some(match scene.long_julia() {
        Some(c) => c.to_string(),
        None => format!("{:?},{:?}", rounded.re, rounded.im),
    })
}

/// Whether `value` is a point with more digits than `f64` holds.
fn is_long_point(value: &Value) -> bool {
    matches!(value, Value::Text(text) if text.parse().is_ok_and(|point: Point| !point.fits_f64()))
}

fn limit(record: &Record) -> Value {
    let word = match record.scene.limit_rule() {
        LimitRule::Given => return count(record.scene.params().iterations()),
        LimitRule::Auto => "auto",
        LimitRule::Best => "best",
    };
    match record.scene.params().limit() {
        Limit::FromView => text(word),
        Limit::Count(most) => text(format!("{word}:{most}")),
    }
}

fn unless_default(record: &Record, part: fn(&color::Shading) -> f64) -> Option<Value> {
    let value = part(&coloring(record).shading());
    (value != part(&color::Shading::default())).then_some(Value::Number(value))
}

/// The anchor, if the view is computed from it and it is not the one that a new view would have.
fn own_anchor(record: &Record) -> Option<&Anchor> {
    let (view, is_deep) = (view(record), record.scene.precision() == Precision::Deep);
    Some(view.anchor()).filter(|&anchor| is_deep && anchor != view.reanchored().anchor())
}

fn unnamed_gradient(record: &Record) -> Option<&Gradient> {
    let palette = coloring(record).palette();
    palette.gradient().filter(|_| palette.name().is_none())
}

/// The gradient, if it is written as its stops.
fn own_gradient(record: &Record) -> Option<&Gradient> {
    unnamed_gradient(record).filter(|_| source_of_slopes(record).is_none())
}

/// The built-in palette that the gradient was taken from, if it has slopes that its stops do not give.
fn source_of_slopes(record: &Record) -> Option<&'static str> {
    let gradient = unnamed_gradient(record)?;
    let source = Palette::builtins().iter().find(|palette| palette.gradient() == Some(gradient))?;
    let from_stops = Gradient::new(gradient.stops().to_vec(), gradient.interpolation()).ok()?;
    source.name().filter(|_| from_stops != *gradient)
}
