//! Long multiplication on the vectors of x86-64. This is the crate's one corner of `unsafe`.
//!
//! AVX-512 IFMA multiplies limbs as they are. Without it they are multiplied [as `f64`](super::floats).
#![allow(unsafe_code, reason = "intrinsics, which make the orbit two to six times as fast")]

use std::arch::x86_64::*;

use super::fixed::{Columns, Fixed};
use super::floats::{HIGH, LOW, as_floats, unbiased};
use super::long;
use super::multiplier::Multiplier;

/// An instruction set that this processor has.
#[derive(Clone, Debug)]
pub(super) struct Vectors {
    level: Level,
    /// Room for the limbs as `f64`.
    floats: [Fixed; 3],
}

#[derive(Clone, Copy, Debug)]
enum Level {
    Avx2,
    Avx512,
    Ifma,
}

impl Vectors {
    /// The instruction sets that this processor has, the fastest last, set up for numbers of up to
    /// `len` limbs.
    pub(super) fn available(len: usize) -> impl Iterator<Item = Self> {
        let avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        let avx512 = avx2 && is_x86_feature_detected!("avx512dq");
        let ifma = avx512 && is_x86_feature_detected!("avx512ifma");
        let levels = [(Level::Avx2, avx2), (Level::Avx512, avx512), (Level::Ifma, ifma)];
        let levels = levels.into_iter().filter(|&(_, is_there)| is_there);
        levels.map(move |(level, _)| Self { level, floats: [(); 3].map(|()| Fixed::zero(len)) })
    }

    pub(super) fn square(&mut self, z: &[Fixed; 3], len: usize, columns: &mut Columns) {
        // SAFETY: `available` asked for every feature that the level's function enables.
        unsafe {
            match self.level {
                Level::Avx2 => square_avx2(z, &mut self.floats, len, columns),
                Level::Avx512 => square_avx512(z, &mut self.floats, len, columns),
                Level::Ifma => square_ifma(z, len, columns),
            }
        }
    }
}

#[target_feature(enable = "avx2,fma")]
fn square_avx2(z: &[Fixed; 3], floats: &mut [Fixed; 3], len: usize, columns: &mut Columns) {
    long::square(Avx2, z, as_floats(Avx2, z, floats, len), len, columns);
}

#[target_feature(enable = "avx512dq")]
fn square_avx512(z: &[Fixed; 3], floats: &mut [Fixed; 3], len: usize, columns: &mut Columns) {
    long::square(Avx512::<false>, z, as_floats(Avx512::<false>, z, floats, len), len, columns);
}

#[target_feature(enable = "avx512dq,avx512ifma")]
fn square_ifma(z: &[Fixed; 3], len: usize, columns: &mut Columns) {
    long::square(Avx512::<true>, z, z, len, columns);
}

/// Defines methods whose bodies are intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($arguments:tt)*) $(-> $result:ty)? $body:block)+) => {$(
        #[inline(always)]
        fn $name($($arguments)*) $(-> $result)? {
            // SAFETY: the multipliers are private, and each is used only within a function that
            // enables its instructions. Each pointer is taken from a slice of the full length.
            unsafe { $body }
        }
    )+};
}

#[derive(Clone, Copy)]
struct Avx512<const IFMA: bool>;

impl<const IFMA: bool> Multiplier for Avx512<IFMA> {
    const LANES: usize = 8;
    type Block = __m512i;
    type Sums = [__m512i; 2];

