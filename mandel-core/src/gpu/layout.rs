//! The content of the buffers, as the [contract](super) has it: what goes to a kernel, and what comes back.

use multiversion::multiversion;
use num_complex::Complex;

use super::device::Variant;
use crate::{Batch, Escape, Float, Formula, Precision, Samples, Slope, shortcuts};

/// Words in the header of `words`, and constants at the start of `numbers`.
pub(super) const HEADER: usize = 16;
const CONSTANTS: usize = 9;

/// The words of `numbers` for a chunk of so many points, in any precision.
pub(super) fn number_words(points: usize) -> usize {
    2 * (CONSTANTS + 2 * points)
}

/// The most points whose buffers have at most so many bytes each.
pub(super) fn points_within(bytes: u64, variant: Variant) -> u64 {
    (bytes / (4 * variant.state_words() as u64)).saturating_sub(CONSTANTS.div_ceil(2) as u64)
}

/// The two words of a number.
pub fn words_of(number: f64) -> [u32; 2] {
    [number.to_bits() as u32, (number.to_bits() >> 32) as u32]
}

/// What all launches of a chunk have in common.
pub(super) struct Chunk {
    /// The header from `width` on.
    pub(super) settings: [u32; 7],
    pub(super) numbers: Vec<u32>,
}

impl Chunk {
    pub(super) fn new(
        batch: &Batch<'_>,
        samples: Samples<'_>,
        variant: Variant,
        shortcuts: bool,
    ) -> Self {
        let (params, is_deep) = (batch.params(), variant.precision == Precision::Deep);
        let formula = params.formula();
        let [width, left, top] = match samples {
            Samples::Pixels { region, .. } if is_deep => [region.width(), region.x(), region.y()],
            Samples::Pixels { viewport, region } => {
                let (u, v) = viewport.grid::<f64>().offset(region.x(), region.y());
                [region.width(), (2.0 * u) as i32 as u32, (2.0 * v) as i32 as u32]
            }
            Samples::Scattered { .. } => [0, 1, 0],
            Samples::Points(_) => [0; 3],
        };
        let list = match samples {
            Samples::Points(points) => points.to_vec(),
            Samples::Scattered { pixels, .. } if is_deep => {
                pixels.iter().map(|&(x, y)| Complex::new(x.into(), y.into())).collect()
            }
            Samples::Scattered { viewport, pixels } => {
                let grid = viewport.grid::<f64>();
                pixels
                    .iter()
                    .map(|&(x, y)| grid.offset(x, y))
                    .map(|(u, v)| Complex::new(u, v))
                    .collect()
            }
            Samples::Pixels { .. } => Vec::new(),
        };
        let list = list.iter().flat_map(|c| [c.re, c.im]);
        let numbers = if variant.is_f64() {
            constants::<f64>(batch).into_iter().chain(list).flat_map(words_of).collect()
        } else {
            constants::<f32>(batch).into_iter().chain(list).map(|x| (x as f32).to_bits()).collect()
        };
        let [shortcuts, cardioid, julia] =
            [shortcuts, shortcuts && formula == Formula::MANDELBROT, formula.julia().is_some()]
                .map(u32::from);
        Self { settings: [width, left, top, shortcuts, cardioid, julia, formula.power()], numbers }
    }
}

fn constants<T: Float>(batch: &Batch<'_>) -> [f64; CONSTANTS] {
    let (params, step) = (batch.params(), batch.step::<T>());
    let center = match batch.samples() {
        Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
            viewport.grid::<T>().center()
        }
        Samples::Points(_) => Complex::new(T::default(), T::default()),
    };
    let julia = params.formula().julia().unwrap_or_default();
    [
        center.re.into(),
        center.im.into(),
        step.re.into(),
        step.im.into(),
        params.bailout() * params.bailout(),
        shortcuts::rim::<T>(params).into(),
        shortcuts::interior_margin::<T>().into(),
        julia.re,
        julia.im,
    ]
}

/// From the words of `results`, and for slopes those of `orbits` after them.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn unpack(words: &[u32], variant: Variant, out: &mut [Escape], slopes: &mut [Slope]) {
    let (results, orbits) = words.split_at((2 * out.len()).min(words.len()));
    for (escape, &[count, norm]) in out.iter_mut().zip(results.as_chunks().0) {
        *escape = Escape::from_bits(count, norm);
    }
    let orbits = orbits.chunks_exact(variant.orbit_words());
    for ((slope, escape), orbit) in slopes.iter_mut().zip(out).zip(orbits) {
        let number = |at: usize| match variant.is_f64() {
            true => f64::from_bits(u64::from(orbit[2 * at + 1]) << 32 | u64::from(orbit[2 * at])),
            false => f32::from_bits(orbit[at]).into(),
        };
        let pair = |at: usize| Complex::new(number(at), number(at + 1));
        *slope = if escape.is_inside() { Slope::NONE } else { Slope::new(pair(0), pair(2)) };
    }
}
