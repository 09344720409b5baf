//! What the command chooses where the user chose nothing and the view is deep.

use mandel::io::SceneFile;
use mandel::{Coloring, Look, Precision, Scene};

/// The look for a scene whose colours nobody chose.
pub(crate) fn look(scene: &Scene) -> Look {
    if is_deep(scene) { Look::Relief } else { Look::Classic }
}

/// `scene` in that look.
pub(crate) fn with_look(scene: Scene) -> Scene {
    let coloring = Coloring::from(look(&scene)).with_dither(scene.coloring().is_dithered());
    scene.with_coloring(coloring)
}

/// A shallow view that is computed in deep precision on request is still shallow.
fn is_deep(scene: &Scene) -> bool {
    !Precision::F64.resolves(scene.viewport())
}

/// A deep view is black at the default limit, and flat or noisy in the default colours.
pub(crate) fn fill_in(file: SceneFile) -> SceneFile {
    let mut scene = file.scene().clone();
    if !file.sets_iterations() && is_deep(&scene) {
        scene = scene.with_auto_iterations();
    }
    if !file.sets_coloring() {
        scene = with_look(scene);
    }
    file.with_scene(scene)
}
