//! Recovers the last iterations that a jump has skipped, for patterns.
//!
//! Within a jump, a pixel stays close to an orbit Z that all pixels share: the reference orbit, or the cycle of
//! a passage. So its z before is the root of z − c that lies beside the Z before. That step is taken for
//! dz = z − Z, since the difference z − c would cancel where the orbit has passed near 0:
//!
//! ```text
//! dz_before = Z_before · ((1 + u)^(1/N) − 1),   where u = (dz − dc) / Z_before^N
//! ```

use std::sync::Arc;

use mandel_core::{Complex, Tail, Tails};

use crate::wide::{raised, times};

/// The square of the relative error of a z at the end of a jump, and that of a stored Z.
const LANDING_NOISE: f64 = 1e-30;
const STORED_NOISE: f64 = 1e-13;
/// A difference is lost unless its square is this many times that of its error.
const MIN_SIGNAL: f64 = 100.0;
/// Up to this |u|², four terms of the binomial series give dz to six digits of Z.
const MAX_SERIES_NORM: f64 = 1.0 / 256.0;

/// The end of the orbit that the pixels in a jump stay close to.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    power: u32,
    end: Complex<f64>,
    /// The values before that, the latest first. There are at most [`Tail::LENGTH`].
    before: Option<Arc<[Complex<f32>]>>,
}

impl Trail {
    /// The trail of an orbit of z^`power` + c that ends at `end`, with the values `before` it, the latest first.
    pub(crate) fn new(
        power: u32,
        end: Complex<f64>,
        before: impl Iterator<Item = Complex<f64>>,
    ) -> Self {
        let narrowed = |z: Complex<f64>| Complex::new(z.re as f32, z.im as f32);
        Self { power, end, before: Some(before.take(Tail::LENGTH).map(narrowed).collect()) }
    }

    /// Z at the end of the jump.
    pub fn end(&self) -> Complex<f64> {
        self.end
    }

    pub(crate) fn bytes(&self) -> usize {
        /// The two counts of an `Arc`.
        const HEADER_BYTES: usize = 2 * size_of::<usize>();
        self.before.as_deref().map_or(0, |before| HEADER_BYTES + size_of_val(before))
    }

    /// Given the z of the first `len` pixels of a row at the end of the jump in `rows[0]`, writes their values before
    /// that to the other `rows`. Their c differ from that of the trail by `dc`. Each result depends on its pixel alone.
    ///
    /// The values have about six digits. Where rounding has swallowed dz, they are those of the trail.
    #[inline(always)]
    pub fn unwind(&self, len: usize, dc: &Row, rows: &mut [Row]) {
        let share = 1.0 / f64::from(self.power);
        let second = share * (share - 1.0) / 2.0;
        let third = second * (share - 2.0) / 3.0;
        let fourth = third * (share - 3.0) / 4.0;
        // Each dz, and the square of its error.
        let (mut dz, mut noise) = (Row::ZERO, [LANDING_NOISE * self.end.norm_sqr(); Row::LEN]);
        for i in 0..len {
            dz.set(i, rows[0].get(i) - self.end);
        }
        for (row, before) in rows[1..].iter_mut().zip(self.before.as_deref().unwrap_or_default()) {
            let z = Complex::new(f64::from(before.re), f64::from(before.im));
            let inverse = raised(z, self.power, |a: Complex<f64>| times(a, a), times).inv();
            let noise_gain = z.norm_sqr() * inverse.norm_sqr() * share * share;
            let (mut us, mut has_large) = (Row::ZERO, false);
            for i in 0..len {
                let (change, error) =
                    (dz.get(i) - dc.get(i), noise[i] + STORED_NOISE * dc.get(i).norm_sqr());
                let u = times(change, inverse);
                let is_known =
                    (change.norm_sqr() >= MIN_SIGNAL * error) & (u.norm_sqr() < f64::INFINITY);
                let u = Complex::new(
                    if is_known { u.re } else { 0.0 },
                    if is_known { u.im } else { 0.0 },
                );
                dz.set(
                    i,
                    times(times(z, u), times(u, times(u, u * fourth + third) + second) + share),
                );
                us.set(i, u);
                has_large |= u.norm_sqr() > MAX_SERIES_NORM;
                noise[i] = error * noise_gain;
            }
            for i in (0..if has_large { len } else { 0 })
                .filter(|&i| us.get(i).norm_sqr() > MAX_SERIES_NORM)
            {
                dz.set(i, times(z, root(us.get(i) + 1.0, self.power) - 1.0));
            }
            for i in 0..len {
                row.set(i, z + dz.get(i));
            }
        }
    }
}

/// One complex number for each of several pixels, laid out for vectors.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the names say all")]
pub struct Row {
    pub re: [f64; Self::LEN],
    pub im: [f64; Self::LEN],
}

#[allow(missing_docs, reason = "the names say all")]
impl Row {
    pub const LEN: usize = 32;
    pub const ZERO: Self = Self { re: [0.0; Self::LEN], im: [0.0; Self::LEN] };

    #[inline(always)]
    pub fn get(&self, at: usize) -> Complex<f64> {
        Complex::new(self.re[at], self.im[at])
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, z: Complex<f64>) {
        (self.re[at], self.im[at]) = (z.re, z.im);
    }
}

/// The principal `power`-th root.
fn root(z: Complex<f64>, power: u32) -> Complex<f64> {
    if power == 2 {
        let larger = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt().max(f64::MIN_POSITIVE);
        let smaller = 0.5 * z.im.abs() / larger;
        let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
        return Complex::new(re, im.copysign(z.im));
    }
    let share = 1.0 / f64::from(power);
    let (sin, cos) = libm::sincos(libm::atan2(z.im, z.re) * share);
    Complex::new(cos, sin) * libm::pow(z.norm_sqr(), 0.5 * share)
}

/// The last values of an orbit that is being followed.
#[derive(Debug)]
pub(crate) struct Recent {
    /// Value number n is at the index n modulo the length.
    values: [Complex<f64>; Tails::ROWS.next_power_of_two()],
    count: usize,
    /// The last trail, after the count at which it was made. Both kinds of segments often end together.
    last: Option<(usize, Trail)>,
}

impl Recent {
    pub(crate) fn new() -> Self {
        Self { values: [Complex::ZERO; _], count: 0, last: None }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, z: Complex<f64>) {
        self.values[self.count % self.values.len()] = z;
        self.count += 1;
    }

    /// The trail that ends at `end`, which follows the values so far.
    pub(crate) fn trail(&mut self, power: u32, end: Complex<f64>) -> Trail {
        let before = (0..self.count).rev().map(|n: usize| self.values[n % self.values.len()]);
        let known = self.last.take().filter(|(count, _)| *count == self.count);
        let last = known.unwrap_or_else(|| (self.count, Trail::new(power, end, before)));
        self.last.insert(last).1.clone()
    }
}
