//! The distribution of a view's values.

use super::smoothing::sorted_values;
use crate::field::Field;

/// The most values that are sorted. A view of up to this many pixels is its own survey.
pub(crate) const SURVEY_PIXELS: u64 = 1 << 17;
/// The distribution is kept as this many straight pieces, which also smooths the survey's noise.
const PIECES: usize = 256;

#[derive(Debug)]
pub(super) struct Histogram {
    /// Rising values, and the share of points below each.
    values: Vec<f64>,
    shares: Vec<f64>,
}

impl Histogram {
    pub(super) fn new(field: &Field, smooth: bool, fade: bool) -> Self {
        let sorted = sorted_values(field, SURVEY_PIXELS as usize, smooth, fade);
        let last = sorted.len().saturating_sub(1);
        let mut values: Vec<f64> =
            (0..=PIECES).filter_map(|piece| sorted.get(piece * last / PIECES).copied()).collect();
        values.dedup();
        // Equal values take the middle of their ranks, so a share is never quite 0 or 1.
        let share = |value: &f64| {
            let ranks =
                sorted.partition_point(|v| v < value) + sorted.partition_point(|v| v <= value);
            ranks as f64 / (2 * sorted.len()) as f64
        };
        Self { shares: values.iter().map(share).collect(), values }
    }

    /// The share of the surveyed points below `value`.
    pub(super) fn share(&self, value: f64) -> f64 {
        let above = self.values.partition_point(|&v| v <= value);
        if above == 0 || above == self.values.len() {
            return self.shares.get(above.saturating_sub(1)).copied().unwrap_or(0.5);
        }
        let t = (value - self.values[above - 1]) / (self.values[above] - self.values[above - 1]);
        self.shares[above - 1] + t * (self.shares[above] - self.shares[above - 1])
    }
}
