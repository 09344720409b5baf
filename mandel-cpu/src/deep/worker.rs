//! The loop of one thread: it makes groups from tiles, takes them through jumps and stores the
//! results.

use mandel_core::{Complex, Escape, Result, Slope};
use mandel_deep::{Jump, Plan, unit_factor};

use super::Deep;
use super::buckets::Buckets;
use super::group::{COUNT, DC, DERIVATIVE, Group, Lanes, SAVED_Z, SLOT, WIDTH, Z, of_vector};
use super::interior::Interior;
use super::jumping::{self, Landing};
use super::number::Complexes;
use crate::lanes::{slopes_of, store_lanes};
use crate::simd::{Doubles, Element, MAX_LANES, Mask};
use crate::tile::{MAX_STRIPS, Place, Strip, Tile, push_slots, unslot};

/// Added to a count, this leaves the whole number in the low bits.
const TO_WORD: f64 = (1_u64 << 52) as f64;

pub(super) struct Worker<'k, 'a, V: Doubles, const SLOPES: bool> {
    isa: V::Isa,
    kernel: &'k Deep<'k>,
    plan: &'k Plan,
    limit: f64,
    /// The index of each lane: as an `f64`, and as an integer in the bits of an `f64`.
    lane_numbers: V,
    lane_words: V,
    strips: Vec<Strip<'a>>,
    buckets: Buckets<SLOPES>,
    interior: Interior<'k>,
}

