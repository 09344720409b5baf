//! Iterations that bend a series so little that they are applied together.

use mandel_core::Complex;

use crate::wide::max_norm;

/// The square of this, which is what taking iterations together leaves out, is below the last place.
pub(super) const MOST_BEND: f64 = 1.0 / (1 << 27) as f64;
/// Keeps y near the size that its unit assumes.
const MOST_DRIFT: f64 = 0.25;

/// Some iterations as y ← y + `square`·y² + `cross`·y·dc + `dc_square`·dc² + `drift`·dc, in the
/// units of a series. That is exact for one iteration.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Steps {
    pub(super) square: Complex<f64>,
    pub(super) cross: Complex<f64>,
    pub(super) dc_square: Complex<f64>,
    pub(super) drift: Complex<f64>,
    /// The sum of the sizes of the factors of y².
    bend: f64,
}

impl Steps {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.bend == 0.0 && self.drift == Complex::default()
    }

    /// Whether what is left out, the product of the bends, stays below the last place.
    #[inline(always)]
    pub(super) fn takes(&self, square: Complex<f64>) -> bool {
        self.bend * self.bend.max(max_norm(square)) <= MOST_BEND * MOST_BEND
    }

    /// Appends y ← y + `square`·y².
    #[inline(always)]
    pub(super) fn push_square(&mut self, square: Complex<f64>) {
        let cross = square * self.drift;
        self.square += square;
        self.cross += cross * 2.0;
        self.dc_square += cross * self.drift;
        self.bend += max_norm(square);
    }

    #[inline(always)]
    pub(super) fn takes_drift(&self, drift: Complex<f64>) -> bool {
        max_norm(self.drift + drift) <= MOST_DRIFT
    }

    /// Appends y ← y + `drift`·dc.
    #[inline(always)]
    pub(super) fn push_drift(&mut self, drift: Complex<f64>) {
        self.drift += drift;
    }
}
