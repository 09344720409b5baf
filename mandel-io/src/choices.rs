//! What the command and the JavaScript package choose where the user chose nothing.
//! A scene file of our own leaves nothing open.

use mandel_core::{Look, Precision, Result, Scene};

use crate::{Format, SceneFile, Settings};

/// The parts of a scene that nobody has chosen.
#[derive(Clone, Copy, Debug)]
pub struct Open {
    pub limit: bool,
    pub look: bool,
    pub fade: bool,
    pub precision: bool,
}

impl Open {
    /// What `file` leaves open.
    pub fn in_file(file: &SceneFile) -> Self {
        Self {
            limit: !file.sets_iterations(),
            look: !file.sets_coloring(),
            fade: !file.sets_fade(),
            precision: !file.sets_precision(),
        }
    }

    /// Makes these parts of `file` automatic, so that they are chosen from the view when it is
    /// drawn.
    pub fn fill_in(self, file: SceneFile) -> Result<SceneFile> {
        let (scene, mut settings) = (file.scene(), Settings::new());
        if self.limit {
            settings.set("iterations", "best")?;
        }
        if self.look {
            settings.set("look", &look(scene, self.limit).to_string())?;
        }
        // Without the fade, the whole view of a Julia set has a flat surround with a hard edge.
        if self.fade && scene.params().formula().julia().is_some() {
            settings.set("fade", "true")?;
        }
        let file = settings.apply(file)?;
        Ok(if self.precision { with_precision(file, Precision::Best) } else { file })
    }
}

/// `file` in `precision`, which does not count as the user's choice.
pub fn with_precision(file: SceneFile, precision: Precision) -> SceneFile {
    let scene = file.scene().clone().with_precision(precision);
    file.with_scene(scene)
}

/// Whether the precision of `file` is the `Best` that the command put there.
pub fn has_open_precision(file: &SceneFile) -> bool {
    !file.sets_precision() && file.scene().params().precision() == Precision::Best
}

/// `file` as it is saved in `format`. Raw data keep the precision `Auto`, whose results never change.
pub fn for_format(file: SceneFile, format: Format) -> SceneFile {
    if has_open_precision(&file) && !format.has_colors() {
        with_precision(file, Precision::Auto)
    } else {
        file
    }
}

/// `file` with its `settled` scene, in which a precision that the command chose is [recorded as `Auto`](auto_if_alike).
pub fn with_settled(file: SceneFile, settled: Scene) -> SceneFile {
    let scene = if has_open_precision(&file) { auto_if_alike(settled) } else { settled };
    file.with_scene(scene)
}

/// `scene` in the precision `Auto` if that stands for its own, so that its picture can be opened and zoomed further.
pub fn auto_if_alike(scene: Scene) -> Scene {
    let auto = scene.clone().with_precision(Precision::Auto);
    if auto.precision() == scene.precision() { auto } else { scene }
}

/// Fills in all that `file` leaves open.
pub fn fill_in(file: SceneFile) -> Result<SceneFile> {
    Open::in_file(&file).fill_in(file)
}

/// The look for a scene whose colours nobody chose. If the user gave a limit, a shallow view keeps
/// the default colours and a deep one gets `Relief`.
pub fn look(scene: &Scene, is_limit_open: bool) -> Look {
    // A shallow view that is computed in deep precision on request is still shallow.
    match (Precision::F64.resolves(scene.viewport()), is_limit_open) {
        (_, true) => Look::Best,
        (true, false) => Look::Classic,
        (false, false) => Look::Relief,
    }
}

/// `scene` in `look`, with the dither and the fade that it had.
pub fn with_look(scene: Scene, look: Look) -> Result<Scene> {
    let mut settings = Settings::new();
    settings.set("look", &look.to_string())?;
    settings.apply(scene).map(SceneFile::into_scene)
}
