//! The vector operations that long multiplication needs, and a portable implementation of them.

use std::marker::PhantomData;

use super::fixed::{LIMB_BITS, LIMB_MASK};

/// Arithmetic on blocks of words. It wraps, so a word may stand for a negative number.
pub(super) trait Multiplier: Copy {
    /// Words in a block: an even number, and at most [`BLOCK`](super::fixed::BLOCK).
    const LANES: usize;
    type Block: Copy;
    /// For each lane, a sum of products of limbs.
    type Sums: Copy;

    fn splat(self, word: u64) -> Self::Block;
    fn load(self, from: &[u64]) -> Self::Block;
    fn store(self, block: Self::Block, to: &mut [i64]);
    fn add(self, a: Self::Block, b: Self::Block) -> Self::Block;
    fn sub(self, a: Self::Block, b: Self::Block) -> Self::Block;
    fn and(self, a: Self::Block, b: Self::Block) -> Self::Block;
    /// The product with a small number.
    fn times(self, a: Self::Block, b: i64) -> Self::Block;
    /// The last word of `before`, and then all but the last of `block`.
    fn shift_in(self, before: Self::Block, block: Self::Block) -> Self::Block;
    /// The first words of `from`, each followed by a 0.
    fn spread(self, from: &[u64]) -> Self::Block;

    fn zero(self) -> Self::Sums;
    /// Adds `a`·`b` to the sum in each lane. The factors are limbs, in the form that this
    /// multiplier takes.
    fn add_products(self, sums: Self::Sums, a: Self::Block, b: Self::Block) -> Self::Sums;
    /// After `count` calls of `add_products`, each sum as a low word plus 2^52 times a high word.
    fn finish(self, sums: Self::Sums, count: usize) -> [Self::Block; 2];
}

/// A sum of products of limbs.
pub(super) trait Sum: Copy + Default {
    fn plus_product(self, a: u64, b: u64) -> Self;
    /// The sum as a low word plus 2^52 times a high word.
    fn words(self) -> [u64; 2];
}

/// One product at a time, summed as `S`.
#[derive(Clone, Copy, Default)]
pub(super) struct Plain<S>(PhantomData<S>);

/// The sums of the products of low halves, of mixed halves and of high halves of limbs. It serves processors that
/// have no product of 128 bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Halves([u64; 3]);

const HALF_BITS: u32 = LIMB_BITS / 2;
const HALF_MASK: u64 = (1 << HALF_BITS) - 1;

type Pair = [u64; 2];

/// Defines small methods that have to be inlined.
macro_rules! inlined {
    ($(fn $name:ident($($arguments:tt)*) $(-> $result:ty)? $body:block)+) => {
        $(#[inline(always)] fn $name($($arguments)*) $(-> $result)? $body)+
    };
}

#[cfg(all(target_arch = "wasm32", target_feature = "relaxed-simd"))]
pub(super) use inlined;

impl Sum for u128 {
    inlined! {
        fn plus_product(self, a: u64, b: u64) -> Self { self + Self::from(a) * Self::from(b) }
        fn words(self) -> [u64; 2] { [self as u64 & LIMB_MASK, (self >> LIMB_BITS) as u64] }
    }
}

impl Sum for Halves {
    inlined! {
        fn plus_product(self, a: u64, b: u64) -> Self {
            let [(a_low, a_high), (b_low, b_high)] = [a, b].map(|limb| (limb & HALF_MASK, limb >> HALF_BITS));
            let [low, mixed, high] = self.0;
            Self([low + a_low * b_low, mixed + a_low * b_high + a_high * b_low, high + a_high * b_high])
        }
        fn words(self) -> [u64; 2] {
            let [low, mixed, high] = self.0;
            [low + ((mixed & HALF_MASK) << HALF_BITS), high + (mixed >> HALF_BITS)]
        }
    }
}

impl<S: Sum> Multiplier for Plain<S> {
    const LANES: usize = 2;
    type Block = Pair;
    type Sums = [S; 2];

    inlined! {
        fn splat(self, word: u64) -> Pair { [word; 2] }
        fn load(self, from: &[u64]) -> Pair { [from[0], from[1]] }
        fn store(self, block: Pair, to: &mut [i64]) { (to[0], to[1]) = (block[0] as i64, block[1] as i64) }
        fn add(self, a: Pair, b: Pair) -> Pair { [0, 1].map(|k| a[k].wrapping_add(b[k])) }
        fn sub(self, a: Pair, b: Pair) -> Pair { [0, 1].map(|k| a[k].wrapping_sub(b[k])) }
        fn and(self, a: Pair, b: Pair) -> Pair { [a[0] & b[0], a[1] & b[1]] }
        fn times(self, a: Pair, b: i64) -> Pair { a.map(|word| word.wrapping_mul(b as u64)) }
        fn shift_in(self, before: Pair, block: Pair) -> Pair { [before[1], block[0]] }
        fn spread(self, from: &[u64]) -> Pair { [from[0], 0] }
        fn zero(self) -> Self::Sums { [S::default(); 2] }
        fn add_products(self, sums: Self::Sums, a: Pair, b: Pair) -> Self::Sums {
            [0, 1].map(|k| sums[k].plus_product(a[k], b[k]))
        }
        fn finish(self, sums: Self::Sums, _: usize) -> [Pair; 2] {
            let [first, second] = sums.map(S::words);
            [[first[0], second[0]], [first[1], second[1]]]
        }
    }
}
