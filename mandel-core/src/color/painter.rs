//! The colouring loops: from blocks of samples to their light, and from that to pixels.

use multiversion::multiversion;
use rayon::prelude::*;

use super::BLOCK;
use super::coloring::Coloring;
use super::custom::Custom;
use super::distances::{self, Distances};
use super::encoding;
use super::fit::Fit;
use super::histogram::Histogram;
use super::kalles::KallesPainter;
use super::mapping::Placement;
use super::placing::place;
use super::shading::{Shader, SlopeSource};
use super::smoothing::Smoothing;
use crate::field::{Escape, Field};
use crate::image::Channel;

/// Samples in a task, enough to repay handing it to a thread.
const TASK: usize = 16 * 1024;

/// Where the samples of some pixels lie in a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The first sample. Any around the pixels' own serve as neighbours.
    pub(crate) corner: (usize, usize),
    /// Pixels in a row.
    pub(crate) width: usize,
    /// Samples on a side of a pixel.
    pub(crate) factor: usize,
    /// Whether pixels that are side by side in the field are not so in the view.
    pub(crate) is_patchwork: bool,
}

impl Layout {
    /// All of `field`.
    pub(crate) fn whole(field: &Field, factor: usize) -> Self {
        Self { corner: (0, 0), width: field.width() as usize / factor, factor, is_patchwork: false }
    }

    /// Samples are neighbours only within squares of so many on a side.
    fn cell(self) -> usize {
        if self.is_patchwork { self.factor } else { usize::MAX }
    }
}

/// A colouring that is ready for one picture.
pub(crate) struct Painter<'a> {
    pub(super) coloring: &'a Coloring,
    pub(super) placement: Placement,
    pub(super) period: f64,
    pub(super) histogram: Histogram,
    pub(super) fit: Fit,
    /// In linear light.
    pub(super) interior: [f32; 3],
    pub(super) shader: Option<Shader>,
    /// It takes the place of the mapping and of the palette's table.
    pub(super) kalles: Option<KallesPainter>,
    /// It takes the place of all else but the dither.
    pub(crate) custom: Option<Custom<'a>>,
}

