//! The mapping from pixels to their differences from the anchor.

use mandel_core::{Complex, Viewport};

use crate::digits;
use crate::wide::{exp2, exponent_of};

/// A view whose centre or span is larger than this lies almost wholly past any bailout radius.
const LARGEST: f64 = 1e10;

/// Each pixel's dc, as a number of magnitude below 1 times 2 to one [`exponent`](Self::exponent).
#[derive(Clone, Copy, Debug)]
pub struct Offsets {
    /// The anchor's position in pixels.
    origin: (f64, f64),
    step: Complex<f64>,
    exponent: i64,
}

impl Offsets {
    /// `None` if the view is so large or so far out that `f64` is all it needs.
    pub fn new(viewport: &Viewport) -> Option<Self> {
        if viewport.center().to_complex().l1_norm().max(viewport.span().to_f64()) > LARGEST {
            return None;
        }
        let origin = viewport.position_of(viewport.anchor().point());
        let (width, height) = (f64::from(viewport.width()), f64::from(viewport.height()));
        let span = digits::wide_from_decimal(viewport.span());
        let step = span.mantissa.re / width;
        let furthest =
            Complex::new(origin.0.max(width - origin.0), origin.1.max(height - origin.1));
        let shift = exponent_of(furthest.norm_sqr().sqrt() * step) + 1;
        let step = viewport.direction() * (step * exp2(-shift));
        Some(Self { origin, step, exponent: span.exponent + shift })
    }

    /// The exponent that all pixels share.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// A pixel's dc, without the exponent.
    #[inline]
    pub fn at(&self, column: u32, row: u32) -> Complex<f64> {
        let (x, y) = (f64::from(column) + 0.5, f64::from(row) + 0.5);
        Complex::new(x - self.origin.0, self.origin.1 - y) * self.step
    }
}
