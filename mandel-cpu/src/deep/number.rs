//! Vectors of complex numbers.

use mandel_core::Complex;
use mandel_deep::Entrance;

use crate::simd::Doubles;

#[derive(Clone, Copy)]
pub(super) struct Complexes<V> {
    pub(super) re: V,
    pub(super) im: V,
}

impl<V: Doubles> Complexes<V> {
    #[inline(always)]
    pub(super) fn splat(isa: V::Isa, c: Complex<f64>) -> Self {
        Self { re: V::splat(isa, c.re), im: V::splat(isa, c.im) }
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self * a`.
    #[inline(always)]
    pub(super) fn times(self, a: Self) -> Self {
        Self { re: self.im.fnma(a.im, self.re * a.re), im: self.im.fma(a.re, self.re * a.im) }
    }

    /// `self * a + b`.
    #[inline(always)]
    pub(super) fn times_plus(self, a: Self, b: Self) -> Self {
        Self {
            re: self.im.fnma(a.im, self.re.fma(a.re, b.re)),
            im: self.im.fma(a.re, self.re.fma(a.im, b.im)),
        }
    }

    /// `self² + b`.
    #[inline(always)]
    pub(super) fn square_plus(self, b: Self) -> Self {
        Self {
            re: self.re.fma(self.re, self.im.fnma(self.im, b.re)),
            im: (self.re + self.re).fma(self.im, b.im),
        }
    }

    #[inline(always)]
    pub(super) fn norm(self) -> V {
        self.re.fma(self.re, self.im * self.im)
    }

    /// `self` where `mask` is set, and `otherwise` elsewhere.
    #[inline(always)]
    pub(super) fn when(self, mask: V::Mask, otherwise: Self) -> Self {
        Self { re: self.re.when(mask, otherwise.re), im: self.im.when(mask, otherwise.im) }
    }
}

/// The disc of an [`Entrance`] in every lane.
#[derive(Clone, Copy)]
pub(super) struct Discs<V> {
    factor: Complexes<V>,
    bound: V,
}

impl<V: Doubles> Discs<V> {
    #[inline(always)]
    pub(super) fn splat(isa: V::Isa, entrance: &Entrance) -> Self {
        Self {
            factor: Complexes::splat(isa, entrance.factor),
            bound: V::splat(isa, entrance.bound),
        }
    }

    /// The lanes in which `z`, which has this `norm`, is not in the disc.
    #[inline(always)]
    pub(super) fn is_outside(&self, z: Complexes<V>, norm: V) -> V::Mask {
        self.bound.le(z.re.fma(self.factor.re, z.im.fma(self.factor.im, norm)))
    }
}
