//! Border tracing by the Mariani-Silver algorithm: a rectangle whose border has one count
//! throughout is filled, and any other is cut in two.
//!
//! It works on fixed blocks of the whole view, so the result does not depend on the region or the
//! threads. All rectangles of one depth go to the kernel together, which keeps its vectors full.

use mandel_core::{BorderTracing, Escape, Region, Result, Slope, Viewport};

use crate::tile::{self, Kernel, MAX_STRIP, Place, Results, Strip, Tile};

/// The side of a block, in pixels.
pub(crate) const BLOCK: u32 = mandel_core::shortcuts::TRACED_BLOCK;
/// A rectangle with a side of at most this many pixels is computed in full, since another cut would
/// save too little.
const MIN_SIDE: u32 = 6;

/// Computes `tile`, which lies within one block.
pub(crate) fn trace(
    kernel: &dyn Kernel,
    viewport: &Viewport,
    mode: BorderTracing,
    tile: Tile<'_>,
) -> Result<()> {
    let Some(&Strip { place: Place::Row { column, row }, .. }) = tile.first() else {
        return kernel.run(&mut std::iter::once(tile));
    };
    let (x, y) = (column - column % BLOCK, row - row % BLOCK);
    let area = Region::new(x, y, BLOCK.min(viewport.width() - x), BLOCK.min(viewport.height() - y));
    let mut block = Block { known: vec![None; (BLOCK * BLOCK) as usize], queued: Vec::new() };
    let mut open = vec![area];
    border(area).for_each(|pixel| block.queue(pixel));
    while !block.queued.is_empty() {
        block.compute(kernel)?;
        open = open
            .into_iter()
            .flat_map(|rectangle| block.fill_or_cut(rectangle, mode))
            .flatten()
            .collect();
    }
    for (mut strip, row) in tile.into_iter().zip(row..) {
        for (at, column) in (0..strip.out.len()).zip(column..) {
            let (escape, slope) = block.known[index((column, row))].unwrap_or_default();
            strip.set(at, escape);
            strip.set_slope(at, slope);
        }
    }
    Ok(())
}

/// The results of a block so far, and the pixels that the kernel is to compute next.
struct Block {
    known: Vec<Option<(Escape, Slope)>>,
    queued: Vec<(u32, u32)>,
}

impl Block {
    fn queue(&mut self, pixel: (u32, u32)) {
        if self.known[index(pixel)].is_none() {
            self.known[index(pixel)] = Some(Default::default());
            self.queued.push(pixel);
        }
    }

    fn compute(&mut self, kernel: &dyn Kernel) -> Result<()> {
        let (mut escapes, mut slopes) =
            (vec![Escape::INSIDE; self.queued.len()], vec![Slope::NONE; self.queued.len()]);
        let out = Results { escapes: &mut escapes, slopes: &mut slopes };
        kernel.run(&mut tile::cut_list(&self.queued, Place::Pixels, out, MAX_STRIP))?;
        for (pixel, result) in self.queued.drain(..).zip(escapes.into_iter().zip(slopes)) {
            self.known[index(pixel)] = Some(result);
        }
        Ok(())
    }

    /// Fills a rectangle whose border is known, or queues its inside, or cuts it. Returns the
    /// halves if it was cut.
    fn fill_or_cut(&mut self, rectangle: Region, mode: BorderTracing) -> Option<[Region; 2]> {
        let (x, y, width, height) =
            (rectangle.x(), rectangle.y(), rectangle.width(), rectangle.height());
        let inner = Region::new(x + 1, y + 1, width.saturating_sub(2), height.saturating_sub(2));
        let at = |pixel: (u32, u32)| self.known[index(pixel)].unwrap_or_default().0;
        let corner = at((x, y));
        let fillable =
            corner.is_inside() || (mode == BorderTracing::Bands && !may_enclose_the_set(corner));
        if fillable && border(rectangle).all(|pixel| at(pixel).count() == corner.count()) {
            pixels(inner).for_each(|pixel| self.known[index(pixel)] = Some((corner, Slope::NONE)));
            return None;
        }
        if width.min(height) <= MIN_SIDE {
            pixels(inner).for_each(|pixel| self.queue(pixel));
            return None;
        }
        // The halves share the line between them.
        let (w, h) = (width / 2, height / 2);
        let halves = if width >= height {
            [Region::new(x, y, w + 1, height), Region::new(x + w, y, width - w, height)]
        } else {
            [Region::new(x, y, width, h + 1), Region::new(x, y + h, width, height - h)]
        };
        border(halves[0]).for_each(|pixel| self.queue(pixel));
        Some(halves)
    }
}

/// Whether this count belongs to one of the outermost bands. These are so wide that a rectangle's
/// border can lie in one band and yet enclose the whole set.
fn may_enclose_the_set(escape: Escape) -> bool {
    escape.count() <= 6
}

fn index((column, row): (u32, u32)) -> usize {
    (row % BLOCK * BLOCK + column % BLOCK) as usize
}

fn pixels(region: Region) -> impl Iterator<Item = (u32, u32)> {
    region.rows().flat_map(move |row| region.columns().map(move |column| (column, row)))
}

fn border(region: Region) -> impl Iterator<Item = (u32, u32)> {
    let (right, bottom) = (region.columns().end - 1, region.rows().end - 1);
    let across = [region.y(), bottom]
        .into_iter()
        .flat_map(move |row| region.columns().map(move |x| (x, row)));
    across.chain(
        [region.x(), right].into_iter().flat_map(move |x| region.rows().map(move |row| (x, row))),
    )
}
