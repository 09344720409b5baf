//! How closely two fields agree.

use crate::field::Escape;

/// Points that escape by this count are calm: rounding hardly ever moves them.
const CALM_COUNT: u64 = 16;
/// How far the smooth value of a calm point may be off.
const CALM_TOLERANCE: f64 = 0.001;

/// A comparison of computed results with expected ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agreement {
    /// Points compared.
    pub points: u64,
    /// Points whose count or norm differs.
    pub different: u64,
    /// Points whose count differs.
    pub different_counts: u64,
    /// Points expected to escape within 16 iterations.
    pub calm: u64,
    /// Calm points whose count differs, or whose smooth value is off by more than 0.001.
    pub calm_wrong: u64,
}

impl Agreement {
    /// Compares two lists point by point. A point that only one of them has differs.
    pub fn between(expected: &[Escape], actual: &[Escape]) -> Self {
        let missing = expected.len().abs_diff(actual.len()) as u64;
        let mut sum = Self {
            points: missing,
            different: missing,
            different_counts: missing,
            ..Self::default()
        };
        for (expected, actual) in expected.iter().zip(actual) {
            let calm = (1..=CALM_COUNT).contains(&expected.count());
            let same_count = expected.count() == actual.count();
            sum.points += 1;
            sum.calm += u64::from(calm);
            if expected != actual {
                let off = (expected.smooth().unwrap_or(0.0) - actual.smooth().unwrap_or(0.0)).abs();
                sum.different += 1;
                sum.different_counts += u64::from(!same_count);
                sum.calm_wrong += u64::from(calm && !(same_count && off <= CALM_TOLERANCE));
            }
        }
        sum
    }

    /// Whether every count and norm is the same.
    pub fn is_exact(&self) -> bool {
        self.different == 0
    }

    /// The tolerance for a back end that rounds differently: at least 99% of the calm points are
    /// right, and at least 80% of all counts are equal. One stray point is always allowed.
    ///
    /// Different rounding moves only chaotic points, whereas a shift of half a pixel or a count
    /// that is off by one moves nearly all the calm ones.
    pub fn is_close(&self) -> bool {
        self.calm_wrong <= (self.calm / 100).max(1)
            && self.different_counts <= (self.points / 5).max(1)
    }
}
