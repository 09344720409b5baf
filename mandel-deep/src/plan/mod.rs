//! The jumps of one view, and the choice among them.

mod jump;
mod ladder;
mod maker;

use mandel_core::Complex;

use crate::table::{Segment, Table};
use crate::wide::exp2;
pub use jump::{Entrance, Jump};
pub(crate) use ladder::{Door, Passage, Rung};
pub(crate) use maker::JumpMaker;

/// The next jump is looked up by the *key* of the norm |z|²: its binary exponent followed by this
/// many leading bits of its mantissa, so a key is about 4·log2 |z|². A higher power has more bits, which tell
/// z^N apart as finely.
const KEY_BITS: u32 = 2;
/// log2 of a norm that is well within the range of `f32`.
const FINITE_NORM_LOG2: i64 = 126;
/// A norm below this comes from a sum that cancelled wholly, and counts as 0.
pub const CANCELLED: f64 = 1e-280;
/// With a small bailout radius, the first jump can fall back on segments whose radii in dc are up
/// to this many bits larger than its own. At the end of the shortest of those, no pixel differs
/// from the reference orbit in `f64`.
const FALLBACK_BITS: f64 = 128.0;

/// All that a kernel needs for a deep view. It depends on the view and its parameters alone.
///
/// Each size of z has one [`Jump`]: the longest that is valid for it.
#[derive(Debug, Default)]
pub struct Plan {
    /// Four parts, in this order:
    ///
    /// 1. The jumps after a rebase, by falling |z|. The first is a single iteration.
    /// 2. One more single iteration, which serves only as a fallback.
    /// 3. The jumps of a slow passage, if there is one.
    /// 4. The series approximations in dc alone, by rising length. Every pixel begins with the last,
    ///    and the others are its fallbacks.
    jumps: Vec<Jump>,
    /// For each jump after a rebase, the least key that is too large for it.
    ceilings: Vec<i64>,
    /// The index of the jump for each key, from `top_key` down. The first entry also serves all
    /// larger keys, and the last all smaller ones.
    by_key: Vec<u32>,
    top_key: i64,
    key_bits: u32,
    /// The centre and the radius of each disc in which a slow passage begins, and the index of its first jump.
    discs: Vec<(Complex<f64>, f64, usize)>,
    /// See [`ladders`](Self::ladders).
    ladders: Vec<Vec<(f64, usize)>>,
}

/// Segments of a table that hold for a view, and what makes jumps of them.
#[derive(Clone, Copy)]
pub(crate) struct Segments<'a> {
    pub(crate) list: &'a [Segment],
    pub(crate) maker: JumpMaker,
}

impl<'a> Segments<'a> {
    /// The rebased segments of up to `max_length` iterations that hold for the view of `maker`.
    pub(crate) fn rebased(table: &'a Table, maker: JumpMaker, max_length: u64) -> Self {
        let rebased = table.rebased.iter().take_while(|segment: &&Segment| {
            segment.length <= max_length && maker.holds_for_view(segment)
        });
        // The single iteration serves any view.
        Self { list: &table.rebased[..rebased.count().max(1)], maker }
    }
}

impl Plan {
    /// It uses the segments of up to `max_length` iterations. `table` must have grown past that, or until its
    /// series from z = 0 no longer holds for the view.
    pub(crate) fn new(
        table: &Table,
        maker: JumpMaker,
        max_length: u64,
        passage: Option<Passage>,
    ) -> Self {
        let rebased = Segments::rebased(table, maker, max_length);
        let initial = Segments { list: table.initial_for(maker.log2_dc_radius, max_length), maker };
        Self::of_segments(initial, rebased, passage)
    }

    /// The plan in which pixels begin with the last of the `initial` segments.
    pub(crate) fn of_segments(
        initial: Segments<'_>,
        rebased: Segments<'_>,
        passage: Option<Passage>,
    ) -> Self {
        let key_bits = KEY_BITS + rebased.maker.formula.power().next_power_of_two().ilog2() - 1;
        let mut plan = Self { by_key: vec![0], key_bits, ..Self::default() };
        plan.add_rebased(rebased.list, &rebased.maker);
        plan.build_lookup();
        plan.add_single_fallback(&rebased.list[0], &rebased.maker);
        passage.into_iter().for_each(|passage| plan.add_passage(passage));
        plan.add_initial(initial.list, &initial.maker);
        plan.mark_entrances();
        plan.jumps.shrink_to_fit();
        plan
    }

    /// The jump from z = 0 that does the initial `segment`, with no fallback.
    pub(crate) fn lone_initial(segment: &Segment, maker: JumpMaker) -> Jump {
        maker.jump(segment, maker.log2_dc_radius, None)
    }

    /// Adds a jump for each band of each of the `segments`. Each falls back on the one before.
    fn add_rebased(&mut self, segments: &[Segment], maker: &JumpMaker) {
        for (index, segment) in segments.iter().enumerate() {
            let floor = segments.get(index + 1).map_or(f64::NEG_INFINITY, |next| next.log2_radius);
            for top in maker.bands(segment, floor) {
                let key = (maker.log2_largest_norm(segment, top) * f64::from(1 << self.key_bits))
                    .floor() as i64;
                self.ceilings.push(self.ceilings.last().map_or(i64::MAX, |&above| above.min(key)));
                let maker = if segment.length == 1 { *maker } else { maker.for_fallback() };
                self.jumps.push(maker.jump(segment, top, self.jumps.len().checked_sub(1)));
            }
        }
    }

