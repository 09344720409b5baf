//! 128-bit vectors on WebAssembly. Its levels differ only in how they multiply and add.
//!
//! A module cannot ask which instructions the engine has, since it does not load if any is missing. So the target
//! features of the build decide which levels exist: `+relaxed-simd` gives one, and `+simd128` alone the other two.

use std::arch::wasm32::*;
use std::marker::PhantomData;

use super::scalar::inlined;
use super::vector::packing_table;
use super::{Doubles, Isa, Mask, Simd, Task, Vector};

/// A way to compute `a * b + c` and `-a * b + c`.
pub(crate) trait MultiplyAdd: Copy {
    fn fma_32(a: v128, b: v128, c: v128) -> v128;
    fn fma_64(a: v128, b: v128, c: v128) -> v128;

    inlined! {
        fn fnma_32(a: v128, b: v128, c: v128) -> v128 { Self::fma_32(f32x4_neg(a), b, c) }
        fn fnma_64(a: v128, b: v128, c: v128) -> v128 { Self::fma_64(f64x2_neg(a), b, c) }
    }
}

/// On x86-64 an engine has about 14 registers to give, and the orbits of more vectors would spill.
const GROUP: usize = 4;

#[cfg(target_feature = "relaxed-simd")]
pub(super) use with_relaxed_simd::run;
#[cfg(not(target_feature = "relaxed-simd"))]
pub(super) use without_relaxed_simd::run;

#[cfg(target_feature = "relaxed-simd")]
mod with_relaxed_simd {
    use super::*;

    pub(crate) fn run<T: Task>(_: Simd, task: T) -> T::Output {
        task.run::<Wasm<Relaxed>, GROUP>(Wasm(PhantomData))
    }

    /// The instructions of relaxed SIMD, on an engine that fuses them.
    #[derive(Clone, Copy)]
    pub(crate) struct Relaxed;

    impl MultiplyAdd for Relaxed {
        inlined! {
            fn fma_32(a: v128, b: v128, c: v128) -> v128 { f32x4_relaxed_madd(a, b, c) }
            fn fma_64(a: v128, b: v128, c: v128) -> v128 { f64x2_relaxed_madd(a, b, c) }
            fn fnma_32(a: v128, b: v128, c: v128) -> v128 { f32x4_relaxed_nmadd(a, b, c) }
            fn fnma_64(a: v128, b: v128, c: v128) -> v128 { f64x2_relaxed_nmadd(a, b, c) }
        }
    }
}

#[cfg(not(target_feature = "relaxed-simd"))]
mod without_relaxed_simd {
    use mandel_core::Float;

    use super::*;

    pub(crate) fn run<T: Task>(level: Simd, task: T) -> T::Output {
        match level {
            Simd::Unfused => task.run::<Wasm<Unfused>, GROUP>(Wasm(PhantomData)),
            _ => task.run::<Wasm<Emulated>, GROUP>(Wasm(PhantomData)),
        }
    }

    /// The exact result, from ordinary operations.
    #[derive(Clone, Copy)]
    pub(crate) struct Emulated;

    impl MultiplyAdd for Emulated {
        #[inline(never)]
        fn fma_32(a: v128, b: v128, c: v128) -> v128 {
            let [a, b, c] = [a, b, c].map(|lanes: v128| F32x4::<Self>::new(lanes).to_array());
            let lane = |i: usize| Float::fma(a[i], b[i], c[i]);
            f32x4(lane(0), lane(1), lane(2), lane(3))
        }

        inlined! {
            fn fma_64(a: v128, b: v128, c: v128) -> v128 { mandel_core::fma::wasm::emulated(a, b, c) }
        }
    }

    /// A product and a sum, which round twice.
    #[derive(Clone, Copy)]
    pub(crate) struct Unfused;

