//! From the exponential map to a frame.
//!
//! A pixel is the mean of a square of texels about its own size, at the level where that is 1.4 to 2.8 of
//! them. Its column, its level and its size are the same in every frame, and only its row slides. So it
//! changes smoothly, and is as sharp in the middle of the frame as at its sides.
//!
//! Row by row, nearly every texel would miss the cache. So the pixels are drawn ring by ring, along the rows
//! of the map, and then put in their places.

use std::f64::consts::TAU;
use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::map::{ExponentialMap, TAPS, Texel};
use crate::color::Painter;
use crate::{Channel, Result, Viewport, memory};

/// The size of a pixel in texels at which the next level takes over.
const LARGEST: f64 = 2.0 * std::f64::consts::SQRT_2;
/// The radius of a pixel at the very centre.
const INNERMOST: f64 = 0.3;
/// The rows of the map in a ring. The processor fetches ahead in only so many rows at once.
const RING_ROWS: f32 = 2.0;
/// Footprints that go through each step together, so that the steps are vector code.
const BLOCK: usize = 64;

/// Where a pixel of the top right quarter lies at its level, in texels.
#[derive(Clone, Copy, Default)]
struct Footprint {
    column: f32,
    /// From the row that is one pixel from the centre.
    row: f32,
    /// Half the side of its square.
    half: f32,
    level: u32,
    /// Its pixel, to the right of the middle and above it.
    pixel: (u32, u32),
}

pub(super) struct Resampler {
    size: (usize, usize),
    /// Ring by ring.
    footprints: Vec<Footprint>,
    /// The place of each among them, row by row from the middle up.
    places: Vec<u32>,
    /// The rows that the squares at each level cover; empty for a level that has none.
    pub(super) reach: Vec<Range<f32>>,
}

/// The rows of one level that a frame needs.
pub(super) struct Window<'a> {
    pub(super) rows: Vec<&'a [Texel]>,
    /// Where among them the row is that is one pixel from the centre.
    pub(super) origin: f32,
    pub(super) columns: f32,
}

impl Resampler {
    pub(super) fn new(view: &Viewport, map: &ExponentialMap) -> Result<Self> {
        let size = (view.width() as usize, view.height() as usize);
        let (across, mut footprints) = (size.0.div_ceil(2), Vec::new());
        memory::resize(
            &mut footprints,
            (across * size.1.div_ceil(2)) as u64,
            "the places of a frame's pixels",
        )?;
        let off_middle = |index: usize, side: usize| {
            index as f64 + if side.is_multiple_of(2) { 0.5 } else { 0.0 }
        };
        footprints.par_iter_mut().enumerate().for_each(|(at, footprint)| {
            let (x, y) = (off_middle(at % across, size.0), off_middle(at / across, size.1));
            let radius = x.hypot(y).max(INNERMOST);
            let finest = map.columns as f64 / (TAU * radius);
            let level = ((finest / LARGEST).log2().ceil().max(0.0) as usize).min(map.levels - 1);
            let per_turn = (map.columns >> level) as f64 / TAU;
            // Texels are squares themselves, which blurs as much as a side of 1 does.
            let side = ((per_turn / radius).powi(2) - 0.5).max(1.0).sqrt().min(TAPS as f64 - 1.0);
            let (column, row) = (y.atan2(x) * per_turn, -radius.ln() * per_turn);
            *footprint = Footprint {
                column: column as f32,
                row: row as f32,
                half: side as f32 / 2.0,
                level: level as u32,
                pixel: ((at % across) as u32, (at / across) as u32),
            };
        });
        footprints.par_sort_by_key(|footprint| {
            (footprint.level, (footprint.row / RING_ROWS).floor() as i32, footprint.column as u32)
        });
        let mut places = vec![0; footprints.len()];
        let mut reach = vec![f32::INFINITY..f32::NEG_INFINITY; map.levels];
        for (place, footprint) in (0..).zip(&footprints) {
            places[footprint.pixel.1 as usize * across + footprint.pixel.0 as usize] = place;
            let rows = &mut reach[footprint.level as usize];
            *rows = rows.start.min(footprint.row - footprint.half)
                ..rows.end.max(footprint.row + footprint.half);
        }
        Ok(Self { size, footprints, places, reach })
    }

