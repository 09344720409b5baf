//! Takes escaped pixels through their jumps again, and collects the tails of their orbits.
//!
//! The counts are known, so a pixel needs attention only once a jump takes it into its tail. If that jump was short,
//! plain `f64` can mostly go on from before it, and the known norm tells afterwards whether it could. Any other pixel
//! gets a record, into which go its landings and the [iterations between them](mandel_deep::Trail).

use mandel_core::{Complex, Escape, Tails};
use mandel_deep::{Jump, Plan, Row, unit_factor};

use super::Deep;
use super::buckets::Buckets;
use super::group::{COUNT, DC, Group, Lanes, RECORD, SLOT, TAIL_START, WIDTH, Z};
use super::jumping::{self, CYCLE_STRIDE, Landing};
use crate::direct::{Ending, Finisher};
use crate::simd::{self, Doubles, Isa, Mask, Task};
use crate::tile::Place;
use crate::traces::{Band, Bands};

/// The most iterations that are left to plain `f64`.
const MAX_PLAIN_STEPS: f64 = 256.0;
/// In place of the index of a record, these mark a pixel that has none yet: one that may still be left to plain `f64`, and
/// one that has strayed there.
const UNTRIED: f64 = -1.0;
const STRAYED: f64 = -2.0;

/// What is known of a pixel's tail so far.
#[derive(Clone, Copy)]
struct Record {
    /// Element j is z at j iterations before the escape.
    rows: [Complex<f64>; Tails::ROWS],
    /// The rows from this one on are known.
    known: usize,
}

/// The rows of a record that a jump and its repeats have passed.
#[derive(Clone, Copy, Default)]
struct Gap {
    record: usize,
    /// The landings in the log that are still to be entered. The last of them belongs in `row`.
    landings: usize,
    row: usize,
    end: usize,
}

impl Deep<'_> {
    /// Writes the traces of all the `bands` that this thread gets.
    pub(crate) fn trace(&self, bands: &mut Bands<'_, '_>) {
        let Some(plan) = &self.plan else {
            // All is inside, and taking a band clears its traces.
            while bands.take().is_some() {}
            return;
        };
        let formula = self.batch.params().formula();
        let julia = formula.julia();
        let tracer = Tracer {
            kernel: self,
            plan,
            last_row: (bands.rows() - 1) as f64,
            bands,
            taken: Vec::new(),
            c: julia.unwrap_or_else(|| self.anchor.point().to_complex()),
            dc_unit: if julia.is_some() { 0.0 } else { unit_factor(self.offsets.exponent(), 0) },
            buckets: Buckets::new(plan.jumps().len()),
            log: vec![Row::ZERO; CYCLE_STRIDE as usize],
            unwound: vec![Row::ZERO; Tails::ROWS],
            finisher: Finisher::new(formula.power(), self.batch.control(), true),
            records: Vec::new(),
            spare_records: Vec::new(),
            tails: Box::default(),
            slots: Vec::new(),
        };
        simd::dispatch(self.simd, tracer);
    }
}

struct Tracer<'k, 'r, 'a> {
    kernel: &'k Deep<'k>,
    plan: &'k Plan,
    bands: &'k mut Bands<'r, 'a>,
    taken: Vec<Band<'a>>,
    /// The iterations from the beginning of a tail to its end.
    last_row: f64,
    /// A pixel's c is this, plus its offset times `dc_unit`.
    c: Complex<f64>,
    dc_unit: f64,
    buckets: Buckets<false>,
    /// A group's z after each repeat of its last jump, and before one of those landings.
    log: Vec<Row>,
    unwound: Vec<Row>,
    finisher: Finisher<'k, f64>,
    records: Vec<Record>,
    spare_records: Vec<usize>,
    /// The finished tails that wait to be folded, and their slots.
    tails: Box<Tails>,
    slots: Vec<u64>,
}

