//! What the loops need to know of the job, and the tests that are made before a point's first iteration.

use mandel_core::{Complex, Control, Float, shortcuts};

use super::Direct;
use super::group::Group;
use crate::interior::in_cardioid_or_bulb;
use crate::simd::{Element, Mask, Vector};

/// The constants of a job. `SQUARE` is whether the power is 2.
pub(super) struct Rules<'a, V: Vector, const SQUARE: bool> {
    pub(super) isa: V::Isa,
    pub(super) limit: u32,
    /// The square of the bailout radius.
    pub(super) r2: V::T,
    /// The band around |c| = 2 in which an escaped orbit may come back; see [`shortcuts::rim`].
    pub(super) rim: V::T,
    /// Whether interior points may be detected before the iteration limit.
    pub(super) shortcuts: bool,
    /// Whether the test for the main cardioid and the period-2 bulb applies.
    pub(super) cardioid: bool,
    /// Whether the test for trapping discs holds for this formula.
    pub(super) discs: bool,
    power: u32,
    is_julia: bool,
    /// What all points share: the first z, or a Julia set's c.
    fixed: Complex<V::T>,
    /// The derivatives of the first z and of c by the pixel's position.
    first_dz: Complex<V::T>,
    pub(super) dc: Complex<V::T>,
    /// The integer 1 as a [word](Element). It is a field because the compiler, given a constant,
    /// turns one masked addition into two operations.
    pub(super) one: V::T,
    pub(super) control: &'a Control,
}

impl<'a, V: Vector, const SQUARE: bool> Rules<'a, V, SQUARE> {
    pub(super) fn new(isa: V::Isa, kernel: &Direct<'a, V::T>) -> Self {
        let Direct { ref params, shortcuts, control, step, .. } = *kernel;
        let r2 = V::T::from_f64(params.bailout() * params.bailout());
        let (limit, rim) = (params.iterations() as u32, shortcuts::rim(params));
        let (formula, step, zero) =
            (params.formula(), step.unwrap_or_default(), Complex::default());
        let julia =
            formula.julia().map(|c| Complex::new(V::T::from_f64(c.re), V::T::from_f64(c.im)));
        let (first_dz, dc) = if julia.is_some() { (step, zero) } else { (zero, step) };
        let cardioid = shortcuts && formula.has_interior_tests();
        Self {
            isa,
            limit,
            r2,
            rim,
            shortcuts,
            cardioid,
            discs: formula.has_trapping_discs(),
            power: formula.power(),
            is_julia: julia.is_some(),
            fixed: julia.unwrap_or(zero),
            first_dz,
            dc,
            one: V::T::from_word(1),
            control,
        }
    }

    /// Sets the first z of a group whose points were loaded as c. For a Julia set, the points
    /// become the first z instead, and c is the set's constant.
    #[inline(always)]
    pub(super) fn begin<const N: usize, const D: usize>(&self, group: &mut Group<V, N, D>) {
        let dz = (V::splat(self.isa, self.first_dz.re), V::splat(self.isa, self.first_dz.im));
        let fixed = (V::splat(self.isa, self.fixed.re), V::splat(self.isa, self.fixed.im));
        for i in 0..N {
            if self.is_julia {
                group.set_z(i, (group.cr[i], group.ci[i]), dz);
                (group.cr[i], group.ci[i]) = fixed;
            } else {
                group.set_z(i, fixed, dz);
            }
        }
    }

    #[inline(always)]
    pub(super) fn power(&self) -> u32 {
        if SQUARE { 2 } else { self.power }
    }

    /// The lanes of vector `i` that lie well within the main cardioid or the period-2 bulb.
    #[inline(always)]
    pub(super) fn interior<const N: usize, const D: usize>(
        &self,
        group: &Group<V, N, D>,
        i: usize,
    ) -> u32 {
        let margin = V::splat(self.isa, shortcuts::interior_margin());
        in_cardioid_or_bulb(self.isa, (group.cr[i], group.ci[i]), margin)
    }

    /// Whether any of the `lanes` needs a bailout test at every iteration, because its orbit could
    /// come back after escaping.
    #[inline(always)]
    pub(super) fn on_rim<const N: usize, const D: usize>(
        &self,
        group: &Group<V, N, D>,
        lanes: [u32; N],
    ) -> bool {
        let mut found = 0;
        if self.rim > V::T::default() {
            for i in 0..N {
                let (cr, ci) = (group.cr[i], group.ci[i]);
                let off = cr.fma(cr, ci.fma(ci, V::constant(self.isa, -4.0)));
                found |= (off * off).le(V::splat(self.isa, self.rim)).bits() & lanes[i];
            }
        }
        found != 0
    }
}
