//! 128-bit vectors on 64-bit Arm.

use std::arch::aarch64::*;

use super::vector::{intrinsics, operators, outline, packing_table};
use super::{Doubles, Isa, Mask, Task, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Neon(());

impl Isa for Neon {
    type F32 = F32x4;
    type F64 = F64x2;

    outline!("neon");
}

/// The 24 values of six vectors fit the 32 registers.
#[target_feature(enable = "neon")]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Neon, 6>(Neon(()))
}

#[derive(Clone, Copy)]
pub(crate) struct F32x4(float32x4_t);

#[derive(Clone, Copy)]
pub(crate) struct M32x4(uint32x4_t);

const LANE_BITS_32: [u32; 4] = [1, 2, 4, 8];

operators!(F32x4, vaddq_f32, vsubq_f32, vmulq_f32);

impl Mask for M32x4 {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(vandq_u32(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(vorrq_u32(self.0, other.0)) }
        fn bits(self) -> u32 { vaddvq_u32(vandq_u32(self.0, vld1q_u32(LANE_BITS_32.as_ptr()))) }
    }
}

impl Vector for F32x4 {
    type Isa = Neon;
    type T = f32;
    type Mask = M32x4;
    const LANES: usize = 4;

    intrinsics! {
        fn splat(_: Neon, value: f32) -> Self { Self(vdupq_n_f32(value)) }
        fn load(_: Neon, from: &[f32]) -> Self { Self(vld1q_f32(from[..4].as_ptr())) }
        fn mask(_: Neon, bits: u32) -> M32x4 {
            M32x4(vtstq_u32(vdupq_n_u32(bits), vld1q_u32(LANE_BITS_32.as_ptr())))
        }
        fn store(self, to: &mut [f32]) { vst1q_f32(to[..4].as_mut_ptr(), self.0) }
        fn fma(self, a: Self, b: Self) -> Self { Self(vfmaq_f32(b.0, self.0, a.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self(vfmsq_f32(b.0, self.0, a.0)) }
        fn le(self, other: Self) -> M32x4 { M32x4(vcleq_f32(self.0, other.0)) }
        fn eq(self, other: Self) -> M32x4 { M32x4(vceqq_f32(self.0, other.0)) }
        fn when(self, mask: M32x4, otherwise: Self) -> Self { Self(vbslq_f32(mask.0, self.0, otherwise.0)) }
        fn pack(self, bits: u32) -> Self {
            static TABLE: [[u8; 16]; 16] = packing_table();
            let order = vld1q_u8(TABLE[(bits & Self::ALL) as usize].as_ptr());
            Self(vreinterpretq_f32_u8(vqtbl1q_u8(vreinterpretq_u8_f32(self.0), order)))
        }
        fn add_words(self, other: Self) -> Self {
            let (a, b) = (vreinterpretq_u32_f32(self.0), vreinterpretq_u32_f32(other.0));
            Self(vreinterpretq_f32_u32(vaddq_u32(a, b)))
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct F64x2(float64x2_t);

#[derive(Clone, Copy)]
pub(crate) struct M64x2(uint64x2_t);

const LANE_BITS_64: [u64; 2] = [1, 2];

operators!(F64x2, vaddq_f64, vsubq_f64, vmulq_f64);

impl Mask for M64x2 {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(vandq_u64(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(vorrq_u64(self.0, other.0)) }
        fn bits(self) -> u32 { vaddvq_u64(vandq_u64(self.0, vld1q_u64(LANE_BITS_64.as_ptr()))) as u32 }
    }
}

impl Vector for F64x2 {
    type Isa = Neon;
    type T = f64;
    type Mask = M64x2;
    const LANES: usize = 2;

    intrinsics! {
        fn splat(_: Neon, value: f64) -> Self { Self(vdupq_n_f64(value)) }
        fn load(_: Neon, from: &[f64]) -> Self { Self(vld1q_f64(from[..2].as_ptr())) }
        fn mask(_: Neon, bits: u32) -> M64x2 {
            M64x2(vtstq_u64(vdupq_n_u64(bits.into()), vld1q_u64(LANE_BITS_64.as_ptr())))
        }
        fn store(self, to: &mut [f64]) { vst1q_f64(to[..2].as_mut_ptr(), self.0) }
        fn fma(self, a: Self, b: Self) -> Self { Self(vfmaq_f64(b.0, self.0, a.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self(vfmsq_f64(b.0, self.0, a.0)) }
        fn le(self, other: Self) -> M64x2 { M64x2(vcleq_f64(self.0, other.0)) }
        fn eq(self, other: Self) -> M64x2 { M64x2(vceqq_f64(self.0, other.0)) }
        fn when(self, mask: M64x2, otherwise: Self) -> Self { Self(vbslq_f64(mask.0, self.0, otherwise.0)) }
        fn pack(self, bits: u32) -> Self {
            static TABLE: [[u8; 16]; 4] = packing_table();
            let order = vld1q_u8(TABLE[(bits & Self::ALL) as usize].as_ptr());
            Self(vreinterpretq_f64_u8(vqtbl1q_u8(vreinterpretq_u8_f64(self.0), order)))
        }
        fn add_words(self, other: Self) -> Self {
            let (a, b) = (vreinterpretq_u64_f64(self.0), vreinterpretq_u64_f64(other.0));
            Self(vreinterpretq_f64_u64(vaddq_u64(a, b)))
        }
    }
}

impl Doubles for F64x2 {
    intrinsics! {
        fn exponent_to_low_bits(self) -> Self {
            Self(vreinterpretq_f64_u64(vshrq_n_u64::<52>(vreinterpretq_u64_f64(self.0))))
        }
    }
}
