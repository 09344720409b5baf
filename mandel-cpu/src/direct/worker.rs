//! One thread's way through its tiles.

use mandel_core::{Escape, Slope};

use super::Direct;
use super::group::{CHUNK, Group, Replay, Rules};
use super::source::Source;
use super::stack::{Stack, Tagged};
use crate::lanes::{slopes_of, store_lanes};
use crate::simd::{Element, MAX_LANES, Mask, Vector};
use crate::tile::{MAX_STRIPS, Strip, Tile, push_slots, unslot};

/// The longest leap, which bounds the time without a look at the cancellation.
const MAX_LEAP: u32 = 1 << 16;

pub(super) struct Worker<'k, 'a, V: Vector, const N: usize, const D: usize, const SQUARE: bool> {
    rules: Rules<'k, V, SQUARE>,
    source: Source<V>,
    /// Iterations that the next fresh group should survive, to judge by its neighbour.
    leap: u32,
    /// Whether that neighbour escaped within its first chunk.
    is_far: bool,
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
        Self {
            rules: Rules::new(isa, kernel),
            source: Source::new(isa, kernel.grid),
            leap: 0,
            is_far: false,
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
        let rules = self.rules;
        let (mut group, mut lanes) = self.source.load::<N, D>(&self.strips, slots);
        // The interior is large, so a block that touches it does so with its top or its bottom.
        let (top, bottom) = (rules.interior(&group, 0), rules.interior(&group, N - 1));
        if rules.cardioid && top | bottom != 0 {
            let mut any = 0;
            for i in 0..N {
                lanes[i] &= !rules.interior(&group, i);
                any |= lanes[i];
            }
            if any == 0 {
                for &first in slots {
                    self.store(first, &[Escape::INSIDE; MAX_LANES], &[Slope::NONE; MAX_LANES]);
                }
                return;
            }
        }
        let mut age = [V::splat_word(rules.isa, 0); N];
        rules.begin(&mut group);
        let on_rim = rules.on_rim(&group, lanes);
        // Far from the set everything escapes within a chunk, and running blind first is a waste.
        let mut tested_only = on_rim || self.is_far;
        let replay = loop {
            if !tested_only {
                (age, lanes) = self.run_blind(&mut group, lanes, slots);
            }
            let replay = group.replay(&rules, lanes, if on_rim { rules.limit } else { CHUNK });
            let mut undecided = 0;
            if tested_only && !on_rim {
                for i in 0..N {
                    undecided |= replay.norm[i].le(V::splat(rules.isa, rules.r2)).bits() & lanes[i];
                }
            }
            if undecided == 0 {
                break replay;
            }
            tested_only = false;
        };
        for i in 0..N {
            if let Some(&first) = slots.get(i) {
                let results = self.results(&replay, i, age[i]);
                self.store(first, &results, &Self::slopes(&replay, i, &results));
            }
        }
    }

    /// Takes a fresh group as far as that pays, and stacks its stragglers. Returns the ages, and
    /// the lanes that are decided within a chunk.
    #[inline(always)]
    fn run_blind(
        &mut self,
        group: &mut Group<V, N, D>,
        mut lanes: [u32; N],
        slots: &[u32],
    ) -> ([V; N], [u32; N]) {
        let rules = self.rules;
        let leap = group.leap(&rules, lanes, self.leap);
        let sprint = group.sprint(&rules, lanes, rules.limit - leap);
        let goes_on = rules.limit - leap - sprint.clock >= CHUNK;
        let (mut age, mut alive, mut escaped) = (sprint.lived, 0, 0);
        for i in 0..N {
            age[i] = age[i].add_words(V::splat_word(rules.isa, leap));
            lanes[i] = sprint.escaped[i] | if goes_on { 0 } else { sprint.alive[i] };
            alive |= sprint.alive[i];
            escaped |= sprint.escaped[i];
        }
        // With no escape in sight it is the interior, where a leap would put off the proof.
        let calm = if escaped == 0 { 0 } else { (leap + sprint.calm).min(MAX_LEAP) };
        self.leap = (calm - calm / 8) / 4 * 4;
        self.is_far = leap + sprint.clock == CHUNK && alive == 0;
        if goes_on && alive != 0 {
            let mut slot = age;
            for (slot, &first) in slot.iter_mut().zip(slots) {
                *slot = V::splat_word(rules.isa, first).add_words(self.lane_words);
            }
            self.running.push(&Tagged { group: *group, age, slot }, sprint.alive);
        }
        (age, lanes)
    }

