//! Saving the view with the colours that it has on the screen.

use std::io::ErrorKind;

use mandel::io::Export;
use mandel::{Backend, Error, Renderer, Result, Scene};

use crate::choices;

pub(super) struct Screenshot {
    /// The scene that the user has asked for.
    pub(super) asked: Scene,
    /// The settled scene of the newest frame.
    pub(super) on_screen: Option<Scene>,
    /// Whether that frame is the full one of `asked`.
    pub(super) is_finished: bool,
}

impl Screenshot {
    /// Saves the picture under the first free name, and returns a message that gives the name.
    pub(super) fn save(self, backend: &dyn Backend) -> Result<String> {
        let renderer = Renderer::new(backend);
        let settled = match self.on_screen {
            Some(on_screen) if self.is_finished => on_screen,
            Some(on_screen) => renderer.settle_after(&self.asked, &on_screen)?,
            None => renderer.settle(&self.asked)?,
        };
        let export =
            Export::from(choices::with_settled(self.asked.into(), settled)).with_replace(false);
        let mut number: u64 = 0;
        loop {
            number += 1;
            let name = format!("mandel-{number:03}.png");
            match export.save(&renderer, &name) {
                Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::AlreadyExists => {}
                saved => return saved.map(|_| format!("saved {name}")),
            }
        }
    }
}
