//! The two hardware number types.

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex;

mod sealed {
    pub trait Sealed {}
}

/// `f32` or `f64`, for code that is written once for both.
pub trait Float:
    sealed::Sealed
    + Copy
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Into<f64>
    + 'static
{
    /// The nearest value to `value`.
    fn from_f64(value: f64) -> Self;

    /// `self * a + b` with one rounding. Use this and not `mul_add`, which on Windows with MinGW
    /// calls a C library that rounds more than once, and on WebAssembly is many times slower.
    #[must_use]
    fn fma(self, a: Self, b: Self) -> Self;
}

macro_rules! float {
    ($type:ty, $fma:path) => {
        impl sealed::Sealed for $type {}

        impl Float for $type {
            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $type
            }

            #[inline(always)]
            fn fma(self, a: Self, b: Self) -> Self {
                #[cfg(all(windows, target_env = "gnu"))]
                return libm::Libm::<$type>::fma(self, a, b);
                #[cfg(not(all(windows, target_env = "gnu")))]
                $fma(self, a, b)
            }
        }
    };
}

float!(f32, f32::mul_add);
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
float!(f64, f64::mul_add);
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
float!(f64, crate::fma::wasm::scalar);

/// `z` in `f64`, which holds it exactly.
#[inline(always)]
pub(crate) fn wide<T: Float>(z: Complex<T>) -> Complex<f64> {
    Complex::new(z.re.into(), z.im.into())
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    /// For whole numbers, `i128` has the exact result, and its conversion rounds once.
    #[test]
    fn fma_rounds_once() {
        let mut state = 1_u64;
        let mut whole = |bits: u32| {
            state = state.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
            i128::from(state as i64 >> (64 - bits))
        };
        for shift in (0..60).cycle().take(6000) {
            let (a, b, c) = (whole(24), whole(24), whole(24) << (shift / 2));
            assert_eq!(black_box(a as f32).fma(b as f32, c as f32), (a * b + c) as f32);
            let (a, b, c) = (whole(53), whole(53), whole(53) << shift);
            assert_eq!(black_box(a as f64).fma(b as f64, c as f64), (a * b + c) as f64);
        }
    }
}
