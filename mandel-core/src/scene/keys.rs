//! A scene as the keys and values of a scene file.

use crate::{Coloring, Gradient, Palette, Precision, Scene, Shading, Stop, Viewport, limits};

/// The newest version of the format.
pub const VERSION: u64 = 2;
/// The keys that came with version 2. They are written only where the scene would be another without them.
const KEYS_OF_2: [&str; 12] = [
    "power",
    "julia",
    "gradient",
    "adaptive",
    "fit",
    "kalles",
    "outline",
    "outline_strength",
    "light",
    "light_angle",
    "slopes",
    "dither",
];
/// The names of mappings, palettes and interpolations that came with version 2, and the automatic limit.
const VALUES_OF_2: [&str; 11] = [
    "fitted", "distance", "viridis", "magma", "inferno", "plasma", "cividis", "turbo", "rainbow",
    "cosine", "auto",
];

/// The value of a key.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say all")]
pub enum Value {
    Text(String),
    Whole(u64),
    Number(f64),
    Bool(bool),
    Stops(Vec<Stop>),
}

/// Keys with their values, in the order of a file.
pub type Entries = Vec<(&'static str, Value)>;

fn text(value: impl ToString) -> Value {
    Value::Text(value.to_string())
}

fn present<const N: usize>(entries: [(&'static str, Option<Value>); N]) -> Entries {
    entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

/// The lowest version that holds `entries`.
pub fn version(entries: &Entries) -> u64 {
    let is_of_2 = |(key, value): &(&str, Value)| match value {
        _ if KEYS_OF_2.contains(key) => true,
        Value::Text(text) if *key != "precision" => {
            VALUES_OF_2.iter().any(|name| text.starts_with(name))
        }
        _ => false,
    };
    if entries.iter().any(is_of_2) { 2 } else { 1 }
}

/// Every value of version 1 that has a default is among them, so the picture does not depend on the defaults.
pub fn of_scene(scene: &Scene) -> Entries {
    let (params, formula) = (scene.params(), scene.params().formula());
    let iterations = match params.iterations() {
        limit if !scene.has_auto_iterations() => Value::Whole(limit),
        most if most == *limits::ITERATIONS.end() => text("auto"),
        most => text(format!("auto:{most}")),
    };
    let mut entries = present([
        ("power", (formula.power() != 2).then(|| Value::Whole(formula.power().into()))),
        ("julia", formula.julia().map(|c| text(format!("{:?},{:?}", c.re, c.im)))),
    ]);
    entries.extend(of_view(scene.viewport(), scene.precision() == Precision::Deep));
    entries.extend([
        ("iterations", iterations),
        ("bailout", Value::Number(params.bailout())),
        ("precision", text(params.precision())),
        ("border_tracing", text(params.border_tracing())),
        ("supersample", Value::Whole(scene.supersample().into())),
    ]);
    entries.extend(scene.is_adaptive().then_some(("adaptive", Value::Bool(true))));
    entries.extend(of_coloring(scene.coloring()));
    entries
}

/// With its anchor if that `matters`, and is not that of a new view.
pub(crate) fn of_view(view: &Viewport, matters: bool) -> Entries {
    let anchor =
        Some(view.anchor()).filter(|&anchor| matters && anchor != view.reanchored().anchor());
    present([
        ("center", Some(text(view.center()))),
        ("span", Some(text(view.span()))),
        ("size", Some(text(format!("{}x{}", view.width(), view.height())))),
        ("rotate", Some(Value::Number(view.rotation()))),
        (
            "anchor",
            anchor.map(|anchor| anchor.point()).filter(|&point| point != view.center()).map(text),
        ),
        ("anchor_bits", anchor.map(|anchor| Value::Whole(anchor.bits().into()))),
    ])
}

pub(crate) fn of_coloring(coloring: &Coloring) -> Entries {
    let (palette, shading, plain) = (coloring.palette(), coloring.shading(), Shading::default());
    let custom = palette.gradient().filter(|_| palette.name().is_none());
    let source = custom.and_then(source_of_slopes);
    let custom = custom.filter(|_| source.is_none());
    let stops = custom.map(|gradient| Value::Stops(gradient.stops().to_vec()));
    let changed = |value: f64, plain: f64| (value != plain).then_some(Value::Number(value));
    present([
        ("palette", stops.or_else(|| palette.name().map(text))),
        ("gradient", source.map(text)),
        ("interpolation", custom.map(|gradient| text(gradient.interpolation()))),
        ("hue", palette.hue().map(Value::Number)),
        ("mapping", coloring.chosen_mapping().map(text)),
        ("fit", coloring.fit().map(text)),
        ("kalles", coloring.kalles().map(text)),
        ("period", coloring.chosen_period().map(Value::Number)),
        ("offset", coloring.chosen_offset().map(Value::Number)),
        ("smooth", coloring.chosen_smooth().map(Value::Bool)),
        ("interior", Some(text(coloring.interior()))),
        ("outline", changed(shading.outline(), plain.outline())),
        ("outline_strength", changed(shading.outline_strength(), plain.outline_strength())),
        ("light", changed(shading.light(), plain.light())),
        ("light_angle", changed(shading.light_angle(), plain.light_angle())),
        ("slopes", shading.slopes().map(text)),
        ("dither", coloring.is_dithered().then_some(Value::Bool(true))),
    ])
}

/// The built-in palette that `gradient` was taken from, if it has slopes that its stops do not give.
fn source_of_slopes(gradient: &Gradient) -> Option<&'static str> {
    let source = Palette::builtins().iter().find(|palette| palette.gradient() == Some(gradient))?;
    let from_stops = Gradient::new(gradient.stops().to_vec(), gradient.interpolation()).ok()?;
    source.name().filter(|_| from_stops != *gradient)
}
