//! The nearly neutral cycle of an anchor: how it is found, and how it moves with dc.

use mandel_core::Complex;

use super::series::{Jet, MAX_ROWS, Series};
use crate::compensated::Compensated;
use crate::wide::{Wide, abs, raised};

/// The longest cycle that is looked for.
const MAX_PERIOD: usize = 256;
/// A cycle is nearly neutral if orbits near it draw away, or near, by less than this share in an iteration.
const MAX_GROWTH: f64 = 2e-3;
/// Only a cycle whose multiplier, roughly worked out, has a size this near to 1 is worked out precisely.
const ROUGH_MARGIN: f64 = 0.5;
/// The most steps towards a periodic point, in each precision. Where several roots lie close, they gain about a bit each.
const MAX_STEPS: usize = 64;
/// The c of a cycle is known to about 104 bits. It is of no use if its minibrot magnifies that by more than this.
const MAX_MAGNIFICATION: f64 = 1e12;

/// z ← z^`power` + `c`.
#[derive(Clone, Copy, Debug)]
struct Map {
    power: u32,
    c: Compensated,
}

impl Map {
    fn at(self, z: Compensated) -> Compensated {
        raised(z, self.power, |a: Compensated| a.times(a), Compensated::times).sum(self.c)
    }

    fn orbit(self, start: Compensated) -> impl Iterator<Item = Compensated> {
        std::iter::successors(Some(start), move |&z: &Compensated| Some(self.at(z)))
    }
}

/// A periodic orbit α₀, α₁, … of z^N + c at the anchor's c, whose multiplier λ = Π N·αⱼ^(N-1) has nearly the size 1.
/// Only a cycle of z² + c has passages.
#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    map: Map,
    /// The one nearest to 0 comes first.
    pub(super) points: Vec<Compensated>,
    pub(super) multiplier: Compensated,
    /// The least period of the nearly neutral cycles of this c. Beside the root of a bulb there are two such
    /// cycles, one of the bulb's period and one of its parent's.
    pub(super) least_period: usize,
    /// The other of those two, or the cycle that this one meets in a cusp.
    pub(super) partner: Option<Box<Cycle>>,
}

impl Cycle {
    /// The cycle that is nearest to neutral, if `c` has one.
    ///
    /// Such a c lies beside a hyperbolic component of the cycle's period, and so in its atom domain: the
    /// orbit of 0 comes nearer to 0 at that period than ever before.
    pub(crate) fn find(power: u32, c: Compensated) -> Option<Self> {
        let (map, rough_c) = (Map { power, c }, c.to_complex());
        let (mut z, mut nearest) = (Complex::default(), f64::INFINITY);
        let mut cycles: Vec<Self> = Vec::new();
        for period in 1..=MAX_PERIOD {
            z = z.powu(power) + rough_c;
            if z.norm_sqr() > 4.0 {
                break;
            }
            if z.norm_sqr() < nearest {
                nearest = z.norm_sqr();
                let roots = rough_roots(map, period).into_iter().flatten();
                cycles.extend(roots.filter_map(|root| Self::refined(map, root, period)));
            }
        }
        let least_period = cycles.first()?.period();
        // A cycle is found again at each multiple of its period, with the same growth but for rounding.
        let slower =
            |best: Self, next: Self| if next.growth() < 0.99 * best.growth() { next } else { best };
        let best = cycles.iter().cloned().reduce(slower)?;
        let partner = cycles.into_iter().filter(|other| !best.has(other.center())).reduce(slower);
        Some(Self { least_period, partner: partner.map(Box::new), ..best })
    }

    /// The distance from `z` to the nearest of the points.
    pub(crate) fn distance_to(&self, z: Complex<f64>) -> f64 {
        self.points.iter().map(|point| abs(point.to_complex() - z)).fold(f64::INFINITY, f64::min)
    }

