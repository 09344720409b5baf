//! 512-bit vectors on x86-64.

use std::arch::x86_64::*;

use super::scalar::inlined;
use super::vector::{intrinsics, operators, outline};
use super::{Doubles, Isa, Mask, Task, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Isa for Avx512 {
    type F32 = F32x16;
    type F64 = F64x8;

    outline!("avx512f,avx512dq,avx512bw,avx512vl,avx2,fma,popcnt");
}

/// Six vectors keep two FMA units busy, and their 24 values fit the 32 registers.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx2,fma,popcnt")]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Avx512, 6>(Avx512(()))
}

macro_rules! mask {
    ($type:ty) => {
        impl Mask for $type {
            inlined! {
                fn and(self, other: Self) -> Self { self & other }
                fn or(self, other: Self) -> Self { self | other }
                fn bits(self) -> u32 { self.into() }
            }
        }
    };
}

mask!(u8);
mask!(u16);

#[derive(Clone, Copy)]
pub(crate) struct F32x16(__m512);

operators!(F32x16, _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps);

impl Vector for F32x16 {
    type Isa = Avx512;
    type T = f32;
    type Mask = u16;
    const LANES: usize = 16;

    inlined! {
        fn mask(_: Avx512, bits: u32) -> u16 { bits as u16 }
    }

    intrinsics! {
        fn splat(_: Avx512, value: f32) -> Self { Self(_mm512_set1_ps(value)) }
        fn load(_: Avx512, from: &[f32]) -> Self { Self(_mm512_loadu_ps(from[..16].as_ptr())) }
        fn store(self, to: &mut [f32]) { _mm512_storeu_ps(to[..16].as_mut_ptr(), self.0) }
        fn fma(self, a: Self, b: Self) -> Self { Self(_mm512_fmadd_ps(self.0, a.0, b.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self(_mm512_fnmadd_ps(self.0, a.0, b.0)) }
        fn le(self, other: Self) -> u16 { _mm512_cmp_ps_mask::<_CMP_LE_OQ>(self.0, other.0) }
        fn eq(self, other: Self) -> u16 { _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(self.0, other.0) }
        fn when(self, mask: u16, otherwise: Self) -> Self {
            Self(_mm512_mask_blend_ps(mask, otherwise.0, self.0))
        }
        fn store_when(self, mask: u16, to: &mut Self) {
            _mm512_mask_storeu_ps((&raw mut to.0).cast(), mask, self.0)
        }
        fn norm_when(self, mask: u16, x: Self, y: Self) -> Self {
            Self(_mm512_mask3_fmadd_ps(x.0, x.0, _mm512_mask_mul_ps(self.0, mask, y.0, y.0), mask))
        }
        fn add_words_when(self, mask: u16, other: Self) -> Self {
            let (a, b) = (_mm512_castps_si512(self.0), _mm512_castps_si512(other.0));
            Self(_mm512_castsi512_ps(_mm512_mask_add_epi32(a, mask, a, b)))
        }
        fn pack(self, bits: u32) -> Self { Self(_mm512_maskz_compress_ps(bits as u16, self.0)) }
        fn add_words(self, other: Self) -> Self {
            let (a, b) = (_mm512_castps_si512(self.0), _mm512_castps_si512(other.0));
            Self(_mm512_castsi512_ps(_mm512_add_epi32(a, b)))
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct F64x8(__m512d);

operators!(F64x8, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd);

impl Vector for F64x8 {
    type Isa = Avx512;
    type T = f64;
    type Mask = u8;
    const LANES: usize = 8;

    inlined! {
        fn mask(_: Avx512, bits: u32) -> u8 { bits as u8 }
    }

    intrinsics! {
        fn splat(_: Avx512, value: f64) -> Self { Self(_mm512_set1_pd(value)) }
        fn load(_: Avx512, from: &[f64]) -> Self { Self(_mm512_loadu_pd(from[..8].as_ptr())) }
        fn store(self, to: &mut [f64]) { _mm512_storeu_pd(to[..8].as_mut_ptr(), self.0) }
        fn fma(self, a: Self, b: Self) -> Self { Self(_mm512_fmadd_pd(self.0, a.0, b.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self(_mm512_fnmadd_pd(self.0, a.0, b.0)) }
        fn le(self, other: Self) -> u8 { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0) }
        fn eq(self, other: Self) -> u8 { _mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0) }
        fn when(self, mask: u8, otherwise: Self) -> Self {
            Self(_mm512_mask_blend_pd(mask, otherwise.0, self.0))
        }
        fn store_when(self, mask: u8, to: &mut Self) {
            _mm512_mask_storeu_pd((&raw mut to.0).cast(), mask, self.0)
        }
        fn norm_when(self, mask: u8, x: Self, y: Self) -> Self {
            Self(_mm512_mask3_fmadd_pd(x.0, x.0, _mm512_mask_mul_pd(self.0, mask, y.0, y.0), mask))
        }
        fn add_words_when(self, mask: u8, other: Self) -> Self {
            let (a, b) = (_mm512_castpd_si512(self.0), _mm512_castpd_si512(other.0));
            Self(_mm512_castsi512_pd(_mm512_mask_add_epi64(a, mask, a, b)))
        }
        fn pack(self, bits: u32) -> Self { Self(_mm512_maskz_compress_pd(bits as u8, self.0)) }
        fn add_words(self, other: Self) -> Self {
            let (a, b) = (_mm512_castpd_si512(self.0), _mm512_castpd_si512(other.0));
            Self(_mm512_castsi512_pd(_mm512_add_epi64(a, b)))
        }
    }
}

impl Doubles for F64x8 {
    intrinsics! {
        fn exponent_to_low_bits(self) -> Self {
            Self(_mm512_castsi512_pd(_mm512_srli_epi64::<52>(_mm512_castpd_si512(self.0))))
        }
    }
}
