//! The WebAssembly module of the JavaScript package, as its workers call it. A query arrives as a list of keys and
//! values in turn, and an answer leaves as JSON.

mod picture;

use mandel::io::SceneFile;
use mandel::{Control, limits};
use mandel_page::{Defaults, Pairs, Search};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

pub use picture::Picture;

/// The width and the height of a view, in pixels.
#[wasm_bindgen]
pub fn measure(query: Vec<String>) -> Result<String, JsError> {
    let whole = defaults().with(&pairs(query))?.scene().viewport().region();
    Ok(serde_json::json!({ "width": whole.width(), "height": whole.height() }).to_string())
}

/// The view after a gesture.
#[wasm_bindgen]
pub fn navigate(query: Vec<String>) -> Result<String, JsError> {
    Ok(mandel_page::navigate(&defaults(), pairs(query), *limits::ITERATIONS.end())?.to_string())
}

/// The minibrot in a view.
#[wasm_bindgen]
pub fn find(query: Vec<String>) -> Result<String, JsError> {
    let search = Search::new(&defaults(), pairs(query))?;
    Ok(search.run(&Control::new(), *limits::ITERATIONS.end())?.to_string())
}

/// The keys of the scene in a file.
#[wasm_bindgen]
pub fn open(file: &[u8]) -> Result<String, JsError> {
    Ok(mandel_page::open(file)?.to_string())
}

fn defaults() -> Defaults {
    SceneFile::default().into()
}

/// The keys and values of `query`. The `version` of a scene file is left out, since it matters only to a picture.
fn pairs(query: Vec<String>) -> Pairs {
    let mut texts = query.into_iter();
    let pairs = std::iter::from_fn(|| texts.next().zip(texts.next()));
    pairs.filter(|(key, _)| key != "version").collect()
}
