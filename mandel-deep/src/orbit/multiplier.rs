//! The vector operations that long multiplication needs, and a portable implementation of them.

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

/// One product at a time, in 128 bits.
#[derive(Clone, Copy)]
pub(super) struct Plain;

type Pair = [u64; 2];

/// Defines small methods that have to be inlined.
macro_rules! inlined {
    ($(fn $name:ident($($arguments:tt)*) $(-> $result:ty)? $body:block)+) => {
        $(#[inline(always)] fn $name($($arguments)*) $(-> $result)? $body)+
    };
}

impl Multiplier for Plain {
    const LANES: usize = 2;
    type Block = Pair;
    type Sums = [u128; 2];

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
        fn zero(self) -> Self::Sums { [0; 2] }
        fn add_products(self, sums: Self::Sums, a: Pair, b: Pair) -> Self::Sums {
            [0, 1].map(|k| sums[k] + u128::from(a[k]) * u128::from(b[k]))
        }
        fn finish(self, sums: Self::Sums, _: usize) -> [Pair; 2] {
            [sums.map(|sum| sum as u64 & LIMB_MASK), sums.map(|sum| (sum >> LIMB_BITS) as u64)]
        }
    }
}
