//! The fused multiply-add of WebAssembly's vectors.

use std::arch::wasm32::*;
use std::ops::{Add, Mul, Sub};

use super::emulated::{Lanes, attempt};

/// Whether this build has the multiply-add of relaxed SIMD, and the engine rounds that once.
#[inline(always)]
pub fn is_fused() -> bool {
    #[cfg(target_feature = "relaxed-simd")]
    return relaxed::is_fused();
    #[cfg(not(target_feature = "relaxed-simd"))]
    false
}

/// `a * b + c` in both lanes, rounded once if [`is_fused`].
#[inline(always)]
pub fn fused(a: v128, b: v128, c: v128) -> v128 {
    #[cfg(target_feature = "relaxed-simd")]
    return f64x2_relaxed_madd(a, b, c);
    #[cfg(not(target_feature = "relaxed-simd"))]
    emulated(a, b, c)
}

/// `a * b + c` in both lanes, rounded once on any engine. It takes some forty operations, and is too long to inline.
#[inline(never)]
pub fn emulated(a: v128, b: v128, c: v128) -> v128 {
    #[cold]
    #[inline(never)]
    fn by_library(a: v128, b: v128, c: v128) -> v128 {
        let (first, second) = (f64x2_extract_lane::<0>, f64x2_extract_lane::<1>);
        f64x2(first(a).mul_add(first(b), first(c)), second(a).mul_add(second(b), second(c)))
    }

    let (result, is_sure) = attempt(Pair(a), Pair(b), Pair(c));
    if i64x2_all_true(is_sure.0) { result.0 } else { by_library(a, b, c) }
}

#[derive(Clone, Copy)]
struct Pair(v128);

/// Defines methods of `Pair` that are one instruction each.
macro_rules! instructions {
    ($($method:ident = $instruction:ident),+) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self($instruction(self.0, other.0))
        }
    )+};
}

impl Add for Pair {
    type Output = Self;
    instructions!(add = f64x2_add);
}

impl Sub for Pair {
    type Output = Self;
    instructions!(sub = f64x2_sub);
}

impl Mul for Pair {
    type Output = Self;
    instructions!(mul = f64x2_mul);
}

impl Lanes for Pair {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(f64x2_splat(value))
    }

    instructions!(and = v128_and, or = v128_or, le = f64x2_le, eq = f64x2_eq, ne = f64x2_ne);
}

/// `a * b + c`, rounded once, in the quickest way that the engine has.
#[inline(always)]
pub(crate) fn scalar(a: f64, b: f64, c: f64) -> f64 {
    #[inline(never)]
    fn by_any_means(a: f64, b: f64, c: f64) -> f64 {
        on_vectors(a, b, c, if is_fused() { fused } else { emulated })
    }

    #[cfg(target_feature = "relaxed-simd")]
    if relaxed::HAS_PASSED.load(std::sync::atomic::Ordering::Relaxed) {
        return on_vectors(a, b, c, fused);
    }
    by_any_means(a, b, c)
}

#[inline(always)]
fn on_vectors(a: f64, b: f64, c: f64, fma: impl Fn(v128, v128, v128) -> v128) -> f64 {
    f64x2_extract_lane::<0>(fma(f64x2_splat(a), f64x2_splat(b), f64x2_splat(c)))
}

#[cfg(target_feature = "relaxed-simd")]
mod relaxed {
    use std::arch::wasm32::*;
    use std::hint::black_box;
    use std::sync::atomic::{AtomicBool, Ordering};

    /// It is set once the probe has passed. Every scalar multiply-add tests it, so it is a plain flag.
    pub(super) static HAS_PASSED: AtomicBool = AtomicBool::new(false);

    #[inline(never)]
    pub(super) fn is_fused() -> bool {
        if !HAS_PASSED.load(Ordering::Relaxed) {
            HAS_PASSED.store(probe(), Ordering::Relaxed);
        }
        HAS_PASSED.load(Ordering::Relaxed)
    }

    /// (1 + ε)(1 − ε) rounds to 1, so only a fused operation finds that it is ε² less.
    fn probe() -> bool {
        let [a, b] = [1.0 + f64::EPSILON, 1.0 - f64::EPSILON].map(|x| black_box(f64x2_splat(x)));
        let [c, d] = [1.0 + f32::EPSILON, 1.0 - f32::EPSILON].map(|x| black_box(f32x4_splat(x)));
        let differences = [
            f64x2_relaxed_madd(a, b, f64x2_splat(-1.0)),
            f64x2_relaxed_nmadd(a, b, f64x2_splat(1.0)),
            f32x4_relaxed_madd(c, d, f32x4_splat(-1.0)),
            f32x4_relaxed_nmadd(c, d, f32x4_splat(1.0)),
        ];
        differences.into_iter().all(|difference: v128| v128_any_true(difference))
    }
}
