//! The two hardware number types.

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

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

    /// `self * a + b` with one rounding.
    #[must_use]
    fn fma(self, a: Self, b: Self) -> Self;
}

macro_rules! float {
    ($type:ty) => {
        impl sealed::Sealed for $type {}

        impl Float for $type {
            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $type
            }

            #[inline(always)]
            fn fma(self, a: Self, b: Self) -> Self {
                self.mul_add(a, b)
            }
        }
    };
}

float!(f32);
float!(f64);
