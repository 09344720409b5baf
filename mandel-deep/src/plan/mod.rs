//! The jumps of one view, and the choice among them.

mod jump;
mod maker;

use crate::offsets::Offsets;
use crate::table::{Run, Table};
pub use jump::Jump;
use maker::{JumpMaker, SAFE_BAILOUT};

/// A key tells the sizes of norms apart: by their exponent, and by so many bits of their mantissa.
const KEY_BITS: u32 = 2;
/// A norm below this comes from a sum that cancelled wholly, and counts as 0.
pub const CANCELLED: f64 = 1e-280;
/// With a small bailout radius, the first jump can fall back on runs whose radii are up to so many
/// bits wider. At the end of the shortest, all pixels have the orbit's own value.
const FALLBACK_BITS: f64 = 128.0;

/// All that a kernel needs for a deep view. It depends on the view and the bailout radius alone.
///
/// Each size of z has one [`Jump`]: the longest that holds for it.
#[derive(Debug)]
pub struct Plan {
    /// Those for ever smaller z, then the last resort, and then those from z = 0.
    jumps: Vec<Jump>,
    /// For each of the first kind, the least key that is too large for it.
    ceilings: Vec<i64>,
    /// The jump for each key, from `top_key` down. The first and the last also serve all beyond.
    by_key: Vec<u32>,
    top_key: i64,
}

impl Plan {
    /// `table` must have grown until its series from z = 0 no longer holds for the view.
    pub(crate) fn new(table: &Table, offsets: &Offsets, bailout: f64) -> Self {
        let maker = JumpMaker {
            dc_unit: offsets.exponent(),
            log2_dc_radius: offsets.log2_radius(),
            bailout,
        };
        let mut plan =
            Self { jumps: Vec::new(), ceilings: Vec::new(), by_key: vec![0], top_key: 0 };
        let returns = table.returns.iter().take_while(|run| maker.takes_return(run));
        plan.add_returns(&returns.collect::<Vec<_>>(), &maker);
        plan.index();
        plan.add_last_resort(&table.returns[0], &maker);
        let holds = table.starts.partition_point(|run| maker.log2_dc_radius <= run.log2_dc_radius);
        plan.add_starts(&table.starts[..holds], &maker);
        plan
    }

    fn add_returns(&mut self, runs: &[&Run], maker: &JumpMaker) {
        for (index, run) in runs.iter().enumerate() {
            let floor = runs.get(index + 1).map_or(f64::NEG_INFINITY, |next| next.log2_radius);
            for top in maker.bands(run, floor) {
                let key = (maker.largest_norm(run, top) * f64::from(1 << KEY_BITS)).floor() as i64;
                self.ceilings.push(self.ceilings.last().map_or(i64::MAX, |&above| above.min(key)));
                let maker = if run.length == 1 { *maker } else { maker.for_fallback() };
                self.jumps.push(maker.jump(run, top, self.jumps.len().checked_sub(1)));
            }
        }
    }

    fn index(&mut self) {
        self.top_key = self.ceilings.get(1).copied().unwrap_or(0);
        for index in 0..self.jumps.len() {
            let len = self.ceilings.get(index + 1).map(|floor| (self.top_key - floor + 1) as usize);
            self.by_key.resize(len.unwrap_or(self.by_key.len() + 1), index as u32);
            let (low, high) = self.norms(index, self.jumps[index].unit_out);
            let jump = &mut self.jumps[index];
            if jump.unit_in == jump.unit_out && jump.shorter.is_none() {
                jump.again = (low, high.min(jump.bailout));
            }
        }
    }

    /// Adds the `single` iteration once more, for the jumps that fall back on it.
    fn add_last_resort(&mut self, single: &Run, maker: &JumpMaker) {
        let index = self.jumps.len();
        for jump in self.jumps.iter_mut().filter(|jump| jump.shorter == Some(0)) {
            jump.shorter = Some(index);
        }
        self.jumps.push(maker.for_fallback().jump(single, 0.0, None));
    }

    /// Adds the last of `runs`, and before it those that it may have to fall back on.
    fn add_starts(&mut self, runs: &[Run], maker: &JumpMaker) {
        let last = runs.len() - 1;
        let mut first = last;
        if maker.bailout < SAFE_BAILOUT {
            let reach = runs[last].log2_dc_radius + FALLBACK_BITS;
            first = runs.partition_point(|run| run.log2_dc_radius > reach).saturating_sub(1);
        }
        for index in first..=last {
            let maker = if index == last { *maker } else { maker.for_fallback() };
            let shorter = (index > first || index == last).then(|| self.jumps.len() - 1);
            self.jumps.push(maker.jump(&runs[index], maker.log2_dc_radius, shorter));
        }
    }

    /// The jumps. Every pixel begins with the last, from z = 0.
    #[inline]
    pub fn jumps(&self) -> &[Jump] {
        &self.jumps
    }

    /// The jump for a z with this `norm`, where z is a multiple of 2^`unit`.
    #[inline]
    pub fn next(&self, norm: f64, unit: i64) -> usize {
        let key = (norm.to_bits() >> (52 - KEY_BITS)) as i64 + key_of_zero(unit);
        let last = self.by_key.len() as i64 - 1;
        let place = if norm < CANCELLED { last } else { (self.top_key - key).clamp(0, last) };
        self.by_key[place as usize] as usize
    }

    /// The key of the first place in the list, and the list of jumps by key.
    pub fn keys(&self) -> (i64, &[u32]) {
        (self.top_key, &self.by_key)
    }

    /// The least and the greatest norm for which [`next`](Self::next) gives the jump `index`.
    #[inline]
    pub fn norms(&self, index: usize, unit: i64) -> (f64, f64) {
        let least_bits = |key: i64| {
            (key.saturating_sub(key_of_zero(unit)).clamp(0, 2047 << KEY_BITS) as u64)
                << (52 - KEY_BITS)
        };
        let high = f64::from_bits(least_bits(self.ceilings[index]).saturating_sub(1));
        match self.ceilings.get(index + 1) {
            Some(&floor) => (f64::from_bits(least_bits(floor)).max(CANCELLED), high),
            None => (0.0, high.max(CANCELLED.next_down())),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let jumps =
            self.jumps.iter().map(|jump| size_of_val(jump) + crate::table::bytes(&jump.rows));
        jumps.sum::<usize>() + size_of_val(&self.by_key[..])
    }
}

/// The key of a norm whose bits are all 0, where z is a multiple of 2^`unit`.
#[inline]
fn key_of_zero(unit: i64) -> i64 {
    (2 * unit - 1023) << KEY_BITS
}
