//! Mirroring for a whole job, since no member sees both a row and its mirror image.

use std::ops::Range;

use crate::{Batch, Escape, Samples, Slope, threads};

/// The rows of `batch`, from its own top, that are mirror images of others.
pub(super) fn rows(batch: &Batch<'_>) -> Range<usize> {
    let Samples::Pixels { viewport, region } = batch.samples() else { return 0..0 };
    let (height, top) = (viewport.height(), region.y());
    let (first, end) = (height.div_ceil(2), (height - top).min(region.rows().end));
    if batch.is_symmetric() && first < end {
        (first - top) as usize..(end - top) as usize
    } else {
        0..0
    }
}

/// Copies the results of those `rows` from across the real axis.
pub(super) fn fill(
    samples: Samples<'_>,
    rows: Range<usize>,
    out: &mut [Escape],
    slopes: &mut [Slope],
) {
    let Samples::Pixels { viewport, region } = samples else { return };
    if rows.is_empty() {
        return;
    }
    let width = region.width() as usize;
    let opposite = (viewport.height() - 1 - 2 * region.y()) as usize - rows.start;
    reflect(out, width, &rows, opposite, |escape| escape);
    if !slopes.is_empty() {
        reflect(slopes, width, &rows, opposite, Slope::mirrored);
    }
}

/// Fills `rows` with the `image` of those from row `opposite` upwards. On one thread, this would take a third
/// of a quick job.
fn reflect<T: Copy + Send + Sync>(
    all: &mut [T],
    width: usize,
    rows: &Range<usize>,
    opposite: usize,
    image: impl Fn(T) -> T + Sync,
) {
    let (above, below) = all[..rows.end * width].split_at_mut(rows.start * width);
    let sources = above[..(opposite + 1) * width].chunks(width).rev();
    threads::for_each(below.chunks_mut(width).zip(sources), |(to, from)| {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = image(from));
    });
}
