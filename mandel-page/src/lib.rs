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
pub const FILES: &[(&str, &str)] = files!("index.html", "explorer.js");
