//! Our own scene file: TOML whose keys are those of [`Settings`].

use std::fmt;

use mandel_core::keys::number::number;
use mandel_core::keys::{self, Chosen, Record, VERSION};
use mandel_core::{Coloring, Error, Gradient, Interpolation, Result, Stop};
use toml::de::DeValue;

use super::document::{Document, Value, entries, scalar};
use super::file::SceneFile;
use super::settings::Settings;
use crate::palette::parse_color;
use crate::text::at_line;

/// The keys whose values people type in forms that TOML lacks, such as `1,000,000`, `10^50` and `4k`.
const TYPED_KEYS: [&str; 6] = ["iterations", "iter", "size", "span", "zoom", "bailout"];

/// `text` with the unquoted values of [`TYPED_KEYS`] put in quotes.
pub(super) fn with_quotes(text: &str) -> String {
    let quoted = |line: &str| {
        let (key, value) = line.split('#').next()?.split_once('=')?;
        let is_bare = TYPED_KEYS.contains(&key.trim()) && !value.contains(['"', '\'', '[']);
        is_bare.then(|| format!("{key}= '{}'", value.trim()))
    };
    text.lines().map(|line| quoted(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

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
            // In the `zoom.toml` of a folder of frames it says how they lead to this scene, which it leaves as it is.
            ("film", None) if value.get_ref().is_table() => Ok(()),
            ("palette", Some(stops)) => {
                settings.set_coloring(coloring(stops)?);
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
    settings.apply(SceneFile(Record {
        chosen: Chosen { iterations: true, coloring: true, fade: true, precision: true },
        ..Record::default()
    }))
}

fn version(value: &Value<'_>) -> Result<u64> {
    match number::<u64>("version", &scalar("version", value)?)? {
        known @ 1..=VERSION => Ok(known),
        0 => Err(Error::invalid("version", 0, "versions begin at 1")),
        newer => {
            let reason =
                format!("this scene needs a newer mandel; this one reads up to version {VERSION}");
            Err(Error::invalid("version", newer, reason))
        }
    }
}

/// The colouring for a list of stops that is given as text, as a scene file writes it.
pub(super) fn parse_stops(text: &str) -> Result<Coloring> {
    let list = DeValue::parse(text.trim())
        .map_err(|error: toml::de::Error| Error::invalid("palette", text, error.message()))?;
    coloring(entries(&list))
}

fn coloring(stops: &[Value<'_>]) -> Result<Coloring> {
    let stops = stops.iter().map(stop).collect::<Result<Vec<Stop>>>()?;
    Ok(Coloring::new(Gradient::new(stops, Interpolation::Linear)?))
}

fn stop(value: &Value<'_>) -> Result<Stop> {
    let Some([position, color]) = value.get_ref().as_array().map(|pair| &pair[..]) else {
        let reason = "expected a position and a colour, such as [0.5, \"#00d4ff\"]";
        return Err(Error::invalid("stop", value.get_ref().type_str(), reason));
    };
    let position = number("position of a stop", &scalar("position of a stop", position)?)?;
    Ok(Stop { position, color: parse_color(&scalar("colour", color)?)? })
}

/// The scene file, in the lowest version that holds it.
impl fmt::Display for SceneFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = keys::entries(&self.0);
        writeln!(f, "version = {}", keys::version(&entries))?;
        entries.iter().try_for_each(|(keys::Key { name: key, .. }, value)| match value {
            keys::Value::Text(text) => writeln!(f, "{key} = \"{text}\""),
            keys::Value::Whole(whole) => writeln!(f, "{key} = {whole}"),
            keys::Value::Number(number) => writeln!(f, "{key} = {number:?}"),
            keys::Value::Bool(truth) => writeln!(f, "{key} = {truth}"),
            keys::Value::Stops(stops) => {
                writeln!(f, "{key} = [")?;
                stops.iter().try_for_each(|stop| {
                    writeln!(f, "  [{:?}, \"{}\"],", stop.position, stop.color)
                })?;
                writeln!(f, "]")
            }
        })
    }
}
