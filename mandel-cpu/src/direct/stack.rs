//! Orbits that wait for a place in a group, packed with no gaps.

use super::group::Group;
use crate::simd::{MAX_LANES, Vector};

/// The number of vectors in the largest group of any instruction set.
const LARGEST_GROUP: usize = 6;
/// The orbits that a stack can hold. A group is taken off as soon as there is one, so a stack stays
/// below two groups. The capacity is a power of two, so that a remainder takes the place of a
/// bounds check.
const CAPACITY: usize = (3 * LARGEST_GROUP * MAX_LANES).next_power_of_two();
/// The length of a column, with room for the unused lanes that the store of a whole vector writes.
const COLUMN: usize = CAPACITY + MAX_LANES;

/// A group with two [words](crate::simd::Element) for each lane: `age` is its iterations so far,
/// and `slot` says where its result goes.
#[derive(Clone, Copy)]
pub(super) struct Tagged<V, const N: usize, const D: usize> {
    pub(super) group: Group<V, N, D>,
    pub(super) age: [V; N],
    pub(super) slot: [V; N],
}

pub(super) struct Stack<V: Vector> {
    columns: [[V::T; COLUMN]; 6],
    derivatives: [[V::T; COLUMN]; 2],
    len: usize,
}

impl<V: Vector> Stack<V> {
    pub(super) fn new() -> Self {
        let empty = [V::T::default(); COLUMN];
        Self { columns: [empty; 6], derivatives: [empty; 2], len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Pushes the orbits in the `lanes` of `from`.
    #[inline(always)]
    pub(super) fn push<const N: usize, const D: usize>(
        &mut self,
        from: &Tagged<V, N, D>,
        lanes: &[u32; N],
    ) {
        let Tagged { group, age, slot } = from;
        for i in 0..N {
            let at = self.len % CAPACITY;
            let values = [group.x[i], group.y[i], group.cr[i], group.ci[i], age[i], slot[i]];
            for (column, value) in self.columns.iter_mut().zip(values) {
                value.pack(lanes[i]).store(&mut column[at..]);
            }
            if D > 0 {
                group.dx[i].pack(lanes[i]).store(&mut self.derivatives[0][at..]);
                group.dy[i].pack(lanes[i]).store(&mut self.derivatives[1][at..]);
            }
            self.len += lanes[i].count_ones() as usize;
        }
    }

    /// Moves one group of orbits into `top`, or all of them if there are fewer. Returns the lanes
    /// that are in use.
    #[inline(always)]
    pub(super) fn pop<const N: usize, const D: usize>(
        &mut self,
        isa: V::Isa,
        top: &mut Tagged<V, N, D>,
    ) -> [u32; N] {
        let taken = self.len.min(N * V::LANES);
        self.len -= taken;
        let mut lanes = [0; N];
        for i in 0..N {
            let at = (self.len + i * V::LANES) % CAPACITY;
            let [x, y, cr, ci, age, slot] = &self.columns;
            lanes[i] = (1 << taken.saturating_sub(i * V::LANES).min(V::LANES)) - 1;
            top.group.x[i] = V::load(isa, &x[at..]);
            top.group.y[i] = V::load(isa, &y[at..]);
            top.group.cr[i] = V::load(isa, &cr[at..]);
            top.group.ci[i] = V::load(isa, &ci[at..]);
            if D > 0 {
                top.group.dx[i] = V::load(isa, &self.derivatives[0][at..]);
                top.group.dy[i] = V::load(isa, &self.derivatives[1][at..]);
            }
            top.age[i] =
                V::load(isa, &age[at..]).when(V::mask(isa, lanes[i]), V::splat_word(isa, 0));
            top.slot[i] = V::load(isa, &slot[at..]);
        }
        lanes
    }
}
