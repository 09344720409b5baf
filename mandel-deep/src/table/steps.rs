//! Nearly linear iterations, merged so that a series pays for one polynomial product for all of
//! them.

use mandel_core::Complex;

use crate::wide::max_norm;

/// The largest nonlinearity |g·y| of iterations that are merged. Merging leaves out terms of the
/// size of its square, which is below the last place of `f64`.
pub(super) const MAX_MERGED_G_Y: f64 = 1.0 / (1 << 27) as f64;
/// The largest factor of dc that merged iterations may have. It keeps y near the size that its unit
/// assumes.
const MAX_DC_LINEAR: f64 = 0.25;

/// Merged iterations, y ← y + `square`·y² + `cross`·y·dc + `dc_square`·dc² + `dc_linear`·dc, in the
/// units of a series. The form is exact for one iteration of z² + c.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Steps {
    pub(super) square: Complex<f64>,
    pub(super) cross: Complex<f64>,
    pub(super) dc_square: Complex<f64>,
    pub(super) dc_linear: Complex<f64>,
    /// The sum of the magnitudes of all factors of y² that were pushed.
    nonlinearity: f64,
}

impl Steps {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.nonlinearity == 0.0 && self.dc_linear == Complex::default()
    }

    /// Whether `square`·y² can be merged too: the product of the nonlinearities, which merging
    /// leaves out, must stay below the last place.
    #[inline(always)]
    pub(super) fn can_push_square(&self, square: Complex<f64>) -> bool {
        self.nonlinearity * self.nonlinearity.max(max_norm(square))
            <= MAX_MERGED_G_Y * MAX_MERGED_G_Y
    }

    /// Appends y ← y + `square`·y².
    #[inline(always)]
    pub(super) fn push_square(&mut self, square: Complex<f64>) {
        let cross = square * self.dc_linear;
        self.square += square;
        self.cross += cross * 2.0;
        self.dc_square += cross * self.dc_linear;
        self.nonlinearity += max_norm(square);
    }

    #[inline(always)]
    pub(super) fn can_push_dc(&self, dc_linear: Complex<f64>) -> bool {
        max_norm(self.dc_linear + dc_linear) <= MAX_DC_LINEAR
    }

    /// Appends y ← y + `dc_linear`·dc.
    #[inline(always)]
    pub(super) fn push_dc(&mut self, dc_linear: Complex<f64>) {
        self.dc_linear += dc_linear;
    }
}
