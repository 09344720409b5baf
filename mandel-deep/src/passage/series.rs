//! Power series in z and dc, of any length.
//!
//! Nothing here is fused or reordered, so every processor gives the same coefficients.

use mandel_core::Complex;
use multiversion::multiversion;

use crate::table::TOLERANCE_LOG2;
use crate::wide::{abs, exp2, max_norm};

/// The most powers of dc in a series, 0 included.
pub(super) const MAX_ROWS: usize = 8;
/// The error that a jump may make, as a share of the size of its argument.
pub(super) const TOLERANCE: f64 = 1.0 / (1_u64 << -TOLERANCE_LOG2 as u32) as f64;
/// A coefficient below this becomes 0, so that it cannot lead to subnormal numbers, which are slow.
const NOTHING: f64 = 1e-250;

/// The rows that a series needs if each is `ratio` times the one before. The last only shows that it is negligible.
pub(super) fn rows_for(ratio: f64) -> usize {
    let sizes = std::iter::successors(Some(1.0), |size: &f64| Some(size * ratio));
    sizes.take(MAX_ROWS - 1).take_while(|&size| size > TOLERANCE / 4.0).count() + 1
}

/// A power series in dc alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet {
    pub(super) terms: [Complex<f64>; MAX_ROWS],
    len: usize,
}

impl Jet {
    pub(super) fn constant(value: Complex<f64>, len: usize) -> Self {
        Self { terms: [Complex::default(); MAX_ROWS], len }.with_constant(value)
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The same with a constant term that is known more precisely.
    pub(super) fn with_constant(mut self, value: Complex<f64>) -> Self {
        self.terms[0] = value;
        self
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self { terms: std::array::from_fn(|m| self.terms[m] + other.terms[m]), ..self }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { terms: self.terms.map(|term| term * factor), ..self }
    }

    pub(super) fn times(self, other: Self) -> Self {
        let mut product = Self::constant(Complex::default(), self.len);
        for m in 0..self.len {
            product.terms[m] = (0..=m).map(|i| self.terms[i] * other.terms[m - i]).sum();
        }
        product
    }

    pub(super) fn over(self, other: Self) -> Self {
        let (mut quotient, inverse) = (self, other.terms[0].inv());
        for m in 0..self.len {
            let known: Complex<f64> = (0..m).map(|i| quotient.terms[i] * other.terms[m - i]).sum();
            quotient.terms[m] = (self.terms[m] - known) * inverse;
        }
        quotient
    }

    /// The most by which it differs from its constant term for |dc| ≤ 1.
    pub(super) fn variation(&self) -> f64 {
        self.terms[1..].iter().copied().map(abs).sum()
    }

    /// Whether the terms that were cut off are negligible beside `size`, as far as the last one shows.
    pub(super) fn has_converged(&self, size: f64) -> bool {
        abs(self.terms[self.len - 1]) <= TOLERANCE * size
    }
}

/// Σ `rows[m][k]` · z^k · dc^m, where dc is in a unit that no pixel's exceeds. All rows are equally long.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub(super) rows: Vec<Vec<Complex<f64>>>,
}

impl Series {
    pub(super) fn zero(rows: usize, terms: usize) -> Self {
        Self { rows: vec![vec![Complex::default(); terms]; rows] }
    }

    /// `constant` + `slope`·z.
    pub(super) fn line(constant: Jet, slope: Jet) -> Self {
        Self { rows: (0..constant.len).map(|m| vec![constant.terms[m], slope.terms[m]]).collect() }
    }

    /// The series approximation along these `points` of an orbit: the difference from the point after them, for a
    /// difference from the first in the unit `z_unit` and a dc in the unit `dc_unit`. The result is in the unit 1.
    pub(super) fn along(
        points: impl Iterator<Item = Complex<f64>>,
        z_unit: f64,
        dc_unit: f64,
        rows: usize,
        terms: usize,
    ) -> Self {
        let constant = |value: Complex<f64>| Jet::constant(value, rows);
        let mut dz = Self::line(constant(Complex::default()), constant(z_unit.into()));
        for point in points {
            let mut factor = dz.clone();
            factor.add_at(0, constant(point + point));
            dz = dz.times(&factor, terms);
            dz.rows[1][0] += dc_unit;
        }
        dz
    }

    pub(super) fn terms(&self) -> usize {
        self.rows[0].len()
    }

    /// The first `terms` terms.
    pub(super) fn truncated(&self, terms: usize) -> Self {
        Self { rows: self.rows.iter().map(|row| row[..terms].to_vec()).collect() }
    }

    /// The coefficient of z^`k`.
    pub(super) fn at(&self, k: usize) -> Jet {
        let mut jet = Jet::constant(Complex::default(), self.rows.len());
        jet.terms.iter_mut().zip(&self.rows).for_each(|(term, row)| *term = row[k]);
        jet
    }

    /// Adds `jet` to the coefficient of z^`k`.
    pub(super) fn add_at(&mut self, k: usize, jet: Jet) {
        self.rows.iter_mut().zip(jet.terms).for_each(|(row, term)| row[k] += term);
    }

