//! Painting the same samples for many frames of a film.
//!
//! From one frame to the next only the fit, the offset, the size of a pixel and the direction of the light change.
//! All that does not depend on those is worked out once, and the rest is done in `f32`. A sample then lands within
//! an entry or two of the palette's table from where [`Painter::paint_light`] puts it.

use multiversion::multiversion;

use super::BLOCK;
use super::distances::{self, Distances, MAX_DISTANCE};
use super::encoding;
use super::fit::NarrowFit;
use super::mapping::Mapping;
use super::painter::{Colors, Painter};
use super::palette::STEPS;
use super::placing::{self, Placer};
use super::shading::Shader;
use super::smoothing::Smoothing;
use crate::field::{Escape, Field, Slope};

/// Adding this rounds an `f32` below 2^22 to a whole number, which is then in its low bits.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
/// The entry of the interior's colour, which follows those of the palette.
const INTERIOR: u32 = STEPS as u32 + 1;
/// The length of a unit vector in [`Prepared::directions`].
const UNIT: f32 = i16::MAX as f32;
/// With a shorter period, the errors of `f32` in a fitted value would span several entries of the table.
const MIN_FITTED_PERIOD: f64 = 0.05;

/// The colours of a film's palette and interior in linear light, in 65,535ths. The first word of an entry has red in
/// its low half and green in its high half, and the second has blue.
pub(crate) struct LightTable(Vec<[u32; 2]>);

/// What a run of samples keeps through all frames. It takes no more memory than their field.
pub(crate) struct Prepared {
    /// Under a fit, the value rounded to `f32`; otherwise the [place in the palette](placing::unshifted_places). It is
    /// NaN inside the set.
    values: Vec<f32>,
    /// What the rounding took off each value. It is empty without a fit.
    remainders: Vec<f32>,
    /// The distance from the set, in the field's pixels. It is empty without shading.
    lengths: Vec<f32>,
    /// The direction away from the set, with the part to the right in the low half and that upwards in the high.
    directions: Vec<u32>,
}

/// Paints [`Prepared`] samples in the colours of one frame.
pub(crate) struct Repainter<'a> {
    table: &'a LightTable,
    placer: &'a Placer,
    fit: Option<NarrowFit>,
    /// The rounds of the palette for a unit of the fitted value.
    rounds_per_unit: f32,
    /// The rounds of the palette that the offset adds.
    shift: f32,
    shader: Option<Shader>,
}

impl Painter<'_> {
    /// The table for a [`Repainter`], or `None` if these colours are beyond one.
    pub(crate) fn light_table(&self) -> Option<LightTable> {
        let is_served = match self.coloring.mapping() {
            Mapping::Linear | Mapping::Sqrt | Mapping::Log => true,
            Mapping::Fitted => {
                self.coloring.period(1) >= MIN_FITTED_PERIOD
                    && self.coloring.fit().is_some_and(|fit| fit.suits_f32())
            }
            Mapping::Histogram | Mapping::Distance => false,
        };
        if !is_served || self.reads_orbits() || !matches!(self.colors, Colors::Table(_)) {
            return None;
        }
        let entry = |light: &[f32; 3]| {
            let mut levels = [0; 3];
            encoding::quantize(light, 1.0, &mut levels);
            let [red, green, blue] = levels.map(u32::from);
            [red | green << 16, blue]
        };
        let lights = self.coloring.palette().light().iter().chain([&self.interior.flat]);
        Some(LightTable(lights.map(entry).collect()))
    }

    /// The repainter for this frame of the film whose last frame gave `table`.
    pub(crate) fn repainter<'a>(&'a self, table: &'a LightTable) -> Option<Repainter<'a>> {
        let Colors::Table(placer) = &self.colors else { return None };
        let (rounds_per_unit, shift) = placer.scale_and_shift();
        Some(Repainter {
            table,
            placer,
            fit: self.coloring.fit().map(NarrowFit::from),
            rounds_per_unit: rounds_per_unit as f32,
            shift: shift as f32,
            shader: self.shader.map(|shader| shader.for_directions_times(self.turn / UNIT)),
        })
    }
}