impl Painter<'_> {
    /// Paints `pixels`, the first of which is at (`left`, `top`) in the view.
    pub(crate) fn paint<C: Channel>(
        &self,
        field: &Field,
        layout: Layout,
        (left, top): (u32, u32),
        pixels: &mut [[C; 3]],
    ) {
        let is_plain = !self.coloring.needs_distance() && !self.coloring.is_dithered();
        if is_plain
            && self.custom.is_none()
            && self.kalles.is_none()
            && layout.factor == 1
            && C::NARROW
        {
            let tasks = pixels.par_chunks_mut(TASK).zip(field.escapes().par_chunks(TASK));
            return tasks
                .for_each(|(pixels, escapes)| self.look_up(escapes, Smoothing::of(field), pixels));
        }
        self.paint_with(field, layout, pixels, |light, (x, y)| {
            self.encode(light, (left + x, top + y))
        });
    }

    /// Sets each of `pixels` to what `encode` makes of its linear light and its place in the layout.
    pub(crate) fn paint_with<P: Send>(
        &self,
        field: &Field,
        layout: Layout,
        pixels: &mut [P],
        encode: impl Fn([f32; 3], (u32, u32)) -> P + Sync,
    ) {
        let per_block = BLOCK / layout.factor;
        let rows = pixels.par_chunks_mut(layout.width.max(1)).enumerate();
        rows.for_each_init(Distances::new, |distances, (y, pixels)| {
            for (pixels, x) in pixels.chunks_mut(per_block).zip((0..).step_by(per_block)) {
                let sums = self.sum(field, layout, (x, y), pixels.len(), distances);
                let weight = 1.0 / (layout.factor * layout.factor) as f32;
                for ((pixel, sum), x) in pixels.iter_mut().zip(sums).zip(x as u32..) {
                    *pixel = encode(sum.map(|sum| sum * weight), (x, y as u32));
                }
            }
        });
    }

    /// The channels for this linear light at a pixel of the view.
    #[inline]
    pub(crate) fn encode<C: Channel>(&self, light: [f32; 3], pixel: (u32, u32)) -> [C; 3] {
        if self.coloring.is_dithered() {
            encoding::dither(light, pixel)
        } else {
            encoding::encode(light)
        }
    }

    /// The same for many pixels, given the `place` of each.
    pub(crate) fn encode_all<C: Channel>(
        &self,
        light: &[[f32; 3]],
        place: impl Fn(usize) -> (u32, u32),
        pixels: &mut [[C; 3]],
    ) {
        if C::NARROW && !self.coloring.is_dithered() {
            return encoding::encode_bytes(light.as_flattened(), pixels.as_flattened_mut());
        }
        for (at, (pixel, &light)) in pixels.iter_mut().zip(light).enumerate() {
            *pixel = self.encode(light, place(at));
        }
    }

    /// Sets each of `texels` to the mean linear light, in 65,535ths, of so many `samples` of a run that starts
    /// at `first`. Their distances come from their slopes, in units of `size` pixels.
    pub(crate) fn paint_light(
        &self,
        field: &Field,
        (first, samples): (usize, usize),
        size: f32,
        texels: &mut [[u16; 3]],
    ) {
        let (mut distances, per_block) = (Distances::new(), (BLOCK / samples).max(1));
        let starts = (first..).step_by(per_block * samples);
        for (texels, start) in texels.chunks_mut(per_block).zip(starts) {
            let (end, mut sums) = (start + texels.len() * samples, [[0.0; 3]; BLOCK]);
            // There is more than one block only for a single texel.
            for start in (start..end).step_by(BLOCK) {
                let len = BLOCK.min(end - start);
                let (escapes, factor) = (&field.escapes()[start..][..len], samples.min(len));
                if let Some(custom) = &self.custom {
                    add_up(&mut sums, len, factor, |at| custom.light(field, start + at, size));
                    continue;
                }
                if let Some(slopes) = field.slopes().get(start..start + len) {
                    distances::by_derivative(&mut distances, escapes, slopes, size);
                }
                self.add_light(&mut sums, (escapes, Smoothing::of(field)), &distances, factor);
            }
            let light = sums[..texels.len()].as_flattened();
            encoding::quantize(light, (samples as f32).recip(), texels.as_flattened_mut());
        }
    }

    /// The colour of one result, without outline, light or dither.
    pub(super) fn color_of(&self, escape: Escape, smoothing: Smoothing) -> [u8; 3] {
        if let Some(kalles) = &self.kalles {
            let light = kalles.by_distances((&[escape], smoothing), None)[0];
            return encoding::encode(light.unwrap_or(self.interior));
        }
        let mut color = [[0; 3]];
        self.look_up(&[escape], smoothing, &mut color);
        color[0]
    }

    fn look_up<C: Channel>(&self, escapes: &[Escape], smoothing: Smoothing, pixels: &mut [[C; 3]]) {
        let (table, interior) = (self.coloring.palette().bytes(), self.coloring.interior().into());
        let mut steps = [0; BLOCK];
        for (escapes, pixels) in escapes.chunks(BLOCK).zip(pixels.chunks_mut(BLOCK)) {
            place(self, (escapes, smoothing), &[], &mut steps);
            for (pixel, &step) in pixels.iter_mut().zip(&steps) {
                let [r, g, b] = *table.get(step as usize).unwrap_or(&interior);
                *pixel = [C::from_byte(r), C::from_byte(g), C::from_byte(b)];
            }
        }
    }

    /// For `count` pixels from (`x`, `y`) of the layout on, the sum of their samples in linear light.
    fn sum(
        &self,
        field: &Field,
        layout: Layout,
        (x, y): (usize, usize),
        count: usize,
        distances: &mut Distances,
    ) -> [[f32; 3]; BLOCK] {
        let factor = layout.factor;
        let (x, y, len) =
            (layout.corner.0 + x * factor, layout.corner.1 + y * factor, count * factor);
        let mut sums = [[0.0_f32; 3]; BLOCK];
        for y in y..y + factor {
            let start = y * field.width() as usize + x;
            if let Some(custom) = &self.custom {
                add_up(&mut sums, len, factor, |at| {
                    custom.light(field, start + at, 1.0 / factor as f32)
                });
                continue;
            }
            let escapes = &field.escapes()[start..][..len];
            let by_neighbours = self.kalles.as_ref().filter(|kalles| kalles.reads_neighbours);
            if self.shader.is_some() || (self.coloring.needs_distance() && by_neighbours.is_none())
            {
                self.measure(field, layout, (x, y), len, distances);
            }
            if let Some(kalles) = by_neighbours {
                let lights = kalles.by_neighbours(field, (x, y), len, (factor, layout.cell()));
                self.add_shaded(&mut sums, (len, factor), distances, |at| lights[at]);
            } else {
                self.add_light(&mut sums, (escapes, Smoothing::of(field)), distances, factor);
            }
        }
        sums
    }

    /// Adds the light of at most `BLOCK` samples to the `sums` of their pixels, each of which has `factor`.
    #[inline]
    fn add_light(
        &self,
        sums: &mut [[f32; 3]; BLOCK],
        samples: (&[Escape], Smoothing),
        distances: &Distances,
        factor: usize,
    ) {
        let run = (samples.0.len(), factor);
        if let Some(kalles) = &self.kalles {
            let lights = kalles.by_distances(samples, Some(distances));
            return self.add_shaded(sums, run, distances, |at| lights[at]);
        }
        let (table, mut steps) = (self.coloring.palette().light(), [0; BLOCK]);
        place(self, samples, &distances.length, &mut steps);
        self.add_shaded(sums, run, distances, |at| table.get(steps[at] as usize).copied());
    }

    /// The same for `len` samples, given the `light` of each that is not inside.
    #[inline(always)]
    fn add_shaded(
        &self,
        sums: &mut [[f32; 3]; BLOCK],
        (len, factor): (usize, usize),
        distances: &Distances,
        light: impl Fn(usize) -> Option<[f32; 3]>,
    ) {
        match &self.shader {
            None => add_up(sums, len, factor, |at| light(at).unwrap_or(self.interior)),
            Some(shader) => {
                let [own, white, outline] = shares(shader, distances);
                add_up(sums, len, factor, |at| match light(at) {
                    Some(light) => shader.mix(light, [own[at], white[at], outline[at]]),
                    None => self.interior,
                });
            }
        }
    }

    /// Finds the distances of `len` samples from (`x`, `y`) of the field on.
    fn measure(
        &self,
        field: &Field,
        layout: Layout,
        (x, y): (usize, usize),
        len: usize,
        to: &mut Distances,
    ) {
        let (start, size) = (y * field.width() as usize + x, 1.0 / layout.factor as f32);
        match field.slopes().get(start..start + len) {
            Some(slopes) if self.coloring.shading().slopes() != Some(SlopeSource::Neighbours) => {
                distances::by_derivative(to, &field.escapes()[start..][..len], slopes, size);
            }
            _ => to.by_neighbours(field, (x, y), len, size, layout.cell()),
        }
    }
}