    /// Whether `z` is one of the points, but for the rounding errors of a double root.
    fn has(&self, z: Complex<f64>) -> bool {
        self.distance_to(z) <= 1e-12 * abs(z)
    }

    /// The cycle through a point near `start`, if it is nearly neutral.
    fn refined(map: Map, start: Complex<f64>, period: usize) -> Option<Self> {
        let mut cycle = Self::through(Wide::new(start, 0).into(), map, period);
        for _ in 0..MAX_STEPS {
            let (first, last) = (cycle.points[0], cycle.points[period - 1]);
            let miss = map.at(last).minus(first).to_complex();
            let curvature = Expansion::of(first.to_complex(), map, period).curvature;
            let [step, _] = quadratic_roots(miss, cycle.distance_from_neutral(1), curvature);
            // What remains is as if c were off by less than its own last place.
            if abs(miss) <= 1e-30 * cycle.magnification().sqrt() || !step.is_finite() {
                let nearest =
                    (0..period).min_by_key(|&at| abs(cycle.points[at].to_complex()).to_bits())?;
                cycle.points.rotate_left(nearest);
                let is_useful =
                    cycle.growth() <= MAX_GROWTH && cycle.magnification() <= MAX_MAGNIFICATION;
                return (step.is_finite() || miss == Complex::default())
                    .then_some(cycle)
                    .filter(|_| is_useful);
            }
            cycle = Self::through(first.plus(Wide::new(step, 0)), map, period);
        }
        None
    }

    /// The first `period` points of the orbit of `start`, as if they were a cycle.
    fn through(start: Compensated, map: Map, period: usize) -> Self {
        let points: Vec<Compensated> = map.orbit(start).take(period).collect();
        let multiplier = points
            .iter()
            .fold(Compensated::ONE, |product, z| product.times(z.derivative_of_power(map.power)));
        Self { map, points, multiplier, least_period: period, partner: None }
    }

    pub(super) fn period(&self) -> usize {
        self.points.len()
    }

    /// α₀.
    pub(super) fn center(&self) -> Complex<f64> {
        self.points[0].to_complex()
    }

    /// λ^`power` − 1, with the full precision of `f64` however small it is.
    pub(super) fn distance_from_neutral(&self, power: usize) -> Complex<f64> {
        self.multiplier_powers()
            .nth(power)
            .unwrap_or(Compensated::ONE)
            .minus(Compensated::ONE)
            .to_complex()
    }

    /// 1, λ, λ², …
    pub(super) fn multiplier_powers(&self) -> impl Iterator<Item = Compensated> {
        std::iter::successors(Some(Compensated::ONE), |power| Some(power.times(self.multiplier)))
    }

    /// |λ|² − 1, which is negative if the cycle attracts.
    pub(super) fn norm_excess(&self) -> f64 {
        self.multiplier.times(self.multiplier.conj()).minus(Compensated::ONE).to_complex().re
    }

    /// About the share by which the distance of an orbit from the cycle changes in one iteration.
    pub(super) fn growth(&self) -> f64 {
        self.norm_excess().abs() / (2 * self.period()) as f64
    }

    /// About the inverse of the size of the cycle's minibrot or bulb: the factor by which a change of c matters more
    /// than it does to the whole set.
    pub(super) fn magnification(&self) -> f64 {
        self.points[1..]
            .iter()
            .map(|z| z.derivative_of_power(self.map.power).to_complex().norm_sqr())
            .product::<f64>()
            .max(1.0)
    }

    /// The first `terms` terms of the map from w = z − α₀ to its value after `periods` periods, for a w in
    /// the unit `w_unit` and a dc in the unit `dc_unit`. The result is in the unit 1.
    pub(super) fn map(
        &self,
        periods: usize,
        w_unit: f64,
        dc_unit: f64,
        rows: usize,
        terms: usize,
    ) -> Series {
        let points = self.points.iter().cycle().take(periods * self.period());
        Series::along(points.map(|point| point.to_complex()), w_unit, dc_unit, rows, terms)
    }

