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

use super::band::TAPS;
use super::gather::{BLOCK, Footprints, Gatherer, Window};
use super::map::ExponentialMap;
use crate::color::Painter;
use crate::threads::{self, Workers};
use crate::{Channel, Result, Viewport, memory};

/// The size of a pixel in texels at which the next level takes over.
const MAX_PIXEL_TEXELS: f64 = 2.0 * std::f64::consts::SQRT_2;
/// The distance from the centre, in pixels, that stands in for 0 at the central pixel.
const MIN_RADIUS: f64 = 0.3;
/// The rows of the map in a ring. The processor can prefetch only a few rows at once.
const RING_ROWS: f32 = 4.0;
/// The blocks, or the pairs of rows, in a task.
const TASK: usize = 16;

/// Where a pixel of the top right quarter lies at its level, in texels.
#[derive(Clone, Copy, Default)]
struct Footprint {
    column: f32,
    /// The row, counted from the one that is one pixel from the centre.
    row: f32,
    /// Half the side of its square.
    half: f32,
    level: u32,
    /// How far the pixel is to the right of the middle and above it.
    offset: (u32, u32),
}

impl Footprint {
    /// The footprint of the pixel at this `offset` in a frame of this `size`.
    fn new(offset: (u32, u32), size: (usize, usize), map: &ExponentialMap<'_>) -> Self {
        let off_middle = |index: u32, side: usize| {
            f64::from(index) + if side.is_multiple_of(2) { 0.5 } else { 0.0 }
        };
        let (x, y) = (off_middle(offset.0, size.0), off_middle(offset.1, size.1));
        let radius = x.hypot(y).max(MIN_RADIUS);
        let finest = map.columns as f64 / (TAU * radius);
        let level =
            ((finest / MAX_PIXEL_TEXELS).log2().ceil().max(0.0) as usize).min(map.levels - 1);
        let per_turn = (map.columns >> level) as f64 / TAU;
        // Texels are squares themselves, which blurs as much as a side of 1 does.
        let side = ((per_turn / radius).powi(2) - 0.5).max(1.0).sqrt().min(TAPS as f64 - 1.0);
        let (column, row) = (y.atan2(x) * per_turn, -radius.ln() * per_turn);
        Self {
            column: column as f32,
            row: row as f32,
            half: side as f32 / 2.0,
            level: level as u32,
            offset,
        }
    }
}

pub(super) struct Resampler {
    size: (usize, usize),
    /// The footprints of the top right quarter, ring by ring.
    blocks: Vec<Footprints>,
    /// The [offset](Footprint::offset) for each place in the blocks. Only dithering reads these.
    offsets: Vec<(u32, u32)>,
    /// For each pixel of the quarter, row by row from the middle up, its place in the blocks.
    places: Vec<u32>,
    /// The rows that the squares at each level cover; empty for a level that has none.
    pub(super) reach: Vec<Range<f32>>,
}

impl Resampler {
    pub(super) fn new(view: &Viewport, map: &ExponentialMap<'_>) -> Result<Self> {
        let size = (view.width() as usize, view.height() as usize);
        let across = size.0.div_ceil(2);
        let mut footprints: Vec<Footprint> = Vec::new();
        memory::resize(
            &mut footprints,
            (across * size.1.div_ceil(2)) as u64,
            "the places of a frame's pixels",
        )?;
        threads::for_each(footprints.chunks_mut(across).zip(0..), |(row, y)| {
            row.iter_mut().zip(0..).for_each(|(to, x)| *to = Footprint::new((x, y), size, map));
        });
        footprints.sort_by_cached_key(|footprint| {
            (footprint.level, (footprint.row / RING_ROWS).floor() as i32, footprint.column as u32)
        });
        let mut resampler = Self {
            size,
            blocks: Vec::new(),
            offsets: Vec::new(),
            places: vec![0; footprints.len()],
            reach: vec![f32::INFINITY..f32::NEG_INFINITY; map.levels],
        };
        let levels = footprints.chunk_by(|a, b| a.level == b.level);
        levels.flat_map(|level| level.chunks(BLOCK)).for_each(|block| resampler.add(block));
        Ok(resampler)
    }

