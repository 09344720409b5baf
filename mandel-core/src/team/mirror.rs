//! Mirroring for a whole job, since no member sees both a row and its mirror image.

use std::ops::Range;

use crate::{Batch, BorderTracing, Escape, Precision, Samples, Slope};

/// The rows of `batch`, from its own top, that are mirror images of others.
pub(super) fn rows(batch: &Batch<'_>) -> Range<usize> {
    let (Samples::Pixels { viewport, region }, params) = (batch.samples(), batch.params()) else {
        return 0..0;
    };
    let grid = viewport.grid::<f64>();
    let is_symmetric = params.precision() != Precision::Deep
        && params.border_tracing() == BorderTracing::Off
        && params.formula().julia().is_none_or(|c| c.im == 0.0)
        && (grid.center().im, grid.step().im) == (0.0, 0.0);
    let (height, top) = (viewport.height(), region.y());
    let (first, end) = (height.div_ceil(2), (height - top).min(region.rows().end));
    if is_symmetric && first < end { (first - top) as usize..(end - top) as usize } else { 0..0 }
}

/// Copies the results of those `rows` from across the real axis.
pub(super) fn fill(
    samples: Samples<'_>,
    rows: Range<usize>,
    out: &mut [Escape],
    slopes: &mut [Slope],
) {
    let Samples::Pixels { viewport, region } = samples else { return };
    let width = region.width() as usize;
    for row in rows {
        let opposite = (viewport.height() - 1 - 2 * region.y()) as usize - row;
        let (from, to) = (opposite * width..(opposite + 1) * width, row * width);
        out.copy_within(from.clone(), to);
        if !slopes.is_empty() {
            slopes.copy_within(from, to);
            slopes[to..][..width].iter_mut().for_each(|slope| *slope = slope.mirrored());
        }
    }
}
