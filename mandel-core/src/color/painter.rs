//! The colouring loops: from blocks of samples to their light, and from that to pixels.

use multiversion::multiversion;
use num_complex::Complex;

use super::BLOCK;
use super::coloring::Coloring;
use super::custom::Custom;
use super::distances::{self, Distances};
use super::encoding;
use super::interior::InteriorPainter;
use super::kalles::KallesPainter;
use super::placing::{Placer, place};
use super::run::Run;
use super::shading::{Shader, SlopeSource};
use super::smoothing::Smoothing;
use super::texture;
use crate::field::{Escape, Field};
use crate::formula::Formula;
use crate::image::Channel;
use crate::threads::{self, Workers};
use crate::view::unit_vector;

/// The number of samples in a task, enough to repay handing the task to a thread.
const TASK: usize = 16 * 1024;
/// The same for samples that are mixed in linear light, which takes several times as long.
const MIXING_TASK: usize = TASK / 4;

/// Where the samples of some pixels lie in a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The column and the row of the first sample. Samples outside the pixels serve only as
    /// neighbours.
    pub(crate) corner: (usize, usize),
    /// Pixels in a row.
    pub(crate) width: usize,
    /// Samples on a side of a pixel.
    pub(crate) factor: usize,
    /// Whether the field holds unrelated pixels side by side, whose samples are not neighbours in
    /// the view.
    pub(crate) is_patchwork: bool,
}

impl Layout {
    /// All of `field`.
    pub(crate) fn whole(field: &Field, factor: usize) -> Self {
        Self { corner: (0, 0), width: field.width() as usize / factor, factor, is_patchwork: false }
    }
}

/// Where the colour of a sample comes from.
pub(super) enum Colors<'a> {
    /// The palette's table, at the entry that the mapping gives.
    Table(Placer),
    /// A method of Kalles Fraktaler, with its own ring of colours.
    Kalles(KallesPainter),
    /// The caller's function, which colours the interior too and gets no shading.
    Custom(Custom<'a>),
}

/// A colouring that is ready for one picture.
pub(crate) struct Painter<'a> {
    pub(super) coloring: &'a Coloring,
    pub(super) colors: Colors<'a>,
    pub(super) interior: InteriorPainter<'a>,
    pub(super) shader: Option<Shader>,
    /// The unit vector by which a direction in a field is multiplied to give that in the picture.
    pub(super) turn: Complex<f32>,
    /// The strength of the pattern, if there is one.
    pattern: Option<f32>,
}

impl<'a> Painter<'a> {
    /// Prepares the colours of a picture that is `width` pixels wide. `survey` is read only by a
    /// colouring that depends on all values of the view: a histogram, a stretched palette, or a fit
    /// that is not yet known.
    pub(crate) fn new(coloring: &'a Coloring, iterations: u64, survey: &Field, width: u32) -> Self {
        let colors = match coloring.kalles() {
            Some(method) => {
                Colors::Kalles(KallesPainter::new(coloring, method, iterations, survey, width))
            }
            None => Colors::Table(Placer::new(coloring, iterations, survey)),
        };
        let (style, color) = (coloring.interior_style(), coloring.interior());
        Self {
            coloring,
            colors,
            interior: InteriorPainter::new(style, color, coloring.palette(), width),
            shader: coloring.shading().shader(color),
            turn: Complex::ONE,
            pattern: coloring.pattern().map(|_| coloring.pattern_strength() as f32),
        }
    }

    /// Paints fields whose view has a rotation that is less than the picture's by `degrees`, from 0 to 360.
    pub(crate) fn with_turn(self, degrees: f64) -> Self {
        let turn = unit_vector(degrees).conj();
        Self { turn: Complex::new(turn.re as f32, turn.im as f32), ..self }
    }

    /// Shows the caller's pattern, whose values the fields have, even if the colouring has none.
    pub(crate) fn with_own_pattern(self) -> Self {
        Self { pattern: Some(self.coloring.pattern_strength() as f32), ..self }
    }

    /// Replaces the whole colouring, except for the dither, with the caller's colours.
    pub(crate) fn with_custom(self, mut custom: Custom<'a>) -> Self {
        custom.has_pattern = self.pattern.is_some();
        Self { colors: Colors::Custom(custom), ..self }
    }

