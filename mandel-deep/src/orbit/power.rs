//! Powers above 2 in high precision, by binary exponentiation.
//!
//! A product comes from two squares, a·b = ((a + b)² − (a − b)²) / 4, so squaring is the only multiplication.

use super::fixed::{Fixed, MAX_SHIFT};
use super::squarer::{Number, Squarer, zero};

/// Raises numbers to one power, and multiplies them by one power of two.
#[derive(Debug)]
pub(super) struct Raiser {
    power: u32,
    shift: i64,
    /// The power so far, and a second number for products. Only their first `len` limbs are not 0.
    numbers: [Number; 2],
    len: usize,
    zero: [Fixed; 2],
}

impl Raiser {
    /// Makes room for numbers of up to `len` limbs.
    pub(super) fn new(power: u32, shift: i64, len: usize) -> Self {
        let [x, y, _] = zero(len);
        Self { power, shift, numbers: [zero(len), zero(len)], len: 0, zero: [x, y] }
    }

    /// The number of squarings in one power.
    pub(super) fn squarings(&self) -> usize {
        (self.power.ilog2() + 2 * (self.power.count_ones() - 1)) as usize
    }

    /// Leaves `z`^power · 2^shift in the columns of `squarer`, to `len` limbs.
    pub(super) fn raise(&mut self, z: &Number, len: usize, squarer: &mut Squarer) {
        for part in self.numbers.iter_mut().flatten() {
            part.limbs_mut()[len.min(self.len)..self.len].fill(0);
        }
        self.len = len;
        let ([raised, other], zero) = (&mut self.numbers, &self.zero);
        squarer.columns.set_sum(z, 0, zero, len);
        for bit in (0..self.power.ilog2()).rev() {
            squarer.columns.carry(zero, len, raised);
            squarer.square(raised, len);
            if self.power >> bit & 1 == 1 {
                squarer.columns.carry(zero, len, raised);
                for (sign, is_last) in [(-1, false), (1, true)] {
                    squarer.columns.set_sum(raised, sign, z, len);
                    let square = if is_last { &mut *raised } else { &mut *other };
                    squarer.columns.carry(zero, len, square);
                    squarer.square(square, len);
                    squarer.columns.carry(zero, len, square);
                }
                squarer.columns.set_sum(raised, -1, other, len);
                squarer.columns.shift(-2, len);
            }
        }
        for done in (0..self.shift).step_by(MAX_SHIFT as usize) {
            squarer.columns.carry(zero, len, raised);
            squarer.columns.set_sum(raised, 0, zero, len);
            squarer.columns.shift((self.shift - done).min(MAX_SHIFT), len);
        }
    }
}
