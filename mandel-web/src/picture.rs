//! A picture that is drawn band by band. Every worker that draws a part of it makes one of its own.

use std::sync::LazyLock;

use mandel::io::{Export, SceneFile, choices};
use mandel::shortcuts::TRACED_BLOCK;
use mandel::{BorderTracing, Canvas, Cpu, Error, Image, Region, Renderer, Simd};
use mandel_page::Previous;
use serde_json::{Value, json};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// The most pixels in a picture. Its PNG file is made in the 4 GiB that a module can have.
const MAX_PIXELS: u64 = 1 << 27;
/// Each worker has a cache of reference orbits, so it is smaller than a native program's.
const CACHE_BYTES: usize = 64 << 20;

static CPU: LazyLock<Cpu> = LazyLock::new(|| Cpu::new().with_cache_bytes(CACHE_BYTES));

/// A scene whose automatic choices are settled.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Picture {
    file: SceneFile,
    cpu: Cpu,
}

#[wasm_bindgen]
impl Picture {
    /// Settles the scene of `query`, after the picture whose choices are `previous`, if any.
    #[wasm_bindgen(constructor)]
    pub fn new(
        query: Vec<String>,
        previous: Option<String>,
        is_exact: bool,
    ) -> Result<Self, JsError> {
        let version =
            query.chunks_exact(2).find(|pair| pair[0] == "version").map(|pair| pair[1].clone());
        let query = crate::pairs(query);
        let previous: Option<Previous> = previous.map(|text: String| text.parse()).transpose()?;
        let file = match version {
            Some(version) => as_scene_file(version, query)?,
            None => choices::fill_in(crate::defaults().with(&query)?)?,
        };
        let (width, height) = (file.region().width(), file.region().height());
        if file.region().area() > MAX_PIXELS {
            let reason =
                format!("a browser can hold at most {MAX_PIXELS} pixels; draw it in regions");
            return Err(Error::invalid("size", format!("{width}x{height}"), reason).into());
        }

        if CPU.simd() == Simd::Scalar {
            return Err(Error::unsupported("cpu", "relaxed SIMD that is not fused").into());
        }
        let is_unfused = !is_exact && Simd::Unfused.is_available();
        let cpu = CPU.clone().with_simd(if is_unfused { Simd::Unfused } else { Simd::Auto })?;
        let renderer = Renderer::new(&cpu);
        renderer.check(file.scene(), file.region())?;
        let settled = match previous {
            Some(previous) => previous.settle_next(file.scene(), &renderer)?,
            None => renderer.settle(file.scene())?,
        };
        Ok(Self { file: choices::with_settled(file, settled), cpu })
    }

    /// The size, and what was chosen.
    pub fn describe(&self) -> Result<String, JsError> {
        let (scene, region) = (self.file.scene(), self.file.region());
        let is_traced = scene.params().border_tracing() != BorderTracing::Off;
        let facts = json!({
            "width": region.width(),
            "height": region.height(),
            "leastRows": if is_traced { TRACED_BLOCK } else { 1 },
            "surveysEachBand": scene.survey_for_colors()?.is_some(),
            "iterations": scene.params().iterations().to_string(),
            "choices": Previous::of(scene).to_string(),
            "warnings": self.file.warnings(),
        });
        Ok(facts.to_string())
    }

    /// The RGBA bytes of `rows` rows from `top` on.
    pub fn band(&self, top: u32, rows: u32) -> Result<Vec<u8>, JsError> {
        let whole = self.file.region();
        let (band, stride) = (
            Region::new(whole.x(), whole.y() + top, whole.width(), rows),
            4 * whole.width() as usize,
        );
        let mut bytes = vec![0; stride * rows as usize];
        let mut canvas = Canvas::rgba(&mut bytes, band.width(), rows, stride)?;
        Renderer::new(&self.cpu).render_to(self.file.scene(), band, &mut canvas)?;
        Ok(bytes)
    }

    /// The PNG file, from the `rgba` bytes of all rows.
    pub fn png(&self, rgba: Vec<u8>) -> Result<Vec<u8>, JsError> {
        if let Some(bits @ 9..) = self.file.bits() {
            return Err(
                Error::invalid("bits", bits, "a browser's pictures have 8 bits a channel").into()
            );
        }
        let (region, mut png) = (self.file.region(), Vec::new());
        let mut image = Image::<u8>::new(region.width(), region.height())?;
        for (pixel, from) in image.pixels_mut().iter_mut().zip(rgba.chunks_exact(4)) {
            pixel.copy_from_slice(&from[..3]);
        }
        drop(rgba);
        Export::from(self.file.clone()).write_drawn(&image, &mut png)?;
        Ok(png)
    }
}

/// Reads `keys` as the scene file that has them, in which no key is left open.
fn as_scene_file(version: String, keys: mandel_page::Pairs) -> mandel::Result<SceneFile> {
    let keys = std::iter::once(("version".to_owned(), version)).chain(keys);
    let lines = keys.map(|(key, value)| format!("{} = {}\n", Value::from(key), Value::from(value)));
    lines.collect::<String>().parse().map_err(|error: Error| match error {
        // The caller has seen no lines.
        Error::Parse { message, .. } => Error::parse(None, message),
        other => other,
    })
}