impl Task for Tracer<'_, '_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(mut self, isa: I) {
        let size = WIDTH * <I::F64 as simd::Vector>::LANES;
        // The slots of the pixels that are about to start, and the mark that they get.
        let (mut fresh, mut mark): (Vec<u64>, f64) = (Vec::new(), UNTRIED);
        let mut is_flushed = false;
        loop {
            let (mut group, jump, lanes) = if let Some(ready) = self.buckets.take_ready() {
                ready
            } else if !fresh.is_empty() {
                let rest = fresh.len().saturating_sub(size);
                let started = self.start(&fresh[rest..], mark);
                fresh.truncate(rest);
                started
            } else if let Some(strays) = self.finisher.strays.as_mut()
                && strays.len() >= if is_flushed { 1 } else { size }
            {
                std::mem::swap(strays, &mut fresh);
                mark = STRAYED;
                continue;
            } else if let Some(band) = self.bands.take() {
                list_escaped(&band, size / WIDTH, &mut fresh);
                mark = UNTRIED;
                self.taken.push(band);
                continue;
            } else if let Some(rest) = self.buckets.take_partial() {
                rest
            } else if !std::mem::replace(&mut is_flushed, true) {
                self.finisher.flush(isa, self.bands);
                continue;
            } else {
                return self.bands.finish(&mut self.tails, &self.slots);
            };
            let mut next = Some((jump, lanes));
            while let Some((jump, lanes)) = next {
                if self.kernel.batch.control().is_cancelled() {
                    return;
                }
                next = self.advance::<I::F64>(isa, &mut group, jump, lanes);
            }
            self.buckets.recycle(group);
        }
    }
}

/// Lists the slots of the escaped pixels of `band`, in blocks that are `block_width` wide.
fn list_escaped(band: &Band<'_>, block_width: usize, list: &mut Vec<u64>) {
    let width = band.width.min(band.escapes.len());
    for left in (0..width).step_by(block_width) {
        for start in (left..band.escapes.len()).step_by(width) {
            let block = start..start + block_width.min(width - left);
            let escaped = block.filter(|&at: &usize| !band.escapes[at].is_inside());
            list.extend(escaped.map(|at: usize| band.first_slot + at as u64));
        }
    }
}

