//! Supersampling only where it shows.
//!
//! Every pixel is first drawn with one sample. One whose colour is not about what its neighbours
//! suggest is drawn again with all its samples. That depends only on the pixels around it, so it is
//! the same in any region.

use super::drawing::{Drawing, TILE_SAMPLES};
use crate::backend::Job;
use crate::color::{Layout, encode};
use crate::error::Result;
use crate::image::Channel;
use crate::threads;
use crate::view::Region;

/// A pixel is supersampled if its second difference with two opposite neighbours exceeds this
/// number of 8-bit levels. In an even gradient, however steep, one sample is as good as many.
const MAX_SECOND_DIFFERENCE: i16 = 24;
/// The pixels to be supersampled are packed into a field with this many in each row.
const PIXELS_PER_ROW: usize = 32;

impl Drawing<'_> {
    /// Draws the `pixels` of `region`.
    pub(super) fn draw_adaptively<C: Channel>(
        &mut self,
        region: Region,
        pixels: &mut [[C; 3]],
    ) -> Result<()> {
        let factor = self.scene.supersample();
        let around = region.grown(1, self.scene.viewport().region());
        let layout = self.compute_region(around, 1, region.area())?;
        let mut light = vec![[0.0; 3]; around.area() as usize];
        self.painter.paint_with(self.field, layout, &mut light, |light, _| light);

        let rough = rough_pixels(&light, around, region);
        let index =
            |(x, y): (u32, u32)| ((y - around.y()) * around.width() + x - around.x()) as usize;
        let parts = rough.chunks((TILE_SAMPLES / 4 / u64::from(factor * factor)) as usize);
        let mut progress = region.scaled(factor).area() - region.area();
        for (part, left) in parts.clone().zip((1..=parts.len() as u64).rev()) {
            let fine = self.supersample(part, progress / left)?;
            part.iter().zip(fine).for_each(|(&pixel, fine)| light[index(pixel)] = fine);
            progress -= progress / left;
        }
        self.meter.count_next(1, progress);
        self.meter.advance(1);

        let painter = &self.painter;
        threads::for_each(
            pixels.chunks_mut(region.width() as usize).zip(region.rows()),
            |(pixels, y)| {
                let light = &light[index((region.x(), y))..];
                for ((pixel, &light), x) in pixels.iter_mut().zip(light).zip(region.columns()) {
                    *pixel = painter.encode(light, (x, y));
                }
            },
        );
        Ok(())
    }

    /// Supersamples each of `pixels`, and returns its mean linear light. The work counts as
    /// `progress` units on the meter.
    fn supersample(&mut self, pixels: &[(u32, u32)], progress: u64) -> Result<Vec<[f32; 3]>> {
        let factor = self.scene.supersample();
        let view = self.scene.viewport().sampled(factor);
        let (rows, side) = (pixels.len().div_ceil(PIXELS_PER_ROW), factor as usize);
        let mut samples = Vec::with_capacity(rows * PIXELS_PER_ROW * side * side);
        for row in pixels.chunks(PIXELS_PER_ROW) {
            for down in 0..factor {
                for &(x, y) in row.iter().cycle().take(PIXELS_PER_ROW) {
                    samples
                        .extend((0..factor).map(|right| (x * factor + right, y * factor + down)));
                }
            }
        }
        self.compute(Job::pixels(&view, &samples, self.scene.effective_params()), progress)?;
        self.field.split_into_rows((PIXELS_PER_ROW * side) as u32);
        let layout =
            Layout { corner: (0, 0), width: PIXELS_PER_ROW, factor: side, is_patchwork: true };
        let mut light = vec![[0.0; 3]; rows * PIXELS_PER_ROW];
        self.painter.paint_with(self.field, layout, &mut light, |light, _| light);
        Ok(light)
    }
}

/// The pixels of `region` that need all their samples, given the `light` of those `around` it.
fn rough_pixels(light: &[[f32; 3]], around: Region, region: Region) -> Vec<(u32, u32)> {
    // At the edge of the view, a pixel stands in for its missing neighbour.
    let (width, height) = (around.width() as usize, around.height() as usize);
    let padded = |row: &[[f32; 3]]| {
        let mut levels: Vec<[u8; 3]> = Vec::with_capacity(width + 2);
        levels.push(encode(row[0]));
        levels.extend(row.iter().map(|&light| encode(light)));
        levels.push(levels[width]);
        levels.into_flattened()
    };
    let levels: Vec<Vec<u8>> = threads::map(light.chunks(width), padded);
    let in_row = |y: u32| {
        let row = (y - around.y()) as usize;
        let start = 3 * (region.x() - around.x()) as usize;
        let len = 3 * region.width() as usize;
        let [above, own, below] = [row.saturating_sub(1), row, (row + 1).min(height - 1)]
            .map(|row| [0, 3, 6].map(|side| &levels[row][start + side..][..len]));
        let mut is_bent = vec![false; len];
        for (a, b) in
            [(own[0], own[2]), (above[1], below[1]), (above[0], below[2]), (above[2], below[0])]
        {
            for (((is_bent, &a), &b), &own) in is_bent.iter_mut().zip(a).zip(b).zip(own[1]) {
                *is_bent |= (i16::from(a) + i16::from(b) - 2 * i16::from(own)).abs()
                    > MAX_SECOND_DIFFERENCE;
            }
        }
        let pixels = region.columns().zip(is_bent.as_chunks().0);
        pixels.filter(|(_, [r, g, b])| r | g | b).map(|(x, _)| (x, y)).collect::<Vec<_>>()
    };
    threads::map(region.rows(), in_row).concat()
}
