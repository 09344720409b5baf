//! A Rust program in the browser, which drives an `Explorer` on the page's own thread. The page calls `tick` from
//! `requestAnimationFrame`, and puts the bytes that it returns into an `ImageData`.

use std::time::Duration;

use mandel::io::SceneFile;
use mandel::{Canvas, Cpu, Explorer};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// Half a frame of the display.
const SLICE: Duration = Duration::from_millis(8);

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// A view that follows its user.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Viewer(Explorer);

#[wasm_bindgen]
impl Viewer {
    /// Starts at the scene in the text of a scene file.
    #[wasm_bindgen(constructor)]
    pub fn new(scene: &str) -> Result<Self, JsError> {
        let scene = scene.parse::<SceneFile>()?.into_scene();
        Ok(Self(Explorer::without_thread(Cpu::new(), scene, || {
            Duration::from_secs_f64(now() / 1e3)
        })))
    }

    /// Zooms in by `factor` about a pixel.
    pub fn zoom(&mut self, x: f64, y: f64, factor: f64) -> Result<(), JsError> {
        Ok(self.0.zoom_at(x, y, factor)?)
    }

    /// Whether the picture is still being refined.
    pub fn is_busy(&self) -> bool {
        self.0.is_busy()
    }

    /// Works for one slice, and returns the best picture so far as RGBA bytes.
    pub fn tick(&mut self) -> Result<Vec<u8>, JsError> {
        self.0.work(SLICE);
        self.0.poll()?;
        let view = self.0.scene().viewport();
        let stride = 4 * view.width() as usize;
        let mut bytes = vec![0; stride * view.height() as usize];
        self.0.draw(&mut Canvas::rgba(&mut bytes, view.width(), view.height(), stride)?);
        Ok(bytes)
    }
}