impl Tracer<'_, '_, '_> {
    /// Makes a group of the pixels in these `slots`, with this `mark`. Returns it with the index of its first jump and
    /// the lanes that hold pixels.
    #[inline(always)]
    fn start(&mut self, slots: &[u64], mark: f64) -> (Box<Group<false>>, usize, Lanes) {
        let mut group = self.buckets.blank();
        for (lane, &slot) in slots.iter().enumerate() {
            let (band, at) = (&self.taken[(slot >> 32) as usize], slot as u32);
            let (column, row) = match band.place {
                Place::Row { column, row } => {
                    (column + at % band.width as u32, row + at / band.width as u32)
                }
                Place::Pixels(pixels) => pixels[at as usize],
                Place::Points(_) => {
                    unreachable!("a job refuses a list of points in deep precision")
                }
            };
            let dc = self.kernel.offsets.at(column, row);
            let tail_start = band.escapes[at as usize].count() as f64 - self.last_row;
            let columns = &mut group.columns;
            (columns[Z][lane], columns[Z + 1][lane], columns[COUNT][lane]) = (0.0, 0.0, 0.0);
            (columns[DC][lane], columns[DC + 1][lane]) = (dc.re, dc.im);
            (columns[TAIL_START][lane], columns[RECORD][lane]) = (tail_start, mark);
            columns[SLOT][lane] = f64::from_bits(slot);
        }
        (group, self.plan.jumps().len() - 1, Lanes::MAX >> (Lanes::BITS as usize - slots.len()))
    }

    /// Applies jump `index` to the `lanes`, as the first pass did. Returns the next jump and its lanes, if the
    /// group goes on.
    #[inline(always)]
    fn advance<V: Doubles>(
        &mut self,
        isa: V::Isa,
        group: &mut Group<false>,
        index: usize,
        mut lanes: Lanes,
    ) -> Option<(usize, Lanes)> {
        let (plan, jump) = (self.plan, &self.plan.jumps()[index]);
        let landing = jumping::take::<V, false>(isa, jump, Complex::default(), group, lanes);
        let (mut norms, mut counts) = (landing.repeats, landing.repeats);
        let (mut outside, mut in_tail, mut at_end) = (lanes, 0, 0);
        for i in 0..WIDTH {
            norms[i] = landing.z.value[i].norm();
            outside &= !(norms[i].le(V::splat(isa, jump.bailout)).bits() << (i * V::LANES));
            counts[i] =
                counts[i].fma(V::splat(isa, jump.length as f64), group.vector(isa, COUNT, i));
            let start: V = group.vector(isa, TAIL_START, i);
            in_tail |= start.le(counts[i]).bits() << (i * V::LANES);
            let end = start + V::splat(isa, self.last_row);
            at_end |= end.le(counts[i]).bits() << (i * V::LANES);
        }
        if let Some(fallback) = jump.fallback
            && outside != 0
        {
            let factor = unit_factor(jump.unit_in, plan.jumps()[fallback].unit_in);
            self.buckets.push::<V>(isa, fallback, group, outside, factor);
            lanes &= !outside;
        }
        let all = lanes;
        // Before the first jump, and within a passage, z is not yet the pixel's own.
        if lanes & in_tail != 0 && jump.power > 1 && index + 1 < plan.jumps().len() {
            lanes &= !self.hand_over(isa, group, jump, lanes & in_tail);
        }
        // Within a passage, z stands for another coordinate. The way out records all that is missing.
        if lanes & in_tail != 0 && jump.ladder.is_none() {
            isa.outline(
                #[inline(always)]
                || self.record(isa, group, jump, &landing, lanes & in_tail),
            );
        }
        for i in 0..WIDTH {
            group.set_complexes(Z, i, landing.z.value[i]);
            group.set_vector(COUNT, i, counts[i]);
        }
        let ended = lanes & (outside | at_end);
        for lane in each(ended) {
            self.finish(group, lane);
        }
        self.buckets.sort((isa, plan), group, jump, &norms, lanes & !ended, lanes & !ended == all)
    }

    /// Leaves those of the `lanes` to plain `f64` that may try it from before `jump`, and returns them.
    #[inline(always)]
    fn hand_over<I: Isa>(
        &mut self,
        isa: I,
        group: &Group<false>,
        jump: &Jump,
        lanes: Lanes,
    ) -> Lanes {
        let (columns, unit, mut handed) = (&group.columns, unit_factor(jump.unit_in, 0), 0);
        for lane in each(lanes) {
            let steps = columns[TAIL_START][lane] + self.last_row - columns[COUNT][lane];
            if columns[RECORD][lane] != UNTRIED || steps > MAX_PLAIN_STEPS {
                continue;
            }
            let (slot, escape) = self.result_of(group, lane);
            // A norm that has overflowed could not tell whether the orbit strayed.
            if steps >= self.last_row && escape.norm().is_finite() {
                let z = Complex::new(columns[Z][lane], columns[Z + 1][lane]) * unit;
                let (c, steps) = (self.c + self.dc_of(group, lane), steps as u32);
                self.finisher.push(isa, self.bands, Ending { z, c, steps, escape, slot });
                handed |= 1 << lane;
            }
        }
        handed
    }

    /// The slot of a pixel, and its result in the first pass.
    #[inline(always)]
    fn result_of(&self, group: &Group<false>, lane: usize) -> (u64, Escape) {
        let slot = group.columns[SLOT][lane].to_bits();
        (slot, self.taken[(slot >> 32) as usize].escapes[slot as u32 as usize])
    }

    /// Records the part of their tails that the `lanes` have just passed. `group` is as it was before the jump.
    #[inline(always)]
    fn record<V: Doubles>(
        &mut self,
        isa: V::Isa,
        group: &mut Group<false>,
        jump: &Jump,
        landing: &Landing<V>,
        lanes: Lanes,
    ) {
        let (mut repeats, mut most) = ([0.0; Row::LEN], 0);
        for i in 0..WIDTH {
            landing.repeats[i].store(&mut repeats[i * V::LANES..]);
            landing.z.value[i].re.store(&mut self.log[0].re[i * V::LANES..]);
            landing.z.value[i].im.store(&mut self.log[0].im[i * V::LANES..]);
        }
        for lane in each(lanes) {
            most = most.max(repeats[lane] as usize);
        }
        if most > 1 {
            jumping::replay::<V>(isa, jump, group, &mut self.log[..most]);
        }
        let (unit, length) = (unit_factor(jump.unit_out, 0), jump.length as usize);
        let (mut gaps, mut dc) = ([Gap::default(); Row::LEN], Row::ZERO);
        for lane in each(lanes) {
            let (record, landings) = (self.record_of(group, lane), repeats[lane] as usize);
            let done = group.columns[COUNT][lane] - group.columns[TAIL_START][lane];
            let row = (self.last_row - done - repeats[lane] * length as f64) as usize;
            let Record { rows, known } = &mut self.records[record];
            let end = std::mem::replace(known, row.min(*known));
            if length == 1 {
                let log = self.log[..landings].iter().rev();
                for (z, landing) in rows[row.min(end)..end].iter_mut().zip(log) {
                    *z = landing.get(lane) * unit;
                }
            } else {
                gaps[lane] = Gap { record, landings, row, end };
                dc.set(lane, self.dc_of(group, lane));
            }
        }
        if length != 1 {
            self.fill(WIDTH * V::LANES, jump, &dc, &mut gaps, lanes);
        }
    }

    /// Fills the `gaps` of the `lanes`, of which a group has `len`, from each landing in the log back to the one before.
    #[inline(always)]
    fn fill(
        &mut self,
        len: usize,
        jump: &Jump,
        dc: &Row,
        gaps: &mut [Gap; Row::LEN],
        mut lanes: Lanes,
    ) {
        let unit = unit_factor(jump.unit_out, 0);
        // The way out of a passage stands for all of it.
        let length = if jump.power == 1 { Tails::ROWS } else { (jump.length as usize).max(1) };
        loop {
            let mut depth = 0;
            self.unwound[0] =
                Row { re: [jump.trail.end().re; Row::LEN], im: [jump.trail.end().im; Row::LEN] };
            for lane in each(lanes) {
                let Gap { landings, row, end, .. } = gaps[lane];
                if landings == 0 || row >= end {
                    lanes &= !(1 << lane);
                    continue;
                }
                self.unwound[0].set(lane, self.log[landings - 1].get(lane) * unit);
                depth = depth.max(length.min(end - row));
            }
            if lanes == 0 {
                return;
            }
            jump.trail.unwind(len, dc, &mut self.unwound[..depth]);
            for lane in each(lanes) {
                let gap = &mut gaps[lane];
                let rows = &mut self.records[gap.record].rows[gap.row..gap.end];
                for (z, unwound) in rows.iter_mut().zip(&self.unwound[..depth]) {
                    *z = unwound.get(lane);
                }
                (gap.landings, gap.row) = (gap.landings - 1, gap.row + length);
            }
        }
    }

    /// The difference of a pixel's c from that of the reference orbit.
    #[inline(always)]
    fn dc_of(&self, group: &Group<false>, lane: usize) -> Complex<f64> {
        Complex::new(group.columns[DC][lane], group.columns[DC + 1][lane]) * self.dc_unit
    }

    /// The index of a pixel's record, which it gets now if it has none.
    #[inline(always)]
    fn record_of(&mut self, group: &mut Group<false>, lane: usize) -> usize {
        if group.columns[RECORD][lane] < 0.0 {
            let at = self.spare_records.pop().unwrap_or(self.records.len());
            if at == self.records.len() {
                self.records.push(Record { rows: [Complex::ZERO; Tails::ROWS], known: 0 });
            }
            let count = group.columns[TAIL_START][lane] + self.last_row;
            // The tail of a short orbit ends with z₀, which is 0 unless a Julia set's first jump gives it.
            let has_zero = self.kernel.batch.params().formula().julia().is_none();
            self.records[at].known = self.bands.rows().min(count as usize + usize::from(!has_zero));
            group.columns[RECORD][lane] = at as f64;
        }
        group.columns[RECORD][lane] as usize
    }

    /// Hands on the tail of a pixel that has escaped.
    #[inline(always)]
    fn finish(&mut self, group: &mut Group<false>, lane: usize) {
        let (at, to) = (self.record_of(group, lane), self.slots.len() % Tails::LANES);
        for (row, &z) in self.records[at].rows[..self.bands.rows()].iter().enumerate() {
            self.tails.set(row, to, z);
        }
        self.spare_records.push(at);
        let (c, (slot, escape)) = (self.c + self.dc_of(group, lane), self.result_of(group, lane));
        (self.tails.c_re[to], self.tails.c_im[to], self.tails.escapes[to]) = (c.re, c.im, escape);
        self.slots.push(slot);
        if self.slots.len() == Tails::LANES {
            self.bands.finish(&mut self.tails, &self.slots);
            self.slots.clear();
        }
    }
}

/// The indices of the `lanes`.
#[inline(always)]
fn each(mut lanes: Lanes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize % Lanes::BITS as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}
