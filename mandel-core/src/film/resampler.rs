//! From the exponential map to a frame.
//!
//! A pixel is the mean of a square of texels about its own size, at the level where that is 1.4 to 2.8 of
//! them. Its column, its level and its size are the same in every frame, and only its row slides. So it
//! changes smoothly, and is as sharp in the middle of the frame as at its sides.
//!
//! Row by row, nearly every texel would miss the cache. So the pixels are drawn ring by ring, along the rows
//! of the map and four mirror images at a time, and then put in their places.

use std::f64::consts::TAU;
use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::map::{ExponentialMap, MARGIN, TAPS, Texels};
use crate::color::Painter;
use crate::{Channel, Result, Viewport, memory};

/// The size of a pixel in texels at which the next level takes over.
const MAX_PIXEL_TEXELS: f64 = 2.0 * std::f64::consts::SQRT_2;
/// The distance from the centre, in pixels, that stands in for 0 at the central pixel.
const MIN_RADIUS: f64 = 0.3;
/// The rows of the map in a ring. The processor can prefetch only a few rows at once.
const RING_ROWS: f32 = 4.0;
/// Footprints that go through each step together, so that the steps are vector code.
const BLOCK: usize = 64;
/// The most blocks, or pairs of rows, in a task. With rayon's own few tasks a thread waits for the last.
const TASK: usize = 32;
/// The numbers in one [`Texels`].
const LANES: usize = 12;

/// Where a pixel of the top right quarter lies at its level, in texels.
#[derive(Clone, Copy, Default)]
struct Footprint {
    column: f32,
    /// The row, counted from the one that is one pixel from the centre.
    row: f32,
    /// Half the side of its square.
    half: f32,
    level: u32,
}

pub(super) struct Resampler {
    size: (usize, usize),
    /// The footprints of the top right quarter, ring by ring.
    footprints: Vec<Footprint>,
    /// For each footprint, how far its pixel is to the right of the middle and above it. Only
    /// dithering reads these.
    offsets: Vec<(u32, u32)>,
    /// For each pixel of the quarter, row by row from the middle up, the index of its footprint.
    places: Vec<u32>,
    /// The rows that the squares at each level cover; empty for a level that has none.
    pub(super) reach: Vec<Range<f32>>,
}

/// The rows of one level that a frame needs.
pub(super) struct Window<'a> {
    pub(super) rows: Vec<&'a [Texels]>,
    /// The position in `rows`, with its fraction, of the row that is one pixel from the centre.
    pub(super) origin: f32,
}

impl Resampler {
    pub(super) fn new(view: &Viewport, map: &ExponentialMap) -> Result<Self> {
        let size = (view.width() as usize, view.height() as usize);
        let across = size.0.div_ceil(2);
        let mut footprints: Vec<(Footprint, (u32, u32))> = Vec::new();
        memory::resize(
            &mut footprints,
            (across * size.1.div_ceil(2)) as u64,
            "the places of a frame's pixels",
        )?;
        let off_middle = |index: usize, side: usize| {
            index as f64 + if side.is_multiple_of(2) { 0.5 } else { 0.0 }
        };
        footprints.par_iter_mut().enumerate().for_each(|(at, (footprint, offset))| {
            let (x, y) = (off_middle(at % across, size.0), off_middle(at / across, size.1));
            let radius = x.hypot(y).max(MIN_RADIUS);
            let finest = map.columns as f64 / (TAU * radius);
            let level =
                ((finest / MAX_PIXEL_TEXELS).log2().ceil().max(0.0) as usize).min(map.levels - 1);
            let per_turn = (map.columns >> level) as f64 / TAU;
            // Texels are squares themselves, which blurs as much as a side of 1 does.
            let side = ((per_turn / radius).powi(2) - 0.5).max(1.0).sqrt().min(TAPS as f64 - 1.0);
            let (column, row) = (y.atan2(x) * per_turn, -radius.ln() * per_turn);
            *footprint = Footprint {
                column: column as f32,
                row: row as f32,
                half: side as f32 / 2.0,
                level: level as u32,
            };
            *offset = ((at % across) as u32, (at / across) as u32);
        });
        footprints.par_sort_by_key(|(footprint, _)| {
            (footprint.level, (footprint.row / RING_ROWS).floor() as i32, footprint.column as u32)
        });
        let mut places = vec![0; footprints.len()];
        let mut reach = vec![f32::INFINITY..f32::NEG_INFINITY; map.levels];
        for (place, &(footprint, (x, y))) in (0..).zip(&footprints) {
            places[y as usize * across + x as usize] = place;
            let rows = &mut reach[footprint.level as usize];
            *rows = rows.start.min(footprint.row - footprint.half)
                ..rows.end.max(footprint.row + footprint.half);
        }
        let (footprints, offsets) = footprints.into_iter().unzip();
        Ok(Self { size, footprints, offsets, places, reach })
    }

