//! How long the pixels beside a neutral cycle stay at least, so that the search for a limit need not iterate them.

use mandel_core::{Params, Point, Precision, Viewport};

use crate::julia::NO_DC_UNIT;
use crate::orbit::Orbit;
use crate::passage::Cycle;

/// The bits of a c, a little more than its cycle has.
const BITS: i64 = 128;
/// A Julia set's pixel that is not held up by the cycle escapes within this many iterations for each bit of depth.
const ITERATIONS_PER_BIT: u64 = 256;

/// See [`Advice::least_count`](mandel_core::Advice::least_count).
pub(crate) fn least_count(view: &Viewport, params: &Params) -> f64 {
    let formula = params.formula();
    if formula.julia().is_none() {
        let of_pixel = |x: u32, y: u32| {
            let c = view.point_at(f64::from(x) + 0.5, f64::from(y) + 0.5).ok()?;
            Some(cycle_of(formula.power(), &c)?.least_count())
        };
        let mut pixels = view.region().tiles(1, 1);
        let least = pixels.try_fold(f64::INFINITY, |least: f64, pixel| {
            Some(least.min(of_pixel(pixel.x(), pixel.y())?))
        });
        return least.unwrap_or(0.0);
    }
    let is_held_up = params.iterations() >= ITERATIONS_PER_BIT * u64::from(view.anchor().bits());
    let c = formula.exact_julia(view).filter(|_| is_held_up);
    // A pixel that the cycle holds up follows it for about as long as the critical orbit does. But in a shallow view
    // of a Siegel disc's boundary, it may be on its way out.
    let is_deep = !Precision::F64.resolves(view);
    let has_gate = |cycle: &Cycle| formula.power() == 2 && cycle.long_gate(NO_DC_UNIT).is_some();
    let cycle = c.and_then(|c: Point| cycle_of(formula.power(), &c));
    cycle
        .filter(|cycle: &Cycle| is_deep || has_gate(cycle))
        .map_or(0.0, |cycle| cycle.least_count())
}

/// The nearly neutral cycle of z^`power` + `c`, if it has one.
fn cycle_of(power: u32, c: &Point) -> Option<Cycle> {
    // An orbit does not take every larger c, and no cycle is nearly neutral there.
    let c = Some(c).filter(|c: &&Point| c.to_complex().norm_sqr() <= 4.0)?;
    Cycle::find(power, Orbit::of_point(power, c, BITS).value())
}

#[cfg(test)]
mod tests {
    use mandel_core::{Complex, Formula, reference};

    use super::*;

    /// The points lie just outside the main components of three powers and the period-2 bulb, at all angles and near many rational ones.
    #[test]
    fn no_point_beside_a_neutral_cycle_escapes_before_its_least_count() {
        let (params, mut escaped) = (Params::new(1_000_000).unwrap(), 0);
        for k in 0..1500_u32 {
            let outwards = 10_f64.powf(-3.0 - f64::from(k % 37) / 6.0);
            let near_root = f64::from(k % 11) / f64::from(1 + k % 12)
                + f64::from(k % 7) * outwards.sqrt() / 5.0;
            let turns = if k % 3 == 0 { 0.618 * f64::from(k) } else { near_root };
            let multiplier = Complex::from_polar(1.0 + outwards, std::f64::consts::TAU * turns);
            let power = [2, 2, 3, 6][k as usize % 4];
            let fixed_point = (multiplier / f64::from(power)).powf(1.0 / f64::from(power - 1));
            let c = if k % 4 == 0 {
                multiplier / 4.0 - 1.0
            } else {
                fixed_point - fixed_point.powu(power)
            };
            let least =
                cycle_of(power, &c.try_into().unwrap()).map_or(0.0, |cycle| cycle.least_count());
            let params = params.with_formula(Formula::MANDELBROT.with_power(power).unwrap());
            let count = reference::escape(
                c,
                &params.with_iterations((60.0 * least).clamp(1.0, 3e5) as u64).unwrap(),
            )
            .count();
            assert!(count == 0 || count as f64 >= least, "{c}: {count} against {least}");
            escaped += u32::from(count > 0);
        }
        assert!(escaped > 100, "{escaped}");
    }
}
