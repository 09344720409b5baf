//! Squaring in high precision, by the method that suits the length of the number.

use super::fixed::{Columns, Fixed};
use super::fourier::Fourier;
use super::long;
use super::multiplier::{Halves, Plain, Sum};
#[cfg(all(target_arch = "wasm32", target_feature = "relaxed-simd"))]
use super::wasm::Vectors;
#[cfg(target_arch = "x86_64")]
use super::x86::Vectors;

/// Numbers of at least this many limbs are squared by Fourier transform. The two ways truncate the
/// product differently, so the threshold is the same on every processor. It lies between the best
/// values with and without IFMA.
pub(super) const FOURIER_LIMBS: usize = 496;

/// A complex number as its real part, its imaginary part and their sum.
pub(super) type Number = [Fixed; 3];

pub(super) fn zero(len: usize) -> Number {
    [(); 3].map(|()| Fixed::zero(len))
}

/// The instructions that do the long multiplication. All give the same number.
#[derive(Clone, Debug)]
pub(super) enum Long {
    Halves,
    Plain,
    #[cfg(any(
        target_arch = "x86_64",
        all(target_arch = "wasm32", target_feature = "relaxed-simd")
    ))]
    Vectors(Vectors),
}

impl Long {
    /// The instructions that this processor has, the fastest last, set up for numbers of up to
    /// `len` limbs.
    #[allow(unused_variables, reason = "only vectors need room, and not every target has them")]
    pub(super) fn available(len: usize) -> impl Iterator<Item = Self> {
        let has_wide_product = cfg!(target_pointer_width = "64");
        let all = std::iter::once(Self::Halves).chain(has_wide_product.then_some(Self::Plain));
        #[cfg(any(
            target_arch = "x86_64",
            all(target_arch = "wasm32", target_feature = "relaxed-simd")
        ))]
        let all = all.chain(Vectors::available(len).map(Self::Vectors));
        all
    }

    #[inline]
    fn square(&mut self, z: &Number, len: usize, columns: &mut Columns) {
        match self {
            Self::Halves => square_by::<Halves>(z, len, columns),
            Self::Plain => square_by::<u128>(z, len, columns),
            #[cfg(any(
                target_arch = "x86_64",
                all(target_arch = "wasm32", target_feature = "relaxed-simd")
            ))]
            Self::Vectors(vectors) => vectors.square(z, len, columns),
        }
    }
}

#[inline(never)]
fn square_by<S: Sum>(z: &Number, len: usize, columns: &mut Columns) {
    long::square(Plain::<S>::default(), z, z, len, columns);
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
