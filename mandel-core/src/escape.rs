//! The result for one point.

/// What became of one point: it stayed inside, or it escaped with a count and a norm.
///
/// It takes eight bytes. The norm is kept rounded to `f32`, which is ample for the fraction of the
/// smooth value; the count is kept apart, so that the fraction survives any number of iterations.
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
        f32::from_bits((self.packed >> 32) as u32).into()
    }

    /// The smooth value `count - log2(log2(sqrt(norm)))`, or `None` if the point is inside.
    pub fn smooth(self) -> Option<f64> {
        let norm = self.norm().min(f32::MAX.into());
        (!self.is_inside()).then(|| self.count() as f64 - (0.5 * norm.log2()).log2())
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