    /// Adds `factor` · z^`shift` times the first `terms` terms of `other`, as far as its own terms go.
    pub(super) fn add_scaled(&mut self, factor: Jet, shift: usize, other: &Self, terms: usize) {
        for (m, &factor) in
            factor.terms.iter().enumerate().filter(|(_, f)| **f != Complex::default())
        {
            for (to, from) in self.rows.iter_mut().skip(m).zip(&other.rows) {
                add_scaled(&mut to[shift..], factor, &from[..terms]);
            }
        }
    }

    /// The product, cut to at most `terms` terms. It is fastest if `other` is the shorter.
    pub(super) fn times(&self, other: &Self, terms: usize) -> Self {
        let terms = terms.min(self.terms() + other.terms() - 1);
        let mut product = Self::zero(self.rows.len(), terms);
        for k in 0..other.terms().min(terms) {
            product.add_scaled(other.at(k), k, self, self.terms());
        }
        product
    }

    /// This series of `inner`, cut to `terms` terms. The constant term of `inner` must vanish with dc.
    pub(super) fn of(&self, inner: &Self, terms: usize) -> Self {
        let mut sum = Self::zero(self.rows.len(), 1);
        for k in (0..self.terms()).rev() {
            // Each later factor of `inner` raises the power of z or of dc, so higher terms cannot matter.
            sum = sum.times(inner, terms.min((terms + self.rows.len()).saturating_sub(k)).max(1));
            sum.add_at(0, self.at(k));
        }
        sum.rows.iter_mut().for_each(|row| row.resize(terms, Complex::default()));
        sum
    }

    /// The same map, for a z and a result in a unit that is 2^`by` times the present one.
    pub(super) fn rescale(&mut self, by: i64) {
        for row in &mut self.rows {
            for (k, term) in (0..).zip(row) {
                *term = flushed(*term * exp2((k - 1) * by));
            }
        }
    }

    pub(super) fn bounds(&self) -> Bounds {
        let sizes = |row: &Vec<Complex<f64>>| row.iter().copied().map(abs).collect::<Vec<f64>>();
        let all = (0..self.terms()).map(|k| self.rows.iter().map(|row| abs(row[k])).sum());
        Bounds { all: all.collect(), last_row: self.rows.last().map(sizes).unwrap_or_default() }
    }

    /// The rows of a jump for |z| ≤ `radius`, without the last terms of each that stay below `negligible`.
    /// If it `keeps_dc`, the row that is linear in dc keeps its own leading terms however small they are.
    pub(super) fn cut(
        &self,
        radius: f64,
        negligible: f64,
        keeps_dc: bool,
    ) -> Vec<Vec<Complex<f64>>> {
        /// The relative precision of that row, which only a pixel's distance depends on.
        const DC_PRECISION: f64 = 1e-9;
        let cut_row = |(m, row): (usize, &Vec<Complex<f64>>)| {
            let powers = std::iter::successors(Some(1.0), |power: &f64| Some(power * radius));
            let sizes: Vec<f64> =
                row.iter().zip(powers).map(|(&term, power)| abs(term) * power).collect();
            let own = DC_PRECISION * sizes.iter().copied().fold(0.0, f64::max);
            let least = if keeps_dc && m == 1 { negligible.min(own) } else { negligible };
            let len = sizes.iter().rposition(|&size| size > least).map_or(0, |last| last + 1);
            row[..len].iter().copied().map(flushed).collect::<Vec<_>>()
        };
        let mut rows: Vec<Vec<Complex<f64>>> = self.rows.iter().enumerate().map(cut_row).collect();
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).unwrap_or(0) + 1);
        rows.iter_mut().filter(|row| row.is_empty()).for_each(|row| row.push(Complex::default()));
        rows
    }
}

fn flushed(term: Complex<f64>) -> Complex<f64> {
    if max_norm(term) < NOTHING { Complex::default() } else { term }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn add_scaled(to: &mut [Complex<f64>], factor: Complex<f64>, from: &[Complex<f64>]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to += factor * from);
}

/// Bounds on a [`Series`] for all pixels of a view, from the sizes of its coefficients.
pub(super) struct Bounds {
    /// For each power of z, the sum over all rows.
    all: Vec<f64>,
    last_row: Vec<f64>,
}

impl Bounds {
    /// The most that the series can be for |z| ≤ `radius`.
    pub(super) fn size(&self, radius: f64) -> f64 {
        sum_at(&self.all, radius)
    }

    /// An estimate of what was cut off for |z| ≤ `radius`: the size of the `tail` last terms and of the last row.
    pub(super) fn error(&self, radius: f64, tail: usize) -> f64 {
        let (head, tail) = self.all.split_at(self.all.len() - tail);
        head.iter().fold(sum_at(tail, radius), |sum, _| sum * radius)
            + sum_at(&self.last_row, radius)
    }
}

fn sum_at(coefficients: &[f64], radius: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, &coefficient| sum * radius + coefficient)
}

/// The largest radius from 2^-12 to 2 that `holds`, to about four digits, or `None` if there is none.
pub(super) fn largest_radius(holds: impl Fn(f64) -> bool) -> Option<f64> {
    let mut radius = (0..=12).map(|bits: i64| exp2(-bits)).find(|&radius| holds(radius))?;
    let mut step = radius;
    for _ in 0..13 {
        step /= 2.0;
        radius += if holds(radius + step) { step } else { 0.0 };
    }
    Some(radius)
}
