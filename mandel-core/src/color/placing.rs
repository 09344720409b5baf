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

    /// Finds the table entry of each of at most `BLOCK` samples. Only the mapping by distance reads `distances`.
    #[inline(always)]
    fn place(
        &self,
        escapes: &[Escape],
        smoothing: Smoothing,
        distances: &[f32],
        steps: &mut [u32; BLOCK],
    ) {
        let mut deficit = [0.0_f32; BLOCK];
        let deficit = &mut deficit[..escapes.len()];
        if self.placement.smooth {
            deficit
                .iter_mut()
                .zip(escapes)
                .for_each(|(deficit, escape)| *deficit = escape.signed_norm());
            deficit.iter_mut().for_each(|deficit| *deficit = smoothing.deficit(*deficit));
        }
        let mut values = [0.0_f64; BLOCK];
        let values = &mut values[..escapes.len()];
        for ((value, escape), &deficit) in values.iter_mut().zip(escapes).zip(&*deficit) {
            *value = f64::from(escape.count() as u32) - f64::from(deficit);
        }
        // There are two loops so that a picture without the fade pays for no division.
        if self.fade {
            values.iter_mut().for_each(|v| *v = floored(*v, true));
        } else {
            values.iter_mut().for_each(|v| *v = floored(*v, false));
        }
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
