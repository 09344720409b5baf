//! Who computes which samples of a job.
//!
//! The scheduler needs no clock: all members have been busy since the job began, so what each has
//! done is in proportion to its speed. Pieces shrink with the work that is left, so that all finish
//! together.

use std::collections::VecDeque;
use std::ops::Range;

use crate::{Control, Escape, Field, Samples};

/// The smallest piece is the job divided by this number. A helper's first piece has that size.
const SMALLEST_SHARE: usize = 256;
/// The leader's first piece is an equal part of the job divided by this number, which leaves time
/// to learn the members' speeds.
const FIRST_SHARE: usize = 8;
/// A piece is at most this many times all that its member has done, in case that was a stroke of luck.
const GROWTH: usize = 3;
/// Large pieces end at a row that is a multiple of this number, as the CPU's tiles do.
const ROW_GRID: usize = 12;
/// The fixed cost of a sample, in iterations. A sample inside the set counts as this alone, since
/// shortcuts skip most of its iterations.
const SAMPLE_COST: u64 = 30;
/// The number of results from which the cost of a piece is judged.
const COST_SAMPLES: usize = 64;
/// A member leads the next job if it has done this many times the leader's work.
const LEADER_MARGIN: f64 = 2.0;

/// Samples that a member is computing.
#[derive(Clone)]
pub(super) struct Piece {
    /// The indices of the samples in the output.
    pub(super) range: Range<usize>,
    /// Cancelled if another member finishes the same samples first.
    pub(super) control: Control,
    member: usize,
    number: u64,
}

#[derive(Clone, Copy, Default)]
struct Record {
    samples: usize,
    cost: f64,
}

pub(super) struct Scheduler {
    /// The width and the first row of a rectangle; a list is one long row.
    width: usize,
    top: usize,
    smallest: usize,
    waiting: VecDeque<Range<usize>>,
    in_hand: Vec<Piece>,
    pieces: u64,
    records: Vec<Record>,
    /// The helpers' results that are not yet in the output, each with its place there.
    pub(super) finished: Vec<(usize, Field)>,
}

impl Scheduler {
    /// Schedules `samples` without the `skipped` rows, which are counted from the top of the samples.
    pub(super) fn new(samples: Samples<'_>, skipped: &Range<usize>, members: usize) -> Self {
        let count = samples.count() as usize;
        let (width, top) = match samples {
            Samples::Pixels { region, .. } => (region.width() as usize, region.y() as usize),
            _ => (count, 0),
        };
        let parts = [0..skipped.start * width, skipped.end * width..count];
        Self {
            width,
            top,
            smallest: (count - skipped.len() * width).div_ceil(SMALLEST_SHARE),
            waiting: parts.into_iter().filter(|part| !part.is_empty()).collect(),
            in_hand: Vec::new(),
            pieces: 0,
            records: vec![Record::default(); members],
            finished: Vec::new(),
        }
    }

    /// The next piece for `member`. If none is waiting, it duplicates a piece that a slower member holds; the
    /// leader duplicates that of any member.
    pub(super) fn take(&mut self, member: usize, leads: bool, control: &Control) -> Option<Piece> {
        let left: usize = self.waiting.iter().map(Range::len).sum();
        let range = match self.waiting.pop_front() {
            Some(part) => {
                let end = self.cut(&part, self.size(member, leads, left));
                if end < part.end {
                    self.waiting.push_front(end..part.end);
                }
                part.start..end
            }
            None => {
                let cost = |piece: &&Piece| self.records[piece.member].cost;
                let slowest = self.in_hand.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
                slowest
                    .filter(|piece| leads || cost(piece) < self.records[member].cost)?
                    .range
                    .clone()
            }
        };
        self.pieces += 1;
        self.in_hand.push(Piece { range, control: control.child(), member, number: self.pieces });
        self.in_hand.last().cloned()
    }

    /// How many of the `left` samples `member` should take.
    fn size(&self, member: usize, leads: bool, left: usize) -> usize {
        let (own, members) = (self.records[member], self.records.len());
        if members == 1 {
            return left;
        }
        if own.samples == 0 {
            return if leads { left / (FIRST_SHARE * members) } else { 0 }.max(self.smallest);
        }
        // A piece in hand counts as half done, at the mean cost of a sample.
        let done: f64 = self.records.iter().map(|record| record.cost).sum();
        let samples: usize = self.records.iter().map(|record| record.samples).sum();
        let in_hand: usize = self.in_hand.iter().map(|piece| piece.range.len()).sum();
        let share = own.cost / (done * (1.0 + 0.5 * in_hand as f64 / samples as f64));
        // A member that has done nearly all the work may take nearly all that is left. Members of equal speed
        // take small pieces, since some rows cost far more than others.
        let part = share * (share * share).max(0.25);
        ((part * left as f64) as usize).min(GROWTH * own.samples).max(self.smallest)
    }

    /// The end of a rectangle of about `size` samples at the start of `part`.
    fn cut(&self, part: &Range<usize>, size: usize) -> usize {
        let (row, size) = (part.start / self.width, size.min(part.len()));
        let rows = size / self.width;
        if !part.start.is_multiple_of(self.width) || rows == 0 {
            (part.start + size).min((row + 1) * self.width)
        } else if rows >= 2 * ROW_GRID && size < part.len() {
            ((self.top + row + rows) / ROW_GRID * ROW_GRID - self.top) * self.width
        } else {
            (row + rows) * self.width
        }
    }

    /// Records the `results` of a piece, and stops the others that hold it. Returns whether this
    /// piece was the first to finish.
    pub(super) fn finish(&mut self, piece: &Piece, results: &[Escape]) -> bool {
        let is_first = self.in_hand.iter().any(|held| held.number == piece.number);
        if is_first {
            for held in self.in_hand.extract_if(.., |held| held.range == piece.range) {
                held.control.cancel();
            }
            let judged = results.iter().step_by(results.len().div_ceil(COST_SAMPLES));
            let sum: u64 = judged.clone().map(|escape| SAMPLE_COST + escape.count()).sum();
            let record = &mut self.records[piece.member];
            record.samples += results.len();
            record.cost += sum as f64 / judged.len() as f64 * results.len() as f64;
        }
        is_first
    }

    /// Lets a piece wait again, unless another member holds it or has finished it.
    pub(super) fn hand_back(&mut self, piece: &Piece) {
        let was_held = self.in_hand.extract_if(.., |held| held.number == piece.number).count() > 0;
        if was_held && self.in_hand.iter().all(|held| held.range != piece.range) {
            self.waiting.push_front(piece.range.clone());
        }
    }

    /// The member that has done the most, if that is far more than the leader has.
    pub(super) fn clearly_fastest(&self) -> Option<usize> {
        let costs = self.records.iter().map(|record| record.cost).enumerate();
        let (member, most) = costs.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (most > LEADER_MARGIN * self.records[0].cost).then_some(member)
    }
}