impl<'k, 'a, V: Doubles, const SLOPES: bool> Worker<'k, 'a, V, SLOPES> {
    #[inline(always)]
    pub(super) fn new(isa: V::Isa, kernel: &'k Deep<'k>, plan: &'k Plan) -> Self {
        let numbers: [f64; MAX_LANES] = std::array::from_fn(|lane| lane as f64);
        let words: [f64; MAX_LANES] = std::array::from_fn(|lane| f64::from_word(lane as u32));
        Self {
            isa,
            kernel,
            plan,
            limit: kernel.batch.params().iterations() as f64,
            lane_numbers: V::load(isa, &numbers),
            lane_words: V::load(isa, &words),
            strips: Vec::new(),
            buckets: Buckets::new(plan.jumps().len()),
            interior: Interior::new(plan, kernel.batch.params().formula(), kernel.shortcuts),
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, tiles: &mut dyn Iterator<Item = Tile<'a>>) -> Result<()> {
        // The slots of the first lanes of vectors, in the order in which they form groups.
        let (mut slots, mut done) = (Vec::new(), 0);
        loop {
            let (mut group, jump, lanes) = if let Some(ready) = self.buckets.take_ready() {
                ready
            } else if done < slots.len() {
                let fresh = &slots[done..slots.len().min(done + WIDTH)];
                done += WIDTH;
                self.start(fresh)
            } else if self.strips.len() < MAX_STRIPS
                && let Some(tile) = tiles.next()
            {
                (done, _) = (0, slots.clear());
                push_slots(&mut self.strips, tile, V::LANES, WIDTH, &mut slots);
                continue;
            } else if let Some(rest) = self.buckets.take_partial() {
                rest
            } else if self.strips.len() >= MAX_STRIPS {
                self.strips.clear();
                continue;
            } else {
                return Ok(());
            };
            let mut next = Some((jump, lanes));
            while let Some((jump, lanes)) = next {
                self.kernel.batch.control().check()?;
                next = self.advance(&mut group, jump, lanes);
            }
            self.buckets.recycle(group);
        }
    }

    /// Makes a group of new pixels, whose vectors begin at `slots`. Returns it with the index of
    /// its first jump and the lanes that hold pixels.
    #[inline(always)]
    fn start(&mut self, slots: &[u32]) -> (Box<Group<SLOPES>>, usize, Lanes) {
        let (isa, offsets) = (self.isa, &self.kernel.offsets);
        let (mut group, mut lanes) = (self.buckets.blank(), 0);
        for (i, &slot) in slots.iter().enumerate().take(WIDTH) {
            let (strip, index) = unslot(slot);
            let Strip { place, ref out, .. } = self.strips[strip];
            lanes |= ((1 << (out.len() - index).min(V::LANES)) - 1) << (i * V::LANES);
            let (columns, rows) = match place {
                Place::Row { column, row } => {
                    let first = V::splat(isa, (column + index as u32).into());
                    (first + self.lane_numbers, V::splat(isa, row.into()))
                }
                Place::Pixels(pixels) => {
                    let [mut columns, mut rows] = [[0.0; MAX_LANES]; 2];
                    for (lane, &(x, y)) in pixels[index..].iter().take(V::LANES).enumerate() {
                        (columns[lane], rows[lane]) = (x.into(), y.into());
                    }
                    (V::load(isa, &columns), V::load(isa, &rows))
                }
                Place::Points(_) => {
                    unreachable!("a job refuses a list of points in deep precision")
                }
            };
            let (column, row) = offsets.origin();
            let offset =
                Complexes { re: columns - V::splat(isa, column), im: V::splat(isa, row) - rows };
            group.set_complexes(DC, i, offset.times(Complexes::splat(isa, offsets.step())));
            group.set_complexes::<V>(Z, i, Complexes::splat(isa, Complex::default()));
            group.set_complexes::<V>(DERIVATIVE, i, Complexes::splat(isa, Complex::default()));
            group.set_vector(SAVED_Z, i, V::splat(isa, f64::NAN));
            group.set_vector(COUNT, i, V::splat(isa, 0.0));
            group.set_vector(SLOT, i, V::splat_word(isa, slot).add_words(self.lane_words));
        }
        (group, self.plan.jumps().len() - 1, lanes)
    }

    /// Applies jump `index` to the `lanes`. If most of them need the same next jump, it returns
    /// that jump and those lanes. The others are finished or put in their buckets.
    #[inline(always)]
    fn advance(
        &mut self,
        group: &mut Group<SLOPES>,
        index: usize,
        mut lanes: Lanes,
    ) -> Option<(usize, Lanes)> {
        let (isa, jump) = (self.isa, &self.plan.jumps()[index]);
        let mut landing =
            jumping::take::<V, SLOPES>(isa, jump, self.kernel.offsets.step(), group, lanes);
        let (mut norms, mut outside) = ([V::splat(isa, 0.0); WIDTH], lanes);
        for i in 0..WIDTH {
            norms[i] = landing.z.value[i].norm();
            outside &= !(norms[i].le(V::splat(isa, jump.bailout)).bits() << (i * V::LANES));
        }
        if jump.can_overflow() && outside != 0 {
            self.undo_overflows(group, &mut landing, &mut norms);
        }
        if let Some(fallback) = jump.fallback
            && outside != 0
        {
            let factor = unit_factor(jump.unit_in, self.plan.jumps()[fallback].unit_in);
            self.buckets.push::<V>(isa, fallback, group, outside, factor);
            lanes &= !outside;
        }
        let going = lanes & !outside & !self.land(group, jump, &landing);
        let going = going & !self.interior.check(isa, group, index, &landing.repeats, going);
        if going != lanes {
            self.finish(group, jump, &norms, lanes & !going, outside);
        }
        self.buckets.sort((isa, self.plan), group, jump, &norms, going, going == lanes)
    }

    /// Where a norm is past the range of `f32`, takes back the z before, as [`Escape::of_power`] has it. That is
    /// still in `group`.
    #[inline(always)]
    fn undo_overflows(
        &self,
        group: &Group<SLOPES>,
        landing: &mut Landing<V>,
        norms: &mut [V; WIDTH],
    ) {
        let isa = self.isa;
        for i in 0..WIDTH {
            let before = group.complexes::<V>(isa, Z, i);
            let is_finite = norms[i].le(V::splat(isa, f32::MAX.into()));
            let is_repeat = V::splat(isa, 2.0).le(landing.repeats[i]);
            let stays = is_finite.or(is_repeat).or(before.norm().le(V::splat(isa, 4.0)));
            norms[i] = norms[i].when(stays, V::splat(isa, 0.0) - before.norm());
            landing.z.value[i] = landing.z.value[i].when(stays, before);
            if SLOPES {
                let derivative = group.complexes(isa, DERIVATIVE, i);
                landing.z.derivative[i] = landing.z.derivative[i].when(stays, derivative);
            }
        }
    }

    /// Writes the new z and count of each pixel to `group`. Returns the lanes that have reached the
    /// iteration limit or are in a cycle.
    #[inline(always)]
    fn land(&self, group: &mut Group<SLOPES>, jump: &Jump, landing: &Landing<V>) -> Lanes {
        let isa = self.isa;
        let (mut at_limit, mut cyclic) = (0, 0);
        for i in 0..WIDTH {
            let (z, saved) = (landing.z.value[i], group.complexes::<V>(isa, SAVED_Z, i));
            let before: V = group.vector(isa, COUNT, i);
            let count = landing.repeats[i].fma(V::splat(isa, jump.length as f64), before);
            at_limit |= V::splat(isa, self.limit).le(count).bits() << (i * V::LANES);
            cyclic |= z.re.eq(saved.re).and(z.im.eq(saved.im)).bits() << (i * V::LANES);
            // Brent's cycle detection: z is saved ever more rarely, whenever the square of the
            // count passes a power of two.
            let stays =
                (count * count).exponent_to_low_bits().eq((before * before).exponent_to_low_bits());
            group.set_complexes(SAVED_Z, i, saved.when(stays, z));
            group.set_complexes(Z, i, z);
            if SLOPES {
                group.set_complexes(DERIVATIVE, i, landing.z.derivative[i]);
            }
            group.set_vector(COUNT, i, count);
        }
        at_limit | if self.kernel.shortcuts { cyclic } else { 0 }
    }

    /// Stores the results of the `lanes`. Those that are `outside` the bailout radius have escaped,
    /// unless their count is past the limit. All others are inside.
    #[inline(always)]
    fn finish(
        &mut self,
        group: &Group<SLOPES>,
        jump: &Jump,
        norms: &[V; WIDTH],
        lanes: Lanes,
        outside: Lanes,
    ) {
        let isa = self.isa;
        for i in 0..WIDTH {
            let mut lanes = of_vector::<V>(lanes, i);
            if lanes == 0 {
                continue;
            }
            let count: V = group.vector(isa, COUNT, i);
            let escaped =
                count.le(V::splat(isa, self.limit)).and(V::mask(isa, of_vector::<V>(outside, i)));
            let count =
                (count + V::splat(isa, TO_WORD)).when(escaped, V::splat(isa, 0.0)).to_array();
            let norm = (norms[i] * V::splat(isa, unit_factor(2 * jump.unit_out, 0))).to_array();
            let mut results = [Escape::INSIDE; MAX_LANES];
            for lane in 0..V::LANES {
                results[lane] = Escape::new(count[lane].word().into(), norm[lane]);
            }
            let mut slopes = [Slope::NONE; MAX_LANES];
            if SLOPES {
                let unit = V::splat(isa, unit_factor(jump.unit_out, 0));
                let z = group.complexes(isa, Z, i).scaled(unit);
                let derivative = group.complexes(isa, DERIVATIVE, i).scaled(unit);
                slopes = slopes_of([z.re, z.im, derivative.re, derivative.im], &results);
            }
            let slots = &group.columns[SLOT][i * V::LANES..][..V::LANES];
            let in_a_row =
                V::splat(isa, slots[0]).add_words(self.lane_words).eq(V::load(isa, slots));
            let (strip, index) = unslot(slots[0].word());
            // Consecutive slots can span two strips, if the first has the greatest length.
            if in_a_row.bits() & lanes == V::ALL && index + V::LANES <= self.strips[strip].out.len()
            {
                store_lanes::<V, _>(&results, self.strips[strip].out.escapes, index);
                if SLOPES {
                    store_lanes::<V, _>(&slopes, self.strips[strip].out.slopes, index);
                }
                continue;
            }
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % V::LANES;
                let (strip, index) = unslot(slots[lane].word());
                self.strips[strip].out.escapes[index] = results[lane];
                if SLOPES {
                    self.strips[strip].out.slopes[index] = slopes[lane];
                }
                lanes &= lanes - 1;
            }
        }
    }
}
