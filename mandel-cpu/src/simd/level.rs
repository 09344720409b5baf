//! The instruction sets by name.

use mandel_core::named_enum;

/// The vector instructions with which the CPU computes. Every level gives the same results, bit for
/// bit.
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
}

named_enum!(Simd, "SIMD level", {
    Auto => "auto", Scalar => "scalar", Avx2 => "avx2", Avx512 => "avx512", Neon => "neon"
});

impl Simd {
    /// The levels that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        let all = [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512];
        all.into_iter().filter(|level| level.is_available()).collect()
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
            _ => false,
        }
    }

    /// This level if the processor has it. Otherwise, and for `Auto`, the widest level that it has.
    pub(crate) fn resolved(self) -> Self {
        let mut wanted = [self, Self::Avx512, Self::Avx2, Self::Neon].into_iter();
        wanted.find(|&level| level != Self::Auto && level.is_available()).unwrap_or(Self::Scalar)
    }
}
