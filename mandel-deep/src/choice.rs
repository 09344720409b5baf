//! Whether a view that `f64` resolves is faster in deep precision.

use mandel_core::{Control, Params, Result, Viewport};

use crate::offsets::Offsets;
use crate::plan::JumpMaker;
use crate::planner::{Planner, Request};
use crate::trial::{Cost, PASSAGE_TIME, TABLE_TIME};

/// A pixel's time for one iteration in `f64`, in the model of [`trial`](crate::trial).
const DIRECT_TIME: f64 = 0.058;
/// What a deep pixel takes besides its jumps.
const PIXEL_TIME: f64 = 15.0;
/// A picture that `f64` draws in less time than this is not worth a trial.
const MIN_TIME: f64 = 3e7;
/// The share of the time of `f64` that may go into a table, or a passage, that then proves useless.
const RISKED_SHARE: f64 = 0.1;
/// With this many pixels, each iteration of the table saves several times what it costs, so it is no risk.
const MANY_PIXELS: f64 = 400_000.0;

/// Whether the deep kernel should draw `view` sooner than the direct one, which takes about `mean_iterations` for
/// a pixel. It makes the view's plan and tries that on a few pixels, so the answer depends on its arguments alone.
///
/// # Errors
///
/// Fails if `control` is cancelled.
pub fn is_deep_faster(
    view: &Viewport,
    params: &Params,
    mean_iterations: f64,
    control: &Control,
) -> Result<bool> {
    let Some(offsets) = Offsets::new(view) else { return Ok(false) };
    let (pixels, limit) = (offsets.pixels(), params.iterations());
    let direct_time = DIRECT_TIME * mean_iterations * pixels;
    if direct_time < MIN_TIME {
        return Ok(false);
    }
    // The planner gives up at its limit, as it does for a view that is all inside.
    let affordable =
        if pixels < MANY_PIXELS { (RISKED_SHARE * direct_time / TABLE_TIME) as u64 } else { limit };
    let request = Request {
        log2_dc_radius: offsets.log2_radius(),
        limit: limit.min(affordable),
        shortcuts: false,
        threads: 1,
    };
    let mut planner = Planner::new(view.anchor(), request.class());
    if RISKED_SHARE * direct_time < PASSAGE_TIME {
        planner = planner.without_passages();
    }
    let Some(plan) =
        planner.plan(JumpMaker::new(&offsets, params), request, &|_| control.check())?
    else {
        return Ok(false);
    };
    let sample = Cost::of_sample(&plan, limit);
    let passage_time = if plan.ladders().is_empty() { 0.0 } else { PASSAGE_TIME };
    let plan_time = TABLE_TIME * planner.table().reached.length as f64 + passage_time;
    // Both kernels leave the interior early, so the sample gives only the ratio of their times.
    let ratio = (sample.time + PIXEL_TIME) / (DIRECT_TIME * sample.iterations);
    Ok(plan_time + ratio * direct_time < direct_time)
}
