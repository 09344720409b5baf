//! Vectors of one lane.

use super::{Doubles, Isa, Mask, Task, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Scalar {
    /// Whether the processor has FMA instructions. Without them, each fused operation is a call into the maths library.
    #[cfg(target_arch = "x86_64")]
    has_fma: bool,
}

impl Isa for Scalar {
    type F32 = f32;
    type F64 = f64;

    #[inline(always)]
    fn outline<R>(self, stage: impl FnOnce() -> R) -> R {
        #[inline(never)]
        fn plain<R>(stage: impl FnOnce() -> R) -> R {
            stage()
        }

        #[cfg(target_arch = "x86_64")]
        if self.has_fma {
            return WithFma.outline(stage);
        }
        plain(stage)
    }
}

pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Scalar, 4>(Scalar {
        #[cfg(target_arch = "x86_64")]
        has_fma: false,
    })
}

/// [`run`] with FMA instructions.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "fma")]
pub(super) fn run_with_fma<T: Task>(task: T) -> T::Output {
    task.run::<Scalar, 4>(Scalar { has_fma: true })
}

/// A token that proves that the processor has FMA instructions.
#[cfg(target_arch = "x86_64")]
struct WithFma;

#[cfg(target_arch = "x86_64")]
impl WithFma {
    super::vector::outline!("fma");
}

/// Defines small methods that have to be inlined.
macro_rules! inlined {
    ($(fn $name:ident($($arguments:tt)*) $(-> $result:ty)? $body:block)+) => {
        $(#[inline(always)] fn $name($($arguments)*) $(-> $result)? $body)+
    };
}

#[cfg(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128")))]
pub(super) use inlined;

impl Mask for bool {
    inlined! {
        fn and(self, other: Self) -> Self { self & other }
        fn or(self, other: Self) -> Self { self | other }
        fn bits(self) -> u32 { self.into() }
    }
}

macro_rules! vector {
    ($type:ty) => {
        impl Vector for $type {
            type Isa = Scalar;
            type T = Self;
            type Mask = bool;
            const LANES: usize = 1;

            inlined! {
                fn splat(_: Scalar, value: Self) -> Self { value }
                fn load(_: Scalar, from: &[Self]) -> Self { from[0] }
                fn mask(_: Scalar, bits: u32) -> bool { bits & 1 == 1 }
                fn store(self, to: &mut [Self]) { to[0] = self }
                fn fma(self, a: Self, b: Self) -> Self { mandel_core::Float::fma(self, a, b) }
                fn fnma(self, a: Self, b: Self) -> Self { mandel_core::Float::fma(-self, a, b) }
                fn le(self, other: Self) -> bool { self <= other }
                fn eq(self, other: Self) -> bool { self == other }
                fn when(self, mask: bool, otherwise: Self) -> Self { if mask { self } else { otherwise } }
                fn pack(self, _: u32) -> Self { self }
                fn add_words(self, other: Self) -> Self {
                    Self::from_bits(self.to_bits().wrapping_add(other.to_bits()))
                }
            }
        }
    };
}

vector!(f32);
vector!(f64);

impl Doubles for f64 {
    inlined! {
        fn exponent_to_low_bits(self) -> Self {
            Self::from_bits(self.to_bits() >> 52)
        }
    }
}