    /// Paints `pixels`, the first of which is at (`left`, `top`) in the view.
    pub(crate) fn paint<C: Channel>(
        &self,
        field: &Field,
        layout: Layout,
        (left, top): (u32, u32),
        pixels: &mut [[C; 3]],
    ) {
        let is_plain =
            !self.coloring.needs_distance() && !self.coloring.is_dithered() && !self.reads_orbits();
        match &self.colors {
            // With nothing to mix in linear light, a pixel is an entry of the palette's table.
            Colors::Table(placer) if is_plain && layout.factor == 1 && C::NARROW => {
                let tasks = pixels.chunks_mut(TASK).zip(field.escapes().chunks(TASK));
                threads::for_each(tasks, |(pixels, escapes)| {
                    self.look_up(placer, escapes, Smoothing::of(field), pixels)
                });
            }
            _ => self.paint_with(field, layout, pixels, |light, (x, y)| {
                self.encode(light, (left + x, top + y))
            }),
        }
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
        let paint_row = |distances: &mut Distances, y: usize, pixels: &mut [P]| {
            for (pixels, x) in pixels.chunks_mut(per_block).zip((0..).step_by(per_block)) {
                let sums = self.sum(field, layout, (x, y), pixels.len(), distances);
                let weight = 1.0 / (layout.factor * layout.factor) as f32;
                for ((pixel, sum), x) in pixels.iter_mut().zip(sums).zip(x as u32..) {
                    *pixel = encode(sum.map(|sum| sum * weight), (x, y as u32));
                }
            }
        };
        let width = layout.width.max(1);
        let rows = MIXING_TASK.div_ceil(width * layout.factor * layout.factor);
        Workers::all().share(pixels.chunks_mut(rows * width).enumerate(), |tasks| {
            let mut distances = Distances::new();
            for (task, pixels) in tasks {
                for (pixels, y) in pixels.chunks_mut(width).zip(task * rows..) {
                    paint_row(&mut distances, y, pixels);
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

    /// Like [`encode`](Self::encode) for many pixels. `place` gives the position in the view of the
    /// pixel at an index.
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

    /// Sets each of `texels` to the mean linear light of its samples, in 65,535ths. `samples` is
    /// their number per texel, and they follow one another in the field from the index `first` on.
    /// The field's slopes are per step of `spacing` pixels.
    pub(crate) fn paint_light(
        &self,
        field: &Field,
        first: usize,
        samples: usize,
        spacing: f32,
        texels: &mut [[u16; 3]],
    ) {
        let (mut distances, per_block) = (Distances::new(), (BLOCK / samples).max(1));
        let starts = (first..).step_by(per_block * samples);
        for (texels, start) in texels.chunks_mut(per_block).zip(starts) {
            let (end, mut sums) = (start + texels.len() * samples, [[0.0; 3]; BLOCK]);
            // There is more than one block only for a single texel.
            for start in (start..end).step_by(BLOCK) {
                let len = BLOCK.min(end - start);
                let run = Run { field, start, len, per_pixel: samples.min(len), spacing, cell: 1 };
                self.add_light(&mut sums, run, &mut distances);
            }
            let light = sums[..texels.len()].as_flattened();
            encoding::quantize(light, (samples as f32).recip(), texels.as_flattened_mut());
        }
    }

    /// The colour of one result, without outline, light or dither.
    pub(super) fn color_of(&self, escape: Escape, formula: Formula) -> [u8; 3] {
        let (smoothing, mut color) = (Smoothing::for_formula(formula), [[0; 3]]);
        match &self.colors {
            Colors::Table(placer) => self.look_up(placer, &[escape], smoothing, &mut color),
            Colors::Kalles(kalles) => {
                let light = kalles.by_distances(&[escape], smoothing, None)[0];
                color = [encoding::encode(light.unwrap_or(self.interior.flat))];
            }
            Colors::Custom(_) => unreachable!("only a renderer has the caller's colours"),
        }
        color[0]
    }

    fn look_up<C: Channel>(
        &self,
        placer: &Placer,
        escapes: &[Escape],
        smoothing: Smoothing,
        pixels: &mut [[C; 3]],
    ) {
        let (table, interior) = (self.coloring.palette().bytes(), self.coloring.interior().into());
        let mut steps = [0; BLOCK];
        for (escapes, pixels) in escapes.chunks(BLOCK).zip(pixels.chunks_mut(BLOCK)) {
            place(placer, escapes, smoothing, &[], &mut steps);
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
        let Layout { corner: (left, top), factor, is_patchwork, .. } = layout;
        let spacing = 1.0 / factor as f32;
        let cell = if is_patchwork { factor } else { usize::MAX };
        let mut sums = [[0.0_f32; 3]; BLOCK];
        for row in (top + y * factor..).take(factor) {
            let start = row * field.width() as usize + left + x * factor;
            let run = Run { field, start, len: count * factor, per_pixel: factor, spacing, cell };
            self.add_light(&mut sums, run, distances);
        }
        sums
    }

    /// Adds the light of each sample of `run` to the sum of its pixel. `distances` is working memory.
    #[inline]
    fn add_light(&self, sums: &mut [[f32; 3]; BLOCK], run: Run<'_>, distances: &mut Distances) {
        let smoothing = Smoothing::of(run.field);
        match &self.colors {
            Colors::Table(placer) => {
                self.measure(run, distances);
                let (table, mut steps) = (self.coloring.palette().light(), [0; BLOCK]);
                place(placer, run.escapes(), smoothing, &distances.length, &mut steps);
                self.add_shaded(sums, run, distances, |at| table.get(steps[at] as usize).copied());
            }
            Colors::Kalles(kalles) => {
                if self.shader.is_some() || !kalles.reads_neighbours {
                    self.measure(run, distances);
                }
                let lights = match kalles.reads_neighbours {
                    true => kalles.by_neighbours(run),
                    false => kalles.by_distances(run.escapes(), smoothing, Some(distances)),
                };
                self.add_shaded(sums, run, distances, |at| lights[at]);
            }
            Colors::Custom(custom) => add_up(sums, run, |at| {
                custom.light(run.field, run.start + at, run.spacing, self.turn)
            }),
        }
    }

    /// Shades the `light` of each sample of `run`, which is `None` inside, and adds it to the sum of its pixel.
    #[inline(always)]
    fn add_shaded(
        &self,
        sums: &mut [[f32; 3]; BLOCK],
        run: Run<'_>,
        distances: &Distances,
        light: impl Fn(usize) -> Option<[f32; 3]>,
    ) {
        match &self.shader {
            _ if self.reads_orbits() => self.add_with_orbits(sums, run, distances, light),
            None => add_up(sums, run, |at| light(at).unwrap_or(self.interior.flat)),
            Some(shader) => {
                let [own, white, outline] = shares(shader, distances);
                add_up(sums, run, |at| match light(at) {
                    Some(light) => shader.mix(light, [own[at], white[at], outline[at]]),
                    None => self.interior.flat,
                });
            }
        }
    }

    /// Whether the colours have a pattern, or an interior that is not flat.
    pub(super) fn reads_orbits(&self) -> bool {
        self.pattern.is_some() || self.coloring.reads_orbits()
    }

    /// [`add_shaded`](Self::add_shaded) for colours that [read orbits](Self::reads_orbits).
    fn add_with_orbits(
        &self,
        sums: &mut [[f32; 3]; BLOCK],
        run: Run<'_>,
        distances: &Distances,
        light: impl Fn(usize) -> Option<[f32; 3]>,
    ) {
        let mut lights = texture::by_channel(run.len, |at| light(at).unwrap_or_default());
        if let Some(strength) = self.pattern {
            texture::apply(strength, run.traces(), &mut lights);
        }
        let (escapes, cycles) = (run.escapes(), run.cycles());
        let shading =
            self.shader.as_ref().map(|shader: &Shader| (shader, shares(shader, distances)));
        add_up(sums, run, |at| {
            let light = [lights[0][at], lights[1][at], lights[2][at]];
            match &shading {
                _ if escapes[at].is_inside() => {
                    self.interior.light(cycles.get(at).copied().unwrap_or_default(), run.spacing)
                }
                Some((shader, [own, white, outline])) => {
                    shader.mix(light, [own[at], white[at], outline[at]])
                }
                None => light,
            }
        });
    }

    /// Finds the distances of the samples of `run`, if the colouring needs them.
    fn measure(&self, run: Run<'_>, to: &mut Distances) {
        match run.slopes() {
            _ if !self.coloring.needs_distance() => {}
            Some(slopes) if self.coloring.shading().slopes() != Some(SlopeSource::Neighbours) => {
                distances::by_derivative(to, run.escapes(), slopes, run.spacing);
                if self.turn != Complex::ONE {
                    to.turn(self.turn);
                }
            }
            _ => to.by_neighbours(run),
        }
    }
}

/// [`Shader::shares`] for a block, on the widest vectors. No operation is fused, so all targets
/// give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn shares(shader: &Shader, distances: &Distances) -> [[f32; BLOCK]; 3] {
    let [mut own, mut white, mut outline] = [[0.0; BLOCK]; 3];
    for at in 0..BLOCK {
        [own[at], white[at], outline[at]] =
            shader.shares(distances.length[at], distances.right[at], distances.up[at]);
    }
    [own, white, outline]
}

/// Adds the `light` of each sample of `run` to the sum of its pixel.
#[inline(always)]
fn add_up(sums: &mut [[f32; 3]; BLOCK], run: Run<'_>, light: impl Fn(usize) -> [f32; 3]) {
    let Run { len, per_pixel: factor, .. } = run;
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
