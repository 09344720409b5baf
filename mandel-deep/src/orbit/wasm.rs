//! Long multiplication on the vectors of WebAssembly, [as `f64`](super::floats).

use std::arch::wasm32::*;

use super::fixed::{Columns, Fixed};
use super::floats::{HIGH, LOW, as_floats, unbiased};
use super::long;
use super::multiplier::{Multiplier, inlined};

/// Relaxed SIMD, on an engine that fuses its multiply-add.
#[derive(Clone, Debug)]
pub(super) struct Vectors {
    /// Room for the limbs as `f64`.
    floats: [Fixed; 3],
}

impl Vectors {
    /// The vectors if the engine has them, set up for numbers of up to `len` limbs.
    pub(super) fn available(len: usize) -> impl Iterator<Item = Self> {
        let make = || Self { floats: [(); 3].map(|()| Fixed::zero(len)) };
        mandel_core::fma::wasm::is_fused().then(make).into_iter()
    }

    pub(super) fn square(&mut self, z: &[Fixed; 3], len: usize, columns: &mut Columns) {
        long::square(Relaxed, z, as_floats(Relaxed, z, &mut self.floats, len), len, columns);
    }
}

#[derive(Clone, Copy)]
struct Relaxed;

impl Multiplier for Relaxed {
    const LANES: usize = 2;
    type Block = v128;
    type Sums = [v128; 2];

    inlined! {
        fn splat(self, word: u64) -> v128 { u64x2_splat(word) }
        fn load(self, from: &[u64]) -> v128 {
            let pair = &from[..2];
            u64x2(pair[0], pair[1])
        }
        fn store(self, block: v128, to: &mut [i64]) {
            to[..2].copy_from_slice(&[i64x2_extract_lane::<0>(block), i64x2_extract_lane::<1>(block)]);
        }
        fn add(self, a: v128, b: v128) -> v128 { u64x2_add(a, b) }
        fn sub(self, a: v128, b: v128) -> v128 { u64x2_sub(a, b) }
        fn and(self, a: v128, b: v128) -> v128 { v128_and(a, b) }
        fn times(self, a: v128, b: i64) -> v128 { i64x2_mul(a, i64x2_splat(b)) }
        fn shift_in(self, before: v128, block: v128) -> v128 { u64x2_shuffle::<1, 2>(before, block) }
        fn spread(self, from: &[u64]) -> v128 { u64x2(from[0], 0) }
        fn zero(self) -> Self::Sums { [u64x2_splat(0); 2] }
        fn add_products(self, sums: Self::Sums, a: v128, b: v128) -> Self::Sums {
            let high = f64x2_relaxed_madd(a, b, f64x2_splat(HIGH));
            let low = f64x2_relaxed_madd(a, b, f64x2_sub(f64x2_splat(HIGH + LOW), high));
            [self.sub(sums[0], low), self.add(sums[1], high)]
        }
        fn finish(self, sums: Self::Sums, count: usize) -> [v128; 2] { unbiased(self, sums, count) }
    }
}
