//! Our own scene file: TOML whose keys are those of [`Settings`].

use std::fmt;

use mandel_core::{
    Coloring, Error, Gradient, Interpolation, Palette, Precision, Result, Shading, Stop, limits,
};

use super::document::{Document, Value, scalar};
use super::file::{Chosen, SceneFile};
use super::settings::Settings;
use crate::palette::parse_color;
use crate::text::{self, at_line};

/// The newest version that is read.
const VERSION: u64 = 2;
/// The keys that came with version 2. They are written only where the scene would be another without them.
const KEYS_OF_2: [&str; 11] = [
    "power",
    "julia",
    "gradient",
    "adaptive",
    "fit",
    "outline",
    "outline_strength",
    "light",
    "light_angle",
    "slopes",
    "dither",
];
/// The names of mappings and palettes that came with version 2.
const VALUES_OF_2: [&str; 9] =
    ["fitted", "distance", "viridis", "magma", "inferno", "plasma", "cividis", "turbo", "rainbow"];

pub(super) fn read(document: &Document<'_>) -> Result<SceneFile> {
    let version = match document.get("version") {
        Some(value) => version(value).map_err(at_line(document.line(value)))?,
        None => 1,
    };
    let mut entries: Vec<_> =
        document.table.iter().filter(|(key, _)| key.get_ref() != "version").collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    let mut settings = Settings::of_version(version);
    for (key, value) in entries {
        let (line, key) = (document.line(key), key.get_ref().as_ref());
        let mut read = || match (key, value.get_ref().as_array()) {
            ("palette", Some(stops)) => {
                let stops = stops.iter().map(stop).collect::<Result<Vec<Stop>>>()?;
                settings.set_coloring(Coloring::new(Gradient::new(stops, Interpolation::Linear)?));
                Ok(())
            }
            ("center" | "julia" | "anchor" | "size" | "region", Some(parts)) => {
                let parts =
                    parts.iter().map(|part| scalar(key, part)).collect::<Result<Vec<_>>>()?;
                settings.set_at(key, &parts.join(if key == "size" { "x" } else { "," }), Some(line))
            }
            _ => settings.set_at(key, &scalar(key, value)?, Some(line)),
        };
        read().map_err(at_line(line))?;
    }
    settings.apply(SceneFile {
        chosen: Chosen { iterations: true, coloring: true },
        ..SceneFile::default()
    })
}

fn version(value: &Value<'_>) -> Result<u64> {
    match text::number::<u64>("version", &scalar("version", value)?)? {
        known @ 1..=VERSION => Ok(known),
        0 => Err(Error::invalid("version", 0, "versions begin at 1")),
        newer => {
            let reason =
                format!("this scene needs a newer mandel; this one reads up to version {VERSION}");
            Err(Error::invalid("version", newer, reason))
        }
    }
}

fn stop(value: &Value<'_>) -> Result<Stop> {
    let Some([position, color]) = value.get_ref().as_array().map(|pair| &pair[..]) else {
        let reason = "expected a position and a colour, such as [0.5, \"#00d4ff\"]";
        return Err(Error::invalid("stop", value.get_ref().type_str(), reason));
    };
    let position = text::number("position of a stop", &scalar("position of a stop", position)?)?;
    Ok(Stop { position, color: parse_color(&scalar("colour", color)?)? })
}

/// The built-in palette that `gradient` was taken from, if it has slopes that its stops do not give.
fn source_of_slopes(gradient: &Gradient) -> Option<&'static str> {
    let source = Palette::builtins().iter().find(|palette| palette.gradient() == Some(gradient))?;
    let from_stops = Gradient::new(gradient.stops().to_vec(), gradient.interpolation()).ok()?;
    source.name().filter(|_| from_stops != *gradient)
}

