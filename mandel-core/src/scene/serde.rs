//! `Serialize` and `Deserialize` for scenes, views and colourings, as maps with the keys of a scene file.
//!
//! A format that does not describe itself gets every value as text. The others get as text only those numbers that a
//! reader might round wrongly, as `serde_json` does without its feature `float_roundtrip`.

use std::fmt;

use ::serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use ::serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Scene;
use super::keys::{self, Changes, ColorSyntax, Group, Record, Value, number};
use crate::color::{Coloring, Gradient, Interpolation, Stop};
use crate::error::Error;
use crate::limits;
use crate::view::{Decimal, Viewport};

/// The groups of keys that each type has.
const OF_SCENE: &[Group] = &[Group::View, Group::Iteration, Group::Colour, Group::Shading];
const OF_VIEW: &[Group] = &[Group::View];
const OF_COLORING: &[Group] = &[Group::Colour, Group::Shading];

/// Colours as they are written: in hexadecimal, and a gradient as its stops.
const SYNTAX: ColorSyntax =
    ColorSyntax { color: str::parse, gradient: |text, _| gradient_of(text) };

/// Stops as `POSITION COLOUR,POSITION COLOUR`.
fn stops_as_text<C: fmt::Display>(stops: impl Iterator<Item = (f64, C)>) -> String {
    stops.map(|(position, color)| format!("{position:?} {color}")).collect::<Vec<_>>().join(",")
}

/// The inverse of [`stops_as_text`].
fn gradient_of(text: &str) -> crate::Result<Gradient> {
    let stop = |stop: &str| {
        let reason = "expected a name or a list of stops; `SceneFile` and `Settings` also read CSS";
        let parts = stop
            .split_once(' ')
            .and_then(|(position, color)| Some((position.parse().ok()?, color)));
        let (position, color) = parts.ok_or_else(|| Error::invalid("palette", text, reason))?;
        Ok(Stop { position, color: color.parse()? })
    };
    Gradient::new(
        text.split(',').map(stop).collect::<crate::Result<Vec<Stop>>>()?,
        Interpolation::Linear,
    )
}

/// Whether the shortest decimal form of `number` is read exactly by one multiplication or division in `f64`. That is
/// so if its digits and its power of ten are both exact in `f64`, which is known as Clinger's fast path.
fn is_safe_to_read(number: f64) -> bool {
    const EXACT_INTEGERS: u64 = 1 << f64::MANTISSA_DIGITS;
    const EXACT_POWERS_OF_TEN: i64 = 22;
    // A whole number is written with all its zeros and `.0`, which must leave its digits exact too.
    const LARGEST: f64 = (EXACT_INTEGERS / 10) as f64;
    let is_safe = |decimal: Decimal| {
        decimal.digits().parse().is_ok_and(|digits: u64| digits <= EXACT_INTEGERS)
            && decimal.exponent() >= -EXACT_POWERS_OF_TEN
    };
    number == 0.0 || (number.abs() <= LARGEST && Decimal::try_from(number).is_ok_and(is_safe))
}

struct Written(Value);

impl Serialize for Written {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let pair = |stop: &Stop| (stop.position, stop.color.to_string());
        match (&self.0, to.is_human_readable()) {
            (Value::Text(text), _) => to.serialize_str(text),
            (Value::Whole(whole), true) => to.serialize_u64(*whole),
            (Value::Number(number), true) if is_safe_to_read(*number) => to.serialize_f64(*number),
            (Value::Bool(truth), true) => to.serialize_bool(*truth),
            (Value::Stops(stops), true) => to.collect_seq(
                stops
                    .iter()
                    .map(pair)
                    .map(|(position, color)| (Written(Value::Number(position)), color)),
            ),
            (Value::Whole(whole), false) => to.serialize_str(&whole.to_string()),
            (Value::Number(number), _) => to.serialize_str(&format!("{number:?}")),
            (Value::Bool(truth), false) => to.serialize_str(&truth.to_string()),
            (Value::Stops(stops), false) => {
                to.serialize_str(&stops_as_text(stops.iter().map(pair)))
            }
        }
    }
}

