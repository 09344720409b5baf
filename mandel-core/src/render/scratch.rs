//! Working memory that outlasts a frame.
//!
//! The memory is not kept in the `Renderer`, which borrows its back end and so is mostly made anew
//! for each frame.

use crate::field::Field;
use crate::image::Image;
use crate::memory::Pool;

/// Two sets of working memory serve a picture and its preview. Each holds at most 4 million
/// samples.
static SPARE: Pool<Scratch, 2> = Pool::new();

#[derive(Default)]
pub(super) struct Scratch {
    pub(super) field: Field,
    pub(super) band: Image,
}

/// Lends `work` the memory that was used last.
pub(super) fn reusing<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    let mut scratch = SPARE.take();
    let outcome = work(&mut scratch);
    SPARE.keep(scratch);
    outcome
}
