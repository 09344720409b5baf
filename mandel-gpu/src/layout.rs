//! The content of the buffers, as the [contract](crate) has it: what goes to a kernel, and what comes back.

use mandel_core::{
    Batch, Complex, Error, Escape, Float, Precision, Result, Samples, Slope, shortcuts,
};
use multiversion::multiversion;

use crate::device::Variant;

/// The length of the header at the start of the buffer `words`.
pub(crate) const HEADER: usize = 16;
/// The number of constants at the start of the buffer `numbers`.
const CONSTANTS: usize = 9;

/// The words of `numbers` for a chunk of `points` points, in any precision.
pub(crate) fn number_words(points: usize) -> usize {
    2 * (CONSTANTS + 2 * points)
}

/// The most points whose buffers have at most `bytes` bytes each.
pub(crate) fn points_within(bytes: u64, variant: Variant) -> u64 {
    (bytes / (4 * variant.state_words() as u64)).saturating_sub(CONSTANTS.div_ceil(2) as u64)
}

/// The bits of `number`, the low word first.
pub(crate) fn words_of(number: f64) -> [u32; 2] {
    [number.to_bits() as u32, (number.to_bits() >> 32) as u32]
}

/// What all launches of a chunk have in common.
pub(crate) struct Chunk {
    /// The words of the header from `width` to `power`.
    pub(crate) settings: [u32; 7],
    /// The content of the buffer `numbers`.
    pub(crate) numbers: Vec<u32>,
}

impl Chunk {
    pub(crate) fn new(
        batch: &Batch<'_>,
        samples: Samples<'_>,
        variant: Variant,
        shortcuts: bool,
    ) -> Result<Self> {
        let (params, is_deep) = (batch.params(), variant.precision == Precision::Deep);
        let formula = params.formula();
        let [width, left, top] = match samples {
            Samples::Pixels { region, .. } if is_deep => [region.width(), region.x(), region.y()],
            Samples::Pixels { viewport, region, .. } => {
                let (u, v) = viewport.grid::<f64>().offset(region.x(), region.y());
                [region.width(), (2.0 * u) as i32 as u32, (2.0 * v) as i32 as u32]
            }
            Samples::Scattered { .. } => [0, 1, 0],
            Samples::Points(_) => [0; 3],
            _ => return Err(Error::unsupported("GPU", "this kind of samples")),
        };
        let list = match samples {
            Samples::Points(points) => points.to_vec(),
            Samples::Scattered { pixels, .. } if is_deep => {
                pixels.iter().map(|&(x, y)| Complex::new(x.into(), y.into())).collect()
            }
            Samples::Scattered { viewport, pixels, .. } => {
                let grid = viewport.grid::<f64>();
                pixels
                    .iter()
                    .map(|&(x, y)| grid.offset(x, y))
                    .map(|(u, v)| Complex::new(u, v))
                    .collect()
            }
            _ => Vec::new(),
        };
        let list = list.iter().flat_map(|c| [c.re, c.im]);
        let numbers = if variant.is_f64() {
            constants::<f64>(batch).into_iter().chain(list).flat_map(words_of).collect()
        } else {
            constants::<f32>(batch).into_iter().chain(list).map(|x| (x as f32).to_bits()).collect()
        };
        let [shortcuts, cardioid, julia] =
            [shortcuts, shortcuts && formula.has_interior_tests(), formula.julia().is_some()]
                .map(u32::from);
        let settings = [width, left, top, shortcuts, cardioid, julia, formula.power()];
        Ok(Self { settings, numbers })
    }
}

fn constants<T: Float>(batch: &Batch<'_>) -> [f64; CONSTANTS] {
    let (params, step) = (batch.params(), batch.step::<T>());
    let center = match batch.samples() {
        Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
            viewport.grid::<T>().center()
        }
        _ => Complex::new(T::default(), T::default()),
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

/// Fills `out` and `slopes` from `words`, which hold the buffer `results` and, if there are slopes, then `orbits`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn unpack(words: &[u32], variant: Variant, out: &mut [Escape], slopes: &mut [Slope]) {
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
