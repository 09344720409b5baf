//! Sharing tiles among threads.

use std::sync::OnceLock;

use mandel_core::threads::Workers;
use mandel_core::{Batch, Result, named_enum};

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

/// Runs `work` on each of the `workers`, with an iterator that takes from the shared `tiles`, reports
/// progress, and ends early on cancellation or once a worker has failed.
pub(crate) fn share<'t>(
    workers: Workers<'_>,
    batch: &Batch<'_>,
    tiles: impl Iterator<Item = Tile<'t>> + Send,
    work: impl Fn(&mut dyn Iterator<Item = Tile<'t>>) -> Result<()> + Sync,
) -> Result<()> {
    let failure = OnceLock::new();
    workers.share(tiles, |tiles| {
        // The pixels of the current tile, which count as progress when the next is taken.
        let mut pending = 0;
        let result = work(&mut std::iter::from_fn(|| {
            if batch.check().is_err() || failure.get().is_some() {
                return None;
            }
            let tile = tiles.next()?;
            let size = tile.iter().map(|strip| (strip.out.len() + strip.mirror.len()) as u64);
            batch.advance(std::mem::replace(&mut pending, size.sum()));
            Some(tile)
        }));
        match result.and_then(|()| batch.check()) {
            Ok(()) => batch.advance(pending),
            Err(error) => _ = failure.set(error),
        }
    });
    failure.into_inner().map_or(Ok(()), Err)
}
