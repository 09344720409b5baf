//! Sharing tiles among threads.

use std::sync::{Mutex, PoisonError};

use mandel_core::sync::lock;
use mandel_core::{Batch, Result, named_enum};
use rayon::ThreadPool;

use crate::tile::{MAX_STRIP, Tile};

/// The pieces in which threads take the work. Every schedule gives the same results, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schedule {
    /// The calling thread computes everything.
    Sequential,
    /// One pixel at a time. This is slow, and exists for comparison.
    Pixel,
    /// One row at a time, or 1024 pixels of a longer one.
    Row,
    /// One tile at a time: the fastest, since the pixels of a tile behave alike.
    #[default]
    Tiles,
}

named_enum!(Schedule, "mode", {
    Sequential => "seq", Pixel => "pixel", Row => "row", Tiles => "tiles" | "workers"
});

impl Schedule {
    /// The width and height of a piece, given the kernel's own choice.
    pub(crate) fn tile_size(self, preferred: (u32, u32)) -> (u32, u32) {
        match self {
            Self::Pixel => (1, 1),
            Self::Row => (MAX_STRIP as u32, 1),
            Self::Sequential | Self::Tiles => preferred,
        }
    }
}

/// The calling thread and `threads - 1` threads of `pool`, or of the current rayon pool if that is
/// `None`.
#[derive(Clone, Copy)]
pub(crate) struct Workers<'a> {
    pub(crate) threads: usize,
    pub(crate) pool: Option<&'a ThreadPool>,
}

impl Workers<'_> {
    /// Runs `work` on each thread, with an iterator that takes from the shared `tiles`, reports
    /// progress, and ends early on cancellation.
    pub(crate) fn share<'t>(
        self,
        batch: &Batch<'_>,
        tiles: impl Iterator<Item = Tile<'t>> + Send,
        work: impl Fn(&mut dyn Iterator<Item = Tile<'t>>) -> Result<()> + Sync,
    ) -> Result<()> {
        let queue = Mutex::new(Some(tiles));
        let outcome = Mutex::new(Ok(()));
        let worker = || {
            // The pixels of the current tile, which count as progress when the next is taken.
            let mut pending = 0;
            let result = work(&mut std::iter::from_fn(|| {
                batch.check().ok()?;
                let tile = lock(&queue).as_mut()?.next()?;
                let size = tile.iter().map(|strip| (strip.out.len() + strip.mirror.len()) as u64);
                batch.advance(std::mem::replace(&mut pending, size.sum()));
                Some(tile)
            }));
            match result.and_then(|()| batch.check()) {
                Ok(()) => batch.advance(pending),
                Err(error) => {
                    *lock(&queue) = None;
                    *lock(&outcome) = Err(error);
                }
            }
        };
        match self.pool {
            _ if self.threads == 1 => worker(),
            Some(pool) => pool.in_place_scope(|scope| self.start(scope, &worker)),
            None => rayon::in_place_scope(|scope| self.start(scope, &worker)),
        }
        outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn start<'s>(self, scope: &rayon::Scope<'s>, worker: &'s (impl Fn() + Sync)) {
        (1..self.threads).for_each(|_| scope.spawn(move |_| worker()));
        worker();
    }
}
