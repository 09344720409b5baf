//! The samples that go through each step of colouring together.

use crate::field::{Cycle, Escape, Field, Slope, Trace};

/// At most [`BLOCK`](super::BLOCK) samples that lie side by side in a row of a field.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub(super) field: &'a Field,
    /// The index of the first sample in the field.
    pub(super) start: usize,
    pub(super) len: usize,
    /// The number of consecutive samples that belong to one pixel.
    pub(super) per_pixel: usize,
    /// The distance from one sample to the next, in pixels.
    pub(super) spacing: f32,
    /// Samples are neighbours in the view only within squares of the field that have this side.
    pub(super) cell: usize,
}

impl<'a> Run<'a> {
    #[inline]
    pub(super) fn escapes(&self) -> &'a [Escape] {
        &self.field.escapes()[self.start..][..self.len]
    }

    /// `None` if the field has no slopes.
    pub(super) fn slopes(&self) -> Option<&'a [Slope]> {
        self.field.slopes().get(self.start..self.start + self.len)
    }

    /// Empty if the field has no traces.
    pub(super) fn traces(&self) -> &'a [Trace] {
        self.field.traces().get(self.start..self.start + self.len).unwrap_or_default()
    }

    /// Empty if the field has no cycles.
    pub(super) fn cycles(&self) -> &'a [Cycle] {
        self.field.cycles().get(self.start..self.start + self.len).unwrap_or_default()
    }

    /// The column and the row of the first sample.
    pub(super) fn position(&self) -> (usize, usize) {
        let width = self.field.width() as usize;
        (self.start % width, self.start / width)
    }
}