    /// The columns of a quarter that a frame reads in these `rows` of a level that is `columns`
    /// wide. Towards the corners, most of a ring is outside the frame.
    pub(super) fn columns_read(
        &self,
        level: usize,
        columns: usize,
        rows: Range<f64>,
    ) -> Range<usize> {
        let reach = &self.reach[level];
        let per_turn = columns as f64 / TAU;
        let taps = TAPS as f64;
        if rows.end + 1.0 < f64::from(reach.start) || rows.start - 1.0 > f64::from(reach.end) {
            return 0..0;
        }
        let innermost = (-(rows.end + taps) / per_turn).exp();
        let share = |side: usize| (side as f64 / 2.0 / innermost).min(1.0);
        let (from, to) = (share(self.size.0).acos(), share(self.size.1).asin());
        (from * per_turn - taps) as usize..((to * per_turn + taps) as usize).min(columns / 4)
    }

    /// Draws the `pixels` of a frame.
    pub(super) fn draw<C: Channel>(
        &self,
        windows: &[Window<'_>],
        painter: &Painter<'_>,
        pixels: &mut [[C; 3]],
    ) {
        let (width, height) = self.size;
        let draw_block = |scratch: &mut Scratch, (block, footprints): (usize, &[Footprint])| {
            gather(footprints, windows, scratch);
            let place = |at: usize| {
                let (x, y) = self.offsets[block * BLOCK + at / 4];
                (mirrored(x, width, at & 1 == 1), mirrored(y, height, at & 2 == 0))
            };
            let light = &scratch.light[..footprints.len()];
            let mut drawn = [[[C::default(); 3]; 4]; BLOCK];
            painter.encode_all(light.as_flattened(), place, drawn.as_flattened_mut());
            drawn
        };
        let blocks = self.footprints.par_chunks(BLOCK).enumerate().with_max_len(TASK);
        // Both steps run in one visit to the thread pool, whose threads are slow to wake.
        rayon::scope(|_| {
            let drawn: Vec<[[[C; 3]; 4]; BLOCK]> =
                blocks.map_init(Scratch::new, draw_block).collect();
            self.arrange(drawn.as_flattened(), pixels);
        });
    }

    /// Puts the pixels that were `drawn` for each footprint in their places.
    fn arrange<C: Channel>(&self, drawn: &[[[C; 3]; 4]], pixels: &mut [[C; 3]]) {
        let ((width, height), across) = (self.size, self.size.0.div_ceil(2));
        // Each read misses the cache. In a loop of their own, many such reads overlap.
        let fetch = |places: &[u32]| -> Vec<[[C; 3]; 4]> {
            places.iter().map(|&place| drawn[place as usize]).collect()
        };
        let put = |row: &mut [[C; 3]], fetched: &[[[C; 3]; 4]], right: usize| {
            let left_half = row[..across].iter_mut().rev();
            left_half.zip(fetched).for_each(|(pixel, four)| *pixel = four[right + 1]);
            row[width / 2..].iter_mut().zip(fetched).for_each(|(pixel, four)| *pixel = four[right]);
        };
        let (top, bottom) = pixels.split_at_mut(height / 2 * width);
        let (middle, bottom) = bottom.split_at_mut(height % 2 * width);
        let (on_axis, places) = self.places.split_at(height % 2 * across);
        if !middle.is_empty() {
            put(middle, &fetch(on_axis), 2);
        }
        let rows = top.par_chunks_mut(width).rev().zip(bottom.par_chunks_mut(width));
        rows.zip(places.par_chunks(across)).with_max_len(TASK).for_each(
            |((top, bottom), places)| {
                let fetched = fetch(places);
                put(top, &fetched, 0);
                put(bottom, &fetched, 2);
            },
        );
    }
}

/// The column or row that is `distance` pixels from the middle of a `side`, either `before` the
/// middle or after it.
fn mirrored(distance: u32, side: usize, before: bool) -> u32 {
    if before { (side as u32 - 1) / 2 - distance } else { side as u32 / 2 + distance }
}

/// For each square of a block, the first texel that it touches along an axis, and its share of each.
struct Coverage {
    first: [u32; BLOCK],
    shares: [[f32; BLOCK]; TAPS],
}

impl Coverage {
    #[inline(always)]
    fn new(low: &[f32; BLOCK], side: &[f32; BLOCK]) -> Self {
        /// Adding this rounds to a whole number, which is then in the low bits.
        const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
        let mut coverage = Self { first: [0; BLOCK], shares: [[0.0; BLOCK]; TAPS] };
        for at in 0..BLOCK {
            let first = (low[at] - 0.5) + ROUNDER;
            coverage.first[at] = first.to_bits() - ROUNDER.to_bits();
            let low = low[at] - (first - ROUNDER);
            let (high, scale) = (low + side[at], side[at].recip());
            for (shares, edge) in coverage.shares.iter_mut().zip([0.0, 1.0, 2.0, 3.0]) {
                let end = if high < edge + 1.0 { high } else { edge + 1.0 };
                let covered = end - if low > edge { low } else { edge };
                shares[at] = if covered > 0.0 { covered * scale } else { 0.0 };
            }
        }
        coverage
    }