impl Repainter<'_> {
    /// Prepares the samples of `field` that lie these `offsets` after the index `first`, in their order. Every frame
    /// of a film gives the same.
    pub(crate) fn prepare(&self, field: &Field, first: usize, offsets: &[usize]) -> Prepared {
        let len = offsets.len();
        let len_if = |is_needed: bool| if is_needed { len } else { 0 };
        let mut prepared = Prepared {
            values: Vec::with_capacity(len),
            remainders: Vec::with_capacity(len_if(self.fit.is_some())),
            lengths: Vec::with_capacity(len_if(self.shader.is_some())),
            directions: Vec::with_capacity(len_if(self.shader.is_some())),
        };
        let (mut escapes, mut slopes) = ([Escape::INSIDE; BLOCK], [Slope::NONE; BLOCK]);
        let (mut values, mut distances) = ([0.0; BLOCK], Distances::new());
        for offsets in offsets.chunks(BLOCK) {
            escapes
                .iter_mut()
                .zip(offsets)
                .for_each(|(to, offset)| *to = field.escapes()[first + offset]);
            let (escapes, values) = (&escapes[..offsets.len()], &mut values[..offsets.len()]);
            placing::unshifted_places(self.placer, escapes, Smoothing::of(field), values);
            prepared.values.extend(values.iter().map(|&value| value as f32));
            if self.fit.is_some() {
                prepared
                    .remainders
                    .extend(values.iter().map(|&v| (v - f64::from(v as f32)) as f32));
            }
            if self.shader.is_some() {
                slopes
                    .iter_mut()
                    .zip(offsets)
                    .for_each(|(to, offset)| *to = field.slopes()[first + offset]);
                distances::by_derivative(&mut distances, escapes, &slopes, 1.0);
                prepared.add_distances(escapes, &distances);
            }
        }
        prepared
    }

    /// [`Painter::paint_light`] for prepared samples.
    pub(crate) fn paint_light(
        &self,
        prepared: &Prepared,
        first: usize,
        samples: usize,
        spacing: f32,
        texels: &mut [[u16; 3]],
    ) {
        if samples == 1 {
            return paint_samples(self, prepared, first, spacing, texels);
        }
        let per_block = BLOCK.div_ceil(samples);
        let mut lights = vec![[0; 3]; per_block * samples];
        for (texels, start) in texels.chunks_mut(per_block).zip((first..).step_by(lights.len())) {
            paint_samples(self, prepared, start, spacing, &mut lights[..texels.len() * samples]);
            for (texel, lights) in texels.iter_mut().zip(lights.chunks(samples)) {
                let sum = |channel: usize| {
                    lights.iter().map(|light| u32::from(light[channel])).sum::<u32>()
                };
                *texel = [0, 1, 2]
                    .map(|channel| ((sum(channel) + samples as u32 / 2) / samples as u32) as u16);
            }
        }
    }

    /// Finds the table's entry for each of the samples from `start` on.
    #[inline(always)]
    fn place(&self, prepared: &Prepared, start: usize, entries: &mut [u32]) {
        let values = &prepared.values[start..][..entries.len()];
        let (total, round) = (STEPS as f32, |value: f32| (value + ROUNDER) - ROUNDER);
        // These factors stand in for branches, which would stay in the loop.
        let wraps = if self.placer.wraps() { 1.0 } else { 0.0 };
        let (steps_per_round, [sign, end]) = if self.placer.turns_back() {
            (2.0 * total, [-1.0, 0.0])
        } else {
            (total, [1.0, total])
        };
        let entry = |value: f32, rounds: f32| {
            let rounds = rounds + self.shift;
            let rest = round((rounds - wraps * round(rounds)) * steps_per_round);
            let step = (if rest < 0.0 { end + sign * rest } else { rest } + ROUNDER).to_bits();
            if value.is_nan() {
                INTERIOR
            } else {
                step.wrapping_sub(ROUNDER.to_bits()).min(STEPS as u32)
            }
        };
        let Some(fit) = self.fit else {
            return entries
                .iter_mut()
                .zip(values)
                .for_each(|(to, &value)| *to = entry(value, value));
        };
        // In one loop, the chain of dependent operations would be too long for the processor to overlap.
        let mut fitted = [0.0; BLOCK];
        for ((to, &value), &remainder) in
            fitted.iter_mut().zip(values).zip(&prepared.remainders[start..])
        {
            *to = fit.argument(value, remainder);
        }
        let fitted = &mut fitted[..values.len()];
        fitted.iter_mut().for_each(|x| *x = fit.of_argument(*x));
        for ((to, &value), &fitted) in entries.iter_mut().zip(values).zip(&*fitted) {
            *to = entry(value, fitted * self.rounds_per_unit);
        }
    }
}

impl Prepared {
    /// A sample inside the set counts as far from it and as flat, so that shading leaves its colour alone.
    fn add_distances(&mut self, escapes: &[Escape], distances: &Distances) {
        let lengths = escapes.iter().zip(&distances.length);
        self.lengths.extend(
            lengths.map(|(escape, &length)| if escape.is_inside() { MAX_DISTANCE } else { length }),
        );
        let half = |part: f32| (part * UNIT + ROUNDER).to_bits() & 0xffff;
        let directions = escapes.iter().zip(distances.right.iter().zip(&distances.up));
        self.directions.extend(directions.map(|(escape, (&right, &up))| {
            if escape.is_inside() { 0 } else { half(right) | half(up) << 16 }
        }));
    }
}

