//! The orbit as far as it is known, and the tree of jumps over it.

use std::sync::Arc;

use crate::jump::Jump;
use crate::segment::{LEAF, Leaf, Segment};

/// A reference orbit as far as it has been computed, with its jumps. It is cheap to clone.
///
/// The jump at `level` and `index` covers the 2^`level` leaves from `index` × 2^`level` on.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Each has the leaves from one power of two up to the next, so a table grows with no copying.
    segments: Vec<Arc<Segment>>,
    /// For each segment that is whole, the jump from the start of the orbit to its end.
    prefixes: Vec<Option<Jump>>,
}

impl Table {
    /// The number of leaves.
    pub fn leaves(&self) -> usize {
        self.segments.last().map_or(0, |last| start(self.segments.len() - 1) + last.leaves.len())
    }

    /// The level whose first jump would cover all leaves.
    pub fn top_level(&self) -> u32 {
        self.segments.len().saturating_sub(1) as u32
    }

    /// Leaf number `index`, if the table has come so far.
    #[inline]
    pub fn leaf(&self, index: usize) -> Option<&Leaf> {
        let segment = segment_of(index);
        self.segments.get(segment)?.leaves.get(index - start(segment))
    }

    /// The jump at `level` and `index`, if the orbit stays within the bailout radius to its end.
    #[inline]
    pub fn jump(&self, level: u32, index: usize) -> Option<&Jump> {
        if index == 0 {
            return self.prefixes.get(level as usize)?.as_ref();
        }
        let segment = segment_of(index << level);
        let jumps = self.segments.get(segment)?.levels.get(level as usize)?;
        jumps.get(index - (start(segment) >> level))
    }

    /// Whether the orbit has escaped.
    pub(crate) fn has_ended(&self) -> bool {
        self.leaf(self.leaves().wrapping_sub(1)).is_some_and(|leaf| leaf.len < LEAF)
    }

    /// The table without a last segment that is cut short.
    pub(crate) fn whole_segments(mut self) -> Self {
        if self.leaves() != start(self.segments.len()) {
            self.segments.pop();
            self.prefixes.pop();
        }
        self
    }

    /// The leaves in the next segment, if it is whole.
    pub(crate) fn next_len(&self) -> usize {
        start(self.segments.len()).max(1)
    }

    pub(crate) fn push(&mut self, segment: Segment) {
        let own = segment.levels.get(self.next_len().ilog2() as usize).and_then(|top| top.first());
        let prefix = match self.prefixes.last() {
            None => own.cloned(),
            Some(before) => before.as_ref().zip(own).map(|(first, second)| first.then(second)),
        };
        self.prefixes.push(prefix);
        self.segments.push(Arc::new(segment));
    }
}

fn segment_of(leaf: usize) -> usize {
    (usize::BITS - leaf.leading_zeros()) as usize
}

/// The first leaf of a segment: 0, 1, 2, 4, 8, …
fn start(segment: usize) -> usize {
    (1 << segment) >> 1
}
