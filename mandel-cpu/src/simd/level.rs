//! The instruction sets by name.

use mandel_core::named_enum;

/// The vector instructions with which the CPU computes. Every level but [`Unfused`](Self::Unfused)
/// gives the same results, bit for bit.
#[doc(alias = "AVX", alias = "vectorization", alias = "instruction set")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Simd {
    /// The widest vectors that the processor has.
    #[default]
    Auto,
    /// No vectors. It works everywhere.
    Scalar,
    /// 256 bits: x86-64 with AVX2 and FMA.
    Avx2,
    /// 512 bits: x86-64 with AVX-512 F, DQ, BW and VL.
    Avx512,
    /// 128 bits: 64-bit Arm.
    Neon,
    /// 128 bits: WebAssembly built with the target feature `relaxed-simd`, on an engine that fuses
    /// its multiply-add.
    RelaxedSimd,
    /// 128 bits: WebAssembly built with `simd128` and without `relaxed-simd`. It emulates the fused
    /// multiply-add, which is exact and slow.
    Simd128,
    /// Like `Simd128`, but it rounds each product before it adds. That is many times faster and
    /// changes chaotic pixels, so the back end [is not exact](mandel_core::Description::is_exact).
    /// `Auto` never chooses it.
    Unfused,
}

named_enum!(Simd, "SIMD level", {
    Auto => "auto", Scalar => "scalar", Avx2 => "avx2", Avx512 => "avx512", Neon => "neon",
    RelaxedSimd => "relaxed-simd", Simd128 => "simd128", Unfused => "unfused"
});

/// The exact levels, from the slowest to the fastest.
const EXACT_LEVELS: [Simd; 6] =
    [Simd::Scalar, Simd::Simd128, Simd::RelaxedSimd, Simd::Neon, Simd::Avx2, Simd::Avx512];

impl Simd {
    /// The exact levels that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        EXACT_LEVELS.into_iter().filter(|level| level.is_available()).collect()
    }

    /// Whether this processor has the level.
    pub fn is_available(self) -> bool {
        match self {
            Self::Auto | Self::Scalar => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("fma")
                    && is_x86_feature_detected!("popcnt")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(target_arch = "aarch64")]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::RelaxedSimd => mandel_core::fma::wasm::is_fused(),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Simd128 | Self::Unfused => !cfg!(target_feature = "relaxed-simd"),
            _ => false,
        }
    }

    /// This level if the processor has it. Otherwise, and for `Auto`, the widest level that it has.
    pub(crate) fn resolved(self) -> Self {
        let mut wanted = std::iter::once(self).chain(EXACT_LEVELS.into_iter().rev());
        wanted.find(|&level| level != Self::Auto && level.is_available()).unwrap_or(Self::Scalar)
    }
}
