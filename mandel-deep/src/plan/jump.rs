//! Many iterations as one polynomial in plain `f64`.

use mandel_core::Complex;

/// A series approximation that does `length` iterations at once, for any z within a band of sizes:
///
/// ```text
/// t = z² + (dc_factor·dc + shift)
/// z ← Σ rows[m][k] · t^k · dc^m
/// ```
///
/// z comes in as a multiple of 2^`unit_in` and goes out as one of 2^`unit_out`, and dc is a pixel's
/// [offset](crate::Offsets::at). The units keep every number well within the range of `f64`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Jump {
    /// The number of iterations that the jump does.
    pub length: u64,
    /// The binary exponent of the unit of z before the jump.
    pub unit_in: i64,
    /// The binary exponent of the unit of z after the jump.
    pub unit_out: i64,
    /// The factor of dc in t; 0 where dc is too small to matter.
    pub dc_factor: Complex<f64>,
    /// In a single iteration, the part of the anchor that was lost in rounding it to `f64`. It is 0
    /// in longer jumps.
    pub shift: Complex<f64>,
    /// For each power of dc, a polynomial in t, constant term first. None is empty.
    pub rows: Vec<Vec<Complex<f64>>>,
    /// A pixel repeats the jump at once if its |z|² afterwards lies in this closed range, which
    /// saves looking up the next jump. The range is empty if the jump changes the unit or has a
    /// `fallback`, and it never exceeds `bailout`.
    pub repeat_norms: (f64, f64),
    /// The square of the bailout radius, for a z in the unit of `unit_out`.
    pub bailout: f64,
    /// The index of a shorter jump to take instead if this one ends beyond the bailout radius,
    /// since the pixel may have escaped on the way. Only a small bailout radius needs one.
    pub fallback: Option<usize>,
}

impl Jump {
    /// Whether the jump is just z ← t + `rows[0][0]`, as a single iteration is.
    #[inline]
    pub fn is_plain(&self) -> bool {
        matches!(&self.rows[..], [row] if row[1..] == [Complex::from(1.0)])
    }
}
