//! How long the pixels beside a neutral cycle stay at least, so that the search for a limit need not iterate them.

use mandel_core::{Formula, Params, Point, Precision, Viewport};

use crate::orbit::Orbit;
use crate::passage::Cycle;

/// The bits of a c, a little more than its cycle has.
const BITS: i64 = 128;
/// A Julia set's pixel that is not held up by the cycle escapes within this many iterations for each bit of depth.
const ITERATIONS_PER_BIT: u64 = 256;

/// See [`Advice::least_count`](mandel_core::Advice::least_count).
pub(crate) fn least_count(view: &Viewport, params: &Params) -> f64 {
    let formula = params.formula();
    if formula == Formula::MANDELBROT {
        let of_pixel = |x: u32, y: u32| {
            let c = view.point_at(f64::from(x) + 0.5, f64::from(y) + 0.5).ok()?;
            least_count_at(&c)
        };
        let mut pixels = view.region().tiles(1, 1);
        let least = pixels.try_fold(f64::INFINITY, |least: f64, pixel| {
            Some(least.min(of_pixel(pixel.x(), pixel.y())?))
        });
        return least.unwrap_or(0.0);
    }
    // A pixel that the cycle holds up follows it for about as long as the critical orbit does. In a shallow view
    // it may still be on its way out.
    let is_held_up = formula.power() == 2
        && params.precision() == Precision::Deep
        && !Precision::F64.resolves(view)
        && params.iterations() >= ITERATIONS_PER_BIT * u64::from(view.anchor().bits());
    let c = formula.exact_julia(view).filter(|_| is_held_up);
    c.as_ref().and_then(least_count_at).unwrap_or(0.0)
}

/// About the least count of `c` in the Mandelbrot set, if it has a nearly neutral cycle.
fn least_count_at(c: &Point) -> Option<f64> {
    // An orbit takes no larger c, and no cycle is nearly neutral there.
    let c = Some(c).filter(|c: &&Point| c.to_complex().norm_sqr() <= 4.0)?;
    Some(Cycle::find(Orbit::of_point(2, c, BITS).value())?.least_count())
}

#[cfg(test)]
mod tests {
    use mandel_core::{Complex, reference};

    use super::*;

    /// The points lie just outside the cardioid and the period-2 bulb, at all angles and near many rational ones.
    #[test]
    fn no_point_beside_a_neutral_cycle_escapes_before_its_least_count() {
        let (params, mut escaped) = (Params::new(1_000_000).unwrap(), 0);
        for k in 0..1500_u32 {
            let outwards = 10_f64.powf(-3.0 - f64::from(k % 37) / 8.0);
            let near_root = f64::from(k % 11) / f64::from(1 + k % 12)
                + f64::from(k % 7) * outwards.sqrt() / 5.0;
            let turns = if k % 3 == 0 { 0.618 * f64::from(k) } else { near_root };
            let multiplier = Complex::from_polar(1.0 + outwards, std::f64::consts::TAU * turns);
            let c = if k % 2 == 0 {
                multiplier / 4.0 - 1.0
            } else {
                multiplier / 2.0 - multiplier * multiplier / 4.0
            };
            let least = least_count_at(&c.try_into().unwrap()).unwrap_or(0.0);
            let count = reference::escape(
                c,
                &params.with_iterations((30.0 * least).clamp(1.0, 1e5) as u64).unwrap(),
            )
            .count();
            assert!(count == 0 || count as f64 >= 2.0 * least, "{c}: {count} against {least}");
            escaped += u32::from(count > 0);
        }
        assert!(escaped > 100, "{escaped}");
    }
}
