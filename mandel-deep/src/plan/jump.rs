//! Many iterations as one polynomial in plain `f64`.

use mandel_core::{Complex, Float};

use crate::trail::Trail;

/// A disc in which a pixel enters a slow passage.
///
/// |z − α|² < r² is tested as |z|² − 2·z·α < r² − |α|², since the norm of z is known already.
#[derive(Clone, Copy, Debug)]
pub struct Entrance {
    /// −2α.
    pub factor: Complex<f64>,
    /// r² − |α|².
    pub bound: f64,
    /// The index of the jump that a pixel in the disc takes.
    pub jump: usize,
}

impl Entrance {
    pub(super) fn new(center: Complex<f64>, radius: f64, jump: usize) -> Self {
        Self { factor: -2.0 * center, bound: radius * radius - center.norm_sqr(), jump }
    }

    /// Whether it holds `z`, which has this `norm`.
    #[inline]
    pub fn has(&self, z: Complex<f64>, norm: f64) -> bool {
        z.re.fma(self.factor.re, z.im.fma(self.factor.im, norm)) < self.bound
    }
}

/// A series approximation that does `length` iterations at once, for any z within a band of sizes:
///
/// ```text
/// t = z^power + (dc_factor·dc + shift)
/// z ← Σ rows[m][k] · t^k · dc^m
/// ```
///
/// z comes in as a multiple of 2^`unit_in` and goes out as one of 2^`unit_out`, and dc is a pixel's
/// [offset](crate::Offsets::at). The units keep every number well within the range of `f64`.
///
/// Within a slow passage, z may stand for another coordinate, and the power is 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Jump {
    /// The number of iterations that the jump does.
    pub length: u64,
    /// The binary exponent of the unit of z before the jump.
    pub unit_in: i64,
    /// The binary exponent of the unit of z after the jump.
    pub unit_out: i64,
    /// The power of z in t.
    pub power: u32,
    /// A power of two that takes z^`power` to the unit of t. It scales z^(`power` / 2), which is then squared, or
    /// for an odd power z^(`power` − 1). It is 1 up to the power 2.
    pub scale: f64,
    /// The [ladder](crate::Plan::ladders) that gives the next jump, if this one ends within a slow
    /// passage. Otherwise the next jump goes by the [key](crate::Plan::keys) of |z|².
    pub ladder: Option<usize>,
    /// If a pixel ends in one of these discs, in the unit of `unit_out`, the first such disc gives its
    /// next jump, whatever its norm.
    pub entrances: Vec<Entrance>,
    /// The factor of dc in t; 0 where dc is too small to matter.
    pub dc_factor: Complex<f64>,
    /// In a single iteration, the part of the anchor that was lost in rounding it to `f64`. It is 0
    /// in the longer jumps from near 0.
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
    /// The orbit that a pixel stays close to on its way. A jump that leaves a passage has one for all of that, and
    /// the others in a passage have none.
    pub trail: Trail,
}

impl Jump {
    /// A jump of a slow passage: a polynomial in z itself, which leads to `ladder` and never escapes.
    pub(crate) fn linear(
        rows: Vec<Vec<Complex<f64>>>,
        length: u64,
        unit_in: i64,
        unit_out: i64,
        ladder: Option<usize>,
    ) -> Self {
        Self {
            length,
            unit_in,
            unit_out,
            power: 1,
            scale: 1.0,
            ladder,
            entrances: Vec::new(),
            dc_factor: Complex::default(),
            shift: Complex::default(),
            rows,
            repeat_norms: (f64::INFINITY, 0.0),
            bailout: f64::MAX,
            fallback: None,
            trail: Trail::default(),
        }
    }

    /// Whether the jump can take z from within the bailout radius past the range of `f32`. Only a single iteration
    /// of a higher power can, and a pixel never does so in a repeat.
    #[inline]
    pub fn can_overflow(&self) -> bool {
        self.power > 2 && self.length == 1 && (self.unit_in, self.unit_out) == (0, 0)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self) + crate::table::bytes(&self.rows) + size_of_val(&self.entrances[..])
    }

    /// The power of z that `scale` applies to.
    #[inline]
    pub fn scaled_power(&self) -> u32 {
        if self.power.is_multiple_of(2) { self.power / 2 } else { self.power - 1 }
    }

    /// The factor that takes z^`power` to the unit of t.
    #[inline(always)]
    pub(crate) fn t_scale(&self) -> f64 {
        if self.power.is_multiple_of(2) { self.scale * self.scale } else { self.scale }
    }

    /// The derivative of t by z, divided by z^(`power` − 1).
    #[inline]
    pub fn slope_factor(&self) -> f64 {
        f64::from(self.power) * self.t_scale()
    }

    /// Whether the jump is just z ← t + `rows[0][0]`, as a single iteration is.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.power > 1
            && self.scale == 1.0
            && matches!(&self.rows[..], [row] if row[1..] == [Complex::from(1.0)])
    }
}