/// [`Shader::shares`] for a block, on the widest vectors. Nothing in it is fused, so all give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn shares(shader: &Shader, distances: &Distances) -> [[f32; BLOCK]; 3] {
    let [mut own, mut white, mut outline] = [[0.0; BLOCK]; 3];
    for at in 0..BLOCK {
        [own[at], white[at], outline[at]] =
            shader.shares(distances.length[at], distances.right[at], distances.up[at]);
    }
    [own, white, outline]
}

/// Adds the `light` of `len` samples to the sums of their pixels, each of which has `factor` of them.
#[inline(always)]
fn add_up(
    sums: &mut [[f32; 3]; BLOCK],
    len: usize,
    factor: usize,
    light: impl Fn(usize) -> [f32; 3],
) {
    let add = |sum: &mut [f32; 3], at: usize| {
        let light = light(at % BLOCK);
        *sum = [sum[0] + light[0], sum[1] + light[1], sum[2] + light[2]];
    };
    if factor == 1 {
        // An inner loop would cost as much as the sum.
        return sums.iter_mut().zip(0..len).for_each(|(sum, at)| add(sum, at));
    }
    for (sum, first) in sums.iter_mut().zip((0..len).step_by(factor)) {
        (first..first + factor).for_each(|at| add(sum, at));
    }
}
