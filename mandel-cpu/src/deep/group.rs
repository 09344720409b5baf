//! Pixels that take a jump together.

use super::number::Complexes;
use crate::simd::Doubles;

/// Vectors in a group. A polynomial is a chain of dependent operations, so a single vector would
/// leave the arithmetic units idle.
pub(super) const WIDTH: usize = 4;
/// The pixels of a group, and a vector more for the unused lanes of a store.
const CAPACITY: usize = (WIDTH + 1) * 8;

/// The columns of a group. A complex number has two.
pub(super) const Z: usize = 0;
pub(super) const DC: usize = 2;
/// An earlier z. A pixel that comes back to it is in a cycle. It keeps the unit that it had then, so a z in
/// another unit could equal it by chance, in all its bits.
pub(super) const MARK: usize = 4;
/// Iterations so far.
pub(super) const COUNT: usize = 6;
/// Words: where the results go.
pub(super) const SLOT: usize = 7;
/// That of z by the pixel's position, in the unit of z. Only a group with slopes uses it.
pub(super) const DERIVATIVE: usize = 8;

/// Whether a column is in the unit of z, which changes from jump to jump.
#[inline(always)]
fn has_unit(column: usize) -> bool {
    !(DC..DERIVATIVE).contains(&column)
}

/// A set of a group's pixels: bit `i` is pixel `i`.
pub(super) type Lanes = u32;

/// The lanes of vector `i`.
#[inline(always)]
pub(super) fn of_vector<V: Doubles>(lanes: Lanes, i: usize) -> u32 {
    lanes >> (i * V::LANES) & V::ALL
}

#[repr(align(64))]
pub(super) struct Group<const SLOPES: bool> {
    pub(super) columns: [[f64; CAPACITY]; DERIVATIVE + 2],
    /// While it is being filled, the pixels that it has.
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

    /// Multiplies z by `factor`.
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

    /// Appends the `lanes` of vector `i` of `from`, with z times `factor`. It must not be full.
    #[inline(always)]
    pub(super) fn push_vector<V: Doubles>(
        &mut self,
        isa: V::Isa,
        (from, i): (&Self, usize),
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

    /// Appends one pixel of `from`, with z times `factor`. It must not be full.
    #[inline(always)]
    pub(super) fn push_pixel<V: Doubles>(&mut self, from: &Self, pixel: usize, factor: f64) {
        let (at, pixel) = (self.len % (WIDTH * V::LANES), pixel % (WIDTH * V::LANES));
        for column in 0..Self::COLUMNS {
            let value = from.columns[column][pixel];
            self.columns[column][at] = if has_unit(column) { value * factor } else { value };
        }
        self.len = at + 1;
    }

    /// Starts afresh with the pixels that `full` has too many.
    #[inline(always)]
    pub(super) fn take_excess<V: Doubles>(&mut self, isa: V::Isa, full: &Self) {
        for column in 0..Self::COLUMNS {
            self.set_vector::<V>(column, 0, full.vector(isa, column, WIDTH));
        }
        self.len = full.len - WIDTH * V::LANES;
    }
}
