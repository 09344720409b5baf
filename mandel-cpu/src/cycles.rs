//! The attracting cycles of the points that are inside. The threads share the points, and search one at a time.

use mandel_core::{Batch, Cycle, DirectCycles, Escape, Region, Result, Samples};
use mandel_deep::{DeepCycles, Offsets};

use crate::Cpu;
use crate::tile::MAX_STRIP;

/// Points that follow one another in the output and lie in one row, and where their cycles go.
struct Run<'a> {
    /// The index of the first.
    start: usize,
    out: &'a mut [Cycle],
    /// The pixels across the real axis. It is empty if there are none.
    mirror: &'a mut [Cycle],
}

impl Cpu {
    pub(crate) fn find_cycles(
        &self,
        batch: &Batch<'_>,
        escapes: &[Escape],
        out: &mut [Cycle],
    ) -> Result<()> {
        if !escapes.iter().any(|escape: &Escape| escape.is_inside()) {
            out.fill(Cycle::NONE);
            return Ok(());
        }
        match Offsets::of(batch) {
            Some((viewport, offsets)) => {
                let (anchor, threads) = (viewport.anchor(), self.threads());
                let cycles = DeepCycles::new(&self.orbits, anchor, offsets, threads, batch)?;
                self.share_runs(batch, out, |start: usize, out: &mut [Cycle]| {
                    for (cycle, index) in out.iter_mut().zip(start..) {
                        let is_wanted =
                            escapes[index].is_inside() && !batch.control().is_cancelled();
                        let pixel = is_wanted.then(|| pixel(batch.samples(), index)).flatten();
                        *cycle = pixel.map_or(Cycle::NONE, |(column, row)| cycles.at(column, row));
                    }
                });
            }
            None => {
                let cycles = DirectCycles::new(batch);
                self.share_runs(batch, out, |start: usize, out: &mut [Cycle]| {
                    cycles.fill(start, &escapes[start..][..out.len()], out);
                });
            }
        }
        batch.check()
    }

    /// Cuts `out` into runs, and has the threads `fill` them until the batch is cancelled.
    fn share_runs(
        &self,
        batch: &Batch<'_>,
        out: &mut [Cycle],
        fill: impl Fn(usize, &mut [Cycle]) + Sync,
    ) {
        let runs = match batch.samples() {
            Samples::Pixels { viewport, region, .. } => {
                let is_mirrored = self.shortcuts && batch.is_symmetric();
                cut(out, region.width() as usize, is_mirrored.then(|| (region, viewport.height())))
            }
            _ => cut(out, MAX_STRIP, None),
        };
        self.workers().share(runs.take_while(|_| batch.check().is_ok()), |runs| {
            for Run { start, out, mirror } in runs {
                fill(start, out);
                mirror.iter_mut().zip(out).for_each(|(to, cycle)| *to = cycle.mirrored());
            }
        });
    }
}

/// The column and the row of the sample at `index`, unless the samples are a list of points.
fn pixel(samples: Samples<'_>, index: usize) -> Option<(u32, u32)> {
    match samples {
        Samples::Pixels { region, .. } => {
            let width = region.width() as usize;
            Some((region.x() + (index % width) as u32, region.y() + (index / width) as u32))
        }
        Samples::Scattered { pixels, .. } => Some(pixels[index]),
        _ => None,
    }
}

/// Cuts `out`, which has rows of `width`, into runs.
///
/// If it is the region of a view that is symmetric about the real axis, `mirrored` is that region and the height of the
/// view. A row whose mirror image lies above it then has no runs, but is the [`Run::mirror`] of those of that image.
fn cut(
    out: &mut [Cycle],
    width: usize,
    mirrored: Option<(Region, u32)>,
) -> impl Iterator<Item = Run<'_>> + Send {
    let mut lines: Vec<&mut [Cycle]> = out.chunks_mut(width).collect();
    (0..lines.len()).flat_map(move |line: usize| {
        let mut take = |line: usize| lines.get_mut(line).map(std::mem::take);
        let out = take(line).unwrap_or_default();
        let opposite = mirrored.and_then(|(region, height)| {
            (height as usize - 1 - line).checked_sub(2 * region.y() as usize)
        });
        let mut mirrors = opposite.and_then(take).unwrap_or_default().chunks_mut(MAX_STRIP);
        let starts = (line * width..).step_by(MAX_STRIP);
        let parts = out.chunks_mut(MAX_STRIP).zip(starts);
        parts.map(move |(out, start)| Run {
            start,
            out,
            mirror: mirrors.next().unwrap_or_default(),
        })
    })
}
