//! Tells that an orbit in a Julia set is attracted to a cycle.
//!
//! A small derivative alone does not show that, since one close pass by 0 gives it too. But if the derivative falls
//! far over a stretch that begins and ends at about its smallest |z|, a disc around that z is mapped into itself.

use crate::orbit::ATTRACTED_LOG2;
use crate::wide::Wide;

/// Two values of |z^N| count as equal if their log2 are this close.
const SLACK_BITS: f64 = 0.25;

/// The beginning of the present stretch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Attraction {
    log2_power: f64,
    derivative_exponent: i64,
}

impl Attraction {
    /// Whether a stretch ends at `z`, where the orbit of z^`power` has come after `length` iterations, with a
    /// derivative of this binary exponent. It must see every value in turn.
    #[inline(always)]
    pub(super) fn shows_at(
        &mut self,
        z: Wide,
        power: u32,
        length: u64,
        derivative_exponent: i64,
    ) -> bool {
        let log2_power = f64::from(power) * z.log2();
        let has_shown = length > 0
            && log2_power <= self.log2_power + SLACK_BITS
            && derivative_exponent - self.derivative_exponent < ATTRACTED_LOG2;
        // The stretch also begins anew ever more rarely, since the orbit may not come as near to 0 again.
        if length == 0 || length.is_power_of_two() || log2_power < self.log2_power - SLACK_BITS {
            *self = Self { log2_power, derivative_exponent };
        }
        has_shown
    }
}
