//! From results to entries in a palette's table.
//!
//! Samples go through in blocks, one short branch-free pass for each step (value, mapping, place
//! in the table), so that the compiler vectorises each.

use multiversion::multiversion;

use super::BLOCK;
use super::coloring::Coloring;
use super::fit::Fit;
use super::histogram::Histogram;
use super::mapping::{Mapping, Placement};
use super::palette::STEPS;
use super::smoothing::{Smoothing, floored};
use crate::field::logarithm::{self, ROUNDER};
use crate::field::{Escape, Field};

/// The entry of a sample inside the set, which is past the end of the tables.
const INTERIOR: u32 = u32::MAX;

/// A colouring's mapping, ready for one picture.
pub(super) struct Placer {
    placement: Placement,
    period: f64,
    histogram: Histogram,
    fit: Fit,
    fade: bool,
    turns_back: bool,
}

impl Placer {
    /// `survey` is read only for a histogram, or for a fit that is not yet known.
    pub(super) fn new(coloring: &Coloring, iterations: u64, survey: &Field) -> Self {
        let (placement, fade, none) = (coloring.placement(), coloring.is_faded(), Field::new());
        let survey_for =
            |mapping: Mapping| if placement.mapping == mapping { survey } else { &none };
        Self {
            placement,
            period: coloring.period(iterations),
            histogram: Histogram::new(survey_for(Mapping::Histogram), placement.smooth, fade),
            fit: coloring.fit().unwrap_or_else(|| Fit::of(survey_for(Mapping::Fitted), fade)),
            fade,
            turns_back: coloring.palette().turns_back(),
        }
    }

    /// Finds the value by which each of at most `BLOCK` samples is coloured.
    #[inline(always)]
    fn find_values(&self, escapes: &[Escape], smoothing: Smoothing, values: &mut [f64]) {
        let mut deficit = [0.0_f32; BLOCK];
        let deficit = &mut deficit[..escapes.len()];
        if self.placement.smooth {
            deficit
                .iter_mut()
                .zip(escapes)
                .for_each(|(deficit, escape)| *deficit = escape.signed_norm());
            deficit.iter_mut().for_each(|deficit| *deficit = smoothing.deficit(*deficit));
        }
        for ((value, escape), &deficit) in values.iter_mut().zip(escapes).zip(&*deficit) {
            *value = f64::from(escape.count() as u32) - f64::from(deficit);
        }
        // There are two loops so that a picture without the fade pays for no division.
        if self.fade {
            values.iter_mut().for_each(|v| *v = floored(*v, true));
        } else {
            values.iter_mut().for_each(|v| *v = floored(*v, false));
        }
    }

    /// Passes `values` through the mapping.
    #[inline(always)]
    fn map(&self, values: &mut [f64], distances: &[f32]) {
        match self.placement.mapping {
            Mapping::Linear => {}
            Mapping::Sqrt => values.iter_mut().for_each(|v| *v = v.sqrt()),
            Mapping::Log => values.iter_mut().for_each(|v| *v = logarithm::wide_log2(1.0 + *v)),
            Mapping::Histogram => values.iter_mut().for_each(|v| *v = self.histogram.share(*v)),
            Mapping::Fitted => values.iter_mut().for_each(|v| *v = self.fit.apply(*v)),
            Mapping::Distance => {
                values
                    .iter_mut()
                    .zip(distances)
                    .for_each(|(v, &length)| *v = (-logarithm::log2(length)).into());
            }
        }
    }

    /// Whether the second turn of the palette runs backwards. The colours repeat after one *round*, which is then
    /// two turns.
    #[inline(always)]
    pub(super) fn turns_back(&self) -> bool {
        self.turns_back
    }

    /// The rounds of the palette for a unit of the mapped value, and the part of a round that the offset adds to an
    /// [unshifted place](unshifted_places).
    pub(super) fn scale_and_shift(&self) -> (f64, f64) {
        let scale = if self.turns_back { 0.5 } else { 1.0 } / self.period;
        (scale, if self.placement.wraps { (self.placement.offset * scale).fract() } else { 0.0 })
    }

    #[inline(always)]
    pub(super) fn wraps(&self) -> bool {
        self.placement.wraps
    }

    /// Finds the table entry of each of at most `BLOCK` samples. Only the mapping by distance reads `distances`.
    #[inline(always)]
    fn place(
        &self,
        escapes: &[Escape],
        smoothing: Smoothing,
        distances: &[f32],
        steps: &mut [u32; BLOCK],
    ) {
        let mut values = [0.0_f64; BLOCK];
        let values = &mut values[..escapes.len()];
        self.find_values(escapes, smoothing, values);
        self.map(values, distances);
        let Placement { offset, wraps, .. } = self.placement;
        let (total, steps_per_unit) = (STEPS as f64, STEPS as f64 / self.period);
        let round = |value: f64| (value + ROUNDER) - ROUNDER;
        let turns_back = self.turns_back;
        let cycle = if turns_back { 2.0 * total } else { total };
        for ((step, &value), escape) in steps.iter_mut().zip(&*values).zip(escapes) {
            let unwrapped = round((value + offset) * steps_per_unit);
            let rest = unwrapped - round(unwrapped * (1.0 / cycle)) * cycle;
            let wrapped = if turns_back {
                rest.abs()
            } else if rest < 0.0 {
                rest + total
            } else {
                rest
            };
            let place = if wraps { wrapped } else { unwrapped };
            let place = if place > 0.0 { place } else { 0.0 };
            let nearest = (if place < total { place } else { total } + ROUNDER).to_bits() as u32;
            *step = if escape.is_inside() { INTERIOR } else { nearest };
        }
    }
}

/// [`Placer::place`] on the widest vectors. No operation is fused, so all targets give the same
/// bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn place(
    placer: &Placer,
    escapes: &[Escape],
    smoothing: Smoothing,
    distances: &[f32],
    steps: &mut [u32; BLOCK],
) {
    placer.place(escapes, smoothing, distances, steps);
}

/// Finds as much of the places of at most `BLOCK` samples as stays the same through a film, or NaN inside the set.
///
/// Under a fit, that is the value itself. Otherwise it is the place in rounds of the palette: without the offset and
/// the whole rounds if the palette repeats, and else with the offset, which cannot change.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn unshifted_places(
    placer: &Placer,
    escapes: &[Escape],
    smoothing: Smoothing,
    places: &mut [f64],
) {
    placer.find_values(escapes, smoothing, places);
    let (Placement { mapping, offset, wraps, .. }, scale) =
        (placer.placement, placer.scale_and_shift().0);
    if mapping != Mapping::Fitted {
        placer.map(places, &[]);
        let rest = |rounds: f64| rounds - ((rounds + ROUNDER) - ROUNDER);
        for place in &mut *places {
            *place = if wraps {
                rest(*place * scale)
            } else {
                ((*place + offset) * scale).clamp(0.0, 1.0)
            };
        }
    }
    for (place, escape) in places.iter_mut().zip(escapes) {
        *place = if escape.is_inside() { f64::NAN } else { *place };
    }
}