/// Paints one of `lights` for each sample from `first` on. Each step is a loop over a block, so that all but the
/// look-up are vector code. No operation is fused, so all targets give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
#[allow(clippy::needless_lifetimes, reason = "the macro cannot take an unnamed one")]
fn paint_samples<'a>(
    repainter: &Repainter<'a>,
    prepared: &Prepared,
    first: usize,
    spacing: f32,
    lights: &mut [[u16; 3]],
) {
    let ([mut entries, mut red_green, mut blue], mut levels) = ([[0; BLOCK]; 3], [[0; BLOCK]; 3]);
    let [mut own, mut white, mut outline] = [[0.0; BLOCK]; 3];
    let table = &repainter.table.0[..=INTERIOR as usize];
    for (lights, start) in lights.chunks_mut(BLOCK).zip((first..).step_by(BLOCK)) {
        let len = lights.len().min(BLOCK);
        repainter.place(prepared, start, &mut entries[..len]);
        for at in 0..len {
            [red_green[at], blue[at]] = table[entries[at] as usize];
        }
        let Some(shader) = repainter.shader else {
            for (at, light) in lights[..len].iter_mut().enumerate() {
                (light[0], light[1], light[2]) =
                    (red_green[at] as u16, (red_green[at] >> 16) as u16, blue[at] as u16);
            }
            continue;
        };
        let (lengths, directions) =
            (&prepared.lengths[start..][..len], &prepared.directions[start..][..len]);
        for at in 0..len {
            let (right, up) = ((directions[at] << 16) as i32 >> 16, directions[at] as i32 >> 16);
            [own[at], white[at], outline[at]] =
                shader.shares(lengths[at] * spacing, right as f32, up as f32);
        }
        for at in 0..len {
            let color = [
                (red_green[at] & 0xffff) as f32,
                (red_green[at] >> 16) as f32,
                blue[at] as i32 as f32,
            ];
            let mixed = shader.mix(color, [own[at], 65535.0 * white[at], 65535.0 * outline[at]]);
            for channel in 0..3 {
                levels[channel][at] = (mixed[channel] + ROUNDER).to_bits() as u16;
            }
        }
        for (at, light) in lights[..len].iter_mut().enumerate() {
            (light[0], light[1], light[2]) = (levels[0][at], levels[1][at], levels[2][at]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Backend, Job, reference::Reference};
    use crate::color::{Coloring, Fit, Look, Palette, Rgb, Shading};
    use crate::formula::Params;
    use crate::view::Viewport;

    /// The most by which the two ways differ, in 65,535ths, with this many `samples` in a texel.
    fn difference(coloring: &Coloring, field: &Field, samples: usize) -> u16 {
        let painter = Painter::new(coloring, field.iterations(), field, 60).with_turn(50.0);
        let table = painter.light_table().unwrap();
        let (repainter, len) = (painter.repainter(&table).unwrap(), field.escapes().len());
        let prepared = repainter.prepare(field, 0, &Vec::from_iter(0..len));
        let [mut plain, mut fast] = [(); 2].map(|()| vec![[0; 3]; len / samples - 1]);
        painter.paint_light(field, samples, samples, 0.7, &mut plain);
        repainter.paint_light(&prepared, samples, samples, 0.7, &mut fast);
        let pairs = plain.as_flattened().iter().zip(fast.as_flattened());
        pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap()
    }

    #[test]
    fn prepared_samples_get_the_light_of_their_field() {
        let view = Viewport::new((-0.7, 0.2), 0.5, 60, 40).unwrap();
        let job = Job::view(&view, Params::new(300).unwrap()).with_distance(true);
        let mut field = Reference.compute(&job).unwrap();
        let named = |name: &str| Coloring::new(Palette::named(name).unwrap());
        let relief = |field: &Field| Coloring::from(Look::Relief).with_fit(Fit::of(field, false));
        let lit = Shading::default().with_light(1.0).unwrap().with_outline(2.0).unwrap();
        for coloring in [
            relief(&field).with_interior(Rgb::new(9, 200, 90)),
            relief(&field)
                .with_palette(Palette::named("viridis").unwrap())
                .with_offset(-7.3)
                .unwrap(),
            named("ember").with_fade(true).with_offset(1e6).unwrap(),
            named("turbo").with_mapping(Mapping::Log).with_smooth(false),
            named("blue").with_shading(lit),
            named("hsv").with_offset(-20.0).unwrap(),
        ] {
            for samples in [1, 4, 400] {
                // Neighbouring entries of these palettes differ by less.
                assert!(difference(&coloring, &field, samples) <= 16, "{coloring:?}, {samples}");
            }
        }
        // A count that `f32` cannot hold keeps its fraction.
        for escape in field.escapes_mut().iter_mut().filter(|escape| !escape.is_inside()) {
            *escape = Escape::new(escape.count() + 4_000_000_000, escape.norm());
        }
        assert!(difference(&relief(&field), &field, 1) <= 16);
    }
}
