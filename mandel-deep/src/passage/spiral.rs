//! Jumps out of a spiral: the slow way from a cycle that barely repels.
//!
//! In Koenigs' coordinate u = Φ(w), where w is z less the cycle's point, a period only multiplies u by λ. So one
//! jump goes to u, a few multiply it by powers of λ that do 64, 128, 256, … iterations, and one comes back by the
//! inverse Ψ of Φ. That holds for any rotation number. An orbit spends the same time on each factor in |u|, and
//! so nearly all of it within the reach of Ψ if that has enough terms. They may be thousands, since a pixel takes
//! them once for its whole way out.

use mandel_core::Complex;

use super::cycle::Cycle;
use super::series::{Jet, MAX_ROWS, Series, TOLERANCE, largest_radius, rows_for};
use super::{CLEARANCE, MAX_LENGTH, cost_of};
use crate::compensated::Compensated;
use crate::plan::{Jump, Rung};
use crate::wide::{abs, exp2, exponent_of, rough_exp2, rough_log2};

/// The fewest and the most terms of Φ. It needs fewer than Ψ, since it only has to reach an orbit where that comes nearest to
/// the cycle.
const MIN_ENTRY_TERMS: usize = 128;
const MAX_ENTRY_TERMS: usize = 256;
/// The last terms of Φ that stand for those that are cut off.
const ENTRY_TAIL: usize = 32;
/// The fewest and the most terms of Ψ.
const MIN_TERMS: usize = 64;
const MAX_TERMS: usize = 2048;
/// The most for the period times the squares of the terms and the rows, which bounds the work for Ψ to some milliseconds.
const MAX_WORK: usize = 1 << 27;
/// With K terms, Ψ reaches to within a share of about this over K of the edge of the spiral.
const TOLERANCE_LN: f64 = 35.0;
/// The iterations of the shortest multiplication. A shorter one would save less than it costs.
const SHORTEST: u64 = 64;
/// The multiplications end with one that makes |u| this many times as large or as small.
const MAX_FACTOR: f64 = 1e9;

pub(super) struct Spiral {
    /// Φ, for w.
    pub(super) entry: Rung,
    /// Ψ, which leads to z, and then the multiplications of u, the shortest first.
    pub(super) rungs: Vec<Rung>,
}

/// A cycle as series in dc, with the divisors λ^k − λ of the terms of Φ and Ψ.
struct Linearisation {
    points: Vec<Jet>,
    multiplier: Jet,
    divisors: Vec<Jet>,
}

impl Spiral {
    /// For a dc in the unit `dc_unit`, with rungs that will be the ladder number `ladder`. It is `None` if the view is
    /// so wide that the spiral changes too much across it.
    pub(super) fn of(cycle: &Cycle, dc_unit: f64, ladder: usize) -> Option<Self> {
        let (terms, rows) = size_of_exit(cycle, dc_unit)?;
        // Each term of Φ takes a product with the map of a period.
        let affordable = MAX_WORK / (rows * rows * (1 << cycle.period().min(9)));
        let entry_terms =
            (terms / 3).min(affordable.isqrt()).clamp(MIN_ENTRY_TERMS, MAX_ENTRY_TERMS);
        let linearisation = Linearisation::new(cycle, dc_unit, rows, terms.max(entry_terms))?;
        let scale = Linearisation::new(cycle, 0.0, 2, terms)?.spiral_radius(cycle, terms)?;
        let mut exit = linearisation.inverse(scale, terms);

        let (bounds, tolerance) =
            (exit.bounds(), TOLERANCE * scale * resonance_margin(cycle, terms));
        let edge = largest_radius(|radius| {
            bounds.error(radius, terms / 8) <= tolerance * radius
                && bounds.size(radius) <= CLEARANCE * abs(cycle.center())
        })?;
        exit.add_at(0, linearisation.points[0]);
        let exit =
            Jump::linear(exit.cut(edge, TOLERANCE / 8.0 * scale * edge, false), 0, 0, 0, None);

        let (mut rungs, worthwhile_growth) =
            linearisation.multiplications(cycle, edge, 2 * cost_of(&exit.rows), ladder);
        let largest_u = 0.999 * rungs.first()?.radius.min(edge / worthwhile_growth);
        let entry = linearisation.entry(cycle, scale, largest_u, entry_terms, ladder)?;
        rungs.insert(0, cycle.way_out(exit));
        Some(Self { entry, rungs })
    }
}