    impl MultiplyAdd for Unfused {
        inlined! {
            fn fma_32(a: v128, b: v128, c: v128) -> v128 { f32x4_add(f32x4_mul(a, b), c) }
            fn fma_64(a: v128, b: v128, c: v128) -> v128 { f64x2_add(f64x2_mul(a, b), c) }
            fn fnma_32(a: v128, b: v128, c: v128) -> v128 { f32x4_sub(c, f32x4_mul(a, b)) }
            fn fnma_64(a: v128, b: v128, c: v128) -> v128 { f64x2_sub(c, f64x2_mul(a, b)) }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Wasm<M>(PhantomData<M>);

impl<M: MultiplyAdd> Isa for Wasm<M> {
    type F32 = F32x4<M>;
    type F64 = F64x2<M>;

    #[inline(never)]
    fn outline<R>(self, stage: impl FnOnce() -> R) -> R {
        stage()
    }
}

/// The bytes of `vector` in the `order` of a packing table.
#[inline(always)]
fn shuffled(vector: v128, order: &[u8; 16]) -> v128 {
    // SAFETY: the reference is to 16 bytes, and the load needs no alignment.
    let order = unsafe { v128_load(order.as_ptr().cast()) };
    #[cfg(target_feature = "relaxed-simd")]
    return i8x16_relaxed_swizzle(vector, order);
    #[cfg(not(target_feature = "relaxed-simd"))]
    i8x16_swizzle(vector, order)
}

/// The lanes of `chosen` where `mask` is set, and `otherwise` elsewhere. Each lane of a mask is all ones or all zeros,
/// for which the relaxed instruction has one result on every engine.
#[inline(always)]
fn select(mask: v128, chosen: v128, otherwise: v128) -> v128 {
    #[cfg(target_feature = "relaxed-simd")]
    return i32x4_relaxed_laneselect(chosen, otherwise, mask);
    #[cfg(not(target_feature = "relaxed-simd"))]
    v128_bitselect(chosen, otherwise, mask)
}

/// Defines a vector type, which is also its own mask, with the operations that have one instruction.
macro_rules! vector {
    ($vector:ident, $bitmask:ident, $($trait:ident::$method:ident = $intrinsic:ident),+) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $vector<M>(v128, PhantomData<M>);

        impl<M> $vector<M> {
            inlined! {
                fn new(lanes: v128) -> Self { Self(lanes, PhantomData) }
            }
        }

        impl<M: Copy> Mask for $vector<M> {
            inlined! {
                fn and(self, other: Self) -> Self { Self::new(v128_and(self.0, other.0)) }
                fn or(self, other: Self) -> Self { Self::new(v128_or(self.0, other.0)) }
                fn bits(self) -> u32 { $bitmask(self.0).into() }
            }
        }

        $(impl<M> std::ops::$trait for $vector<M> {
            type Output = Self;

            inlined! {
                fn $method(self, other: Self) -> Self { Self::new($intrinsic(self.0, other.0)) }
            }
        })+
    };
}

vector!(F32x4, i32x4_bitmask, Add::add = f32x4_add, Sub::sub = f32x4_sub, Mul::mul = f32x4_mul);
vector!(F64x2, i64x2_bitmask, Add::add = f64x2_add, Sub::sub = f64x2_sub, Mul::mul = f64x2_mul);

impl<M: MultiplyAdd> Vector for F32x4<M> {
    type Isa = Wasm<M>;
    type T = f32;
    type Mask = Self;
    const LANES: usize = 4;

    inlined! {
        fn splat(_: Wasm<M>, value: f32) -> Self { Self::new(f32x4_splat(value)) }
        fn load(_: Wasm<M>, from: &[f32]) -> Self {
            // SAFETY: the slice has 16 bytes, and the load needs no alignment.
            Self::new(unsafe { v128_load(from[..4].as_ptr().cast()) })
        }
        fn mask(_: Wasm<M>, bits: u32) -> Self {
            let lanes = u32x4(1, 2, 4, 8);
            Self::new(u32x4_eq(v128_and(u32x4_splat(bits), lanes), lanes))
        }
        fn store(self, to: &mut [f32]) {
            // SAFETY: as for `load`.
            unsafe { v128_store(to[..4].as_mut_ptr().cast(), self.0) }
        }
        fn fma(self, a: Self, b: Self) -> Self { Self::new(M::fma_32(self.0, a.0, b.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self::new(M::fnma_32(self.0, a.0, b.0)) }
        fn le(self, other: Self) -> Self { Self::new(f32x4_le(self.0, other.0)) }
        fn eq(self, other: Self) -> Self { Self::new(f32x4_eq(self.0, other.0)) }
        fn when(self, mask: Self, otherwise: Self) -> Self { Self::new(select(mask.0, self.0, otherwise.0)) }
        fn pack(self, bits: u32) -> Self {
            static TABLE: [[u8; 16]; 16] = packing_table();
            Self::new(shuffled(self.0, &TABLE[(bits & Self::ALL) as usize]))
        }
        fn add_words(self, other: Self) -> Self { Self::new(u32x4_add(self.0, other.0)) }
    }
}

impl<M: MultiplyAdd> Vector for F64x2<M> {
    type Isa = Wasm<M>;
    type T = f64;
    type Mask = Self;
    const LANES: usize = 2;

    inlined! {
        fn splat(_: Wasm<M>, value: f64) -> Self { Self::new(f64x2_splat(value)) }
        fn load(_: Wasm<M>, from: &[f64]) -> Self {
            // SAFETY: the slice has 16 bytes, and the load needs no alignment.
            Self::new(unsafe { v128_load(from[..2].as_ptr().cast()) })
        }
        fn mask(_: Wasm<M>, bits: u32) -> Self {
            let lanes = u32x4(1, 1, 2, 2);
            Self::new(u32x4_eq(v128_and(u32x4_splat(bits), lanes), lanes))
        }
        fn store(self, to: &mut [f64]) {
            // SAFETY: as for `load`.
            unsafe { v128_store(to[..2].as_mut_ptr().cast(), self.0) }
        }
        fn fma(self, a: Self, b: Self) -> Self { Self::new(M::fma_64(self.0, a.0, b.0)) }
        fn fnma(self, a: Self, b: Self) -> Self { Self::new(M::fnma_64(self.0, a.0, b.0)) }
        fn le(self, other: Self) -> Self { Self::new(f64x2_le(self.0, other.0)) }
        fn eq(self, other: Self) -> Self { Self::new(f64x2_eq(self.0, other.0)) }
        fn when(self, mask: Self, otherwise: Self) -> Self { Self::new(select(mask.0, self.0, otherwise.0)) }
        fn pack(self, bits: u32) -> Self {
            static TABLE: [[u8; 16]; 4] = packing_table();
            Self::new(shuffled(self.0, &TABLE[(bits & Self::ALL) as usize]))
        }
        fn add_words(self, other: Self) -> Self { Self::new(u64x2_add(self.0, other.0)) }
    }
}

impl<M: MultiplyAdd> Doubles for F64x2<M> {
    inlined! {
        fn exponent_to_low_bits(self) -> Self { Self::new(u64x2_shr(self.0, 52)) }
    }
}
