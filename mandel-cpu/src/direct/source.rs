//! Turns slots, which name pixels, into vectors of points in the plane.

use mandel_core::{Float, Grid};

use super::group::Group;
use crate::simd::{MAX_LANES, Vector};
use crate::tile::{Place, Strip, unslot};

/// Up to this distance in pixels from the centre, an `f32` holds a pixel's offset exactly.
const EXACT_OFFSET: f64 = (1 << 22) as f64;

pub(super) struct Source<V: Vector> {
    isa: V::Isa,
    grid: Grid<V::T>,
    /// Each lane holds its own index: 0, 1, 2, …
    lane_numbers: V,
}

impl<V: Vector> Source<V> {
    #[inline(always)]
    pub(super) fn new(isa: V::Isa, grid: Grid<V::T>) -> Self {
        let numbers: [V::T; MAX_LANES] = std::array::from_fn(|lane| V::T::from_f64(lane as f64));
        Self { isa, grid, lane_numbers: V::load(isa, &numbers) }
    }

    /// Loads the c of `group`. Each of `slots` names the first point of one vector. Returns the
    /// lanes that are in use.
    #[inline(always)]
    pub(super) fn load<const N: usize, const D: usize>(
        &self,
        strips: &[Strip<'_>],
        slots: &[u32],
        group: &mut Group<V, N, D>,
    ) -> [u32; N] {
        let (isa, center, step) = (self.isa, self.grid.center(), self.grid.step());
        if let Some((u, v)) = self.block::<N>(strips, slots) {
            let u = V::constant(isa, u) + self.lane_numbers;
            for i in 0..N {
                let v = V::T::from_f64(v - i as f64);
                group.cr[i] =
                    u.fma(V::splat(isa, step.re), V::splat(isa, (-v).fma(step.im, center.re)));
                group.ci[i] =
                    u.fma(V::splat(isa, step.im), V::splat(isa, v.fma(step.re, center.im)));
            }
            return [V::ALL; N];
        }
        let (mut re, mut im) =
            ([[V::T::default(); MAX_LANES]; N], [[V::T::default(); MAX_LANES]; N]);
        let mut lanes = [0; N];
        for (i, &slot) in slots.iter().enumerate() {
            let (strip, index) = unslot(slot);
            let count = (strips[strip].out.len() - index).min(V::LANES);
            lanes[i] = (1 << count) - 1;
            for lane in 0..count {
                let c = strips[strip].place.point(&self.grid, index + lane);
                (re[i][lane], im[i][lane]) = (c.re, c.im);
            }
        }
        for i in 0..N {
            (group.cr[i], group.ci[i]) = (V::load(isa, &re[i]), V::load(isa, &im[i]));
        }
        lanes
    }

    /// The offset of the top left pixel from the centre, if the vectors are full and lie one below
    /// the other.
    ///
    /// A group can span tiles, and a thread gets any tiles in any order, so each vector is checked.
    #[inline(always)]
    fn block<const N: usize>(&self, strips: &[Strip<'_>], slots: &[u32]) -> Option<(f64, f64)> {
        let (column, row) = Self::full_row(strips, slots[0])?;
        for i in 1..N {
            if Self::full_row(strips, *slots.get(i)?)? != (column, row + i as u32) {
                return None;
            }
        }
        let (u, v) = self.grid.offset(column, row);
        (u.abs() < EXACT_OFFSET).then_some((u, v))
    }

    /// The first pixel of the vector at `slot`, if the vector is filled by adjacent pixels of one
    /// row.
    #[inline(always)]
    fn full_row(strips: &[Strip<'_>], slot: u32) -> Option<(u32, u32)> {
        let (strip, index) = unslot(slot);
        let Strip { place: Place::Row { column, row }, out, .. } = &strips[strip] else {
            return None;
        };
        (index + V::LANES <= out.len()).then_some((column + index as u32, *row))
    }
}