    intrinsics! {
        fn splat(self, word: u64) -> __m512i { _mm512_set1_epi64(word as i64) }
        fn load(self, from: &[u64]) -> __m512i { _mm512_loadu_si512(from[..8].as_ptr().cast()) }
        fn store(self, block: __m512i, to: &mut [i64]) { _mm512_storeu_epi64(to[..8].as_mut_ptr(), block) }
        fn add(self, a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn sub(self, a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi64(a, b) }
        fn and(self, a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn times(self, a: __m512i, b: i64) -> __m512i { _mm512_mullo_epi64(a, _mm512_set1_epi64(b)) }
        fn shift_in(self, before: __m512i, block: __m512i) -> __m512i { _mm512_alignr_epi64::<7>(block, before) }
        fn spread(self, from: &[u64]) -> __m512i { _mm512_maskz_expand_epi64(0x55, self.load(from)) }
        fn zero(self) -> Self::Sums { [_mm512_setzero_si512(); 2] }
        fn add_products(self, sums: Self::Sums, a: __m512i, b: __m512i) -> Self::Sums {
            if IFMA {
                return [_mm512_madd52lo_epu64(sums[0], a, b), _mm512_madd52hi_epu64(sums[1], a, b)];
            }
            let (a, b) = (_mm512_castsi512_pd(a), _mm512_castsi512_pd(b));
            let high = _mm512_fmadd_pd(a, b, _mm512_set1_pd(HIGH));
            let low = _mm512_fmadd_pd(a, b, _mm512_sub_pd(_mm512_set1_pd(HIGH + LOW), high));
            [self.sub(sums[0], _mm512_castpd_si512(low)), self.add(sums[1], _mm512_castpd_si512(high))]
        }
    }

    #[inline(always)]
    fn finish(self, sums: Self::Sums, count: usize) -> [__m512i; 2] {
        if IFMA { sums } else { unbiased(self, sums, count) }
    }
}

#[derive(Clone, Copy)]
struct Avx2;

impl Multiplier for Avx2 {
    const LANES: usize = 4;
    type Block = __m256i;
    type Sums = [__m256i; 2];

    intrinsics! {
        fn splat(self, word: u64) -> __m256i { _mm256_set1_epi64x(word as i64) }
        fn load(self, from: &[u64]) -> __m256i { _mm256_loadu_si256(from[..4].as_ptr().cast()) }
        fn store(self, block: __m256i, to: &mut [i64]) { _mm256_storeu_si256(to[..4].as_mut_ptr().cast(), block) }
        fn add(self, a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi64(a, b) }
        fn sub(self, a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi64(a, b) }
        fn and(self, a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn times(self, a: __m256i, b: i64) -> __m256i {
            // In halves of 26 bits, which the signed multiplication of 32 bits takes.
            let b = _mm256_set1_epi64x(b);
            let high = _mm256_mul_epi32(_mm256_srli_epi64::<26>(a), b);
            let low = _mm256_mul_epi32(self.and(a, self.splat((1 << 26) - 1)), b);
            self.add(_mm256_slli_epi64::<26>(high), low)
        }
        fn shift_in(self, before: __m256i, block: __m256i) -> __m256i {
            _mm256_permute4x64_epi64::<0b10_01_00_11>(_mm256_blend_epi32::<0b1100_0000>(block, before))
        }
        fn spread(self, from: &[u64]) -> __m256i { _mm256_setr_epi64x(from[0] as i64, 0, from[1] as i64, 0) }
        fn zero(self) -> Self::Sums { [_mm256_setzero_si256(); 2] }
        fn add_products(self, sums: Self::Sums, a: __m256i, b: __m256i) -> Self::Sums {
            let (a, b) = (_mm256_castsi256_pd(a), _mm256_castsi256_pd(b));
            let high = _mm256_fmadd_pd(a, b, _mm256_set1_pd(HIGH));
            let low = _mm256_fmadd_pd(a, b, _mm256_sub_pd(_mm256_set1_pd(HIGH + LOW), high));
            [self.sub(sums[0], _mm256_castpd_si256(low)), self.add(sums[1], _mm256_castpd_si256(high))]
        }
    }

    #[inline(always)]
    fn finish(self, sums: Self::Sums, count: usize) -> [__m256i; 2] {
        unbiased(self, sums, count)
    }
}