    /// The orbit of `start` at the cycle's c.
    pub(super) fn orbit(&self, start: Compensated) -> impl Iterator<Item = Complex<f64>> {
        self.map.orbit(start).map(Compensated::to_complex)
    }

    /// About the most by which λ differs from the anchor's for |dc| ≤ `dc_radius`. At a cusp that goes with
    /// the root of dc.
    pub(super) fn multiplier_spread(&self, dc_radius: f64) -> f64 {
        let map = self.map(1, 1.0, 1.0, 2, 3);
        let (shift, curvature) = (abs(map.rows[1][0]) * dc_radius, abs(map.rows[0][2]));
        let moved = (shift / abs(self.distance_from_neutral(1))).min((shift / curvature).sqrt());
        abs(map.rows[1][1]) * dc_radius + 2.0 * curvature * moved
    }

    /// The points and the multiplier as series in a dc of the unit `dc_unit`, or `None` if `rows` rows are too few for them.
    pub(super) fn moving(&self, dc_unit: f64, rows: usize) -> Option<(Vec<Jet>, Jet)> {
        let mut dc = Jet::constant(Complex::default(), rows);
        dc.terms[1] = dc_unit.into();
        let orbit_of = |first: Jet| {
            let mut next_points = self.points.iter().cycle().skip(1);
            let step = move |z: &Jet| {
                Some(z.times(*z).plus(dc).with_constant(next_points.next()?.to_complex()))
            };
            std::iter::successors(Some(first), step)
        };
        let mut first = Jet::constant(self.center(), rows);
        // The term of each order is still 0, and comes back after a period as what the lower orders add to it.
        for m in 1..rows {
            first.terms[m] =
                -orbit_of(first).nth(self.period())?.terms[m] / self.distance_from_neutral(1);
        }
        let points: Vec<Jet> = orbit_of(first).take(self.period()).collect();
        let multiplier = points.iter().map(|point| point.scaled(2.0)).reduce(Jet::times)?;
        let has_converged = first
            .has_converged(abs(self.center()) * abs(self.distance_from_neutral(1)).min(1.0))
            && multiplier.has_converged(abs(self.distance_from_neutral(1)).min(1.0));
        has_converged.then(|| (points, multiplier.with_constant(self.multiplier.to_complex())))
    }

    /// About the least count of the cycle's c, which is infinite if the cycle or its partner attracts.
    ///
    /// A c outside the set lies in a valley beside a bulb whose rotation number has some denominator q, so that λ^q is
    /// near 1. It takes about q/√ln|λ| periods or more to escape: 4.4 times that beside a cusp, and 1.4 times beside
    /// −3/4. Beside a cusp that is 2π/|λ − 1|, which is less sensitive to the error in λ. This law was found by trial,
    /// and is applied with a margin.
    pub(crate) fn least_count(&self) -> f64 {
        const MARGIN: f64 = 0.125;
        /// What c is off by, at most.
        const C_ERROR: f64 = 1e-29;
        /// λ^q is taken to be near 1 within this many times √ln|λ|, and for any q from `MAX_DENOMINATOR` on.
        const VALLEY_WIDTH: f64 = 100.0;
        const MAX_DENOMINATOR: usize = 512;
        let curvature = abs(Expansion::of(self.center(), self.map, self.period()).curvature);
        let (shift, from_one) =
            (C_ERROR * self.magnification().sqrt(), abs(self.distance_from_neutral(1)));
        let error = 2.0 * curvature * (shift / from_one).min((shift / curvature).sqrt());
        let slowness = (self.norm_excess() / 2.0 + error).max(0.0).sqrt();
        let is_far = |power: &Compensated| abs(power.to_complex() - 1.0) > VALLEY_WIDTH * slowness;
        let denominator =
            1 + self.multiplier_powers().take(MAX_DENOMINATOR).skip(1).take_while(is_far).count();
        let periods = (denominator as f64 / slowness).max((from_one + error).recip());
        let of_partner = self.partner.as_deref().map_or(0.0, Self::least_count);
        (MARGIN * periods * self.period() as f64).max(of_partner)
    }

