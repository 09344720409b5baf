//! When the direct kernel looks for [trapping discs](crate::interior).

use super::group::{CYCLE_INTERVAL, Group};
use crate::interior::{Backoff, Quadratic, Slack, trapped};
use crate::simd::{Isa, Vector};

/// The most checks that are skipped after a failure. Searches for a period that find none then take
/// less than 1% of the time.
const MAX_SKIPPED: u32 = 8000 / CYCLE_INTERVAL;
/// The error is twice the rounding error of an `f64` iteration within the radius 2, with room to spare.
const SLACK: Slack = Slack { error: 1e-14, eta: 1.0 / 1024.0 };

#[derive(Default)]
pub(super) struct Trap(Backoff<MAX_SKIPPED>);

impl Trap {
    /// Attempts a proof if one is due. Returns those of the `lanes` that it proves to be interior.
    #[inline(always)]
    pub(super) fn check<V: Vector, const N: usize, const D: usize>(
        &mut self,
        isa: V::Isa,
        group: &Group<V, N, D>,
        lanes: &[u32; N],
    ) -> [u32; N] {
        // In f32 the rounding errors are as large as the discs would be.
        if size_of::<V::T>() < size_of::<f64>() {
            return [0; N];
        }
        let Some(checks) = self.0.check() else { return [0; N] };
        let lanes = *lanes;
        let found = isa.outline(
            #[inline(always)]
            || {
                let mut z = [(group.x[0], group.y[0]); N];
                for i in 1..N {
                    z[i] = (group.x[i], group.y[i]);
                }
                let map = Quadratic { cr: &group.cr, ci: &group.ci };
                trapped(isa, &map, &z, &lanes, SLACK, checks)
            },
        );
        self.0.record(found != [0; N]);
        found
    }
}
