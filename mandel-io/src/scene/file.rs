//! What a scene file holds.

use mandel_core::keys::{self, Key, Record, Value};
use mandel_core::{Region, Scene};

/// The size in pixels for a location that has none.
pub(super) const LOCATION_SIZE: (u32, u32) = (1920, 1080);

/// A [`Scene`] with what else a file records: the region, bit depth and quality of the picture that
/// was written. It prints as the TOML of a scene file, and parses from it.
#[doc(alias = "location", alias = "parameter file", alias = "kfr")]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SceneFile(pub(crate) Record);

impl From<Scene> for SceneFile {
    fn from(scene: Scene) -> Self {
        Self(scene.into())
    }
}

impl SceneFile {
    /// The scene.
    pub fn scene(&self) -> &Scene {
        &self.0.scene
    }

    /// Returns the scene, and drops what else the file records.
    pub fn into_scene(self) -> Scene {
        self.0.scene
    }

    /// The same file with another scene. The region is kept only if the new scene has the same
    /// size.
    #[must_use]
    pub fn with_scene(self, scene: Scene) -> Self {
        let same_size = scene.viewport().region() == self.0.scene.viewport().region();
        Self(Record { scene, zoom: None, region: self.0.region.filter(|_| same_size), ..self.0 })
    }

    /// Whether the file or [`Settings`](crate::Settings) decided the iteration limit. A scene file does
    /// even if it leaves the key out; another program's location may not.
    pub fn sets_iterations(&self) -> bool {
        self.0.chosen.iterations
    }

    /// Whether the file or [`Settings`](crate::Settings) decided any part of the colouring other
    /// than the dither and the fade. A scene file does even if it leaves those keys out.
    pub fn sets_coloring(&self) -> bool {
        self.0.chosen.coloring
    }

    /// Whether the file or [`Settings`](crate::Settings) decided the
    /// [fade](mandel_core::Coloring::with_fade). A scene file always does.
    pub(crate) fn sets_fade(&self) -> bool {
        self.0.chosen.fade
    }

    /// Whether the file or [`Settings`](crate::Settings) decided the precision. A scene file always does.
    #[doc(hidden)]
    pub fn sets_precision(&self) -> bool {
        self.0.chosen.precision
    }

    /// The bits a channel, if the file names them.
    pub fn bits(&self) -> Option<u8> {
        self.0.bits
    }

    /// The JPEG quality, if the file names it.
    pub fn quality(&self) -> Option<u8> {
        self.0.quality
    }

    /// The part of the scene to draw: all of it, unless the file names a region.
    pub fn region(&self) -> Region {
        self.0.region.unwrap_or(self.0.scene.viewport().region())
    }

    /// The keys and values that the file is written with.
    #[doc(hidden)]
    pub fn entries(&self) -> Vec<(&'static Key, Value)> {
        keys::entries(&self.0)
    }

    /// A message for each feature of the file or its palette that is not supported and would have
    /// changed the picture.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}