    /// Whether the cycle, or its partner, attracts for every |dc| ≤ `dc_radius`. It then attracts the orbit of 0, so all
    /// those points are inside the set.
    pub(crate) fn attracts_within(&self, dc_radius: f64) -> bool {
        /// What |λ|² may be off by, in a cycle that is not magnified.
        const ROUNDING: f64 = 1e-28;
        let margin = -self.norm_excess()
            - ROUNDING * self.magnification() / abs(self.distance_from_neutral(1)).min(1.0);
        let attracts = margin > 0.0
            && self
                .moving(dc_radius, MAX_ROWS)
                .is_some_and(|(_, multiplier)| 3.0 * multiplier.variation() < margin);
        attracts || self.partner.as_ref().is_some_and(|partner| partner.attracts_within(dc_radius))
    }
}

/// The first terms of the Taylor series of `period` iterations at a point.
struct Expansion {
    value: Complex<f64>,
    slope: Complex<f64>,
    /// Half the second derivative.
    curvature: Complex<f64>,
}

impl Expansion {
    fn of(z: Complex<f64>, map: Map, period: usize) -> Self {
        let (c, n) = (map.c.to_complex(), f64::from(map.power));
        let start = Self { value: z, slope: 1.0.into(), curvature: Complex::default() };
        (0..period).fold(start, |Self { value, slope, curvature }, _| {
            let lower = value.powu(map.power - 2);
            Self {
                value: lower * value * value + c,
                slope: n * lower * value * slope,
                curvature: n * lower * value * curvature
                    + n * (n - 1.0) / 2.0 * lower * slope * slope,
            }
        })
    }
}

/// Up to two points of about that `period` near 0, in `f64`, whose multipliers have about the size 1.
///
/// Each step goes to a root of the quadratic that fits (Cauchy's method). Unlike Newton's, it finds both of the two roots
/// that meet at a cusp, and leaves the real axis.
fn rough_roots(map: Map, period: usize) -> [Option<Complex<f64>>; 2] {
    let roots_from = |z: Complex<f64>| {
        let Expansion { value, slope, curvature } = Expansion::of(z, map, period);
        (quadratic_roots(value - z, slope - 1.0, curvature).map(|step| z + step), slope)
    };
    let converge = |mut z: Complex<f64>| {
        for _ in 0..MAX_STEPS {
            let ([next, _], _) = roots_from(z);
            let has_arrived = !next.is_finite() || abs(next - z) <= 1e-9 * abs(z);
            z = if next.is_finite() { next } else { z };
            if has_arrived {
                break;
            }
        }
        z
    };
    let first = converge(Complex::default());
    let second = converge(roots_from(first).0[1]);
    [first, second].map(|z| Some(z).filter(|&z| (abs(roots_from(z).1) - 1.0).abs() < ROUGH_MARGIN))
}

/// The roots of `constant` + `linear`·x + `square`·x², the smaller first.
fn quadratic_roots(
    constant: Complex<f64>,
    linear: Complex<f64>,
    square: Complex<f64>,
) -> [Complex<f64>; 2] {
    let root = square_root(linear * linear - 4.0 * square * constant);
    let larger = if (linear.conj() * root).re < 0.0 { linear - root } else { linear + root };
    [-2.0 * constant / larger, -larger / (2.0 * square)]
}

/// One of the two square roots, from real ones alone, which every platform rounds alike.
fn square_root(z: Complex<f64>) -> Complex<f64> {
    let larger = ((abs(z) + z.re.abs()) / 2.0).sqrt();
    let smaller = if larger > 0.0 { z.im / (2.0 * larger) } else { 0.0 };
    if z.re < 0.0 { Complex::new(smaller, larger) } else { Complex::new(larger, smaller) }
}
