//! Working memory that outlasts a frame.
//!
//! It is not in the `Renderer`, which borrows its back end and so is mostly made anew for each frame.

use std::sync::{Mutex, PoisonError};

use crate::field::Field;
use crate::image::Image;

/// Enough for a picture and its preview. Each has at most 4 million samples.
const KEPT: usize = 2;

static SPARE: Mutex<Vec<Scratch>> = Mutex::new(Vec::new());

#[derive(Default)]
pub(super) struct Scratch {
    pub(super) field: Field,
    pub(super) band: Image,
}

/// Lends `work` the memory that was used last.
pub(super) fn reusing<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    let spare = || SPARE.lock().unwrap_or_else(PoisonError::into_inner);
    let mut scratch = spare().pop().unwrap_or_default();
    let outcome = work(&mut scratch);
    let mut spare = spare();
    spare.truncate(KEPT - 1);
    spare.push(scratch);
    outcome
}
