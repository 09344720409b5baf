//! Noticing that a whole picture is inside.

use std::sync::atomic::{AtomicBool, Ordering};

use mandel::{Backend, Batch, Description, Escape, Result, Slope};
use mandel_core::OrbitPass;

/// A back end that remembers whether any point escaped.
pub(crate) struct Watched<'a> {
    backend: &'a dyn Backend,
    has_escapes: AtomicBool,
}

impl<'a> Watched<'a> {
    pub(crate) fn new(backend: &'a dyn Backend) -> Self {
        Self { backend, has_escapes: false.into() }
    }

    pub(crate) fn has_escapes(&self) -> bool {
        self.has_escapes.load(Ordering::Relaxed)
    }

    fn note(&self, results: &[Escape]) {
        if !self.has_escapes() && results.iter().any(|escape| !escape.is_inside()) {
            self.has_escapes.store(true, Ordering::Relaxed);
        }
    }
}

impl Backend for Watched<'_> {
    fn describe(&self) -> Description {
        self.backend.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.backend.run(batch, out).map(|()| self.note(out))
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.backend.run_with_slopes(batch, out, slopes).map(|()| self.note(out))
    }

    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        self.backend.orbit_pass()
    }
}
