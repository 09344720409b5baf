//! Tests a guess at the period, by solving for a z that so many iterations bring back. The method is Newton's with
//! Halley's correction, since the distance needs the second derivative anyway.

use num_complex::Complex;

use super::{Attractor, Dynamics, Jet, Scaled, abs, log2_radius};

/// The most steps for one guess. Beside a cusp or the root of a bulb, where several solutions lie close, a step gains
/// only a part of a bit.
const MAX_NEWTON_STEPS: u32 = 96;
/// A guess is given up where the derivative of its iterations is larger than this. Within the component that a cycle
/// attracts, that of its period stays below about 3 along the orbit of 0.
const HOPELESS_DERIVATIVE: f64 = 8.0;
/// The method ends once its step is this share of the scale on which the multiplier changes. The error of the
/// multiplier is then about its square.
const TOLERANCE: f64 = 1e-3;
/// A solution that repels is given up once the step is this share of that scale, and changes λ by this share of |λ|² −
/// 1.
const NEAR: f64 = 0.25;
/// A cycle counts as attracting if 1 − |λ|² is this many times the error that rounding can give to λ.
const SAFETY: f64 = 8.0;
/// Two points of a cycle are further apart than this share of the scale on which its multiplier changes.
const LEAST_SPACING: f64 = 1e-3;
/// A multiplier below this may have lost its digits to underflow.
const LEAST_MULTIPLIER: f64 = 1e-200;

/// A point that `length` iterations bring back, and that attracts.
#[derive(Clone, Copy)]
struct Solution {
    length: u64,
    point: Scaled,
    /// Those of the `length` iterations.
    derivatives: Jet,
    /// A z of the cycle that is this near to `point` is that point.
    reach: f64,
}

/// The tests for one c, which share a budget.
pub(super) struct Solver<'a, D> {
    pub(super) dynamics: &'a D,
    /// The steps of the dynamics that the tests may still take.
    pub(super) steps_left: u64,
}

impl<D: Dynamics> Solver<'_, D> {
    /// The attracting cycle whose period divides `length`, if the method finds it from `start`.
    #[inline(never)]
    pub(super) fn attractor(&mut self, start: Scaled, length: u64) -> Option<Attractor> {
        let solution = self.solve(start, length)?;
        Some(self.shortened(solution)?.attractor(self.dynamics))
    }

    /// The jet after `length` iterations from `z`, in the unit of `z`.
    #[inline(always)]
    fn after(&mut self, z: Scaled, length: u64) -> Option<Jet> {
        let mut left = self.steps_left;
        let end = self.dynamics.follow(Jet::at(z), length, |_, _| {
            left = left.saturating_sub(1);
            left > 0
        });
        self.steps_left = left;
        Some(end?.in_units(z.unit))
    }

    /// The attracting solution for `length` iterations that the method finds from `point`.
    fn solve(&mut self, mut point: Scaled, length: u64) -> Option<Solution> {
        let per_square_power = f64::from(self.dynamics.power().pow(2)).recip();
        for _ in 0..MAX_NEWTON_STEPS {
            let jet = self.after(point, length)?;
            // The test is `<=` and not `>`, so that a NaN is hopeless.
            let has_hope = jet.by_z.norm_sqr() <= HOPELESS_DERIVATIVE * HOPELESS_DERIVATIVE;
            if !has_hope {
                return None;
            }
            let (miss, slack) = (jet.z - point.value, 1.0 - jet.by_z);
            let step = miss * slack / (slack * slack - 0.5 * miss * jet.by_zz);
            point.value += step;
            let change = jet.by_zz * step;
            let multiplier = jet.by_z + change;
            let margin = 1.0 - multiplier.norm_sqr();
            // From here on, sizes are squared. A large second derivative can make Halley's step small far from any
            // solution, so Newton's counts too.
            let slack = slack.norm_sqr();
            let step = step.norm_sqr().max(miss.norm_sqr() / slack);
            // The distance over which the multiplier changes, and the rounding error of `miss`.
            let scale = point.value.norm_sqr() * slack * per_square_power;
            let noise = (jet.by_c * D::C_ERROR).norm_sqr() + (point.value * D::Z_ERROR).norm_sqr();
            if step < NEAR * NEAR * scale
                && margin < 0.0
                && margin * margin > change.norm_sqr() / (NEAR * NEAR)
            {
                return None;
            }
            if step * slack <= noise || step <= TOLERANCE * TOLERANCE * scale * margin.abs() {
                let noise = (noise / slack).sqrt();
                let error =
                    jet.by_zz.l1_norm() * noise + D::C_ERROR * jet.by_zc.l1_norm() + D::Z_ERROR;
                let reach = 4.0 * (step.sqrt() + noise) + LEAST_SPACING * scale.sqrt();
                let derivatives = Jet { by_z: multiplier, ..jet };
                return (margin > SAFETY * error).then_some(Solution {
                    length,
                    point,
                    derivatives,
                    reach,
                });
            }
        }
        None
    }

    /// The same cycle with its least period, or `None` if that stays in doubt.
    fn shortened(&mut self, mut solution: Solution) -> Option<Solution> {
        for factor in prime_factors(solution.length) {
            while solution.length.is_multiple_of(factor) {
                let (point, length) = (solution.point, solution.length / factor);
                let is_back = |end: Jet| abs(end.z - point.value) <= solution.reach;
                if !self.after(point, length).is_some_and(is_back) {
                    break;
                }
                solution = self.solve(point, length)?;
            }
        }
        (self.steps_left > 0).then_some(solution)
    }
}

