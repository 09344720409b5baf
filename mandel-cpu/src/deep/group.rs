//! Pixels that take a jump together.

use super::number::Complexes;
use crate::simd::Doubles;

/// The number of vectors in a group. A polynomial is a chain of dependent operations, so a single
/// vector would leave the arithmetic units idle.
pub(super) const WIDTH: usize = 4;
/// The length of a column: the pixels of a group at 8 lanes a vector, and one vector more, into
/// which a store may overflow.
const CAPACITY: usize = (WIDTH + 1) * 8;

/// The index of the column of z. A group has a column for each quantity of its pixels, and two in a
/// row for a complex one.
pub(super) const Z: usize = 0;
pub(super) const DC: usize = 2;
/// An earlier z, for cycle detection: a pixel that comes back to it is inside. It is not rescaled
/// with z, so a z in another unit could match it, but only by a coincidence of all bits.
pub(super) const SAVED_Z: usize = 4;
/// The second pass detects no cycles, and keeps these in the place of that z: the count at which a pixel's tail
/// begins, and the index of its record, which is negative until the tail has begun.
pub(super) const TAIL_START: usize = SAVED_Z;
pub(super) const RECORD: usize = SAVED_Z + 1;
/// Iterations so far.
pub(super) const COUNT: usize = 6;
/// The slot that the pixel's result goes to, as an integer in the bits of an `f64`.
pub(super) const SLOT: usize = 7;
/// The derivative of z by the pixel's position, in the unit of z. Only a group with slopes uses it.
pub(super) const DERIVATIVE: usize = 8;

/// Whether a column is in the unit of z, which changes from jump to jump.
#[inline(always)]
fn has_unit(column: usize) -> bool {
    !(DC..DERIVATIVE).contains(&column)
}

/// A set of a group's pixels: bit `i` is pixel `i`.
pub(super) type Lanes = u32;

/// The bits of `lanes` that belong to vector `i`, shifted down to bit 0.
#[inline(always)]
pub(super) fn of_vector<V: Doubles>(lanes: Lanes, i: usize) -> u32 {
    lanes >> (i * V::LANES) & V::ALL
}

#[repr(align(64))]
pub(super) struct Group<const SLOPES: bool> {
    pub(super) columns: [[f64; CAPACITY]; DERIVATIVE + 2],
    /// The number of pixels so far, while the group is being filled in a bucket.
    pub(super) len: usize,
}

impl<const SLOPES: bool> Group<SLOPES> {
    const COLUMNS: usize = if SLOPES { DERIVATIVE + 2 } else { DERIVATIVE };

    pub(super) fn new() -> Box<Self> {
        Box::new(Self { columns: [[0.0; CAPACITY]; DERIVATIVE + 2], len: 0 })
    }

    #[inline(always)]
    pub(super) fn vector<V: Doubles>(&self, isa: V::Isa, column: usize, i: usize) -> V {
        V::load(isa, &self.columns[column][i * V::LANES..])
    }

    #[inline(always)]
    pub(super) fn complexes<V: Doubles>(
        &self,
        isa: V::Isa,
        column: usize,
        i: usize,
    ) -> Complexes<V> {
        Complexes { re: self.vector(isa, column, i), im: self.vector(isa, column + 1, i) }
    }

    #[inline(always)]
    pub(super) fn set_vector<V: Doubles>(&mut self, column: usize, i: usize, value: V) {
        value.store(&mut self.columns[column][i * V::LANES..]);
    }

    #[inline(always)]
    pub(super) fn set_complexes<V: Doubles>(
        &mut self,
        column: usize,
        i: usize,
        value: Complexes<V>,
    ) {
        self.set_vector(column, i, value.re);
        self.set_vector(column + 1, i, value.im);
    }

    /// Multiplies z and its derivative by `factor`, which changes their unit.
    #[inline(always)]
    pub(super) fn rescale<V: Doubles>(&mut self, isa: V::Isa, factor: f64) {
        for column in 0..Self::COLUMNS {
            for i in 0..if has_unit(column) { WIDTH } else { 0 } {
                self.set_vector(
                    column,
                    i,
                    self.vector::<V>(isa, column, i) * V::splat(isa, factor),
                );
            }
        }
    }

    /// Appends the `lanes` of vector `i` of `from`, with z times `factor`. The group must have room.
    #[inline(always)]
    pub(super) fn push_vector<V: Doubles>(
        &mut self,
        isa: V::Isa,
        from: &Self,
        i: usize,
        lanes: u32,
        factor: f64,
    ) {
        let at = self.len % (WIDTH * V::LANES);
        for column in 0..Self::COLUMNS {
            let value: V = from.vector(isa, column, i);
            let value = if has_unit(column) { value * V::splat(isa, factor) } else { value };
            value.pack(lanes).store(&mut self.columns[column][at..]);
        }
        self.len = at + lanes.count_ones() as usize;
    }

    /// Appends one pixel of `from`, with z times `factor`. The group must have room.
    #[inline(always)]
    pub(super) fn push_pixel<V: Doubles>(&mut self, from: &Self, pixel: usize, factor: f64) {
        let (at, pixel) = (self.len % (WIDTH * V::LANES), pixel % (WIDTH * V::LANES));
        for column in 0..Self::COLUMNS {
            let value = from.columns[column][pixel];
            self.columns[column][at] = if has_unit(column) { value * factor } else { value };
        }
        self.len = at + 1;
    }

    /// Empties this group, and moves into it the pixels that overflowed from `full`.
    #[inline(always)]
    pub(super) fn take_excess<V: Doubles>(&mut self, isa: V::Isa, full: &Self) {
        for column in 0..Self::COLUMNS {
            self.set_vector::<V>(column, 0, full.vector(isa, column, WIDTH));
        }
        self.len = full.len - WIDTH * V::LANES;
    }
}