/// The terms and the rows of Ψ. The terms weigh what a pixel pays for them against the iterations that are left
/// to it beyond their reach.
fn size_of_exit(cycle: &Cycle, dc_radius: f64) -> Option<(usize, usize)> {
    let multiplier_spread = cycle.multiplier_spread(dc_radius);
    let growth = cycle.growth().max(multiplier_spread / cycle.period() as f64);
    let best = ((TOLERANCE_LN / growth).sqrt() as usize).clamp(MIN_TERMS, MAX_TERMS);
    let fewer = std::iter::successors(Some(best), |terms| {
        Some(terms * 3 / 4).filter(|&terms| terms >= MIN_TERMS)
    });
    fewer
        .map(|terms| {
            // A term changes with dc as fast as the smallest divisors that went into it do.
            let powers = cycle.multiplier_powers().skip(1).take(terms);
            let changes = (1..).zip(powers).map(|(k, power): (u32, Compensated)| {
                (terms as f64 / TOLERANCE_LN + f64::from(k)) * multiplier_spread
                    / abs(power.minus(Compensated::ONE).to_complex())
            });
            (terms, rows_for(changes.fold(0.0, f64::max)))
        })
        .find(|&(terms, rows)| {
            rows < MAX_ROWS && cycle.period() * (terms * rows).pow(2) <= MAX_WORK
        })
}

/// The factor, up to 1, by which the tolerance shrinks for a small divisor soon after the last of the `terms`.
/// The terms that were kept do not foretell the large one that it brings.
fn resonance_margin(cycle: &Cycle, terms: usize) -> f64 {
    let powers = cycle.multiplier_powers().skip(terms).take(terms / 2);
    let margins = (0..).zip(powers).map(|(later, power): (u32, Compensated)| {
        abs(power.minus(Compensated::ONE).to_complex())
            * rough_exp2(50.0 * f64::from(later) / terms as f64)
    });
    margins.fold(1.0, f64::min)
}

impl Linearisation {
    fn new(cycle: &Cycle, dc_unit: f64, rows: usize, terms: usize) -> Option<Self> {
        let (points, multiplier) = cycle.moving(dc_unit, rows)?;
        let powers = std::iter::successors(Some(Jet::constant(1.0.into(), rows)), |power| {
            Some(power.times(multiplier))
        });
        let divisor = |(power, precise): (Jet, Compensated)| {
            power
                .plus(multiplier.scaled(-1.0))
                .with_constant(precise.minus(cycle.multiplier).to_complex())
        };
        let divisors = powers.zip(cycle.multiplier_powers()).take(terms).map(divisor).collect();
        Some(Self { points, multiplier, divisors })
    }

    /// About the |Ψ′(0)| for which the spiral has its edge at |u| = 1, so that `terms` terms stay in range.
    fn spiral_radius(&self, cycle: &Cycle, terms: usize) -> Option<f64> {
        let mut scale = abs(cycle.center()) * abs(cycle.distance_from_neutral(1)).min(1.0);
        // Each estimate keeps four times as many terms in range as it was made from.
        let lens = std::iter::successors(Some(16), |&len: &usize| {
            (len < terms).then(|| (4 * len).min(terms))
        });
        for len in lens {
            let series = self.inverse(scale, len);
            let log2_growth =
                |k: usize| rough_log2(abs(series.rows[0][k]) / scale) / (k - 1) as f64;
            let log2_growth = (len / 2..len).map(log2_growth).fold(f64::NEG_INFINITY, f64::max);
            scale *= Some(rough_exp2(-log2_growth))
                .filter(|_| series.rows[0].iter().all(|term| term.is_finite()))?;
        }
        Some(scale)
    }

    /// The first `terms` terms of Ψ, with Ψ′(0) = `scale`.
    ///
    /// With one such series at each point of the cycle, Ψⱼ₊₁ = 2αⱼ·Ψⱼ + Ψⱼ², and after a period that is Ψ₀(λu).
    /// The squares have only lower terms, so the terms follow one by one.
    fn inverse(&self, scale: f64, terms: usize) -> Series {
        let rows = self.multiplier.len();
        let zero = Jet::constant(Complex::default(), rows);
        let mut series = vec![Series::zero(rows, terms); self.points.len()];
        let mut squares = series.clone();
        for k in 1..terms {
            let step = |term: Jet, point: &Jet, square: &Series| {
                term.times(point.scaled(2.0)).plus(square.at(k))
            };
            let added = self
                .points
                .iter()
                .zip(&squares)
                .fold(zero, |term, (point, square)| step(term, point, square));
            let mut term = if k == 1 {
                zero.with_constant(scale.into())
            } else {
                added.over(self.divisors[k])
            };
            for ((point, series), square) in self.points.iter().zip(&mut series).zip(&mut squares) {
                let next = step(term, point, square);
                square.add_scaled(term.scaled(2.0), k, series, k);
                if 2 * k < terms {
                    square.add_at(2 * k, term.times(term));
                }
                series.add_at(k, term);
                term = next;
            }
        }
        series.swap_remove(0)
    }

