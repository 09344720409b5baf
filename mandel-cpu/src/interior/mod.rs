//! Proofs that an orbit never escapes, for both kernels: the tests for the main cardioid and the
//! period-2 bulb, and [`trap`]ping discs.
#![allow(clippy::needless_range_loop, reason = "one index picks a vector from several arrays")]

mod trap;

use crate::simd::{Mask, Vector};
pub(crate) use trap::{Map, Quadratic, Slack, trapped};

/// The lanes whose c lies within the main cardioid or the period-2 bulb, by the `margin` that
/// [`mandel_core::shortcuts`] defines.
#[inline(always)]
pub(crate) fn in_cardioid_or_bulb<V: Vector>(isa: V::Isa, (cr, ci): (V, V), margin: V) -> u32 {
    let quarter = V::constant(isa, 0.25);
    let (x, y2, bulb_x) = (cr - quarter, ci * ci, cr + V::constant(isa, 1.0));
    let q = x.fma(x, y2);
    let cardioid = quarter.fnma(y2, q.fma(q + x, margin)).le(V::constant(isa, 0.0));
    let bulb = bulb_x.fma(bulb_x, y2).le(quarter * quarter - margin);
    cardioid.or(bulb).bits()
}

/// Decides at which of a kernel's checks to attempt a proof. Most long orbits escape, so the
/// attempts back off while they fail, until `MAX_SKIPPED` checks pass between two of them.
#[derive(Default)]
pub(crate) struct Backoff<const MAX_SKIPPED: u32> {
    /// The checks since the last successful proof.
    checks: u32,
    /// The checks that are still to be skipped.
    skipped: u32,
}

impl<const MAX_SKIPPED: u32> Backoff<MAX_SKIPPED> {
    /// Counts a check. If an attempt is due, it returns the checks since the last success.
    #[inline(always)]
    pub(crate) fn check(&mut self) -> Option<u32> {
        self.checks = self.checks.saturating_add(1);
        let is_due = self.skipped == 0;
        self.skipped = self.skipped.saturating_sub(1);
        is_due.then_some(self.checks)
    }

    /// Notes the outcome of an attempt.
    #[inline(always)]
    pub(crate) fn record(&mut self, has_succeeded: bool) {
        if has_succeeded {
            *self = Self::default();
        } else {
            self.skipped = (self.checks / 2).min(MAX_SKIPPED);
        }
    }
}
