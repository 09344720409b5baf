//! The high-precision iteration of the anchor.

use mandel_core::{Anchor, Complex};

use crate::fixed;
use crate::square::square;
use crate::wide::Wide;

/// The whole part and two limbs of fraction: always well beyond `f64`.
const FEWEST_LIMBS: usize = 3;

/// The orbit Z₁, Z₂, … of an anchor.
///
/// A rounding error at a later step matters less by the factor by which the orbit has magnified
/// all differences since its start, since the pixels have spread out by as much. So each step
/// leaves out that many bits, which saves about two thirds of the time.
#[derive(Clone, Debug)]
pub(crate) struct Orbit {
    c: [Vec<u64>; 2],
    z: [Vec<u64>; 2],
    /// |x + y|, and the squares of |x|, |y| and that.
    scratch: [Vec<u64>; 4],
    /// The first limb of `z` that is in use; the ones before it are 0.
    first: usize,
    /// The product of 2Z so far.
    magnification: Wide,
}

impl Orbit {
    pub(crate) fn new(anchor: &Anchor) -> Self {
        let len = (anchor.bits().div_ceil(64) as usize + 1).max(FEWEST_LIMBS);
        let point = anchor.point();
        let c = [point.re(), point.im()].map(|part| fixed::from_decimal(part, len));
        let scratch = std::array::from_fn(|_| vec![0; len]);
        Self { z: c.clone(), c, scratch, first: 0, magnification: Wide::new(1.0.into(), 0) }
    }

    /// The limbs that the last step worked on.
    pub(crate) fn limbs(&self) -> usize {
        self.c[0].len() - self.first
    }

    /// Returns the current value and moves on. After a value beyond 2^30 the rest is meaningless.
    pub(crate) fn step(&mut self) -> Wide {
        let len = self.c[0].len();
        let ([x, y], [sum, xx, yy, ss]) = (&mut self.z, &mut self.scratch);
        let used = self.first;
        let mut carry: u128 = 0;
        for ((sum, &x), &y) in sum[used..].iter_mut().zip(&x[used..]).zip(&y[used..]) {
            carry = (carry >> 64) + u128::from(x) + u128::from(y);
            *sum = carry as u64;
        }
        fixed::take_sign(&mut sum[used..]);
        let signs = (fixed::take_sign(&mut x[used..]), fixed::take_sign(&mut y[used..]));
        // An exact 0 stands in as a value far below the last place, so that it has an exponent.
        let value = fixed::to_wide((&x[used..], signs.0), (&y[used..], signs.1))
            .unwrap_or(Wide::new(1.0.into(), -64 * len as i64));
        self.magnification =
            self.magnification.times(value).times(Wide::new(Complex::from(2.0), 0));

        let spare = (self.magnification.exponent.max(0) / 64) as usize;
        let first = spare.min(len - FEWEST_LIMBS);
        for number in [&mut *x, &mut *y, &mut *sum] {
            number[used.min(first)..used.max(first)].fill(0);
        }
        self.first = first;
        square(&x[first..], &mut xx[first..]);
        square(&y[first..], &mut yy[first..]);
        square(&sum[first..], &mut ss[first..]);

        // x ← x² - y² + cx and y ← (x + y)² - x² - y² + cy, with signed carries.
        let (mut re, mut im) = (0_i128, 0_i128);
        for i in first..len {
            let (xx, yy) = (i128::from(xx[i]), i128::from(yy[i]));
            re = (re >> 64) + xx - yy + i128::from(self.c[0][i]);
            im = (im >> 64) + i128::from(ss[i]) - xx - yy + i128::from(self.c[1][i]);
            (x[i], y[i]) = (re as u64, im as u64);
        }
        value
    }
}
