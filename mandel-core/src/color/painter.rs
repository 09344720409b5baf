//! The colouring loops.
//!
//! Samples go through in blocks, one short branch-free pass for each step (value, mapping, place
//! in the table), so that the compiler vectorises each. Only the final look-up is scalar.

use multiversion::multiversion;
use rayon::prelude::*;

use super::histogram::Histogram;
use super::logarithm;
use super::mapping::{Mapping, Placement};
use super::palette::{Palette, STEPS};
use super::rgb::{self, BYTE_OF_LIGHT, Rgb};
use crate::escape::Escape;
use crate::field::Field;
use crate::image::Channel;

/// Samples in a block: its scratch arrays stay in the first-level cache.
const BLOCK: usize = 256;
/// Samples in a task, enough to repay handing it to a thread.
const TASK: usize = 16 * 1024;
/// Adding this rounds an `f64` to a whole number, which is then in its low bits. `floor` would be
/// a library call on a plain x86-64.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// Past the end of the tables: the interior.
const INTERIOR: u32 = u32::MAX;

/// A colouring that is ready for one picture.
#[derive(Debug)]
pub(crate) struct Painter<'a> {
    palette: &'a Palette,
    interior: Rgb,
    placement: Placement,
    period: f64,
    histogram: Histogram,
}

impl<'a> Painter<'a> {
    pub(super) fn new(
        palette: &'a Palette,
        interior: Rgb,
        placement: Placement,
        period: f64,
        histogram: Histogram,
    ) -> Self {
        Self { palette, interior, placement, period, histogram }
    }

    /// Paints `field`, which has `factor` × `factor` samples for each of `pixels`.
    pub(crate) fn paint<C: Channel>(&self, field: &Field, factor: usize, pixels: &mut [[C; 3]]) {
        if pixels.is_empty() {
            return;
        }
        if factor == 1 && C::NARROW {
            let tasks = pixels.par_chunks_mut(TASK).zip(field.escapes().par_chunks(TASK));
            return tasks.for_each(|(pixels, escapes)| self.look_up(escapes, pixels));
        }
        let width = field.width() as usize;
        let rows =
            pixels.par_chunks_mut(width / factor).zip(field.escapes().par_chunks(width * factor));
        rows.for_each(|(pixels, escapes)| self.average(escapes, factor, pixels));
    }

    fn look_up<C: Channel>(&self, escapes: &[Escape], pixels: &mut [[C; 3]]) {
        let (table, interior) = (self.palette.bytes(), self.interior.into());
        let mut steps = [0; BLOCK];
        for (escapes, pixels) in escapes.chunks(BLOCK).zip(pixels.chunks_mut(BLOCK)) {
            place(self, escapes, &mut steps);
            for (pixel, &step) in pixels.iter_mut().zip(&steps) {
                let [r, g, b] = *table.get(step as usize).unwrap_or(&interior);
                *pixel = [C::from_byte(r), C::from_byte(g), C::from_byte(b)];
            }
        }
    }

    /// Paints one row of pixels from its `factor` rows of samples, averaged in linear light.
    fn average<C: Channel>(&self, escapes: &[Escape], factor: usize, pixels: &mut [[C; 3]]) {
        let (table, interior) = (self.palette.light(), self.interior.to_unit().map(rgb::to_linear));
        let (width, per_block) = (pixels.len() * factor, BLOCK / factor);
        let weight = 1.0 / (factor * factor) as f32;
        let mut steps = [0; BLOCK];
        for (block, pixels) in pixels.chunks_mut(per_block).enumerate() {
            let mut sums = [[0.0_f32; 3]; BLOCK];
            for row in escapes.chunks(width) {
                let samples = &row[block * per_block * factor..][..pixels.len() * factor];
                place(self, samples, &mut steps);
                for (sum, steps) in sums.iter_mut().zip(steps[..samples.len()].chunks(factor)) {
                    for &step in steps {
                        let light = table.get(step as usize).unwrap_or(&interior);
                        *sum = [sum[0] + light[0], sum[1] + light[1], sum[2] + light[2]];
                    }
                }
            }
            for (pixel, sum) in pixels.iter_mut().zip(sums) {
                *pixel = sum.map(|sum| encode(sum * weight));
            }
        }
    }

    /// Finds the table entry of each of at most `BLOCK` samples.
    #[inline(always)]
    fn place(&self, escapes: &[Escape], steps: &mut [u32; BLOCK]) {
        let mut less = [0.0_f32; BLOCK];
        let less = &mut less[..escapes.len()];
        if self.placement.smooth {
            less.iter_mut().zip(escapes).for_each(|(less, escape)| *less = escape.norm() as f32);
            less.iter_mut().for_each(|less| *less = logarithm::smoothing(*less));
        }
        let mut values = [0.0_f64; BLOCK];
        let values = &mut values[..escapes.len()];
        for ((value, escape), &less) in values.iter_mut().zip(escapes).zip(&*less) {
            let v = f64::from(escape.count() as u32) - f64::from(less);
            *value = if v > 0.0 { v } else { 0.0 };
        }
        match self.placement.mapping {
            Mapping::Linear => {}
            Mapping::Sqrt => values.iter_mut().for_each(|v| *v = v.sqrt()),
            Mapping::Log => values.iter_mut().for_each(|v| *v = logarithm::wide_log2(1.0 + *v)),
            Mapping::Histogram => values.iter_mut().for_each(|v| *v = self.histogram.share(*v)),
        }
        let Placement { offset, wraps, .. } = self.placement;
        let (total, steps_per_unit) = (STEPS as f64, STEPS as f64 / self.period);
        let round = |value: f64| (value + ROUNDER) - ROUNDER;
        for ((step, &value), escape) in steps.iter_mut().zip(&*values).zip(escapes) {
            let unwrapped = round((value + offset) * steps_per_unit);
            let rest = unwrapped - round(unwrapped * (1.0 / total)) * total;
            let wrapped = if rest < 0.0 { rest + total } else { rest };
            let place = if wraps { wrapped } else { unwrapped };
            let place = if place > 0.0 { place } else { 0.0 };
            let nearest = (if place < total { place } else { total } + ROUNDER).to_bits() as u32;
            *step = if escape.is_inside() { INTERIOR } else { nearest };
        }
    }
}

/// [`Painter::place`] on the widest vectors. Nothing in it is fused, so all give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
#[allow(clippy::needless_lifetimes, reason = "the macro cannot take an unnamed one")]
fn place<'a>(painter: &Painter<'a>, escapes: &[Escape], steps: &mut [u32; BLOCK]) {
    painter.place(escapes, steps);
}

fn encode<C: Channel>(light: f32) -> C {
    if C::NARROW {
        C::from_byte(BYTE_OF_LIGHT[usize::from((light * 65535.0 + 0.5) as u16)])
    } else {
        C::from_unit(rgb::from_linear(light))
    }
}
