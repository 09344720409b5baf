//! From a file to the keys of its scene.

use mandel::Result;
use mandel::io::{SceneFile, choices};
use mandel_core::keys;
use serde_json::{Map, Value, json};

/// The `keys` of the scene in a scene file, a picture or another program's location, all as text, and the `warnings`
/// about it. As a query, the keys give the picture that the command draws of the file. It fails if the file holds no scene.
pub fn open(bytes: &[u8]) -> Result<Value> {
    let file = choices::fill_in(SceneFile::from_bytes(bytes)?)?;
    let entries = file.entries().into_iter();
    let mut keys: Map<String, Value> =
        entries.map(|(key, value)| (key.name.to_owned(), as_text(value).into())).collect();
    // As a key, it would count as the user's choice, and a picture would then record it.
    if choices::has_open_precision(&file) {
        keys.remove("precision");
    }
    // A file means no fade if it leaves the key out, but a query leaves the choice to us.
    if keys.contains_key("julia") {
        keys.entry("fade").or_insert_with(|| "false".into());
    }
    Ok(json!({ "keys": keys, "warnings": file.warnings() }))
}

fn as_text(value: keys::Value) -> String {
    match value {
        keys::Value::Text(text) => text,
        keys::Value::Whole(whole) => whole.to_string(),
        keys::Value::Number(number) => format!("{number:?}"),
        keys::Value::Bool(truth) => truth.to_string(),
        keys::Value::Stops(stops) => {
            let stops =
                stops.iter().map(|stop| format!("[{:?},\"{}\"]", stop.position, stop.color));
            format!("[{}]", stops.collect::<Vec<String>>().join(","))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Defaults, Pairs};

    #[test]
    fn the_keys_of_a_file_give_its_scene_as_a_query() {
        for text in [
            "version = 1",
            "julia = '0.285,0.01'\nrotate = 12.5",
            "palette = [[0, 'navy'], [0.3333333333333333, 'gold']]\ninterpolation = 'cubic'\nperiod = 1e-7",
            "center = '0,1'\nspan = '1e-300'\nlook = 'silk'\niterations = 'auto'\nregion = '1,2,30,40'",
            "Re: -0.75\nIm: 0.1\nZoom: 1e30\nIterations: 5000\nColors: 1,2,3,200,100,0,\nIterDiv: 3",
            "Re: -0.75\nIm: 0.1\nZoom: 1e30",
        ] {
            let Value::Object(keys) = open(text.as_bytes()).unwrap()["keys"].take() else {
                panic!()
            };
            let query: Pairs = keys
                .into_iter()
                .map(|(key, value)| (key, value.as_str().unwrap().into()))
                .collect();
            let asked = Defaults::from(SceneFile::default()).with(&query).unwrap();
            let [asked, opened] = [asked, text.parse().unwrap()]
                .map(|file| choices::fill_in(file).unwrap().to_string());
            assert_eq!(asked, opened);
        }
    }
}
