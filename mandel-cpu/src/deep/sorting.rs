//! Finds the next jump of each pixel of a group.

use mandel_deep::{Jump, Plan, unit_factor};

use super::buckets::Buckets;
use super::group::{Group, Lanes, WIDTH, Z};
use super::number::Discs;
use crate::simd::{Doubles, MAX_LANES, Mask};

impl<const SLOPES: bool> Buckets<SLOPES> {
    /// Sends the `lanes` to the buckets of their next jumps. The lanes of one jump stay in the
    /// group instead, and are returned with that jump, if they fill over three quarters of it, or
    /// if the group `is_intact` (it lost no pixel in this jump) and all need that jump.
    #[inline(always)]
    pub(super) fn sort<V: Doubles>(
        &mut self,
        (isa, plan): (V::Isa, &Plan),
        group: &mut Group<SLOPES>,
        jump: &Jump,
        norms: &[V; WIDTH],
        mut lanes: Lanes,
        is_intact: bool,
    ) -> Option<(usize, Lanes)> {
        let all = if is_intact { lanes } else { 0 };
        let mut listed = [0.0; WIDTH * MAX_LANES];
        for i in 0..WIDTH {
            norms[i].store(&mut listed[i * V::LANES..]);
        }
        let (mut entrances, mut kept) = (jump.entrances.iter(), None);
        while lanes != 0 {
            let (next, mut alike);
            if let Some(entrance) = entrances.next() {
                let disc = Discs::<V>::splat(isa, entrance);
                (next, alike) = (entrance.jump, lanes);
                for i in 0..WIDTH {
                    alike &= !(disc.is_outside(group.complexes(isa, Z, i), norms[i]).bits()
                        << (i * V::LANES));
                }
                if alike == 0 {
                    continue;
                }
            } else {
                (next, alike) = (plan.next(jump, listed[lanes.trailing_zeros() as usize]), 0);
                let (low, high) = plan.norms(jump, next);
                for i in 0..WIDTH {
                    let within =
                        V::splat(isa, low).le(norms[i]).and(norms[i].le(V::splat(isa, high)));
                    alike |= within.bits() << (i * V::LANES) & lanes;
                }
            }
            let factor = unit_factor(jump.unit_out, plan.jumps()[next].unit_in);
            if alike == all || alike.count_ones() as usize > WIDTH * V::LANES * 3 / 4 {
                kept = Some((next, alike, factor));
            } else {
                self.push::<V>(isa, next, group, alike, factor);
            }
            lanes &= !alike;
        }
        let (next, lanes, factor) = kept?;
        group.rescale::<V>(isa, factor);
        Some((next, lanes))
    }
}