    #[inline(always)]
    fn blend(&self, at: usize, values: [f32; TAPS]) -> f32 {
        let [a, b, c, d] = &self.shares;
        (a[at] * values[0] + b[at] * values[1]) + (c[at] * values[2] + d[at] * values[3])
    }
}

/// What [`gather`] works out for each footprint of a block.
struct Scratch {
    /// The columns that the footprint touches, each blended from its rows.
    sums: [[f32; LANES * TAPS]; BLOCK],
    /// The linear light of its four pixels, in the order of [`Texels`].
    light: [[[f32; 3]; 4]; BLOCK],
}

impl Scratch {
    fn new() -> Self {
        Self { sums: [[0.0; LANES * TAPS]; BLOCK], light: [[[0.0; 3]; 4]; BLOCK] }
    }
}

/// Averages the texels under each footprint into `scratch.light`. No operation is fused, so all
/// targets give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
#[allow(clippy::needless_lifetimes, reason = "the macro cannot take an unnamed one")]
fn gather<'a>(footprints: &[Footprint], windows: &[Window<'a>], scratch: &mut Scratch) {
    let Scratch { sums, light } = scratch;
    let [mut top, mut left, mut side] = [[1.0; BLOCK]; 3];
    for (at, footprint) in footprints.iter().enumerate().take(BLOCK) {
        top[at] = windows[footprint.level as usize].origin + footprint.row - footprint.half;
        left[at] = MARGIN as f32 + footprint.column - footprint.half;
        side[at] = 2.0 * footprint.half;
    }
    let (down, across) = (Coverage::new(&top, &side), Coverage::new(&left, &side));
    for (at, (sum, footprint)) in sums.iter_mut().zip(footprints).enumerate() {
        let rows = &windows[footprint.level as usize].rows[down.first[at] as usize..][..TAPS];
        let row = |row: usize| {
            rows[row][across.first[at] as usize..][..TAPS].as_flattened().as_flattened()
        };
        let (a, b, c, d) = (row(0), row(1), row(2), row(3));
        let mut blended = [0.0; LANES * TAPS];
        for (k, blended) in blended.iter_mut().enumerate() {
            *blended = down.blend(at, [a[k].into(), b[k].into(), c[k].into(), d[k].into()]);
        }
        *sum = blended;
    }
    for (at, (sum, light)) in sums.iter().zip(light).enumerate() {
        for (k, mean) in light.as_flattened_mut().iter_mut().enumerate() {
            let taps = [sum[k], sum[LANES + k], sum[2 * LANES + k], sum[3 * LANES + k]];
            *mean = across.blend(at, taps) * (1.0 / 65535.0);
        }
        // Without this barrier the compiler vectorises across footprints, with gather instructions,
        // which is slower.
        std::hint::black_box(());
    }
}
