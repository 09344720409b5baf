//! The orbit in leaves, and the tree of jumps over them.

use std::sync::Arc;

use mandel_core::{Control, Error, Result};

use crate::jump::Jump;
use crate::series::Series;
use crate::wide::Wide;

/// Iterations in a [`Leaf`].
pub const LEAF: usize = 16;
/// A leaf whose exponents fall below this is steep. The rest of the range of `f64` is for squares
/// and for the products of a whole leaf.
const STEEP: i64 = -150;
/// Fewer leaves than this do not repay starting a thread.
const LEAVES_PER_THREAD: usize = 512;

/// Sixteen values of the orbit. Leaf `i` begins at iteration `1 + 16 i`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leaf {
    /// The values; past `len`, copies of the last.
    pub z: [Wide; LEAF],
    /// How many lie within the bailout radius. If not all do, the orbit ends with the next one.
    pub len: usize,
    /// Bit `i` is set if value `i` is about the closest that the orbit has yet come to 0, late in
    /// the orbit: a good place for pixels to return to its start.
    pub returns: u16,
    /// Whether a pixel's difference can leave the range of `f64` here.
    pub steep: bool,
}

/// The leaves from one power of two up to the next, so that a table grows without being copied.
#[derive(Debug)]
pub(crate) struct Segment {
    leaves: Vec<Leaf>,
    /// The jumps within the segment, by level.
    levels: Vec<Vec<Jump>>,
    /// The jump from the start of the orbit to the end of the segment, if that is whole.
    prefix: Option<Jump>,
}

/// An empty vector with room for `len`, or an error.
pub(crate) fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    reserve(&mut vector, len).map(|()| vector)
}

pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    let bytes = (vector.len() + more) as u64 * size_of::<T>() as u64;
    vector.try_reserve(more).map_err(|_| Error::out_of_memory("the reference orbit", bytes))
}

/// The jumps of `leaves`, whose `steep` it sets. The leaf in which the orbit ends has none.
fn leaf_jumps(leaves: &mut [Leaf], bailout: f64, control: &Control) -> Result<Vec<Jump>> {
    let mut jumps = reserved(leaves.len())?;
    for leaf in leaves {
        control.check()?;
        let mut series = Series::identity();
        leaf.z[..leaf.len].iter().for_each(|&z| series.push(z, bailout));
        leaf.steep = series.radius.min(series.gain) < STEEP;
        if leaf.len == LEAF {
            series.fit_radius();
            jumps.push(Jump::new(series, None));
        }
    }
    Ok(jumps)
}

fn join(first: &Jump, second: &Jump) -> Jump {
    Jump::new(first.series.then(&second.series), Some(first))
}

/// A reference orbit as far as it has been computed, with its jumps. It is cheap to clone.
///
/// The jump at `level` and `index` covers the 2^`level` leaves from `index` × 2^`level` on.
#[derive(Clone, Debug, Default)]
pub struct Table {
    segments: Vec<Arc<Segment>>,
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
            return self.segments.get(level as usize)?.prefix.as_ref();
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
        }
        self
    }

    /// The leaves in the next segment, if it is whole.
    pub(crate) fn next_len(&self) -> usize {
        start(self.segments.len()).max(1)
    }

    /// Appends a segment, building its jumps on up to `threads` threads.
    pub(crate) fn push(
        &mut self,
        mut leaves: Vec<Leaf>,
        bailout: f64,
        threads: usize,
        control: &Control,
    ) -> Result<()> {
        let mut lowest = reserved(leaves.len())?;
        let share = leaves.len().div_ceil(threads.max(1)).max(LEAVES_PER_THREAD);
        std::thread::scope(|scope| {
            let mut shares = leaves.chunks_mut(share);
            let own = shares.next().unwrap_or_default();
            let spawn = |share| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, move || leaf_jumps(share, bailout, control))
            };
            let helpers: Vec<_> = shares.map(spawn).collect();
            lowest.extend(leaf_jumps(own, bailout, control)?);
            helpers.into_iter().try_for_each(|helper| {
                let helper = helper.map_err(|error| Error::io("start a thread", error))?;
                lowest.extend(
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
                );
                Ok::<(), Error>(())
            })
        })?;
        let mut levels = vec![lowest];
        while let Some(below) = levels.last().filter(|below| below.len() > 1) {
            let mut level = reserved(below.len() / 2)?;
            for [first, second] in below.as_chunks().0 {
                control.check()?;
                level.push(join(first, second));
            }
            levels.push(level);
        }
        let own = levels.get(self.next_len().ilog2() as usize).and_then(|top| top.first());
        let prefix = match self.segments.last() {
            None => own.cloned(),
            Some(before) => {
                before.prefix.as_ref().zip(own).map(|(first, second)| join(first, second))
            }
        };
        self.segments.push(Arc::new(Segment { leaves, levels, prefix }));
        Ok(())
    }
}

fn segment_of(leaf: usize) -> usize {
    (usize::BITS - leaf.leading_zeros()) as usize
}

/// The first leaf of a segment: 0, 1, 2, 4, 8, …
fn start(segment: usize) -> usize {
    (1 << segment) >> 1
}
