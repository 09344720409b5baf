//! How far a point inside a Julia set is from its edge.
//!
//! An orbit takes a disc that reaches to the edge onto about all of the component around 0, but no smaller one. So the
//! distance is about ρ over the largest derivative that the orbit has while it is in that component, whose radius is ρ.
//! To make that continuous, every z counts, with the weight of the spherical metric: with w = z/ρ, the estimate is ½ /
//! max(|w′| / (1 + |w|²)). Jumps give the same maximum as single iterations, as long as none is longer than the period.

use super::{Attractor, Dynamics, Jet, MAX_STEPS, Scaled, log2_radius};

/// An orbit is left after this many periods without a new maximum. That matters only where the cycle hardly attracts.
const PATIENCE_PERIODS: u64 = 512;
/// No connected Julia set is wider than this.
const SET_DIAMETER: f64 = 4.0;

/// The points that the cycle of a Julia set attracts.
#[derive(Clone, Copy, Debug)]
pub struct Basin {
    /// The cycle.
    pub attractor: Attractor,
    /// The binary exponent of a unit near ρ.
    unit: i64,
    /// That unit over ρ, squared.
    norm_factor: f64,
    /// The squared radius, in that unit, of a disc around the cycle's point in which derivatives only fall.
    trap_norm: f64,
}

impl Basin {
    /// The basin of `attractor`, which is the cycle of `dynamics`.
    pub fn new(dynamics: &impl Dynamics, attractor: Attractor) -> Self {
        let log2_radius = log2_radius(dynamics, attractor.point, attractor.period);
        let unit = libm::floor(log2_radius);
        let norm_factor = libm::exp2(2.0 * (unit - log2_radius));
        let trap = (1.0 - attractor.multiplier.norm_sqr()) / f64::from(4 * dynamics.power());
        Self { attractor, unit: unit as i64, norm_factor, trap_norm: trap * trap / norm_factor }
    }

    /// The distance to the edge from a point whose orbit has come to `start`, in the unit by which `start.by_z` is a
    /// derivative. The orbit is followed for at most `limit` further iterations.
    pub fn distance(&self, dynamics: &impl Dynamics, start: Jet, limit: u64) -> f64 {
        let center = self.attractor.point.in_units(self.unit);
        let patience = PATIENCE_PERIODS * self.attractor.period;
        let (mut largest, mut largest_at, mut steps) = (0.0, 0, 0);
        let mut last_slope = Scaled::default();
        let mut goes_on = |jet: &Jet, count: u64| {
            let in_units = |value| Scaled { value, unit: jet.unit }.in_units(self.unit);
            let (z, slope) = (in_units(jet.z), in_units(jet.by_z));
            let weight = weight(z.norm_sqr() * self.norm_factor, dynamics.power());
            // Far from 0 this can be NaN, which is not larger.
            let density = slope.norm_sqr() * weight;
            if density > largest {
                (largest, largest_at) = (density, count);
            }
            (steps, last_slope) = (steps + 1, Scaled { value: jet.by_z, unit: jet.unit });
            (z - center).norm_sqr() > self.trap_norm
                && count - largest_at < patience
                && steps < MAX_STEPS
                && !jet.point().has_escaped()
        };
        if goes_on(&start, 0) {
            dynamics.follow(start, limit, goes_on);
        }
        // An orbit that ends before it comes near 0 still shows this much, since no component is larger than the set.
        let least = last_slope.in_units(0).norm_sqr() / (SET_DIAMETER * SET_DIAMETER);
        0.5 / (largest * self.norm_factor).max(least).sqrt()
    }
}

/// The square of the spherical metric at |w|² = `norm`.
///
/// A period of a high `power` would take w from the edge to the middle at once, past the largest derivative. So w², w⁴,
/// … count as well, as if the period did one squaring at a time.
#[inline(always)]
fn weight(norm: f64, power: u32) -> f64 {
    let spherical = |norm: f64| ((1.0 + norm) * (1.0 + norm)).recip();
    let (mut weight, mut norm, mut gain) = (spherical(norm), norm, 1.0);
    for _ in 0..(power - 1).ilog2() {
        if !(0.01..100.0).contains(&norm) {
            break;
        }
        (gain, norm) = (gain * 4.0 * norm, norm * norm);
        weight = weight.max(gain * spherical(norm));
    }
    weight
}
