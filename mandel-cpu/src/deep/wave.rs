//! The way of a tile's pixels through the tree of jumps.

use std::ops::RangeInclusive;

use mandel_core::{Complex, Control, Escape, Result};
use mandel_deep::{LEAF, Table};

use super::Deep;
use super::pool::{Bounds, Pool};
use super::steps::{Exits, Rules};
use crate::simd::{Doubles, Mask};

/// A pixel whose squared derivative has fallen below 2 to this power is drawn to a cycle, and so
/// inside. Outside the set, even a gate that takes 2^32 iterations to pass lowers it only to 2^-128.
const INTERIOR_STRETCH: f64 = -160.0;

/// What is still to do in a wave, kept on a stack since vector code cannot recurse.
enum Todo {
    /// Take the active pixels through this node of the tree.
    Visit { level: u32, index: usize },
    /// The others have caught up with the parked pixels from `from` on, at the start of `leaf`.
    Rejoin { from: usize, bounds: Bounds<f64>, leaf: usize },
}

pub(super) struct Waves<'a, V: Doubles> {
    rules: Rules<V>,
    control: &'a Control,
    interior_stretch: f64,
    active: Pool<V>,
    /// Pixels that have taken a jump and wait for the others.
    parked: Pool<V>,
    /// The next wave.
    rebased: Pool<V>,
    /// The bounds of the active pixels, and a bound on their ages.
    bounds: Bounds<f64>,
    oldest: f64,
    todo: Vec<Todo>,
}

impl<'a, V: Doubles> Waves<'a, V> {
    pub(super) fn new(isa: V::Isa, kernel: &Deep<'a>) -> Self {
        let params = kernel.batch.params();
        let (r2, limit) = (params.bailout() * params.bailout(), params.iterations() as f64);
        Self {
            rules: Rules { isa, r2, limit, dc_exponent: kernel.offsets.exponent() as f64 },
            control: kernel.batch.control(),
            interior_stretch: if kernel.shortcuts { INTERIOR_STRETCH } else { f64::NEG_INFINITY },
            active: Pool::new(),
            parked: Pool::new(),
            rebased: Pool::new(),
            bounds: Bounds::EMPTY,
            oldest: 0.0,
            todo: Vec::new(),
        }
    }

