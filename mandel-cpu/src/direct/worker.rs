//! One thread's way through its tiles.

use mandel_core::{Escape, Slope};

use super::Direct;
use super::group::{CHUNK, Group, SHORTEST_LEAP, chunk_after};
use super::replay::Replay;
use super::rules::Rules;
use super::source::Source;
use super::stack::{Stack, Tagged};
use super::trap::Trap;
use crate::lanes::store_lanes;
use crate::simd::{Element, MAX_LANES, Vector};
use crate::tile::{MAX_STRIPS, Strip, Tile, push_slots, unslot};

/// The longest leap, which bounds the time without a look at the cancellation.
const MAX_LEAP: u32 = 1 << 16;
/// The price of stopping a fresh group and a group of stragglers, in iterations of the whole group.
const PATIENCE: (u32, u32) = (20, 30);
/// A group in a rough area leaps a fifth less than its neighbour survived, and at most so much less.
const MOST_DOUBT: u32 = 100;
/// A group in a smooth area leaps to at least so many iterations before its neighbour's escape.
const MARGIN: u32 = 1;
/// It then tests so many at most, and is taken for a rough one if they are not enough.
const SMOOTH_STEPS: u32 = 16;

pub(super) struct Worker<'k, 'a, V: Vector, const N: usize, const D: usize, const SQUARE: bool> {
    rules: Rules<'k, V, SQUARE>,
    source: Source<V>,
    /// Iterations that the next fresh group should survive, to judge by its neighbour.
    leap: u32,
    /// Whether all of that neighbour escaped at about the same time.
    is_smooth: bool,
    trap: Trap,
    /// The group at hand, and what became of it.
    held: Tagged<V, N, D>,
    replay: Replay<V, N, D>,
    /// 0, 1, 2, … as words.
    lane_words: V,
    strips: Vec<Strip<'a>>,
    /// Undecided points.
    running: Stack<V>,
    /// Points that are decided within a chunk.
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
            leap: 0,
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
                Some(tile) => push_slots(&mut self.strips, tile, (V::LANES, N), &mut slots),
                None => more = false,
            }
            let last = !more || self.strips.len() >= MAX_STRIPS;
            let least = if last { 1 } else { N * V::LANES };
            let mut done = 0;
            // Each stage is called from one place, as each is inlined.
            loop {
                let fresh = slots.len() - done;
                if self.ending.len() >= N * V::LANES
                    || (self.ending.len() >= least && fresh + self.running.len() == 0)
                {
                    self.end();
                } else if self.running.len() >= if fresh == 0 { least } else { N * V::LANES } {
                    self.resume();
                } else if fresh * V::LANES >= least {
                    self.start(&slots[done..][..fresh.min(N)]);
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

    /// Runs a fresh group. Every point gets a result; that of a straggler is "inside" for now.
    #[inline(always)]
    fn start(&mut self, slots: &[u32]) {
        let (rules, group) = (&self.rules, &mut self.held.group);
        let mut lanes = self.source.load(&self.strips, slots, group);
        // The interior is large, so a block that touches it does so with its top or its bottom.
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
        let leap = if on_rim || self.leap < SHORTEST_LEAP {
            0
        } else {
            group.leap(rules, &lanes, self.leap)
        };
        self.held.age = [V::splat_word(rules.isa, leap); N];
        // In a smooth area the leap ends just before the escape, and running blind again is a waste.
        let mut is_tested = on_rim || (self.is_smooth && self.leap - leap < SHORTEST_LEAP);
        loop {
            let mut steps = if on_rim { self.rules.limit } else { SMOOTH_STEPS };
            if !is_tested {
                (lanes, steps) = self.run_blind(lanes, slots, leap);
            }
            let escaped = self.replay.run(&self.rules, (&self.held.group, &lanes), steps);
            if escaped || on_rim || !is_tested {
                break;
            }
            is_tested = false;
        }
        if self.is_smooth {
            let age = self.held.age[0].to_array()[V::LANES - 1].word();
            let survived = age.saturating_add(self.replay.survived_at_right());
            self.leap = survived.min(self.rules.limit).min(MAX_LEAP).saturating_sub(MARGIN);
        }
        for i in 0..N {
            if let Some(&first) = slots.get(i) {
                let (results, slopes) = self.replay.results(&self.rules, i, self.held.age[i]);
                self.store(first, &results, &slopes);
            }
        }
    }

    /// Takes a fresh group, after its `leap`, as far as that pays, and stacks its stragglers. Returns
    /// the lanes that are nearly decided, and the most iterations that they need.
    #[inline(always)]
    fn run_blind(&mut self, mut lanes: [u32; N], slots: &[u32], leap: u32) -> ([u32; N], u32) {
        let (rules, Tagged { group, age, slot }) = (&self.rules, &mut self.held);
        let budget = rules.limit - leap;
        let sprint = group.sprint((rules, &mut self.trap), (&lanes, age), (budget, PATIENCE.0));
        let goes_on = budget - sprint.clock >= CHUNK;
        let (mut alive, mut escaped, mut stayed) = (0, 0, 0);
        for i in 0..N {
            stayed |= lanes[i] & !sprint.escaped[i];
            lanes[i] = sprint.escaped[i] | if goes_on { 0 } else { sprint.alive[i] };
            alive |= sprint.alive[i];
            escaped |= sprint.escaped[i];
        }
        // With no escape in sight it is the interior, where a leap would put off the proof.
        let calm = if escaped == 0 { 0 } else { (leap + sprint.calm).min(MAX_LEAP) };
        self.leap = (calm - (calm / 5).min(MOST_DOUBT)) / 4 * 4;
        self.is_smooth = stayed == 0 && sprint.clock - sprint.calm <= CHUNK;
        if goes_on && alive != 0 {
            for (slot, &first) in slot.iter_mut().zip(slots) {
                *slot = V::splat_word(rules.isa, first).add_words(self.lane_words);
            }
            self.running.push(&self.held, &sprint.alive);
        }
        (lanes, if escaped == 0 { CHUNK } else { chunk_after(sprint.clock) })
    }

    /// Runs a group of stragglers for a while.
    #[inline(always)]
    fn resume(&mut self) {
        let (rules, top) = (&self.rules, &mut self.held);
        let lanes = self.running.pop(rules.isa, top);
        let mut oldest = [0; MAX_LANES];
        for i in 0..N {
            for (oldest, age) in oldest.iter_mut().zip(&top.age[i].to_array()[..V::LANES]) {
                *oldest = age.word().max(*oldest);
            }
        }
        let budget = rules.limit - oldest.into_iter().fold(0, u32::max);
        let mut sprint =
            top.group.sprint((rules, &mut self.trap), (&lanes, &mut top.age), (budget, PATIENCE.1));
        if budget - sprint.clock < CHUNK {
            for i in 0..N {
                let mut at_limit = 0;
                for (lane, age) in top.age[i].to_array()[..V::LANES].iter().enumerate() {
                    at_limit |= u32::from(rules.limit - age.word() < CHUNK) << lane;
                }
                sprint.escaped[i] |= sprint.alive[i] & at_limit;
                sprint.alive[i] &= !at_limit;
            }
        }
        self.running.push(top, &sprint.alive);
        self.ending.push(top, &sprint.escaped);
    }

    /// Finds the exact counts of a group of stragglers that are nearly done.
    #[inline(always)]
    fn end(&mut self) {
        let (rules, top) = (&self.rules, &mut self.held);
        let lanes = self.ending.pop(rules.isa, top);
        self.replay.run(rules, (&top.group, &lanes), chunk_after(rules.limit));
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
