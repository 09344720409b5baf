//! `Serialize` and `Deserialize` for scenes, views and colourings, as maps with the keys of a scene file.
//!
//! A format that does not describe itself gets every value as text.

mod read;

use std::fmt;

use ::serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use ::serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::keys::{self, Value};
use crate::{Coloring, Precision, Scene, Stop, Viewport};
use read::Keys;

/// Stops as `POSITION COLOUR,POSITION COLOUR`.
fn stops_as_text<C: fmt::Display>(stops: impl Iterator<Item = (f64, C)>) -> String {
    stops.map(|(position, color)| format!("{position:?} {color}")).collect::<Vec<_>>().join(",")
}

struct Written(Value);

impl Serialize for Written {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let pair = |stop: &Stop| (stop.position, stop.color.to_string());
        match (&self.0, to.is_human_readable()) {
            (Value::Text(text), _) => to.serialize_str(text),
            (Value::Whole(whole), true) => to.serialize_u64(*whole),
            (Value::Number(number), true) => to.serialize_f64(*number),
            (Value::Bool(truth), true) => to.serialize_bool(*truth),
            (Value::Stops(stops), true) => to.collect_seq(stops.iter().map(pair)),
            (Value::Whole(whole), false) => to.serialize_str(&whole.to_string()),
            (Value::Number(number), false) => to.serialize_str(&format!("{number:?}")),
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
        Ok(stops_as_text(stops.collect::<Result<Vec<(f64, String)>, _>>()?.into_iter()))
    }
}

struct AsKeys;

impl<'de> Visitor<'de> for AsKeys {
    type Value = Keys;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map with the keys of a scene file")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Keys, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry().transpose());
        entries
            .map(|entry| entry.map(|(key, Text(value))| (key, value)))
            .collect::<Result<_, _>>()
            .map(Keys)
    }
}

macro_rules! as_keys {
    ($type:ty, $write:expr, $read:expr) => {
        /// With the feature `serde`: a map with its keys in a scene file.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_map($write(self).into_iter().map(|(key, value)| (key, Written(value))))
            }
        }

        /// With the feature `serde`. It takes the keys that are written, each of which may be left out.
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                from.deserialize_map(AsKeys)?.read_all($read).map_err(D::Error::custom)
            }
        }
    };
}

fn with_version(scene: &Scene) -> keys::Entries {
    let entries = keys::of_scene(scene);
    [vec![("version", Value::Whole(keys::version(&entries)))], entries].concat()
}

as_keys!(Scene, with_version, Keys::scene);
as_keys!(
    Viewport,
    |view: &Viewport| keys::of_view(view, !Precision::F64.resolves(view)),
    |keys: &mut Keys| keys.view(Default::default())
);
as_keys!(Coloring, keys::of_coloring, Keys::coloring);