/// The scene file, in the lowest version that holds it. Every value of version 1 that has a default
/// is written too, so the picture does not depend on the defaults.
impl fmt::Display for SceneFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (view, params, coloring) =
            (self.scene.viewport(), self.scene.params(), self.scene.coloring());
        let quoted = |value: &dyn fmt::Display| Some(format!("\"{value}\""));
        let number = |value: f64| format!("{value:?}");
        let anchor = Some(view.anchor()).filter(|&anchor| {
            self.scene.precision() == Precision::Deep && anchor != view.reanchored().anchor()
        });
        let custom = coloring.palette().gradient().filter(|_| coloring.palette().name().is_none());
        let source = custom.and_then(source_of_slopes);
        let custom = custom.filter(|_| source.is_none());
        let stops = custom.map(|gradient| {
            let stops = gradient
                .stops()
                .iter()
                .map(|stop| format!("  [{:?}, \"{}\"],\n", stop.position, stop.color));
            format!("[\n{}]", stops.collect::<String>())
        });
        let (shading, plain) = (coloring.shading(), Shading::default());
        let changed = |value: f64, plain: f64| (value != plain).then(|| number(value));
        let flag = |is_on: bool| is_on.then(|| true.to_string());
        let iterations = match params.iterations() {
            limit if !self.scene.has_auto_iterations() => Some(limit.to_string()),
            most if most == *limits::ITERATIONS.end() => quoted(&"auto"),
            most => quoted(&format!("auto:{most}")),
        };
        let formula = params.formula();
        let entries = [
            ("power", (formula.power() != 2).then(|| formula.power().to_string())),
            ("julia", formula.julia().and_then(|c| quoted(&format!("{:?},{:?}", c.re, c.im)))),
            ("center", quoted(view.center())),
            ("span", quoted(view.span())),
            ("size", quoted(&format!("{}x{}", view.width(), view.height()))),
            ("rotate", Some(number(view.rotation()))),
            (
                "anchor",
                anchor
                    .map(|anchor| anchor.point())
                    .filter(|&point| point != view.center())
                    .and_then(|point| quoted(point)),
            ),
            ("anchor_bits", anchor.map(|anchor| anchor.bits().to_string())),
            ("region", self.region.and_then(|region| quoted(&region))),
            ("iterations", iterations),
            ("bailout", Some(number(params.bailout()))),
            ("precision", quoted(&params.precision())),
            ("border_tracing", quoted(&params.border_tracing())),
            ("supersample", Some(self.scene.supersample().to_string())),
            ("adaptive", flag(self.scene.is_adaptive())),
            ("palette", stops.or_else(|| quoted(&coloring.palette().name()?))),
            ("gradient", source.and_then(|name| quoted(&name))),
            ("interpolation", custom.and_then(|gradient| quoted(&gradient.interpolation()))),
            ("hue", coloring.palette().hue().map(number)),
            ("mapping", coloring.chosen_mapping().and_then(|mapping| quoted(&mapping))),
            ("fit", coloring.fit().and_then(|fit| quoted(&fit))),
            ("period", coloring.chosen_period().map(number)),
            ("offset", coloring.chosen_offset().map(number)),
            ("smooth", coloring.chosen_smooth().map(|smooth| smooth.to_string())),
            ("interior", quoted(&coloring.interior())),
            ("outline", changed(shading.outline(), plain.outline())),
            ("outline_strength", changed(shading.outline_strength(), plain.outline_strength())),
            ("light", changed(shading.light(), plain.light())),
            ("light_angle", changed(shading.light_angle(), plain.light_angle())),
            ("slopes", shading.slopes().and_then(|slopes| quoted(&slopes))),
            ("dither", flag(coloring.is_dithered())),
            ("bits", self.bits.map(|bits| bits.to_string())),
            ("quality", self.quality.map(|quality| quality.to_string())),
        ];
        let written = || entries.iter().filter_map(|(key, value)| Some((*key, value.as_ref()?)));
        let is_of_2 = |(key, value): (&str, &String)| {
            KEYS_OF_2.contains(&key) || VALUES_OF_2.contains(&value.trim_matches('"'))
        };
        let is_newer = self.scene.has_auto_iterations() || written().any(is_of_2);
        writeln!(f, "version = {}", if is_newer { 2 } else { 1 })?;
        written().try_for_each(|(key, value)| writeln!(f, "{key} = {value}"))
    }
}
