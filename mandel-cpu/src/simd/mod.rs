//! Vectors of numbers, and the choice of instruction set at run time.
//!
//! This is the crate's one corner of `unsafe`. The safe SIMD libraries either ask for Ice Lake
//! before they use AVX-512, which halves the speed on Skylake and Cascade Lake servers, or lack
//! the packing and masked stores that the kernels are built on.
//!
//! The safety argument is the same throughout. The token of a vector instruction set is made only
//! by [`dispatch`], after it has detected the processor's features. A vector or a mask is made only
//! from a token or from another vector. So wherever one of these values exists, the processor has
//! its instructions.
#![allow(unsafe_code, reason = "SIMD intrinsics, which make the kernels 4 to 16 times as fast")]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod level;
#[cfg(target_arch = "aarch64")]
mod neon;
mod scalar;
mod vector;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm;

pub use level::Simd;
pub(crate) use vector::{Doubles, Element, Isa, MAX_LANES, Mask, Vector};

/// Unrolls a block four times. Without unrolling, the compiler ends each pass of a loop by copying
/// every vector back to the register that it began in. Unrolled, the registers take turns.
macro_rules! unroll_4 {
    ($block:block) => {
        $block $block $block $block
    };
}

pub(crate) use unroll_4;

/// Work that is generic over the instruction set.
///
/// `run`, and all that it calls with vectors, must be `#[inline(always)]` and free of closures:
/// only code that is inlined into the dispatcher, or into [`Isa::outline`], is compiled with the
/// instruction set.
pub(crate) trait Task {
    type Output;

    /// `GROUP` is how many vectors have to be in flight to hide the latency of an iteration.
    fn run<I: Isa, const GROUP: usize>(self, isa: I) -> Self::Output;
}

/// Runs `task` with `simd`, or with the widest available level if this processor lacks `simd`.
pub(crate) fn dispatch<T: Task>(simd: Simd, task: T) -> T::Output {
    match simd.resolved() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `is_available` asked for every feature that the function enables.
        Simd::Avx512 if Simd::Avx512.is_available() => unsafe { avx512::run(task) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Simd::Avx2 if Simd::Avx2.is_available() => unsafe { avx2::run(task) },
        #[cfg(target_arch = "aarch64")]
        // SAFETY: as above.
        Simd::Neon if Simd::Neon.is_available() => unsafe { neon::run(task) },
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        level if level != Simd::Scalar || cfg!(feature = "vectors-only") => wasm::run(level, task),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the guard asks for the one feature that the function enables.
        _ if is_x86_feature_detected!("fma") => unsafe { scalar::run_with_fma(task) },
        _ => scalar::run(task),
    }
}