    /// Fills `by_key` and the `repeat_norms` of the jumps after a rebase.
    fn build_lookup(&mut self) {
        self.top_key = self.ceilings.get(1).copied().unwrap_or(0);
        for index in 0..self.jumps.len() {
            let len = self.ceilings.get(index + 1).map(|floor| (self.top_key - floor + 1) as usize);
            self.by_key.resize(len.unwrap_or(self.by_key.len() + 1), index as u32);
            let (low, high) = self.norms(&self.jumps[index], index);
            let jump = &mut self.jumps[index];
            if jump.unit_in == jump.unit_out && jump.fallback.is_none() {
                jump.repeat_norms = (low, high.min(jump.bailout));
            }
        }
        // An iteration that can take z past the range of `f32` is not a repeat, so a kernel still has the z before.
        let single = &mut self.jumps[0];
        let harmless = exp2(FINITE_NORM_LOG2 / i64::from(single.power)).max(4.0);
        single.repeat_norms.1 = single.repeat_norms.1.min(harmless);
    }

    /// Adds the `single` iteration again with the stricter bailout radius of a fallback, and
    /// redirects to it the jumps that fall back on a single iteration.
    fn add_single_fallback(&mut self, single: &Segment, maker: &JumpMaker) {
        let index = self.jumps.len();
        for jump in self.jumps.iter_mut().filter(|jump| jump.fallback == Some(0)) {
            jump.fallback = Some(index);
        }
        self.jumps.push(maker.for_fallback().jump(single, 0.0, None));
    }

    /// Adds the jump that pixels begin with, from the last of `segments`, and before it those that
    /// it may have to fall back on.
    fn add_initial(&mut self, segments: &[Segment], maker: &JumpMaker) {
        let last = segments.len() - 1;
        let mut first = last;
        if !maker.has_safe_bailout() {
            let reach = segments[last].log2_dc_radius + FALLBACK_BITS;
            first = segments
                .partition_point(|segment| segment.log2_dc_radius > reach)
                .saturating_sub(1);
        }
        for index in first..=last {
            let maker = if index == last { *maker } else { maker.for_fallback() };
            let fallback = (index > first || index == last).then(|| self.jumps.len() - 1);
            self.jumps.push(maker.jump(&segments[index], maker.log2_dc_radius, fallback));
        }
    }

    /// The jumps. Every pixel begins with the last, from z = 0.
    #[inline]
    pub fn jumps(&self) -> &[Jump] {
        &self.jumps
    }

    /// The index of the jump for a pixel that the jump `after` has left with |z|² = `norm`, unless it is in
    /// one of that jump's [`entrances`](Jump::entrances).
    #[inline(always)]
    pub fn next(&self, after: &Jump, norm: f64) -> usize {
        if let Some(ladder) = after.ladder {
            return self.next_on_ladder(ladder, after.unit_out, norm);
        }
        self.rebased_for(norm, after.unit_out)
    }

    /// The index of the longest jump that is valid for |z|² = `norm`, where z is a multiple of 2^`unit`. Those before
    /// it are valid too, and none of them is longer.
    #[inline(always)]
    pub(crate) fn rebased_for(&self, norm: f64, unit: i64) -> usize {
        let key = (norm.to_bits() >> (52 - self.key_bits)) as i64 + self.key_of_zero(unit);
        let last = self.by_key.len() as i64 - 1;
        let place = if norm < CANCELLED { last } else { (self.top_key - key).clamp(0, last) };
        self.by_key[place as usize] as usize
    }

    /// The key of the first entry of the lookup table, and that table: a jump for each falling key.
    pub fn keys(&self) -> (i64, &[u32]) {
        (self.top_key, &self.by_key)
    }

    /// The number of bits of a norm's mantissa in its key.
    pub fn key_bits(&self) -> u32 {
        self.key_bits
    }

    /// The key of a norm whose bits are all 0, where z is a multiple of 2^`unit`.
    #[inline]
    fn key_of_zero(&self, unit: i64) -> i64 {
        (2 * unit - 1023) << self.key_bits
    }

    /// The least and the greatest norm for which [`next`](Self::next) gives the jump `index` after the jump `after`.
    #[inline(always)]
    pub fn norms(&self, after: &Jump, index: usize) -> (f64, f64) {
        let unit = after.unit_out;
        if let Some(ladder) = after.ladder {
            return self.norms_on_ladder(ladder, unit, index);
        }
        let least_bits = |key: i64| {
            (key.saturating_sub(self.key_of_zero(unit)).clamp(0, 2047 << self.key_bits) as u64)
                << (52 - self.key_bits)
        };
        let high = f64::from_bits(least_bits(self.ceilings[index]).saturating_sub(1));
        match self.ceilings.get(index + 1) {
            Some(&floor) => (f64::from_bits(least_bits(floor)).max(CANCELLED), high),
            None => (0.0, high.max(CANCELLED.next_down())),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let ladders = self.ladders.iter().map(|ladder| size_of_val(&ladder[..]));
        self.jumps.iter().map(Jump::bytes).chain(ladders).sum::<usize>()
            + self.by_key.capacity() * size_of::<u32>()
            + self.ceilings.capacity() * size_of::<i64>()
    }
}
