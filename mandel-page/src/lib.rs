//! The explorer page, and the answers to its questions about views, minibrots and files.
//!
//! The page is in `site/`, and asks all its questions through `source.js`. `mandel serve` answers them over HTTP, and
//! `mandel-web` from WebAssembly. Both call this crate, so the page behaves alike on either. It is internal, and may
//! change in any release.
#![forbid(unsafe_code)]

mod find;
mod navigate;
mod open;
mod previous;
mod query;

pub use find::{Search, minibrot_fields};
pub use navigate::navigate;
pub use open::open;
pub use previous::Previous;
pub use query::{Defaults, Pairs, settings, take};

macro_rules! files {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../site/", $name)))),+] };
}

/// The name and the content of each file of the page.
pub const FILES: &[(&str, &str)] = files!(
    "dom.js",
    "explorer.js",
    "files.js",
    "gestures.js",
    "icon.svg",
    "index.html",
    "journey.js",
    "notices.js",
    "picker.js",
    "places.js",
    "scene.js",
    "settings.js",
    "source.js",
    "stage.js",
    "style.css",
    "tile.js"
);

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_of_the_page_is_listed() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/site")).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            assert!(
                name.ends_with(".ts") || super::FILES.iter().any(|file| file.0 == name),
                "{name}"
            );
        }
    }
}