    /// Draws the `pixels` of a frame.
    pub(super) fn draw<C: Channel>(
        &self,
        windows: &[Window<'_>],
        painter: &Painter<'_>,
        pixels: &mut [[C; 3]],
    ) {
        let (width, height) = self.size;
        let mut drawn = vec![[[C::default(); 3]; 4]; self.footprints.len()];
        let blocks =
            drawn.par_chunks_mut(BLOCK).zip(self.footprints.par_chunks(BLOCK)).with_min_len(BLOCK);
        blocks.for_each_init(
            || [[[0.0; 4]; 4]; BLOCK],
            |light, (drawn, footprints)| {
                gather(footprints, windows, light);
                let place = |at: usize| {
                    let (x, y) = footprints[at / 4].pixel;
                    (mirrored(x, width, at & 1 == 1), mirrored(y, height, at & 2 == 0))
                };
                painter.encode_all(light.as_flattened(), place, drawn.as_flattened_mut());
            },
        );
        let across = width.div_ceil(2);
        pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            let (index, right) =
                if y >= height / 2 { (y - height / 2, 2) } else { ((height - 1) / 2 - y, 0) };
            for (x, &place) in (0..).zip(&self.places[index * across..][..across]) {
                row[mirrored(x, width, true) as usize] = drawn[place as usize][right + 1];
                row[mirrored(x, width, false) as usize] = drawn[place as usize][right];
            }
        });
    }
}

/// The pixel that is so far `before` the middle of a side, or after it.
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

/// The linear light of the four pixels of each footprint: top right, top left, bottom right, bottom left. Nothing
/// in it is fused, so all targets give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
#[allow(clippy::needless_lifetimes, reason = "the macro cannot take an unnamed one")]
fn gather<'a>(
    footprints: &[Footprint],
    windows: &[Window<'a>],
    light: &mut [[[f32; 4]; 4]; BLOCK],
) {
    let ([mut top, mut side], mut lows) = ([[1.0; BLOCK]; 2], [[1.0; BLOCK]; 4]);
    for (at, footprint) in footprints.iter().enumerate().take(BLOCK) {
        let Window { origin, columns, .. } = windows[footprint.level as usize];
        (top[at], side[at]) = (origin + footprint.row - footprint.half, 2.0 * footprint.half);
        let middles = [
            footprint.column,
            columns / 2.0 - footprint.column,
            -footprint.column,
            columns / 2.0 + footprint.column,
        ];
        for (lows, middle) in lows.iter_mut().zip(middles) {
            lows[at] =
                middle - footprint.half + if middle < footprint.half { columns } else { 0.0 };
        }
    }
    let (down, mut sums) = (Coverage::new(&top, &side), [[0.0_f32; 4 * TAPS]; BLOCK]);
    for (quarter, low) in lows.iter().enumerate() {
        let across = Coverage::new(low, &side);
        for (at, (sum, footprint)) in sums.iter_mut().zip(footprints).enumerate() {
            let rows = &windows[footprint.level as usize].rows[down.first[at] as usize..][..TAPS];
            let row = |row: usize| rows[row][across.first[at] as usize..][..TAPS].as_flattened();
            let (a, b, c, d, mut blended) = (row(0), row(1), row(2), row(3), [0.0; 4 * TAPS]);
            for (k, blended) in blended.iter_mut().enumerate() {
                *blended = down.blend(at, [a[k].into(), b[k].into(), c[k].into(), d[k].into()]);
            }
            *sum = blended;
        }
        for (at, (sum, light)) in sums.iter().zip(&mut *light).enumerate() {
            let mut mean = [0.0; 4];
            for (k, mean) in mean.iter_mut().enumerate() {
                *mean = across.blend(at, [sum[k], sum[4 + k], sum[8 + k], sum[12 + k]])
                    * (1.0 / 65535.0);
            }
            light[quarter] = mean;
            // Or the compiler makes vectors across footprints, with gather instructions, which is slower.
            std::hint::black_box(());
        }
    }
}
