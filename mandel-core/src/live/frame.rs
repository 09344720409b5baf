//! A picture that an explorer has drawn, and where it belongs in a later view.

use std::time::Duration;

use crate::{Canvas, Image, Scene, Viewport};

/// A picture from an [`Explorer`](super::Explorer).
#[derive(Clone, Debug)]
pub struct Frame {
    pub(super) scene: Scene,
    pub(super) image: Image,
    pub(super) is_coarse: bool,
    pub(super) time: Duration,
}

impl Frame {
    /// What it shows, [settled](crate::Renderer::settle) with the limit and the colours that it has on the screen. Save
    /// this scene for a screenshot. The explorer may have moved on.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Its pixels.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// Whether a better frame of the same view is to follow, because this one is smaller or may have too low a limit.
    pub fn is_coarse(&self) -> bool {
        self.is_coarse
    }

    /// The time from the start of the work on its scene.
    pub fn time(&self) -> Duration {
        self.time
    }

    pub(super) fn log10_pixel_size(&self) -> f64 {
        self.scene.viewport().span().log10() - f64::from(self.image.width()).log10()
    }

    /// Draws the part of the frame that lies in `view`. It draws nothing if `view` has another
    /// rotation.
    pub(super) fn place(&self, view: &Viewport, canvas: &mut Canvas<'_>) {
        let own = self.scene.viewport();
        let corner =
            |x: u32, y: u32| view.point_at(x.into(), y.into()).map(|point| own.position_of(&point));
        let (Ok(first), Ok(last), true) =
            (corner(0, 0), corner(view.width(), view.height()), own.rotation() == view.rotation())
        else {
            return;
        };
        // For one axis, this gives the first pixel of the canvas that the frame covers, and the
        // frame's pixel for each covered one.
        let sources = |from: f64, to: f64, count: u32, limit: u32| -> (usize, Vec<usize>) {
            let places =
                (0..count).map(|i| from + (to - from) * (f64::from(i) + 0.5) / f64::from(count));
            let covered = places.clone().filter(|at| (0.0..f64::from(limit)).contains(at));
            (places.take_while(|&at| at < 0.0).count(), covered.map(|at| at as usize).collect())
        };
        let (left, columns) = sources(first.0, last.0, canvas.width(), own.width());
        let (top, rows) = sources(first.1, last.1, canvas.height(), own.height());
        for (y, row) in (top..).zip(rows) {
            let row = &self.image.pixels()[row * own.width() as usize..];
            canvas.put((left, y), columns.iter().map(|&column| row[column]));
        }
    }
}
