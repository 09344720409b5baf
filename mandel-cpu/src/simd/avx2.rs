//! 256-bit vectors on x86-64. A mask is a vector whose lanes have all bits set, or none.

use std::arch::x86_64::*;

use super::vector::{intrinsics, operators, outline, packing_table};
use super::{Doubles, Isa, Mask, Task, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Isa for Avx2 {
    type F32 = F32x8;
    type F64 = F64x4;

    outline!("avx2,fma,popcnt");
}

/// The orbits of six vectors fit the 16 registers; their points are read from memory.
#[target_feature(enable = "avx2,fma,popcnt")]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Avx2, 6>(Avx2(()))
}

#[derive(Clone, Copy)]
pub(crate) struct F32x8(__m256);

operators!(F32x8, _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps);

impl Mask for F32x8 {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(_mm256_and_ps(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_ps(self.0, other.0)) }
        fn bits(self) -> u32 { _mm256_movemask_ps(self.0) as u32 }
    }
}

impl Vector for F32x8 {
    type Isa = Avx2;
    type T = f32;
    type Mask = Self;
    const LANES: usize = 8;

    intrinsics! {
        fn splat(_: Avx2, value: f32) -> Self { Self(_mm256_set1_ps(value)) }
        fn load(_: Avx2, from: &[f32]) -> Self { Self(_mm256_loadu_ps(from[..8].as_ptr())) }
        fn mask(_: Avx2, bits: u32) -> Self {
            let lanes = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
            let chosen = _mm256_and_si256(_mm256_set1_epi32(bits as i32), lanes);
            Self(_mm256_castsi256_ps(_mm256_cmpeq_epi32(chosen, lanes)))
        }
        fn store(self, to: &mut [f32]) { _mm256_storeu_ps(to[..8].as_mut_ptr(), self.0) }
        fn fma(self, a: Self, b: Self) -> Self { Self(_mm256_fmadd_ps(self.0, a.0, b.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self(_mm256_fnmadd_ps(self.0, a.0, b.0)) }
        fn le(self, other: Self) -> Self { Self(_mm256_cmp_ps::<_CMP_LE_OQ>(self.0, other.0)) }
        fn eq(self, other: Self) -> Self { Self(_mm256_cmp_ps::<_CMP_EQ_OQ>(self.0, other.0)) }
        fn when(self, mask: Self, otherwise: Self) -> Self {
            Self(_mm256_blendv_ps(otherwise.0, self.0, mask.0))
        }
        fn pack(self, bits: u32) -> Self {
            static TABLE: [[u8; 8]; 256] = packing_table();
            let order = i64::from_le_bytes(TABLE[(bits & Self::ALL) as usize]);
            let order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(order));
            Self(_mm256_permutevar8x32_ps(self.0, order))
        }
        fn add_words(self, other: Self) -> Self {
            let (a, b) = (_mm256_castps_si256(self.0), _mm256_castps_si256(other.0));
            Self(_mm256_castsi256_ps(_mm256_add_epi32(a, b)))
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct F64x4(__m256d);

operators!(F64x4, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd);

impl Mask for F64x4 {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(_mm256_and_pd(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_pd(self.0, other.0)) }
        fn bits(self) -> u32 { _mm256_movemask_pd(self.0) as u32 }
    }
}

impl Vector for F64x4 {
    type Isa = Avx2;
    type T = f64;
    type Mask = Self;
    const LANES: usize = 4;

    intrinsics! {
        fn splat(_: Avx2, value: f64) -> Self { Self(_mm256_set1_pd(value)) }
        fn load(_: Avx2, from: &[f64]) -> Self { Self(_mm256_loadu_pd(from[..4].as_ptr())) }
        fn mask(_: Avx2, bits: u32) -> Self {
            let lanes = _mm256_setr_epi64x(1, 2, 4, 8);
            let chosen = _mm256_and_si256(_mm256_set1_epi64x(bits.into()), lanes);
            Self(_mm256_castsi256_pd(_mm256_cmpeq_epi64(chosen, lanes)))
        }
        fn store(self, to: &mut [f64]) { _mm256_storeu_pd(to[..4].as_mut_ptr(), self.0) }
        fn fma(self, a: Self, b: Self) -> Self { Self(_mm256_fmadd_pd(self.0, a.0, b.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self(_mm256_fnmadd_pd(self.0, a.0, b.0)) }
        fn le(self, other: Self) -> Self { Self(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0)) }
        fn eq(self, other: Self) -> Self { Self(_mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0)) }
        fn when(self, mask: Self, otherwise: Self) -> Self {
            Self(_mm256_blendv_pd(otherwise.0, self.0, mask.0))
        }
        fn pack(self, bits: u32) -> Self {
            static TABLE: [[u8; 8]; 16] = packing_table();
            let order = i64::from_le_bytes(TABLE[(bits & Self::ALL) as usize]);
            let order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(order));
            Self(_mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(self.0), order)))
        }
        fn add_words(self, other: Self) -> Self {
            let (a, b) = (_mm256_castpd_si256(self.0), _mm256_castpd_si256(other.0));
            Self(_mm256_castsi256_pd(_mm256_add_epi64(a, b)))
        }
    }
}

impl Doubles for F64x4 {
    intrinsics! {
        fn exponent_to_low_bits(self) -> Self {
            Self(_mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0))))
        }
    }
}
