//! How long the pixels beside a neutral cycle stay at least, so that the search for a limit need not iterate them.

use mandel_core::{Complex, Params, Point, Precision, Viewport};

use crate::julia::NO_DC_UNIT;
use crate::orbit::Orbit;
use crate::passage::Cycle;
use crate::wide::abs;

/// The bits of a c, a little more than its cycle has.
const BITS: i64 = 128;
/// An orbit approaches a cycle if twice the iterations leave at most this share of its distance.
const APPROACH: f64 = 0.95;
/// A view is followed for this many iterations to see whether it lands on the cycle, each with this rounding error.
const ARRIVAL_ITERATIONS: usize = 64;
const ROUNDING: f64 = 1e-15;
/// The share of the estimate for the way out that is relied on.
const WAY_OUT_SHARE: f64 = 0.1;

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
    let exact = formula.exact_julia(view);
    let Some(cycle) = exact.and_then(|c: Point| cycle_of(formula.power(), &c)) else { return 0.0 };
    // A pixel that the cycle draws in follows it for about as long as the critical orbit does. Any other may be on
    // its way out, and in a deep view `f64` cannot tell which.
    let (grid, c) = (view.grid::<f64>(), formula.julia().unwrap_or_default());
    let mut points = view.region().tiles(1, 1).map(|pixel| grid.point(pixel.x(), pixel.y()));
    let is_drawn_in = Precision::F64.resolves(view)
        && formula.power() == 2
        && cycle.long_gate(NO_DC_UNIT).is_some()
        && points.all(|z: Complex<f64>| approaches(&cycle, z, c, params.iterations()));
    let way_out =
        if is_drawn_in { f64::INFINITY } else { way_out(&cycle, view, formula.power(), c) };
    cycle.least_count().min(way_out)
}

/// The iterations that the pixels of `view` need at least to get away from `cycle`, if they soon come near it. An orbit
/// at the distance d from a neutral cycle moves by no more than about d² in a step.
fn way_out(cycle: &Cycle, view: &Viewport, power: u32, c: Complex<f64>) -> f64 {
    let size =
        view.span().to_f64() * f64::from(view.width().max(view.height())) / f64::from(view.width());
    let (mut z, mut radius, mut nearest) = (view.center().to_complex(), size, f64::INFINITY);
    for _ in 0..ARRIVAL_ITERATIONS {
        radius += ROUNDING;
        nearest = nearest.min(cycle.distance_to(z) + radius);
        radius *= f64::from(power) * Complex::from(abs(z) + radius).powu(power - 1).re;
        z = z.powu(power) + c;
    }
    WAY_OUT_SHARE * cycle.distance_to(Complex::ZERO) / (f64::from(power) * nearest)
}

/// Whether the orbit of `z` under z² + `c` comes ever nearer to `cycle` after a quarter, half and all of `limit`
/// iterations.
fn approaches(cycle: &Cycle, mut z: Complex<f64>, c: Complex<f64>, limit: u64) -> bool {
    let mut before = f64::INFINITY;
    [limit / 4, limit / 4, limit / 2].into_iter().all(|steps: u64| {
        (0..steps).for_each(|_| z = z * z + c);
        let distance = cycle.distance_to(z);
        distance < APPROACH * std::mem::replace(&mut before, distance)
    })
}

/// The nearly neutral cycle of z^`power` + `c`, if it has one.
fn cycle_of(power: u32, c: &Point) -> Option<Cycle> {
    // An orbit does not take every larger c, and no cycle is nearly neutral there.
    let c = Some(c).filter(|c: &&Point| c.to_complex().norm_sqr() <= 4.0)?;
    Cycle::find(power, Orbit::of_point(power, c, BITS).value())
}

#[cfg(test)]
mod tests {
    use mandel_core::{Formula, reference};

    use super::*;

    #[test]
    fn only_the_pixels_of_a_julia_set_that_a_parabolic_point_draws_in_are_held_up() {
        let formula = Formula::MANDELBROT.with_julia(Complex::from(0.25)).unwrap();
        let params = Params::new(4000).unwrap().with_formula(formula);
        let least = |center: &str, span: &str| {
            least_count(&Viewport::new(center, span, 8, 8).unwrap(), &params)
        };
        assert!(least("0.4,0", "1e-9") > 1e8 && least("-0.5,0", "1e-20") > 1e8);
        // These escape after about 100,000 iterations.
        assert!(least("0.50001,0", "1e-9") < 1e5 && least("0.50001,0", "1e-20") < 1e5);
    }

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
