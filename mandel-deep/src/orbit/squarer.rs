//! Squaring in high precision, by the method that suits the length of the number.

use super::fixed::{Columns, Fixed};
use super::fourier::Fourier;
use super::long::Long;

/// Numbers of at least this many limbs are squared by Fourier transform. The two ways truncate the
/// product differently, so the threshold is the same on every processor. It lies between the best
/// values with and without IFMA.
pub(super) const FOURIER_LIMBS: usize = 496;

/// A complex number as its real part, its imaginary part and their sum.
pub(super) type Number = [Fixed; 3];

pub(super) fn zero(len: usize) -> Number {
    [(); 3].map(|()| Fixed::zero(len))
}

#[derive(Debug)]
pub(super) struct Squarer {
    /// The last result, before its carries.
    pub(super) columns: Columns,
    pub(super) long: Long,
    fourier: Fourier,
}

impl Squarer {
    /// Makes room for numbers of up to `len` limbs.
    pub(super) fn new(len: usize) -> Self {
        let long = Long::available(len.min(FOURIER_LIMBS)).last().unwrap_or(Long::Plain);
        Self { columns: Columns::new(len), long, fourier: Fourier::default() }
    }

    /// Squares the first `len` limbs of `z` into the columns.
    #[inline]
    pub(super) fn square(&mut self, z: &Number, len: usize) {
        if len < FOURIER_LIMBS {
            self.long.square(z, len, &mut self.columns);
        } else {
            self.fourier.square(z, len, &mut self.columns);
        }
    }
}
