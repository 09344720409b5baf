//! The mapping from a pixel to dc, its offset from the anchor.

use mandel_core::{Batch, Complex, Precision, Samples, Viewport};

use crate::decimal;
use crate::wide::{exp2, exponent_of, rough_log2, times};

/// A view whose centre or span is larger than this lies almost wholly past any bailout radius.
const LARGEST: f64 = 1e10;

/// The dc of a view's pixels. Each is a number of magnitude below 1 times a power of two that all
/// share, so that it fits `f64` at any depth.
#[derive(Clone, Copy, Debug)]
pub struct Offsets {
    /// The anchor's position, with the centre of the first pixel at (0, 0).
    origin: (f64, f64),
    step: Complex<f64>,
    exponent: i64,
    log2_radius: f64,
    pixels: f64,
}

impl Offsets {
    /// The view of `batch` and its offsets, or `None` if the batch does not need the deep kernel.
    pub fn of<'a>(batch: &Batch<'a>) -> Option<(&'a Viewport, Self)> {
        match (batch.params().precision(), batch.samples()) {
            (
                Precision::Deep,
                Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. },
            ) => Some((viewport, Self::new(viewport)?)),
            _ => None,
        }
    }

    /// `None` if the view is so large or so far out that `f64` is all it needs.
    pub fn new(viewport: &Viewport) -> Option<Self> {
        if viewport.center().to_complex().l1_norm().max(viewport.span().to_f64()) > LARGEST {
            return None;
        }
        let origin = viewport.position_of(viewport.anchor().point());
        let (width, height) = (f64::from(viewport.width()), f64::from(viewport.height()));
        let span = decimal::to_wide(viewport.span());
        let step = span.mantissa.re / width;
        let furthest =
            Complex::new(origin.0.max(width - origin.0), origin.1.max(height - origin.1));
        let furthest = furthest.norm_sqr().sqrt() * step;
        let shift = exponent_of(furthest) + 1;
        // The radius is rounded up to an eighth of a bit, so that small pans can share a plan.
        let log2_radius = (8.0 * rough_log2(furthest)).ceil() / 8.0 + span.exponent as f64;
        let step = viewport.direction() * (step * exp2(-shift));
        let origin = (origin.0 - 0.5, origin.1 - 0.5);
        Some(Self {
            origin,
            step,
            exponent: span.exponent + shift,
            log2_radius,
            pixels: viewport.expected_pixels(),
        })
    }

    /// The binary exponent of the unit of dc.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// The number of pixels that will be computed in the whole view.
    pub(crate) fn pixels(&self) -> f64 {
        self.pixels
    }

    /// log2 of the largest |dc|.
    pub(crate) fn log2_radius(&self) -> f64 {
        self.log2_radius
    }

    /// The difference in dc from a pixel to its right neighbour, in the unit of dc.
    #[inline]
    pub fn step(&self) -> Complex<f64> {
        self.step
    }

    /// The position of the anchor, as a column and a row.
    #[inline]
    pub fn origin(&self) -> (f64, f64) {
        self.origin
    }

    /// A pixel's dc, in the unit that all pixels share.
    #[inline]
    pub fn at(&self, column: u32, row: u32) -> Complex<f64> {
        let offset =
            Complex::new(f64::from(column) - self.origin.0, self.origin.1 - f64::from(row));
        times(offset, self.step)
    }
}
