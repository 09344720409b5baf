//! What a scene file holds.

use std::ops::RangeInclusive;

use mandel_core::{Decimal, Error, Params, Region, Result, Scene, limits};

/// The size for a location that has none.
pub(super) const LOCATION_SIZE: (u32, u32) = (1920, 1080);
/// The qualities of JPEG.
pub(super) const QUALITY: RangeInclusive<u32> = 1..=100;

/// A [`Scene`] with what else a file records: the region, bits and quality of the picture that
/// was written. It prints as the TOML of a scene file, and parses from it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SceneFile {
    pub(crate) scene: Scene,
    pub(crate) region: Option<Region>,
    pub(crate) bits: Option<u8>,
    pub(crate) quality: Option<u8>,
    /// If the view was given by its zoom, a new size keeps its height and not its width.
    pub(crate) zoom: Option<Decimal>,
    pub(crate) warnings: Vec<String>,
    pub(crate) chosen: Chosen,
}

/// Which parts of a scene somebody chose. That is no part of the picture, so all are equal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chosen {
    pub(crate) iterations: bool,
    pub(crate) coloring: bool,
}

impl PartialEq for Chosen {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// With another program's iteration `limit`, or with the highest there is and a warning.
pub(crate) fn params_within(limit: u64, warnings: &mut Vec<String>) -> Result<Params> {
    let most = *limits::ITERATIONS.end();
    warnings.extend(
        (limit > most).then(|| format!("the highest iteration limit, {most}, stands for {limit}")),
    );
    Params::new(limit.min(most))
}

impl From<Scene> for SceneFile {
    fn from(scene: Scene) -> Self {
        Self { scene, ..Self::default() }
    }
}

impl SceneFile {
    /// The scene.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The scene, without the rest.
    pub fn into_scene(self) -> Scene {
        self.scene
    }

    /// The same file with another scene. The region stays only if the size does.
    #[must_use]
    pub fn with_scene(self, scene: Scene) -> Self {
        let same_size = scene.viewport().region() == self.scene.viewport().region();
        Self { scene, zoom: None, region: self.region.filter(|_| same_size), ..self }
    }

    /// Whether the file or [`Settings`](crate::Settings) decided the iteration limit. A scene file does
    /// even if it leaves the key out; another program's location may not.
    pub fn sets_iterations(&self) -> bool {
        self.chosen.iterations
    }

    /// Whether they decided any part of the colouring but the dither, likewise.
    pub fn sets_coloring(&self) -> bool {
        self.chosen.coloring
    }

    /// The bits a channel, if the file names them.
    pub fn bits(&self) -> Option<u8> {
        self.bits
    }

    /// The JPEG quality, if the file names it.
    pub fn quality(&self) -> Option<u8> {
        self.quality
    }

    /// The part of the scene to draw: all of it, unless the file names a region.
    pub fn region(&self) -> Region {
        self.region.unwrap_or(self.scene.viewport().region())
    }

    /// What would change the picture and could not be followed, in the file or in its palette.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn set_quality(&mut self, quality: u32) -> Result<()> {
        self.quality = Some(limits::check("quality", quality, QUALITY)? as u8);
        Ok(())
    }

    pub(crate) fn set_bits(&mut self, bits: i64) -> Result<()> {
        if bits != 8 && bits != 16 {
            return Err(Error::invalid("bits", bits, "must be 8 or 16"));
        }
        self.bits = Some(bits as u8);
        Ok(())
    }
}
