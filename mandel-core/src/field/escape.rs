//! The result for one point.

use crate::formula::Formula;

/// What became of one point: it stayed inside, or it escaped with a count and a norm.
///
/// It takes eight bytes. The norm is kept rounded to `f32`, which is ample for the fraction of the
/// smooth value; the count is kept apart, so that the fraction survives any number of iterations.
#[doc(alias("escape time", "dwell", "iteration count"))]
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Escape {
    /// The count in the low half and the norm's bits in the high half: one store a point.
    packed: u64,
}

impl Escape {
    /// A point that did not escape within the iteration limit.
    pub const INSIDE: Self = Self { packed: 0 };

    /// A point that escaped at iteration `count` with `norm` = |z|². A count of 0 means inside.
    /// A NaN norm becomes infinity, because devices disagree on the bits of a NaN.
    #[inline(always)]
    pub fn new(count: u64, norm: f64) -> Self {
        let norm = if (norm as f32) < f32::INFINITY { norm as f32 } else { f32::INFINITY };
        let packed = u64::from(norm.to_bits()) << 32 | count.min(u32::MAX.into());
        Self { packed: if count == 0 { 0 } else { packed } }
    }

    /// Like [`new`](Self::new), from the bits of an `f32`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn from_bits(count: u32, norm: u32) -> Self {
        let norm =
            if f32::from_bits(norm) < f32::INFINITY { norm } else { f32::INFINITY.to_bits() };
        Self { packed: u64::from(if count == 0 { 0 } else { norm }) << 32 | u64::from(count) }
    }

    /// Like [`new`](Self::new) for z^`power` + c, given also the norm `before` the last step. A high
    /// power can take z from within the radius to beyond the range of `f32`; the norm before then
    /// gives the smooth value and the distance.
    #[inline(always)]
    pub fn of_power(power: u32, count: u64, norm: f64, before: f64) -> Self {
        let is_finite = norm <= f32::MAX.into();
        // A norm is never negative, so a minus sign can mark the norm before the last step.
        Self::new(count, if power > 2 && !is_finite && before > 4.0 { -before } else { norm })
    }

    /// Whether the point stayed within the bailout radius.
    #[inline(always)]
    pub fn is_inside(self) -> bool {
        self.packed as u32 == 0
    }

    /// The iteration at which the point escaped, from 1; 0 if it is inside.
    #[inline(always)]
    pub fn count(self) -> u64 {
        (self.packed as u32).into()
    }

    /// |z|² at the escape; 0 if the point is inside.
    #[inline(always)]
    pub fn norm(self) -> f64 {
        if self.signed_norm() < 0.0 { f64::INFINITY } else { self.signed_norm().into() }
    }

    /// The stored norm. A negative value is minus the norm before the last step; see
    /// [`of_power`](Self::of_power).
    #[inline(always)]
    pub(crate) fn signed_norm(self) -> f32 {
        f32::from_bits((self.packed >> 32) as u32)
    }

    /// The iteration whose norm was kept, and that norm, at most the largest `f32`.
    #[inline(always)]
    pub(crate) fn last_finite(self) -> (u64, f64) {
        let norm = self.signed_norm();
        (self.count() - u64::from(norm < 0.0), norm.abs().min(f32::MAX).into())
    }

    /// The smooth value `count - log2(log2(sqrt(norm)))`, or `None` if the point is inside. That is
    /// for the power 2; [`Formula::smooth`] has it for any.
    #[doc(alias("normalized iteration count", "continuous dwell"))]
    pub fn smooth(self) -> Option<f64> {
        Formula::MANDELBROT.smooth(self)
    }
}

impl Formula {
    /// A result's smooth value, `count - log2(log2|z|) / log2(N)`, or `None` if it is inside.
    pub fn smooth(&self, escape: Escape) -> Option<f64> {
        let (count, norm) = escape.last_finite();
        (!escape.is_inside())
            .then(|| count as f64 - (0.5 * norm.log2()).log2() / f64::from(self.power()).log2())
    }
}

impl std::fmt::Debug for Escape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_inside() {
            return f.write_str("Inside");
        }
        f.debug_struct("Escape").field("count", &self.count()).field("norm", &self.norm()).finish()
    }
}
