//! The pieces of work that threads take.

use mandel_core::{Complex, Escape, Float, Grid, Region, Result, Slope};

/// The base-2 logarithm of the most points in a [`Strip`].
const STRIP_BITS: u32 = 10;
pub(crate) const MAX_STRIP: usize = 1 << STRIP_BITS;

/// Once a worker holds this many strips, it finishes all their points and drops them.
pub(crate) const MAX_STRIPS: usize = 1 << 16;

/// A slot names one of a worker's points in one word. The high bits are the number of its strip,
/// and the low bits its index in the strip.
fn slot(strip: usize, index: usize) -> u32 {
    (strip << STRIP_BITS | index) as u32
}

/// The number of the strip and the index in it that `slot` names.
#[inline(always)]
pub(crate) fn unslot(slot: u32) -> (usize, usize) {
    (slot as usize >> STRIP_BITS, slot as usize % MAX_STRIP)
}

/// Where the points of a [`Strip`] lie.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    /// Neighbours in a row of the view, from this pixel on.
    Row { column: u32, row: u32 },
    /// Any pixels of the view, as (column, row).
    Pixels(&'a [(u32, u32)]),
    /// Points of a list.
    Points(&'a [Complex<f64>]),
}

impl Place<'_> {
    /// The point at the index `at`. Pixels are mapped by `grid`.
    #[inline(always)]
    pub(crate) fn point<T: Float>(self, grid: &Grid<T>, at: usize) -> Complex<T> {
        match self {
            Self::Row { column, row } => grid.point(column + at as u32, row),
            Self::Pixels(pixels) => grid.point(pixels[at].0, pixels[at].1),
            Self::Points(points) => {
                Complex::new(T::from_f64(points[at].re), T::from_f64(points[at].im))
            }
        }
    }
}

/// Where results go.
#[derive(Default)]
pub(crate) struct Results<'a> {
    pub(crate) escapes: &'a mut [Escape],
    /// Empty unless the job asks for distances.
    pub(crate) slopes: &'a mut [Slope],
}

impl Results<'_> {
    /// Splits off the first `len` results. The part is empty if fewer than `len` are left.
    fn split_off(&mut self, len: usize) -> Self {
        let escapes = self.escapes.split_off_mut(..len).unwrap_or_default();
        Self { escapes, slopes: self.slopes.split_off_mut(..len).unwrap_or_default() }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.escapes.len()
    }
}

/// A run of points, and where their results go.
pub(crate) struct Strip<'a> {
    pub(crate) place: Place<'a>,
    pub(crate) out: Results<'a>,
    /// The pixels across the real axis, which get the same results. It is empty if there are none.
    pub(crate) mirror: Results<'a>,
}

impl Strip<'_> {
    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, escape: Escape) {
        self.out.escapes[index] = escape;
        if let Some(mirrored) = self.mirror.escapes.get_mut(index) {
            *mirrored = escape;
        }
    }

    /// Does nothing unless the job asks for distances.
    #[inline(always)]
    pub(crate) fn set_slope(&mut self, index: usize, slope: Slope) {
        for (slopes, slope) in
            [(&mut self.out.slopes, slope), (&mut self.mirror.slopes, slope.mirrored())]
        {
            if let Some(to) = slopes.get_mut(index) {
                *to = slope;
            }
        }
    }
}

/// Strips that are equally long and begin in the same column, from the top down.
pub(crate) type Tile<'a> = Vec<Strip<'a>>;

/// Adds a tile to a worker's `strips`, and the first slot of each of its vectors of `lanes` points
/// to `slots`. The order is such that `group_height` consecutive vectors lie one below the other.
#[inline(always)]
pub(crate) fn push_slots<'a>(
    strips: &mut Vec<Strip<'a>>,
    tile: Tile<'a>,
    lanes: usize,
    group_height: usize,
    slots: &mut Vec<u32>,
) {
    let first = strips.len();
    strips.extend(tile);
    for top in (first..strips.len()).step_by(group_height) {
        let band = top..strips.len().min(top + group_height);
        for index in (0..strips[top].out.len()).step_by(lanes) {
            slots.extend(band.clone().map(|strip| slot(strip, index)));
        }
    }
}

/// Computes tiles on one thread.
pub(crate) trait Kernel: Sync {
    /// The width and height in pixels of the tiles that suit this kernel.
    fn tile_size(&self) -> (u32, u32);

    /// Computes every tile, whichever they are and in whatever order they come. A result may be
    /// written as late as the return, so that the last points of one tile can share vectors with
    /// the next.
    fn run<'a>(&self, tiles: &mut dyn Iterator<Item = Tile<'a>>) -> Result<()>;
}

/// Cuts a `list` of points or pixels into tiles of at most `max_len` of them.
pub(crate) fn cut_list<'a, T: Sync>(
    list: &'a [T],
    place: fn(&'a [T]) -> Place<'a>,
    mut out: Results<'a>,
    max_len: usize,
) -> impl Iterator<Item = Tile<'a>> + Send {
    list.chunks(max_len.min(MAX_STRIP)).map(move |part| {
        vec![Strip {
            place: place(part),
            out: out.split_off(part.len()),
            mirror: Results::default(),
        }]
    })
}

/// Cuts `region` into tiles, along a grid whose cells have `size` and which starts at the view's
/// top left corner.
///
/// If the view is symmetric about the real axis, `mirror_height` is the view's height in pixels. A
/// row below the axis whose mirror image is in the region is then not computed, but becomes the
/// [`Strip::mirror`] of that image.
pub(crate) fn cut_region(
    region: Region,
    mut out: Results<'_>,
    size: (u32, u32),
    mirror_height: Option<u32>,
) -> impl Iterator<Item = Tile<'_>> + Send {
    let mut lines: Vec<Results<'_>> =
        region.rows().map(|_| out.split_off(region.width() as usize)).collect();
    let mut rows = Vec::new();
    for row in region.rows() {
        let mut take = |row: u32| lines.get_mut((row - region.y()) as usize).map(std::mem::take);
        let Some(out) = take(row).filter(|out| out.len() > 0) else { continue };
        let opposite = mirror_height.map(|height| height - 1 - row).filter(|&other| other > row);
        let mirror = opposite.and_then(take).unwrap_or_default();
        rows.push((row, out, mirror));
    }
    let mut rows = rows.into_iter().peekable();
    let bands = std::iter::from_fn(move || {
        let band = rows.peek()?.0 / size.1;
        Some(std::iter::from_fn(|| rows.next_if(|row| row.0 / size.1 == band)).collect::<Vec<_>>())
    });
    bands.flat_map(move |mut band| {
        let mut column = region.x();
        std::iter::from_fn(move || {
            let width = (size.0 - column % size.0).min(region.columns().end - column);
            let strips = band.iter_mut().map(|(row, out, mirror)| Strip {
                place: Place::Row { column, row: *row },
                out: out.split_off(width as usize),
                mirror: mirror.split_off(width as usize),
            });
            let tile = (width > 0).then(|| strips.collect());
            column += width;
            tile
        })
    })
}
