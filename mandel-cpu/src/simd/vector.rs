//! What the kernels ask of an instruction set.

use std::ops::{Add, Mul, Sub};

use mandel_core::Float;

/// The most lanes in any vector.
pub(crate) const MAX_LANES: usize = 16;

/// A token that proves that the processor has an instruction set, and names the set's vector types.
pub(crate) trait Isa: Copy {
    type F32: Vector<T = f32, Isa = Self>;
    type F64: Doubles<Isa = Self>;

    /// Runs `stage`, which must be `#[inline(always)]`, as a separate function that is compiled
    /// with the instruction set. The stage then has all registers to itself, and is compiled once
    /// for all its callers.
    fn outline<R>(self, stage: impl FnOnce() -> R) -> R;
}

/// The number in a lane. A lane can also carry a *word*, which is a `u32` stored in its bits, so
/// that iteration counts and slots are packed by the same instructions as the numbers.
pub(crate) trait Element: Float {
    type Vector<I: Isa>: Vector<T = Self, Isa = I>;

    fn from_word(word: u32) -> Self;
    fn word(self) -> u32;
}

impl Element for f32 {
    type Vector<I: Isa> = I::F32;

    #[inline(always)]
    fn from_word(word: u32) -> Self {
        Self::from_bits(word)
    }

    #[inline(always)]
    fn word(self) -> u32 {
        self.to_bits()
    }
}

impl Element for f64 {
    type Vector<I: Isa> = I::F64;

    #[inline(always)]
    fn from_word(word: u32) -> Self {
        Self::from_bits(word.into())
    }

    #[inline(always)]
    fn word(self) -> u32 {
        self.to_bits() as u32
    }
}

/// One truth value for each lane.
pub(crate) trait Mask: Copy {
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// Bit `i` is lane `i`.
    fn bits(self) -> u32;
}

/// Lanes of `T`. Every operation rounds exactly as its scalar form does, except at the level
/// [`Unfused`](super::Simd::Unfused).
pub(crate) trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    type Isa: Isa;
    type T: Element;
    type Mask: Mask;
    const LANES: usize;
    /// [`Mask::bits`] with every lane set.
    const ALL: u32 = (1 << Self::LANES) - 1;

    fn splat(isa: Self::Isa, value: Self::T) -> Self;
    /// Reads the first `LANES` of `from`.
    fn load(isa: Self::Isa, from: &[Self::T]) -> Self;
    /// The inverse of [`Mask::bits`].
    fn mask(isa: Self::Isa, bits: u32) -> Self::Mask;
    /// Writes the first `LANES` of `to`.
    fn store(self, to: &mut [Self::T]);
    /// `self * a + b`, fused.
    fn fma(self, a: Self, b: Self) -> Self;
    /// `-self * a + b`, fused.
    fn fnma(self, a: Self, b: Self) -> Self;
    /// The lanes in which `self <= other`. A NaN compares as false.
    fn le(self, other: Self) -> Self::Mask;
    /// The lanes in which `self == other`. A NaN compares as false.
    fn eq(self, other: Self) -> Self::Mask;
    /// `self` where `mask` is set, and `otherwise` elsewhere.
    fn when(self, mask: Self::Mask, otherwise: Self) -> Self;
    /// Moves the lanes whose bit is set to the front, in order. The rest are unspecified.
    fn pack(self, bits: u32) -> Self;
    /// Adds the lanes' bits as integers.
    fn add_words(self, other: Self) -> Self;

    /// Overwrites the lanes of `to` where `mask` is set.
    #[inline(always)]
    fn store_when(self, mask: Self::Mask, to: &mut Self) {
        *to = self.when(mask, *to);
    }

    /// `fma(x, x, y * y)` where `mask` is set, and `self` elsewhere.
    #[inline(always)]
    fn norm_when(self, mask: Self::Mask, x: Self, y: Self) -> Self {
        x.fma(x, y * y).when(mask, self)
    }

    /// [`add_words`](Self::add_words) where `mask` is set, and `self` elsewhere.
    #[inline(always)]
    fn add_words_when(self, mask: Self::Mask, other: Self) -> Self {
        self.add_words(other).when(mask, self)
    }

    #[inline(always)]
    fn constant(isa: Self::Isa, value: f64) -> Self {
        Self::splat(isa, Self::T::from_f64(value))
    }

    #[inline(always)]
    fn splat_word(isa: Self::Isa, word: u32) -> Self {
        Self::splat(isa, Self::T::from_word(word))
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    fn to_array(self) -> [Self::T; MAX_LANES] {
        let mut array = [Self::T::default(); MAX_LANES];
        self.store(&mut array);
        array
    }
}

/// The further operations that the deep kernel needs on `f64` lanes.
pub(crate) trait Doubles: Vector<T = f64> {
    /// Shifts each lane's bits right by 52.
    fn exponent_to_low_bits(self) -> Self;
}

/// Defines methods whose bodies are intrinsics of the instruction set that `Self` proves.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($arguments:tt)*) $(-> $result:ty)? $body:block)+) => {$(
        #[inline(always)]
        fn $name($($arguments)*) $(-> $result)? {
            // SAFETY: a token, vector or mask exists only where its instructions do (see the
            // module's documentation). Each pointer is taken from a slice or a reference of the
            // vector's full length.
            unsafe { $body }
        }
    )+};
}

/// Implements [`Isa::outline`] with these target features.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! outline {
    ($features:literal) => {
        #[inline(always)]
        fn outline<R>(self, stage: impl FnOnce() -> R) -> R {
            #[target_feature(enable = $features)]
            fn enabled<R>(stage: impl FnOnce() -> R) -> R {
                stage()
            }
            // This wrapper lacks the target features, so `enabled` cannot be inlined into it.
            #[inline(never)]
            fn call<R>(stage: impl FnOnce() -> R) -> R {
                // SAFETY: the token proves the features.
                unsafe { enabled(stage) }
            }
            call(stage)
        }
    };
}

/// Implements `+`, `-` and `*` with the given intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! operators {
    ($vector:ident, $add:ident, $sub:ident, $mul:ident) => {
        operators!($vector, Add, add, $add;);
        operators!($vector, Sub, sub, $sub;);
        operators!($vector, Mul, mul, $mul;);
    };
    ($vector:ident, $trait:ident, $method:ident, $intrinsic:ident;) => {
        impl std::ops::$trait for $vector {
            type Output = Self;

            intrinsics! {
                fn $method(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) }
            }
        }
    };
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use {intrinsics, operators, outline};

/// The shuffle for [`Vector::pack`], for each bit mask of lanes. `UNITS` is the number of elements
/// that the shuffle instruction moves, and `SETS` is 2 to the number of lanes.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
pub(super) const fn packing_table<const UNITS: usize, const SETS: usize>() -> [[u8; UNITS]; SETS] {
    let units_per_lane = UNITS / SETS.ilog2() as usize;
    let mut table = [[0; UNITS]; SETS];
    let mut set = 0;
    while set < SETS {
        let (mut from, mut to) = (0, 0);
        while from < UNITS {
            if set >> (from / units_per_lane) & 1 == 1 {
                table[set][to] = from as u8;
                to += 1;
            }
            from += 1;
        }
        set += 1;
    }
    table
}
