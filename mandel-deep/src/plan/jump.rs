//! A run of iterations in one step, in plain `f64`.

use mandel_core::Complex;

/// `length` iterations at once, for a z within a band of sizes:
///
/// ```text
/// t = z² + (drift·dc + shift)
/// z ← Σ rows[m][k] · t^k · dc^m
/// ```
///
/// z comes in as a multiple of 2^`unit_in` and goes out as one of 2^`unit_out`, and dc is a pixel's
/// [offset](crate::Offsets::at). The units keep every number well within the range of `f64`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Jump {
    /// The iterations that it stands for.
    pub length: u64,
    /// The binary exponent of the unit of z before it.
    pub unit_in: i64,
    /// The same after it.
    pub unit_out: i64,
    /// The factor of dc in t; 0 where dc is too small to matter.
    pub drift: Complex<f64>,
    /// For a single iteration, what the anchor has beyond the precision of `f64`.
    pub shift: Complex<f64>,
    /// For each power of dc, a polynomial in t, constant term first. None is empty.
    pub rows: Vec<Vec<Complex<f64>>>,
    /// The least and the greatest norm after it with which a pixel takes it again as it is: in the
    /// same unit, within the bailout radius, and with no need of a `shorter` one. If there is none,
    /// the least is infinite.
    pub again: (f64, f64),
    /// The square of the bailout radius, in the unit after it.
    pub bailout: f64,
    /// The jump to try in its place if it ends beyond the bailout radius, since the pixel may have
    /// passed that earlier. Only a small radius needs one.
    pub shorter: Option<usize>,
}

impl Jump {
    /// Whether it is z ← t + `rows[0][0]`, as a single iteration is.
    #[inline]
    pub fn is_plain(&self) -> bool {
        matches!(&self.rows[..], [row] if row[1..] == [Complex::from(1.0)])
    }
}
