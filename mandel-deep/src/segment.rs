//! A stretch of the orbit in leaves, and the jumps within it.

use mandel_core::{Error, Result, memory};

use crate::jump::Jump;
use crate::series::Series;
use crate::wide::Wide;

/// Iterations in a [`Leaf`].
pub const LEAF: usize = 16;
/// A leaf whose exponents fall below this is steep. The rest of the range of `f64` is for squares
/// and for the products of a whole leaf.
const STEEP: i64 = -150;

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

#[derive(Debug, Default)]
pub(crate) struct Segment {
    pub(crate) leaves: Vec<Leaf>,
    /// The jumps over 1, 2, 4, … leaves.
    pub(crate) levels: Vec<Vec<Jump>>,
}

impl Segment {
    /// Appends a leaf, whose `steep` it sets, and every jump that ends with it. The leaf in which
    /// the orbit ends has none.
    pub(crate) fn push(&mut self, mut leaf: Leaf, bailout: f64) -> Result<()> {
        let mut series = Series::identity();
        leaf.z[..leaf.len].iter().for_each(|&z| series.push(z, bailout));
        leaf.steep = series.radius.min(series.gain) < STEEP;
        series.fit_radius();
        let (mut next, mut level) = ((leaf.len == LEAF).then(|| Jump::new(series, None)), 0);
        while let Some(jump) = next {
            self.levels.resize_with(self.levels.len().max(level + 1), Vec::new);
            let jumps = &mut self.levels[level];
            next = jumps.last().filter(|_| jumps.len() % 2 == 1).map(|first| first.then(&jump));
            try_push(jumps, jump)?;
            level += 1;
        }
        try_push(&mut self.leaves, leaf)
    }
}

fn try_push<T>(vector: &mut Vec<T>, value: T) -> Result<()> {
    // A full vector doubles, and so will the others of the segment, which are twice as large.
    let bytes = 3 * size_of_val(&vector[..]) as u64;
    if vector.len() == vector.capacity()
        && !(memory::is_there(bytes) && vector.try_reserve(1).is_ok())
    {
        return Err(Error::out_of_memory("the reference orbit", bytes));
    }
    vector.push(value);
    Ok(())
}
