//! One thread's work: it moves the points of its tiles through the stages of the kernel.

use mandel_core::{Escape, Slope};

use super::Direct;
use super::group::Group;
use super::iterate::{CHUNK, MIN_UNCHECKED, chunk_after};
use super::replay::Replay;
use super::rules::Rules;
use super::source::Source;
use super::stack::{Stack, Tagged};
use super::trap::Trap;
use crate::lanes::store_lanes;
use crate::simd::{Element, MAX_LANES, Vector};
use crate::tile::{MAX_STRIPS, Strip, Tile, push_slots, unslot};

/// The most iterations in a speculative run, during which cancellation is not checked.
const MAX_UNCHECKED: u32 = 1 << 16;
/// The cost of stopping a fresh group to refill its lanes, in iterations of the whole group.
const FRESH_REFILL_COST: u32 = 20;
/// The cost of stopping a group of stragglers to refill its lanes, in iterations of the whole group.
const REFILL_COST: u32 = 30;
/// In a rough area, a speculative run stops short of the previous block's lowest count by a fifth
/// of that count, but by no more than this many iterations.
const MAX_MARGIN: u32 = 100;
/// In a smooth area, a speculative run stops this many iterations short of what the previous block
/// survived.
const SMOOTH_MARGIN: u32 = 1;
/// The most iterations that are then replayed. If a point outlasts them, the block is treated as
/// rough.
const SMOOTH_STEPS: u32 = 16;

pub(super) struct Worker<'k, 'a, V: Vector, const N: usize, const D: usize, const SQUARE: bool> {
    rules: Rules<'k, V, SQUARE>,
    source: Source<V>,
    /// The length of the next fresh group's speculative run, predicted from the previous block.
    unchecked_steps: u32,
    /// Whether all points of the previous block escaped within about one chunk of each other.
    is_smooth: bool,
    trap: Trap,
    /// The group that is being worked on.
    held: Tagged<V, N, D>,
    replay: Replay<V, N, D>,
    /// Each lane holds its own index as a [word](Element).
    lane_words: V,
    strips: Vec<Strip<'a>>,
    /// Stragglers that need more chunks.
    running: Stack<V>,
    /// Stragglers that escape or reach the limit within one chunk, and wait for their replay.
    ending: Stack<V>,
}

