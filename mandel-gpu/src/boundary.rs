//! A point at the boundary of the set of any power, around which the views of a trial lie.

use mandel_core::reference::Reference;
use mandel_core::{Backend, Complex, Formula, Job, Params, Precision, Result, Viewport};

/// The pixels on a side of each view of the search. It is odd, so that the best point so far is among them.
const SIDE: u32 = 9;
/// The views are turned by this many degrees, which keeps the search off the axes of symmetry.
const ROTATION: f64 = 10.0;
/// The number of views, and the factor by which each is smaller than the last. They end near the resolution of `f64`.
const LEVELS: u64 = 22;
const ZOOM: f64 = 4.0;
/// The iteration limit grows by this with each view, and so ends well below that of a trial.
const ITERATIONS_PER_LEVEL: u64 = 6;
/// A pixel within this distance of the set, in pixels, has some of the boundary in the next view.
const NEAR: f64 = 0.3;

/// A c within about 1e-13 of the set of `formula`, which escapes after some hundred iterations. It is as close to
/// its own Julia set.
///
/// The search zooms in again and again on the slowest of the pixels that escape beside the set.
pub(crate) fn boundary_point(formula: Formula) -> Result<Complex<f64>> {
    let mut view = Viewport::new((0, 0), 3.0, SIDE, SIDE)?.with_rotation(ROTATION)?;
    for level in 1..=LEVELS {
        let params = Params::new(ITERATIONS_PER_LEVEL * (level + 1))?;
        let params = params.with_formula(formula).with_precision(Precision::F64);
        let field = Reference.compute(&Job::view(&view, params).with_distance(true))?;
        let ranked = (0..SIDE * SIDE).filter_map(|at: u32| {
            let (x, y) = (at % SIDE, at / SIDE);
            // The bits of positive numbers are in their order.
            let distance = field.distance(x, y)?.length.max(NEAR).to_bits();
            Some((std::cmp::Reverse(distance), field.get(x, y)?.count(), x, y))
        });
        let (x, y) = ranked.max().map_or((SIDE / 2, SIDE / 2), |(_, _, x, y)| (x, y));
        let best = view.point_at(f64::from(x) + 0.5, f64::from(y) + 0.5)?;
        view = view.with_center(best)?.zoomed_in(ZOOM)?;
    }
    Ok(view.center().to_complex())
}