    /// The jumps that multiply u by powers of λ and leave it within `edge`, and a bound on the factor by which
    /// |u| grows in at least `worthwhile` iterations.
    fn multiplications(
        &self,
        cycle: &Cycle,
        edge: f64,
        worthwhile: u64,
        ladder: usize,
    ) -> (Vec<Rung>, f64) {
        let zero = Jet::constant(Complex::default(), self.multiplier.len());
        let (mut factor, mut precise, mut length) =
            (self.multiplier, cycle.multiplier, cycle.period() as u64);
        let (mut rungs, mut worthwhile_growth) = (Vec::new(), f64::INFINITY);
        while length <= MAX_LENGTH && (1.0 / MAX_FACTOR..MAX_FACTOR).contains(&abs(factor.terms[0]))
        {
            let size = abs(factor.terms[0]);
            let growth = (size + factor.variation()).max(1.0);
            if length >= worthwhile {
                worthwhile_growth = worthwhile_growth.min(growth);
            }
            if length >= SHORTEST && factor.has_converged(size) {
                let rows = Series::line(zero, factor).cut(1.0, TOLERANCE / 8.0 * size, false);
                rungs.push(Rung {
                    radius: edge / growth,
                    jump: Jump::linear(rows, length, 0, 0, Some(ladder)),
                });
            }
            precise = precise.times(precise);
            (factor, length) =
                (factor.times(factor).with_constant(precise.to_complex()), 2 * length);
        }
        (rungs, worthwhile_growth)
    }

    /// The first `terms` terms of Φ, as far as it holds and gives at most `largest_u`. It satisfies Φ(g(w)) = λ·Φ(w), for the map g of a period.
    fn entry(
        &self,
        cycle: &Cycle,
        scale: f64,
        largest_u: f64,
        terms: usize,
        ladder: usize,
    ) -> Option<Rung> {
        let (rows, unit) = (self.multiplier.len(), exponent_of(scale));
        let constant = |value: f64| Jet::constant(value.into(), rows);
        // Here w is measured from the pixel's own cycle.
        let mut map = Series::line(constant(0.0), constant(exp2(unit)));
        for point in &self.points {
            let mut factor = map.clone();
            factor.add_at(0, point.scaled(2.0));
            map = map.times(&factor, terms);
        }
        map = map.times(&Series::line(constant(exp2(-unit)), constant(0.0)), map.terms());

        let [mut series, mut after_a_period] = [(); 2].map(|()| Series::zero(rows, terms));
        let mut power = map.clone();
        for k in 1..terms {
            let term = match k {
                1 => constant(exp2(unit) / scale),
                _ => after_a_period.at(k).over(self.divisors[k]).scaled(-1.0),
            };
            series.add_at(k, term);
            after_a_period.add_scaled(term, 0, &power, power.terms());
            power = power.times(&map, terms);
        }
        let offset = self.points[0].with_constant(Complex::default()).scaled(-exp2(-unit));
        let series = series.of(&Series::line(offset, constant(1.0)), terms);

        // Rounding errors grow from term to term, so that fewer terms may reach further.
        let reach = |terms: usize| {
            let series = series.truncated(terms);
            let (bounds, tolerance) = (series.bounds(), TOLERANCE * resonance_margin(cycle, terms));
            let holds = |radius: f64| {
                bounds.error(radius, ENTRY_TAIL) <= tolerance * radius
                    && bounds.size(radius) <= largest_u
            };
            Some((largest_radius(holds)?, series))
        };
        let (radius, series) = (2 * ENTRY_TAIL..=terms)
            .step_by(ENTRY_TAIL / 2)
            .filter_map(reach)
            .reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        let rows = series.cut(radius, TOLERANCE / 8.0 * radius, false);
        Some(Rung {
            radius: radius * exp2(unit),
            jump: Jump::linear(rows, 0, unit, 0, Some(ladder)),
        })
    }
}