impl Solution {
    /// The cycle, if `length` is its least period.
    ///
    /// The root μ = λ^(1/(N − 1)) of the multiplier maps the component onto the unit disc. By Koebe's theorem, the
    /// distance to its edge is therefore from a quarter of (1 − |μ|²) / |dμ/dc| up to all of that.
    fn attractor(&self, dynamics: &impl Dynamics) -> Attractor {
        let Jet { by_z: multiplier, by_c, by_zz, by_zc, .. } = self.derivatives;
        let multiplier_by_c = by_zc + by_zz * by_c / (1.0 - multiplier);
        let (degree, size) = (f64::from(dynamics.power() - 1), multiplier.l1_norm());
        let bound = if degree == 1.0 {
            (1.0 - multiplier.norm_sqr()) / wide_abs(multiplier_by_c)
        } else if size > LEAST_MULTIPLIER {
            let root = libm::pow(wide_abs(multiplier), degree.recip());
            (1.0 - root * root) * degree / root * (wide_abs(multiplier) / wide_abs(multiplier_by_c))
        } else {
            // At the nucleus, μ is N^(1/(N − 1))·z/ρ.
            let log2_radius = log2_radius(dynamics, self.point, self.length);
            let log2_unit = self.point.unit as f64 + libm::log2(degree + 1.0) / degree;
            libm::exp2(log2_radius - log2_unit) / wide_abs(by_c)
        };
        Attractor { period: self.length, multiplier, distance: 0.5 * bound, point: self.point }
    }
}

/// The magnitude of a number whose square may be beyond the range of `f64`.
fn wide_abs(c: Complex<f64>) -> f64 {
    let size = c.l1_norm();
    if size == 0.0 { 0.0 } else { size * abs(c / size) }
}

/// Each prime that divides `number`, once.
fn prime_factors(mut number: u64) -> impl Iterator<Item = u64> {
    let mut least = 2;
    std::iter::from_fn(move || {
        let mut trials = (least..).take_while(|trial: &u64| trial * trial <= number);
        least = trials.find(|&trial: &u64| number.is_multiple_of(trial)).unwrap_or(number);
        while least > 1 && number.is_multiple_of(least) {
            number /= least;
        }
        (least > 1).then_some(least)
    })
}
