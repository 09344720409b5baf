//! The pixels that wait for each jump, until there are enough for a group.

use super::group::{Group, Lanes, WIDTH, of_vector};
use crate::simd::Doubles;

/// Fewer pixels than this are moved one by one, which then costs less than packing their vectors.
const FEW: u32 = 10;

#[allow(clippy::vec_box, reason = "groups change places all the time, and are large")]
pub(super) struct Buckets<const SLOPES: bool> {
    /// For each jump, the group that is being filled.
    filling: Vec<Option<Box<Group<SLOPES>>>>,
    /// The jumps for which a group is being filled.
    used: Vec<usize>,
    /// The full groups, each with the index of its jump and the lanes that hold pixels.
    ready: Vec<(Box<Group<SLOPES>>, usize, Lanes)>,
    spare: Vec<Box<Group<SLOPES>>>,
    /// While the last pixels are being finished, the jumps whose turn is still to come in this round.
    round: Vec<usize>,
}

impl<const SLOPES: bool> Buckets<SLOPES> {
    pub(super) fn new(jumps: usize) -> Self {
        let (used, ready, spare, round) = Default::default();
        Self { filling: (0..jumps).map(|_| None).collect(), used, ready, spare, round }
    }

    /// A spare group, whose old content the caller must overwrite.
    #[inline(always)]
    pub(super) fn blank(&mut self) -> Box<Group<SLOPES>> {
        self.spare.pop().unwrap_or_else(Group::new)
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, group: Box<Group<SLOPES>>) {
        self.spare.push(group);
    }

    #[inline(always)]
    pub(super) fn take_ready(&mut self) -> Option<(Box<Group<SLOPES>>, usize, Lanes)> {
        self.ready.pop()
    }

    /// Takes a group that is not full, for when no fresh pixels are left. Pixels mostly go from
    /// long jumps to short ones, so the long jumps come first, and their pixels fill the buckets of
    /// the short ones.
    pub(super) fn take_partial(&mut self) -> Option<(Box<Group<SLOPES>>, usize, Lanes)> {
        loop {
            if self.round.is_empty() {
                std::mem::swap(&mut self.round, &mut self.used);
                self.round.sort_unstable();
            }
            let jump = self.round.pop()?;
            match self.filling[jump].take() {
                Some(group) if group.len > 0 => {
                    let lanes = (1 << group.len) - 1;
                    return Some((group, jump, lanes));
                }
                empty => self.spare.extend(empty),
            }
        }
    }

    /// Copies the `lanes` of `from` to the bucket of `jump`, with z times `factor`.
    #[inline(always)]
    pub(super) fn push<V: Doubles>(
        &mut self,
        isa: V::Isa,
        jump: usize,
        from: &Group<SLOPES>,
        mut lanes: Lanes,
        factor: f64,
    ) {
        let mut to = self.filling[jump].take().unwrap_or_else(|| self.open(jump));
        if lanes.count_ones() < FEW {
            while lanes != 0 {
                to.push_pixel::<V>(from, lanes.trailing_zeros() as usize, factor);
                self.queue_if_full::<V>(isa, jump, &mut to);
                lanes &= lanes - 1;
            }
        } else {
            for i in 0..WIDTH {
                to.push_vector::<V>(isa, from, i, of_vector::<V>(lanes, i), factor);
                self.queue_if_full::<V>(isa, jump, &mut to);
            }
        }
        self.filling[jump] = Some(to);
    }

    #[cold]
    fn open(&mut self, jump: usize) -> Box<Group<SLOPES>> {
        let mut group = self.blank();
        group.len = 0;
        self.used.push(jump);
        group
    }

    /// If `group` is full, it becomes ready and another takes its place.
    #[inline(always)]
    fn queue_if_full<V: Doubles>(
        &mut self,
        isa: V::Isa,
        jump: usize,
        group: &mut Box<Group<SLOPES>>,
    ) {
        if group.len >= WIDTH * V::LANES {
            let full = std::mem::replace(group, self.blank());
            group.take_excess::<V>(isa, &full);
            self.ready.push((full, jump, Lanes::MAX >> (Lanes::BITS as usize - WIDTH * V::LANES)));
        }
    }
}