    /// Adds a block of footprints, which are all at one level. The last of them fills it up.
    fn add(&mut self, footprints: &[Footprint]) {
        let level = footprints[0].level as usize;
        for (footprint, place) in footprints.iter().zip(self.offsets.len() as u32..) {
            let (Footprint { row, half, offset: (x, y), .. }, rows) =
                (*footprint, &mut self.reach[level]);
            self.places[y as usize * self.size.0.div_ceil(2) + x as usize] = place;
            *rows = rows.start.min(row - half)..rows.end.max(row + half);
        }
        let padded: [Footprint; BLOCK] =
            std::array::from_fn(|at| footprints[at.min(footprints.len() - 1)]);
        let widest = footprints.iter().map(|footprint| 2.0 * footprint.half).fold(1.0, f32::max);
        self.offsets.extend(padded.map(|footprint| footprint.offset));
        self.blocks.push(Footprints {
            level,
            taps: widest.ceil() as usize + 1,
            columns: padded.map(|footprint| footprint.column),
            rows: padded.map(|footprint| footprint.row),
            halves: padded.map(|footprint| footprint.half),
        });
    }

    /// The columns of a quarter that a frame reads in these `rows` of a level that is `columns` wide. Towards the
    /// corners, most of a ring is outside the frame. A frame that `is_turned` may read any of them.
    pub(super) fn columns_read(
        &self,
        level: usize,
        columns: usize,
        rows: Range<f64>,
        is_turned: bool,
    ) -> Range<usize> {
        let reach = &self.reach[level];
        let per_turn = columns as f64 / TAU;
        let taps = TAPS as f64;
        if rows.end + 1.0 < f64::from(reach.start) || rows.start - 1.0 > f64::from(reach.end) {
            return 0..0;
        }
        if is_turned {
            return 0..columns / 4;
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
        let mut drawn = vec![[[C::default(); 3]; 4]; self.offsets.len()];
        let tasks = self.blocks.chunks(TASK).zip(self.offsets.chunks(TASK * BLOCK));
        Workers::all().share(tasks.zip(drawn.chunks_mut(TASK * BLOCK)), |tasks| {
            let mut gatherer = Gatherer::new();
            for ((blocks, offsets), drawn) in tasks {
                for ((block, offsets), drawn) in
                    blocks.iter().zip(offsets.chunks(BLOCK)).zip(drawn.chunks_mut(BLOCK))
                {
                    let lights = gatherer.gather(block, &windows[block.level]);
                    let place = |at: usize| {
                        let (x, y) = offsets[at / 4];
                        (mirrored(x, width, at & 1 == 1), mirrored(y, height, at & 2 == 0))
                    };
                    painter.encode_all(lights.as_flattened(), place, drawn.as_flattened_mut());
                }
            }
        });
        self.arrange(&drawn, pixels);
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
        let halves = top.rchunks_mut(TASK * width).zip(bottom.chunks_mut(TASK * width));
        threads::for_each(halves.zip(places.chunks(TASK * across)), |((top, bottom), places)| {
            let rows = top.rchunks_mut(width).zip(bottom.chunks_mut(width));
            for ((top, bottom), places) in rows.zip(places.chunks(across)) {
                let fetched = fetch(places);
                put(top, &fetched, 0);
                put(bottom, &fetched, 2);
            }
        });
    }
}

/// The column or row that is `distance` pixels from the middle of a `side`, either `before` the
/// middle or after it.
fn mirrored(distance: u32, side: usize, before: bool) -> u32 {
    if before { (side as u32 - 1) / 2 - distance } else { side as u32 / 2 + distance }
}
