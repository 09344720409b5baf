//! The two series that follow the orbit: for pixels that start, and for pixels that return.

use mandel_core::Complex;
use multiversion::multiversion;

use super::polynomial::{NEGLIGIBLE_LOG2, Polynomial, TERMS, TOLERANCE_LOG2};
use super::steps::Steps;
use crate::wide::{exp2, max_norm, rough_log2};

/// Powers of dc in [`Return`], 0 included. They matter only in a view that is not far smaller than
/// a minibrot that the run has passed; these serve up to 1/256 of its size, from where on `f64`
/// itself is fine enough to go round it.
const ROWS: usize = 7;
/// Each row is at least 2^8 times smaller than the one before, and so needs this many terms fewer.
const FEWER_TERMS: usize = 3;

/// The binary exponents of the units in which a series is kept, so that its terms stay near 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Units {
    pub(super) y: i64,
    pub(super) dc: i64,
}

/// y, a pixel's difference from the orbit divided by the orbit's derivative, as a power series.
pub(super) trait Series {
    /// Whether y is a series in dc alone, so that the size of one gives that of the other.
    const IS_IN_DC: bool;

    fn apply(&mut self, steps: &Steps);

    /// Changes the units by these binary exponents.
    fn rescale(&mut self, by: Units);

    /// log2 of the largest |y| and |dc| for which the terms that were cut off do not matter, in the
    /// present units.
    fn radii(&self) -> (f64, f64);
}

/// For a pixel that sets out from z = 0: a series in dc.
#[derive(Clone, Debug)]
pub(super) struct Start(pub(super) Polynomial);

impl Start {
    #[inline(always)]
    fn take(&mut self, steps: &Steps) {
        let mut factor = Polynomial::ZERO;
        factor.add_scaled(steps.square, &self.0);
        factor.add_at(1, steps.cross);
        let before = self.0;
        self.0.add_product(&factor, &before, TERMS);
        self.0.add_at(1, steps.drift);
        self.0.add_at(2, steps.dc_square);
    }
}

impl Series for Start {
    const IS_IN_DC: bool = true;

    fn apply(&mut self, steps: &Steps) {
        #[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
        fn apply(series: &mut Start, steps: &Steps) {
            series.take(steps);
        }
        apply(self, steps);
    }

    #[inline(always)]
    fn rescale(&mut self, by: Units) {
        self.0.rescale(-by.y, by.dc);
    }

    #[inline(always)]
    fn radii(&self) -> (f64, f64) {
        (f64::INFINITY, self.0.log2_radius())
    }
}

/// For a pixel that sets out from any small z: a series in t and dc, a row for each power of dc.
///
/// t is y's linear part, z² plus a multiple of dc, in the unit of y. That takes up nearly all the
/// effect of dc, so that most of the time there is only one row.
#[derive(Clone, Debug)]
pub(super) struct Return(pub(super) Vec<Polynomial>);

impl Return {
    #[inline(always)]
    fn take(&mut self, steps: &Steps) {
        let rows = self.0.len();
        // From the last row back, so that each is made of rows that are not yet changed.
        for row in (0..(2 * rows).min(ROWS)).rev() {
            let mut square = Polynomial::ZERO;
            for first in (row + 1).saturating_sub(rows)..=row / 2 {
                let mut factor = Polynomial::ZERO;
                let times = if 2 * first == row { 1.0 } else { 2.0 };
                factor.add_scaled(steps.square * times, &self.0[first]);
                square.add_product(&factor, &self.0[row - first], TERMS - FEWER_TERMS * row);
            }
            if (1..=rows).contains(&row) {
                square.add_scaled(steps.cross, &self.0[row - 1]);
            }
            self.row(row).add_scaled(1.0.into(), &square);
        }
        if steps.drift != Complex::default() || steps.dc_square != Complex::default() {
            self.row(2).add_at(0, steps.dc_square);
            self.shift(steps.drift);
            self.row(1).add_at(0, steps.drift);
        }
        self.drop_negligible();
    }

    /// Replaces t by t - `drift`·dc, by Taylor's formula.
    #[inline(always)]
    fn shift(&mut self, drift: Complex<f64>) {
        for row in (0..self.0.len()).rev() {
            let (mut derivative, mut factor) = (self.0[row], Complex::from(1.0));
            for order in 1..ROWS - row {
                (derivative, factor) = (derivative.derivative(), -factor * drift / order as f64);
                if max_norm(factor) * derivative.largest() < exp2(NEGLIGIBLE_LOG2) {
                    break;
                }
                self.row(row + order).add_scaled(factor, &derivative);
            }
        }
    }

    #[inline(always)]
    fn row(&mut self, row: usize) -> &mut Polynomial {
        self.0.resize(self.0.len().max(row + 1), Polynomial::ZERO);
        &mut self.0[row]
    }

    #[inline(always)]
    fn drop_negligible(&mut self) {
        for row in &mut self.0 {
            row.drop_negligible();
        }
        while self.0.len() > 1 && self.0.last().is_some_and(|row| row.largest() < exp2(-60)) {
            self.0.pop();
        }
    }
}

impl Series for Return {
    const IS_IN_DC: bool = false;

    fn apply(&mut self, steps: &Steps) {
        #[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
        fn apply(series: &mut Return, steps: &Steps) {
            series.take(steps);
        }
        apply(self, steps);
    }

    #[inline(always)]
    fn rescale(&mut self, by: Units) {
        for (power, row) in (0..).zip(&mut self.0) {
            row.rescale(power * by.dc - by.y, by.y);
        }
        self.drop_negligible();
    }

    #[inline(always)]
    fn radii(&self) -> (f64, f64) {
        let last = self.0.get(ROWS - 1).map_or(0.0, Polynomial::largest);
        (self.0[0].log2_radius(), (TOLERANCE_LOG2 - rough_log2(last)) / (ROWS - 1) as f64)
    }
}