    /// Computes the pixels at `points`. Returns false if one runs off the end of the table.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        table: &Table,
        points: &[Complex<f64>],
        results: &mut [Escape],
    ) -> Result<bool> {
        for pool in [&mut self.active, &mut self.parked, &mut self.rebased] {
            pool.reset(points.len());
        }
        points.iter().for_each(|&dc| self.rebased.push_fresh(dc));
        results.fill(Escape::INSIDE);
        let mut fresh = true;
        while self.rebased.len > 0 {
            std::mem::swap(&mut self.active, &mut self.rebased);
            self.bounds = self.rules.first_step(&mut self.active, std::mem::take(&mut fresh));
            self.oldest = self.oldest_age();
            self.todo.clear();
            self.todo.push(Todo::Visit { level: table.top_level(), index: 0 });
            let mut arrived = Some(0);
            loop {
                if let Some(leaf) = arrived {
                    self.drop_inside(iteration(leaf));
                }
                self.control.check()?;
                arrived = match self.todo.pop() {
                    Some(Todo::Visit { .. }) if self.active.len == 0 => None,
                    Some(Todo::Visit { level, index }) if index << level < table.leaves() => {
                        self.visit(table, level, index, results).then_some((index + 1) << level)
                    }
                    Some(Todo::Rejoin { from, bounds, leaf }) => {
                        self.parked.move_tail(from, &mut self.active);
                        self.bounds = self.bounds.union(bounds);
                        Some(leaf)
                    }
                    None if self.active.len == 0 => break,
                    _ => return Ok(false),
                };
            }
        }
        Ok(true)
    }

    /// Deals with a node. Returns whether the active pixels are now at its end.
    #[inline(always)]
    fn visit(&mut self, table: &Table, level: u32, index: usize, results: &mut [Escape]) -> bool {
        if let Some(jump) = table.jump(level, index) {
            let sizes = jump.sizes(self.rules.dc_exponent);
            let Bounds { smallest, largest, .. } = self.bounds;
            if smallest <= *sizes.end() && largest >= *sizes.start() {
                let (before, from) = (self.bounds, self.parked.len);
                let all = sizes.contains(&smallest) && sizes.contains(&largest);
                if !all {
                    self.park(sizes);
                }
                let (pool, start) =
                    if all { (&mut self.active, 0) } else { (&mut self.parked, from) };
                let bounds = self.rules.jump(pool, start, before, jump);
                if all {
                    self.bounds = bounds;
                    return true;
                }
                self.todo.push(Todo::Rejoin { from, bounds, leaf: (index + 1) << level });
            }
        }
        if level > 0 {
            self.todo.push(Todo::Visit { level: level - 1, index: 2 * index + 1 });
            self.todo.push(Todo::Visit { level: level - 1, index: 2 * index });
            return false;
        }
        let Some(leaf) = table.leaf(index) else { return false };
        let exits = &mut Exits { rebased: &mut self.rebased, results };
        if leaf.steep {
            for step in 0..LEAF {
                self.bounds =
                    self.rules.steep_step(&mut self.active, (leaf, step), iteration(index), exits);
            }
        } else {
            self.bounds = self.rules.plain_leaf(&mut self.active, leaf, iteration(index), exits);
        }
        true
    }

    /// Parks the active pixels whose dz has one of these sizes.
    #[inline(always)]
    fn park(&mut self, sizes: RangeInclusive<f64>) {
        let isa = self.rules.isa;
        let (low, high) = (V::splat(isa, *sizes.start()), V::splat(isa, *sizes.end()));
        let (mut kept, mut bounds) = (0, Bounds::<V>::new(isa));
        for at in (0..self.active.len).step_by(V::LANES) {
            let (pixels, lanes) = (self.active.load(isa, at), self.active.lanes(at));
            let fit = low.le(pixels.dz.exponent).and(pixels.dz.exponent.le(high)).bits();
            self.parked.push(&pixels, lanes & fit);
            bounds.include(&pixels, V::mask(isa, lanes & !fit));
            self.active.keep(at, &mut kept, &pixels, lanes & !fit);
        }
        (self.active.len, self.bounds) = (kept, bounds.finish());
    }

    /// Drops the active pixels that are inside, at this iteration of the wave.
    #[inline(always)]
    fn drop_inside(&mut self, iteration: f64) {
        let (isa, age_limit) = (self.rules.isa, self.rules.limit - iteration);
        if self.oldest <= age_limit && self.bounds.least_stretch >= self.interior_stretch {
            return;
        }
        let (mut kept, mut bounds) = (0, Bounds::<V>::new(isa));
        for at in (0..self.active.len).step_by(V::LANES) {
            let pixels = self.active.load(isa, at);
            let young = pixels.age.le(V::splat(isa, age_limit));
            let open = young.and(V::splat(isa, self.interior_stretch).le(pixels.stretch));
            let lanes = open.bits() & self.active.lanes(at);
            bounds.include(&pixels, V::mask(isa, lanes));
            self.active.keep(at, &mut kept, &pixels, lanes);
        }
        (self.active.len, self.bounds) = (kept, bounds.finish());
    }

    #[inline(always)]
    fn oldest_age(&self) -> f64 {
        let isa = self.rules.isa;
        let mut oldest = V::splat(isa, 0.0);
        for at in (0..self.active.len).step_by(V::LANES) {
            let lanes = V::mask(isa, self.active.lanes(at));
            oldest = oldest.max(self.active.load(isa, at).age).when(lanes, oldest);
        }
        oldest.to_array().into_iter().fold(0.0, f64::max)
    }
}

/// The iteration of a wave at which a leaf begins.
fn iteration(leaf: usize) -> f64 {
    (1 + leaf as u64 * LEAF as u64) as f64
}