    /// Runs a group of stragglers for a while.
    #[inline(always)]
    fn resume(&mut self) {
        let rules = self.rules;
        let (mut top, lanes) = self.running.pop::<N, D>(rules.isa);
        let mut oldest = 0;
        for i in 0..N {
            for age in &top.age[i].to_array()[..V::LANES] {
                oldest = oldest.max(age.word());
            }
        }
        let budget = rules.limit - oldest;
        let mut sprint = top.group.sprint(&rules, lanes, budget);
        for i in 0..N {
            top.age[i] = top.age[i].add_words(sprint.lived[i]);
        }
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
        self.running.push(&top, sprint.alive);
        self.ending.push(&top, sprint.escaped);
    }

    /// Finds the exact counts of a group of stragglers that are nearly done.
    #[inline(always)]
    fn end(&mut self) {
        let (top, lanes) = self.ending.pop::<N, D>(self.rules.isa);
        let replay = top.group.replay(&self.rules, lanes, CHUNK);
        for i in 0..N {
            let (results, slots) = (self.results(&replay, i, top.age[i]), top.slot[i].to_array());
            let slopes = Self::slopes(&replay, i, &results);
            for lane in 0..V::LANES.min(lanes[i].count_ones() as usize) {
                let (strip, index) = unslot(slots[lane].word());
                self.strips[strip].set(index, results[lane]);
                if D > 0 {
                    self.strips[strip].set_slope(index, slopes[lane]);
                }
            }
        }
    }

    #[inline(always)]
    fn results(&self, replay: &Replay<V, N, D>, i: usize, age: V) -> [Escape; MAX_LANES] {
        let (age, steps, norm) =
            (age.to_array(), replay.steps[i].to_array(), replay.norm[i].to_array());
        let (before, mut results) = (replay.before[i].to_array(), [Escape::INSIDE; MAX_LANES]);
        for lane in 0..V::LANES {
            let count = u64::from(age[lane].word()) + u64::from(steps[lane].word());
            let inside = (norm[lane] <= self.rules.r2) | (count > self.rules.limit.into());
            let count = if inside { 0 } else { count };
            results[lane] =
                Escape::of_power(self.rules.power(), count, norm[lane].into(), before[lane].into());
        }
        results
    }

    #[inline(always)]
    fn slopes(
        replay: &Replay<V, N, D>,
        i: usize,
        results: &[Escape; MAX_LANES],
    ) -> [Slope; MAX_LANES] {
        if D > 0 { slopes_of(replay.end[i], results) } else { [Slope::NONE; MAX_LANES] }
    }

    /// Stores the results of the vector at `slot`.
    #[inline(always)]
    fn store(&mut self, slot: u32, results: &[Escape; MAX_LANES], slopes: &[Slope; MAX_LANES]) {
        let (strip, index) = unslot(slot);
        let Strip { out, mirror, .. } = &mut self.strips[strip];
        store_lanes::<V, _>(results, out.escapes, index);
        store_lanes::<V, _>(results, mirror.escapes, index);
        if D > 0 {
            let mut mirrored = *slopes;
            for slope in &mut mirrored[..V::LANES] {
                *slope = slope.mirrored();
            }
            store_lanes::<V, _>(slopes, out.slopes, index);
            store_lanes::<V, _>(&mirrored, mirror.slopes, index);
        }
    }
}
