//! The second pass for patterns: how its points are shared among threads, and where their traces go.
//!
//! [`direct::tails`](crate::direct) and [`deep::tails`](crate::deep) follow the orbits.

use mandel_core::threads::Workers;
use mandel_core::{Batch, Escape, Fold, Result, Samples, Tails, Trace};

use crate::tile::Place;

/// The rows of a band. A group of the deep kernel is a block of this height.
pub(crate) const BAND_ROWS: usize = 4;
/// The points of a list that make a band.
const LISTED: usize = 2048;

/// Some rows of a region, or a part of a list as one row.
#[derive(Clone, Copy)]
pub(crate) struct Band<'a> {
    /// Where the first row lies.
    pub(crate) place: Place<'a>,
    pub(crate) width: usize,
    pub(crate) escapes: &'a [Escape],
    /// The slot of the first point. Those of the others follow, row by row.
    pub(crate) first_slot: u64,
}

/// The bands that one thread takes, and the traces that it still has to write.
pub(crate) struct Bands<'r, 'a> {
    batch: &'r Batch<'r>,
    fold: &'r Fold<'r>,
    queue: &'r mut dyn Iterator<Item = (Band<'a>, &'a mut [Trace])>,
    /// The traces of the bands taken so far. A slot has the index of one in its high half, and an index into
    /// that in its low half.
    outs: Vec<&'a mut [Trace]>,
}

impl<'a> Bands<'_, 'a> {
    /// How many rows of the tails have to be filled in.
    pub(crate) fn rows(&self) -> usize {
        self.fold.rows()
    }

    /// Takes a band, and counts the one before as done. It ends early if the job is cancelled.
    pub(crate) fn take(&mut self) -> Option<Band<'a>> {
        self.batch.check().ok()?;
        let (band, out) = self.queue.next()?;
        self.batch.advance(self.outs.last().map_or(0, |last| last.len() as u64));
        out.fill(Trace::default());
        self.outs.push(out);
        Some(Band { first_slot: (self.outs.len() as u64 - 1) << 32, ..band })
    }

    /// Folds the first lanes of `tails`, one for each of the `slots`, and writes their traces.
    pub(crate) fn finish(&mut self, tails: &mut Tails, slots: &[u64]) {
        tails.escapes[slots.len()..].fill(Escape::INSIDE);
        for (&slot, trace) in slots.iter().zip(self.fold.apply(tails, self.batch.params())) {
            self.outs[(slot >> 32) as usize][slot as u32 as usize] = trace;
        }
    }
}

/// Runs `work` on each of the `workers`. It must finish every escaped point of the bands that it takes,
/// unless the job is cancelled.
pub(crate) fn share(
    workers: Workers<'_>,
    batch: &Batch<'_>,
    escapes: &[Escape],
    fold: &Fold<'_>,
    out: &mut [Trace],
    work: impl Fn(&mut Bands<'_, '_>) + Sync,
) -> Result<()> {
    let samples = batch.samples();
    let len = match samples {
        Samples::Pixels { region, .. } => BAND_ROWS * region.width() as usize,
        _ => LISTED,
    };
    let bands = escapes.chunks(len).enumerate().map(|(number, escapes): (usize, &[Escape])| {
        let (place, width) = match samples {
            Samples::Pixels { region, .. } => {
                let row = region.y() + (number * BAND_ROWS) as u32;
                (Place::Row { column: region.x(), row }, len / BAND_ROWS)
            }
            Samples::Scattered { pixels, .. } => (Place::Pixels(&pixels[number * len..]), len),
            Samples::Points(points) => (Place::Points(&points[number * len..]), len),
            _ => unreachable!("the first pass has refused other samples"),
        };
        Band { place, width, escapes, first_slot: 0 }
    });
    workers.share(bands.zip(out.chunks_mut(len)), |queue| {
        work(&mut Bands { batch, fold, queue, outs: Vec::new() });
    });
    batch.check()
}
