//! The two series that follow the orbit: one for pixels that start from z = 0, and one for pixels
//! that are rebased.

use mandel_core::Complex;
use multiversion::multiversion;

use super::polynomial::{NEGLIGIBLE_LOG2, Polynomial, TERMS, TOLERANCE_LOG2};
use super::steps::Steps;
use crate::wide::{exp2, max_norm, rough_log2};

/// The number of powers of dc in a [`RebasedSeries`], the zeroth included. The higher ones matter
/// only in a view that is not far smaller than a minibrot whose period the series has passed. These
/// are enough for a view of up to 1/256 of its size, and in larger views plain `f64` iterations are
/// precise enough.
const ROWS: usize = 7;
/// Each row is at least 2^8 times smaller than the one before, and so needs this many terms fewer.
const FEWER_TERMS: usize = 3;

/// The binary exponents of the units in which a series is kept, so that its terms stay near 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Units {
    pub(super) y: i64,
    pub(super) dc: i64,
}

/// A power series for y = dz / D, a pixel's difference from the orbit divided by the orbit's
/// derivative.
pub(super) trait Series {
    /// Whether y is a series in dc alone, so that the size of one gives that of the other.
    const IS_IN_DC: bool;

    /// Advances the series by the iterations in `steps`.
    fn apply(&mut self, steps: &Steps);

    /// Advances the series by one iteration of z^`power`, without its term in dc. `ratio` is dz / Z for a y of 1.
    fn raise(&mut self, power: u32, ratio: Complex<f64>);

    /// Changes the units by these binary exponents.
    fn rescale(&mut self, by: Units);

    /// log2 of the largest |y| and of the largest |dc|, in the present units, for which the
    /// truncation error is within the tolerance.
    fn log2_radii(&self) -> (f64, f64);
}

/// The series for a pixel that starts from z = 0. Its only variable is dc.
/// In a Julia set, dc is the offset of the first z.
#[derive(Clone, Debug)]
pub(super) struct InitialSeries(pub(super) Polynomial);

impl InitialSeries {
    #[inline(always)]
    fn compose(&mut self, steps: &Steps) {
        let mut factor = Polynomial::ZERO;
        factor.add_scaled(steps.square, &self.0);
        factor.add_at(1, steps.cross);
        let before = self.0;
        self.0.add_product(&factor, &before, TERMS);
        self.0.add_at(1, steps.dc_linear);
        self.0.add_at(2, steps.dc_square);
    }
}

impl Series for InitialSeries {
    const IS_IN_DC: bool = true;

    fn apply(&mut self, steps: &Steps) {
        #[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
        fn apply(series: &mut InitialSeries, steps: &Steps) {
            series.compose(steps);
        }
        apply(self, steps);
    }

    fn raise(&mut self, power: u32, ratio: Complex<f64>) {
        raise(std::slice::from_mut(&mut self.0), power, ratio);
    }

    #[inline(always)]
    fn rescale(&mut self, by: Units) {
        self.0.rescale(-by.y, by.dc);
    }

    #[inline(always)]
    fn log2_radii(&self) -> (f64, f64) {
        (f64::INFINITY, self.0.log2_radius())
    }
}

/// The series for a pixel that is rebased at any small z. Its variables are t and dc, and it has
/// one polynomial in t, a *row*, for each power of dc.
///
/// t is the linear part of y, z² plus a multiple of dc, in the unit of y. That absorbs nearly all
/// the effect of dc, so most of the time there is only one row.
#[derive(Clone, Debug)]
pub(super) struct RebasedSeries(pub(super) Vec<Polynomial>);

impl RebasedSeries {
    #[inline(always)]
    fn compose(&mut self, steps: &Steps) {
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
        if steps.dc_linear != Complex::default() || steps.dc_square != Complex::default() {
            self.row(2).add_at(0, steps.dc_square);
            self.substitute(steps.dc_linear);
            self.row(1).add_at(0, steps.dc_linear);
        }
        self.drop_negligible();
    }

    /// Replaces t by t - `dc_linear`·dc, by Taylor's formula.
    #[inline(always)]
    fn substitute(&mut self, dc_linear: Complex<f64>) {
        for row in (0..self.0.len()).rev() {
            let (mut derivative, mut factor) = (self.0[row], Complex::from(1.0));
            for order in 1..ROWS - row {
                (derivative, factor) =
                    (derivative.derivative(), -factor * dc_linear / order as f64);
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

impl Series for RebasedSeries {
    const IS_IN_DC: bool = false;

    fn apply(&mut self, steps: &Steps) {
        #[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
        fn apply(series: &mut RebasedSeries, steps: &Steps) {
            series.compose(steps);
        }
        apply(self, steps);
    }

    fn raise(&mut self, power: u32, ratio: Complex<f64>) {
        self.row((power as usize * (self.0.len() - 1)).min(ROWS - 1));
        raise(&mut self.0, power, ratio);
        self.drop_negligible();
    }

    #[inline(always)]
    fn rescale(&mut self, by: Units) {
        for (power, row) in (0..).zip(&mut self.0) {
            row.rescale(power * by.dc - by.y, by.y);
        }
        self.drop_negligible();
    }

    #[inline(always)]
    fn log2_radii(&self) -> (f64, f64) {
        let last = self.0.get(ROWS - 1).map_or(0.0, Polynomial::largest);
        (self.0[0].log2_radius(), (TOLERANCE_LOG2 - rough_log2(last)) / (ROWS - 1) as f64)
    }
}

/// Replaces y, which has these `rows`, by ((1 + `ratio`·y)^N − 1) / (N·`ratio`) for N = `power`.
///
/// It builds that up by binary exponentiation. Only the difference from y is carried, so that the linear terms are
/// not rounded.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
fn raise(rows: &mut [Polynomial], power: u32, ratio: Complex<f64>) {
    let (mut excess, mut raised, mut k) = (vec![Polynomial::ZERO; rows.len()], rows.to_vec(), 1.0);
    for bit in (0..power.ilog2()).rev() {
        add_product(&mut excess, ratio * (k / 2.0), &raised, &raised);
        set_sum(&mut raised, rows, &excess);
        k *= 2.0;
        if power >> bit & 1 == 1 {
            add_product(&mut excess, ratio, &raised, rows);
            for row in &mut excess {
                let before = std::mem::replace(row, Polynomial::ZERO);
                row.add_scaled((k / (k + 1.0)).into(), &before);
            }
            set_sum(&mut raised, rows, &excess);
            k += 1.0;
        }
    }
    rows.copy_from_slice(&raised);
}

/// Adds `factor`·`a`·`b` to `sum`. Each has a row for each power of dc.
#[inline(always)]
fn add_product(sum: &mut [Polynomial], factor: Complex<f64>, a: &[Polynomial], b: &[Polynomial]) {
    for first in 0..a.len() {
        let mut scaled = Polynomial::ZERO;
        scaled.add_scaled(factor, &a[first]);
        scaled.drop_negligible();
        for row in first..sum.len() {
            sum[row].add_product(&scaled, &b[row - first], TERMS - FEWER_TERMS * row);
        }
    }
}

#[inline(always)]
fn set_sum(sum: &mut [Polynomial], a: &[Polynomial], b: &[Polynomial]) {
    for row in 0..sum.len() {
        sum[row] = a[row];
        sum[row].add_scaled(1.0.into(), &b[row]);
        sum[row].drop_negligible();
    }
}
