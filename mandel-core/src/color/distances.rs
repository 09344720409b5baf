//! The distance and the direction of the set for a run of samples, from either kind of slopes.

use std::f32::consts::LN_2;

use multiversion::multiversion;
use num_complex::Complex;

use super::BLOCK;
use super::run::Run;
use super::smoothing::Smoothing;
use crate::field::logarithm;
use crate::field::{Escape, Slope};

/// Distances, in pixels, are clamped to the range from `1 / MAX_DISTANCE` to `MAX_DISTANCE`.
pub(super) const MAX_DISTANCE: f32 = 1e30;
/// A neighbour inside the set counts as having a smooth value this many iterations above the
/// sample's own.
const RISE_TO_INSIDE: f32 = 3.0;

/// The distance estimates of a block of samples. The entries of samples inside the set are
/// meaningless.
pub(super) struct Distances {
    /// The distance from the set, in pixels.
    pub(super) length: [f32; BLOCK],
    /// The unit vector away from the set.
    pub(super) right: [f32; BLOCK],
    pub(super) up: [f32; BLOCK],
}

impl Distances {
    pub(super) fn new() -> Self {
        Self { length: [0.0; BLOCK], right: [0.0; BLOCK], up: [0.0; BLOCK] }
    }

    /// Multiplies the directions by the unit vector `turn`.
    pub(super) fn turn(&mut self, turn: Complex<f32>) {
        for (right, up) in self.right.iter_mut().zip(&mut self.up) {
            Complex { re: *right, im: *up } = Complex::new(*right, *up) * turn;
        }
    }

    /// Estimates the distances from the smooth values of each sample's neighbours.
    pub(super) fn by_neighbours(&mut self, run: Run<'_>) {
        let (Run { field, len, spacing, cell, .. }, (x, y)) = (run, run.position());
        let (width, height) = (field.width() as usize, field.height() as usize);
        let smoothing = Smoothing::of(field);
        let value = |x: usize, y: usize| {
            let escape = field.escapes()[y * width + x];
            (!escape.is_inside()).then(|| smoothing.value(escape))
        };
        let rows = neighbours(y, height, cell);
        for (at, x) in (x..x + len).enumerate() {
            let Some(own) = value(x, y) else { continue };
            // The mean rise along an axis, and the fall to the lower neighbour, which a ridge does not hide.
            let rise = |[before, after]: [Option<Option<f64>>; 2]| {
                let rise = |other: Option<f64>| other.map_or(RISE_TO_INSIDE, |v| (v - own) as f32);
                let (before, after) = (before.map(|v| -rise(v)), after.map(rise));
                let (before, after) =
                    (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
                (before + after, before.max(-after))
            };
            let (across, fall_across) =
                rise(neighbours(x, width, cell).map(|x| x.map(|x| value(x, y))));
            let (down, fall_down) = rise(rows.map(|y| y.map(|y| value(x, y))));
            // The potential is N^-value and grows in proportion to the distance. From one sample to
            // the next it grows by the share e^fall - 1, so the distance is the spacing over that
            // share.
            let fall =
                smoothing.ln_power() * (fall_across * fall_across + fall_down * fall_down).sqrt();
            let growth = fall * (1.0 + fall * (0.5 + fall * (1.0 / 6.0)));
            self.length[at] = (spacing / growth).clamp(1.0 / MAX_DISTANCE, MAX_DISTANCE);
            let unit = (across * across + down * down).sqrt().max(f32::MIN_POSITIVE).recip();
            (self.right[at], self.up[at]) = (-across * unit, down * unit);
        }
    }
}

/// The columns or rows before and after `at`, where they are before `end` and in the same `cell`.
#[inline]
pub(super) fn neighbours(at: usize, end: usize, cell: usize) -> [Option<usize>; 2] {
    [
        (!at.is_multiple_of(cell)).then(|| at - 1),
        (!(at + 1).is_multiple_of(cell) && at + 1 < end).then_some(at + 1),
    ]
}

/// Estimates the distances from the derivative, for samples that are `size` pixels apart. No
/// operation is fused, so all targets give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn by_derivative(to: &mut Distances, escapes: &[Escape], slopes: &[Slope], size: f32) {
    // With no index to check, the loop is vector code.
    let outputs = to.length.iter_mut().zip(&mut to.right).zip(&mut to.up);
    for (((to, right), up), (escape, slope)) in outputs.zip(escapes.iter().zip(slopes)) {
        let norm = escape.signed_norm().abs();
        let log_z = 0.5 * LN_2 * logarithm::log2(norm);
        let distance = slope.for_size(f64::from(norm) * f64::from(log_z * size));
        let length = distance.length as f32;
        let length = if length < MAX_DISTANCE { length } else { MAX_DISTANCE };
        *to = if length > 1.0 / MAX_DISTANCE { length } else { 1.0 / MAX_DISTANCE };
        (*right, *up) = (distance.direction.re as f32, distance.direction.im as f32);
    }
}
