//! Whether a view that `f64` resolves is faster in deep precision.

use std::sync::Arc;

use mandel_core::{Control, Params, Result, Viewport};

use crate::offsets::Offsets;
use crate::plan::{JumpMaker, Plan};
use crate::planner::{Planner, Request};
use crate::shared_table::SharedTable;
use crate::track::Subject;
use crate::trial::{Cost, PASSAGE_TIME, TABLE_TIME};

/// A pixel's time for one iteration in `f64`, in the model of [`trial`](crate::trial).
const DIRECT_TIME: f64 = 0.058;
/// Deep precision is chosen if it should take less than this share of the time. A small sample tends to miss the
/// slowest pixels.
const MARGIN: f64 = 0.85;
/// What a deep pixel takes besides its jumps.
const PIXEL_TIME: f64 = 15.0;
/// A picture that `f64` draws in less time than this is not worth a trial.
const MIN_TIME: f64 = 3e7;
/// The share of the time of `f64` that may go into a table, or a passage, that then proves useless.
const RISKED_SHARE: f64 = 0.1;
/// The sample has one pixel for each such time of `f64`.
const TIME_PER_SAMPLE: f64 = 1e7;
/// With this many pixels, each iteration of the table saves several times what it costs, so it is no risk.
const MANY_PIXELS: f64 = 400_000.0;

/// Whether the deep kernel should draw `view` sooner than the direct one, which takes about `mean_iterations` for
/// a pixel. It makes the view's plan and tries that on a few pixels, so the answer depends on its arguments alone.
///
/// # Errors
///
/// Fails if `control` is cancelled.
pub(crate) fn is_deep_faster(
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
        shortcuts: true,
        passages: RISKED_SHARE * direct_time >= PASSAGE_TIME,
        threads: 1,
    };
    let formula = params.formula();
    let subject =
        Subject { anchor: view.anchor().clone(), formula, julia: formula.exact_julia(view) };
    let (mut planner, maker) =
        (Planner::new(&subject, request.class()), JumpMaker::new(&offsets, params));
    let plan = planner.plan(maker, request, &|_| control.check())?;
    let is_faster = match &plan {
        // The plan is paid for by now. Both kernels leave the interior early, so a sample gives only the ratio of
        // their times.
        Some(plan) => {
            let count = (direct_time / TIME_PER_SAMPLE).clamp(8.0, 64.0) as usize;
            let sample = Cost::of_sample(plan, maker, limit, count);
            sample.time + PIXEL_TIME < MARGIN * DIRECT_TIME * sample.iterations
        }
        // Unless the planner gave up, it has found that all of the view is inside.
        None => affordable >= limit || planner.table().reached.length <= affordable,
    };
    if is_faster {
        let plan = plan.filter(|_| request.passages).map(|plan: Plan| (maker, Arc::new(plan)));
        SharedTable::leave_for_next_job(&subject, request, planner, plan);
    }
    Ok(is_faster)
}
