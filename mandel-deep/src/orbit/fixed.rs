//! High-precision numbers in fixed point.

use dashu_int::{IBig, UBig};

use crate::compensated::{Compensated, two_sum};
use crate::wide::exp2;

/// The bits of a limb: the widest whole numbers that both IFMA and `f64` multiply exactly.
pub(super) const LIMB_BITS: u32 = 52;
pub(super) const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;
/// The most limbs in a vector. A number has at least as many zero limbs on either side, so that a
/// vector can be loaded across its ends.
pub(super) const BLOCK: usize = 8;
/// The bits by which a sum of two limbs can be shifted to the left within a word.
pub(super) const MAX_SHIFT: i64 = 8;

/// `whole` plus a fraction from 0 up to 1, whose limbs begin with the most significant. Leaving out
/// the last limbs gives the same number with less precision, and there is no sign to look after.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fixed {
    pub(super) whole: i64,
    pub(super) padded: Vec<u64>,
}

impl Fixed {
    pub(super) fn zero(len: usize) -> Self {
        Self { whole: 0, padded: vec![0; len + 3 * BLOCK] }
    }

    /// The number `scaled` × 2^-(`LIMB_BITS`·`len`), with `len` limbs.
    pub(super) fn new(scaled: IBig, len: usize) -> Self {
        let bits = LIMB_BITS as usize * len;
        let whole: IBig = &scaled >> bits;
        let fraction = UBig::try_from(scaled - (&whole << bits)).unwrap_or_default();
        let mut bytes = fraction.to_le_bytes().into_vec();
        bytes.resize(bits / 8 + 8, 0);
        let mut fixed = Self { whole: whole.try_into().unwrap_or_default(), ..Self::zero(len) };
        for (limb, bit) in fixed.limbs_mut()[..len].iter_mut().rev().zip((0..).step_by(52)) {
            let word = u64::from_le_bytes(std::array::from_fn(|byte| bytes[bit / 8 + byte]));
            *limb = word >> (bit % 8) & LIMB_MASK;
        }
        fixed
    }

    /// The inverse of [`new`](Self::new).
    pub(super) fn scaled(&self, len: usize) -> IBig {
        // The limbs are joined by halves, since joining them one by one would take quadratic time.
        fn joined(limbs: &[u64]) -> UBig {
            let (high, low) = limbs.split_at(limbs.len() / 2);
            match (high, low) {
                ([], _) => low.first().map_or(UBig::ZERO, |&limb| limb.into()),
                _ => (joined(high) << (LIMB_BITS as usize * low.len())) + joined(low),
            }
        }
        (IBig::from(self.whole) << (LIMB_BITS as usize * len)) + joined(&self.limbs()[..len])
    }

    /// The limbs, followed by zeros.
    #[inline(always)]
    pub(super) fn limbs(&self) -> &[u64] {
        &self.padded[BLOCK..]
    }

    #[inline(always)]
    pub(super) fn limbs_mut(&mut self) -> &mut [u64] {
        &mut self.padded[BLOCK..]
    }
}

/// A complex number before its carries: for each part a whole number, and a signed sum for each
/// limb and for one more.
#[derive(Debug)]
pub(super) struct Columns {
    pub(super) whole: [i64; 2],
    pub(super) sums: [Vec<i64>; 2],
}

impl Columns {
    pub(super) fn new(len: usize) -> Self {
        Self { whole: [0; 2], sums: [(); 2].map(|()| vec![0; len + 2 * BLOCK]) }
    }

    /// Becomes `a` + `sign`·`b`, from the first `len` limbs of their real and imaginary parts.
    pub(super) fn set_sum(&mut self, a: &[Fixed], sign: i64, b: &[Fixed], len: usize) {
        for part in 0..2 {
            self.whole[part] = a[part].whole + sign * b[part].whole;
            let limbs = a[part].limbs()[..len].iter().zip(b[part].limbs());
            for (sum, (&a, &b)) in self.sums[part].iter_mut().zip(limbs) {
                *sum = a as i64 + sign * b as i64;
            }
            self.sums[part][len] = 0;
        }
    }