/// Any value, as text.
struct Text(String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if from.is_human_readable() {
            from.deserialize_any(AsText)
        } else {
            String::deserialize(from)
        }
        .map(Self)
    }
}

struct AsText;

impl<'de> Visitor<'de> for AsText {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number, true, false, or a list of stops")
    }

    fn visit_str<E>(self, text: &str) -> Result<String, E> {
        Ok(text.to_owned())
    }

    fn visit_bool<E>(self, truth: bool) -> Result<String, E> {
        Ok(truth.to_string())
    }

    fn visit_i64<E>(self, whole: i64) -> Result<String, E> {
        Ok(whole.to_string())
    }

    fn visit_u64<E>(self, whole: u64) -> Result<String, E> {
        Ok(whole.to_string())
    }

    fn visit_f64<E>(self, number: f64) -> Result<String, E> {
        Ok(format!("{number:?}"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<String, A::Error> {
        let stops = std::iter::from_fn(|| list.next_element().transpose());
        let stops = stops.map(|stop: Result<(Text, String), A::Error>| {
            let (Text(position), color) = stop?;
            Ok((number::number("position of a stop", &position).map_err(A::Error::custom)?, color))
        });
        Ok(stops_as_text(stops.collect::<Result<Vec<(f64, String)>, _>>()?.into_iter()))
    }
}

/// Reads a map into the scene that it describes. It takes only the keys of these groups.
struct AsScene(&'static [Group]);

impl AsScene {
    fn insert(&self, changes: &mut Changes, name: &str, text: &str) -> crate::Result<()> {
        match keys::find(name) {
            Some(key) if self.0.contains(&key.group) => changes.insert(key.name, text, None),
            None if name == "version" && self.0 == OF_SCENE => {
                limits::check(name, number::number(name, text)?, 1..=keys::VERSION)?;
            }
            Some(_) => {
                return Err(Error::invalid(
                    "key",
                    name,
                    "it is no part of this type; a `SceneFile` has all",
                ));
            }
            None => return Err(Error::invalid("key", name, "it is unknown")),
        }
        Ok(())
    }
}

impl<'de> Visitor<'de> for AsScene {
    type Value = Scene;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map with the keys of a scene file")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Scene, A::Error> {
        let mut changes = Changes::default();
        while let Some((name, Text(text))) = map.next_entry::<String, Text>()? {
            self.insert(&mut changes, &name, &text).map_err(A::Error::custom)?;
        }
        let record = keys::apply(&changes, Record::default(), SYNTAX).map_err(A::Error::custom)?;
        // There is nobody to warn, and a scene must not differ from its keys in silence.
        record.warnings.first().map_or(Ok(record.scene), |warning| Err(A::Error::custom(warning)))
    }
}

/// Writes the keys of `scene` that are in these `groups`, and for a whole scene its version.
fn serialize<S: Serializer>(scene: Scene, groups: &[Group], to: S) -> Result<S::Ok, S::Error> {
    let mut entries = keys::entries(&scene.into());
    entries.retain(|(key, _)| groups.contains(&key.group));
    let version = (groups == OF_SCENE).then(|| ("version", Value::Whole(keys::version(&entries))));
    let named =
        version.into_iter().chain(entries.into_iter().map(|(key, value)| (key.name, value)));
    to.collect_map(named.map(|(name, value)| (name, Written(value))).collect::<Vec<_>>())
}

macro_rules! as_keys {
    ($type:ty, $groups:expr, $into_scene:expr, $from_scene:expr) => {
        /// With the feature `serde`: a map with its keys in a scene file. A number of 16 or more digits, or of
        /// an extreme size, may be written as text, so that it comes back exactly through any reader.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                serialize($into_scene(self.clone()), $groups, to)
            }
        }

        /// With the feature `serde`: a map with any of its keys in a scene file.
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                from.deserialize_map(AsScene($groups)).map($from_scene)
            }
        }
    };
}

as_keys!(Scene, OF_SCENE, std::convert::identity, std::convert::identity);
as_keys!(Viewport, OF_VIEW, Scene::new, |scene: Scene| scene.viewport);
as_keys!(
    Coloring,
    OF_COLORING,
    |coloring: Coloring| Scene::default().with_coloring(coloring),
    |scene: Scene| scene.coloring
);