impl<'k, 'a, V: Vector, const N: usize, const D: usize, const SQUARE: bool>
    Worker<'k, 'a, V, N, D, SQUARE>
{
    #[inline(always)]
    pub(super) fn new(isa: V::Isa, kernel: &Direct<'k, V::T>) -> Self {
        let words: [V::T; MAX_LANES] = std::array::from_fn(|lane| V::T::from_word(lane as u32));
        let group = Group::zero(isa);
        Self {
            rules: Rules::new(isa, kernel),
            source: Source::new(isa, kernel.grid),
            unchecked_steps: 0,
            is_smooth: false,
            trap: Trap::default(),
            held: Tagged { group, age: group.x, slot: group.x },
            replay: Replay::new(isa),
            lane_words: V::load(isa, &words),
            strips: Vec::new(),
            running: Stack::new(),
            ending: Stack::new(),
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, tiles: &mut dyn Iterator<Item = Tile<'a>>) {
        // The slots of the first lanes of vectors, in the order in which they form groups.
        let mut slots: Vec<u32> = Vec::new();
        let mut more = true;
        while more {
            match tiles.next() {
                Some(tile) => push_slots(&mut self.strips, tile, V::LANES, N, &mut slots),
                None => more = false,
            }
            let last = !more || self.strips.len() >= MAX_STRIPS;
            let least = if last { 1 } else { N * V::LANES };
            let mut done = 0;
            // Each stage is inlined, so it is called from one place only.
            loop {
                let fresh = slots.len() - done;
                if self.ending.len() >= N * V::LANES
                    || (self.ending.len() >= least && fresh + self.running.len() == 0)
                {
                    self.finish_stragglers();
                } else if self.running.len() >= if fresh == 0 { least } else { N * V::LANES } {
                    self.resume_stragglers();
                } else if fresh * V::LANES >= least {
                    self.start_fresh(&slots[done..][..fresh.min(N)]);
                    done += fresh.min(N);
                } else {
                    break;
                }
            }
            slots.drain(..done);
            if last {
                self.strips.clear();
            }
        }
    }

    /// Runs a fresh group and stores a result for every point. A straggler is stored as inside, and
    /// is overwritten if it escapes later.
    #[inline(always)]
    fn start_fresh(&mut self, slots: &[u32]) {
        let (rules, group) = (&self.rules, &mut self.held.group);
        let mut lanes = self.source.load(&self.strips, slots, group);
        // The cardioid and the bulb are large, so the top and bottom rows tell whether a block
        // touches them.
        if rules.cardioid && rules.interior(group, 0) | rules.interior(group, N - 1) != 0 {
            let mut any = 0;
            for i in 0..N {
                lanes[i] &= !rules.interior(group, i);
                any |= lanes[i];
            }
            if any == 0 {
                for &first in slots {
                    self.store(first, &[Escape::INSIDE; MAX_LANES], &[Slope::NONE; MAX_LANES]);
                }
                return;
            }
        }
        rules.begin(group);
        let on_rim = rules.on_rim(group, lanes);
        let done = if on_rim || self.unchecked_steps < MIN_UNCHECKED {
            0
        } else {
            group.run_speculatively(rules, &lanes, self.unchecked_steps)
        };
        self.held.age = [V::splat_word(rules.isa, done); N];
        // In a smooth area the speculative run ends just before the escape, so the replay can start
        // at once, with no chunks in between.
        let mut replay_now =
            on_rim || (self.is_smooth && self.unchecked_steps - done < MIN_UNCHECKED);
        loop {
            let mut steps = if on_rim { self.rules.limit } else { SMOOTH_STEPS };
            if !replay_now {
                (lanes, steps) = self.run_chunks(lanes, slots, done);
            }
            let escaped = self.replay.run(&self.rules, &self.held.group, &lanes, steps);
            if escaped || on_rim || !replay_now {
                break;
            }
            replay_now = false;
        }
        if self.is_smooth {
            let age = self.held.age[0].to_array()[V::LANES - 1].word();
            let survived = age.saturating_add(self.replay.survived_at_right());
            self.unchecked_steps =
                survived.min(self.rules.limit).min(MAX_UNCHECKED).saturating_sub(SMOOTH_MARGIN);
        }
        for i in 0..N {
            if let Some(&first) = slots.get(i) {
                let (results, slopes) = self.replay.results(&self.rules, i, self.held.age[i]);
                self.store(first, &results, &slopes);
            }
        }
    }

    /// Runs a fresh group in chunks, after the `done` iterations of its speculative run, and stacks
    /// its stragglers. Returns the lanes that are ready for a replay, and the most iterations that
    /// the replay needs.
    #[inline(always)]
    fn run_chunks(&mut self, mut lanes: [u32; N], slots: &[u32], done: u32) -> ([u32; N], u32) {
        let (rules, Tagged { group, age, slot }) = (&self.rules, &mut self.held);
        let budget = rules.limit - done;
        let run = group.run_chunks(rules, &mut self.trap, &lanes, age, budget, FRESH_REFILL_COST);
        let goes_on = budget - run.elapsed >= CHUNK;
        let (mut alive, mut escaped, mut stayed) = (0, 0, 0);
        for i in 0..N {
            stayed |= lanes[i] & !run.escaped[i];
            lanes[i] = run.escaped[i] | if goes_on { 0 } else { run.alive[i] };
            alive |= run.alive[i];
            escaped |= run.escaped[i];
        }
        // A block with no escape is probably interior, where a speculative run would only delay
        // periodicity checking.
        let min_count = if escaped == 0 { 0 } else { (done + run.survived).min(MAX_UNCHECKED) };
        self.unchecked_steps = (min_count - (min_count / 5).min(MAX_MARGIN)) / 4 * 4;
        self.is_smooth = stayed == 0 && run.elapsed - run.survived <= CHUNK;
        if goes_on && alive != 0 {
            for (slot, &first) in slot.iter_mut().zip(slots) {
                *slot = V::splat_word(rules.isa, first).add_words(self.lane_words);
            }
            self.running.push(&self.held, &run.alive);
        }
        (lanes, if escaped == 0 { CHUNK } else { chunk_after(run.elapsed) })
    }

    /// Runs a group of stragglers in chunks, until it pays to refill the lanes.
    #[inline(always)]
    fn resume_stragglers(&mut self) {
        let (rules, top) = (&self.rules, &mut self.held);
        let lanes = self.running.pop(rules.isa, top);
        let mut oldest = [0; MAX_LANES];
        for i in 0..N {
            for (oldest, age) in oldest.iter_mut().zip(&top.age[i].to_array()[..V::LANES]) {
                *oldest = age.word().max(*oldest);
            }
        }
        let budget = rules.limit - oldest.into_iter().fold(0, u32::max);
        let mut run =
            top.group.run_chunks(rules, &mut self.trap, &lanes, &mut top.age, budget, REFILL_COST);
        if budget - run.elapsed < CHUNK {
            for i in 0..N {
                let mut at_limit = 0;
                for (lane, age) in top.age[i].to_array()[..V::LANES].iter().enumerate() {
                    at_limit |= u32::from(rules.limit - age.word() < CHUNK) << lane;
                }
                run.escaped[i] |= run.alive[i] & at_limit;
                run.alive[i] &= !at_limit;
            }
        }
        self.running.push(top, &run.alive);
        self.ending.push(top, &run.escaped);
    }

    /// Replays a group of stragglers that are nearly done, and stores their exact counts.
    #[inline(always)]
    fn finish_stragglers(&mut self) {
        let (rules, top) = (&self.rules, &mut self.held);
        let lanes = self.ending.pop(rules.isa, top);
        self.replay.run(rules, &top.group, &lanes, chunk_after(rules.limit));
        for i in 0..N {
            let (results, slopes) = self.replay.results(rules, i, top.age[i]);
            let slots = top.slot[i].to_array();
            for lane in 0..V::LANES.min(lanes[i].count_ones() as usize) {
                let (strip, index) = unslot(slots[lane].word());
                self.strips[strip].set(index, results[lane]);
                if D > 0 {
                    self.strips[strip].set_slope(index, slopes[lane]);
                }
            }
        }
    }

    /// Stores the results of the vector at `slot`.
    #[inline(always)]
    fn store(&mut self, slot: u32, results: &[Escape; MAX_LANES], slopes: &[Slope; MAX_LANES]) {
        let (strip, index) = unslot(slot);
        let Strip { out, mirror, .. } = &mut self.strips[strip];
        store_lanes::<V, _>(results, out.escapes, index);
        store_lanes::<V, _>(results, mirror.escapes, index);
        if D > 0 {
            store_lanes::<V, _>(slopes, out.slopes, index);
        }
        if D > 0 && !mirror.slopes.is_empty() {
            let mut mirrored = *slopes;
            for slope in &mut mirrored[..V::LANES] {
                *slope = slope.mirrored();
            }
            store_lanes::<V, _>(&mirrored, mirror.slopes, index);
        }
    }
}