    /// Multiplies a [sum](Self::set_sum) by 2^`bits`, for `bits` up to `MAX_SHIFT`.
    pub(super) fn shift(&mut self, bits: i64, len: usize) {
        for (whole, sums) in self.whole.iter_mut().zip(&mut self.sums) {
            let mut dropped = 0;
            for sum in std::iter::once(whole).chain(&mut sums[..=len]) {
                (*sum, dropped) = match bits {
                    0.. => (*sum << bits, 0),
                    _ => (
                        (*sum >> -bits) + dropped,
                        (*sum << (i64::from(LIMB_BITS) + bits)) & LIMB_MASK as i64,
                    ),
                };
            }
        }
    }

    /// Adds `c`, propagates the carries through `len` limbs, and writes the real part, the
    /// imaginary part and their sum to `z`. Returns the number of limbs up to the last that is not
    /// 0.
    #[inline]
    pub(super) fn carry(&self, c: &[Fixed; 2], len: usize, z: &mut [Fixed; 3]) -> usize {
        let (re, im) = (&self.sums[0][..=len], &self.sums[1][..=len]);
        let (c_re, c_im) = (&c[0].limbs()[..len], &c[1].limbs()[..len]);
        let [x, y, sum] = z;
        let (x, y) = (&mut x.limbs_mut()[..len], &mut y.limbs_mut()[..len]);
        let sum = &mut sum.limbs_mut()[..len];
        let (mut x_carry, mut y_carry, mut sum_carry) = (re[len], im[len], 0);
        for at in (0..len).rev() {
            x_carry = (x_carry >> LIMB_BITS) + (re[at] + c_re[at] as i64);
            y_carry = (y_carry >> LIMB_BITS) + (im[at] + c_im[at] as i64);
            (x[at], y[at]) = (x_carry as u64 & LIMB_MASK, y_carry as u64 & LIMB_MASK);
            sum_carry = (sum_carry >> LIMB_BITS) + (x[at] + y[at]);
            sum[at] = sum_carry & LIMB_MASK;
        }
        let used = (0..len).rfind(|&at| x[at] | y[at] != 0).map_or(0, |last| last + 1);
        z[0].whole = self.whole[0] + c[0].whole + (x_carry >> LIMB_BITS);
        z[1].whole = self.whole[1] + c[1].whole + (y_carry >> LIMB_BITS);
        z[2].whole = z[0].whole + z[1].whole + (sum_carry >> LIMB_BITS) as i64;
        used
    }
}

/// Rounds the complex number with these parts of `len` limbs to a double-double; `None` if it is 0.
#[inline(always)]
pub(super) fn to_precise(re: &Fixed, im: &Fixed, len: usize) -> Option<Compensated> {
    // A small number begins with limbs that only repeat its sign.
    let (mut leads, mut at) = ([re.whole, im.whole], 0);
    while leads.iter().all(|lead| (-1..=0).contains(lead)) {
        if at > len {
            return None;
        }
        leads[0] = (leads[0] << LIMB_BITS) + re.limbs()[at] as i64;
        leads[1] = (leads[1] << LIMB_BITS) + im.limbs()[at] as i64;
        at += 1;
    }
    let part = |lead: i64, number: &Fixed| {
        let (limbs, unit) = (&number.limbs()[at..][..2], exp2(-i64::from(LIMB_BITS)));
        let (high, low) = two_sum(lead as f64, limbs[0] as i64 as f64 * unit);
        (high, low + limbs[1] as i64 as f64 * (unit * unit))
    };
    Some(Compensated::new(
        part(leads[0], re),
        part(leads[1], im),
        -i64::from(LIMB_BITS) * at as i64,
    ))
}
