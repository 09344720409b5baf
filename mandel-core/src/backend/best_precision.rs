//! What [`Precision::Best`] stands for in a view.

use std::collections::VecDeque;
use std::sync::Mutex;

use num_complex::Complex;

use super::{Advice, Backend, Control, Survey};
use crate::error::Result;
use crate::formula::{Formula, Params, Precision};
use crate::sync::lock;
use crate::view::Viewport;

/// In a wider view, neighbouring orbits part so soon that perturbation has little to skip.
const WIDEST_DEEP_SPAN: f64 = 1e-4;
/// Around 0 and its preimages, a Julia set's z^N is lost beside c long before `f64` fails to tell the pixels apart.
/// That can show once the N-th power of the span is below this.
const LEAST_JULIA_POWER: f64 = 1e-8;
/// The orbits of a square of points with this side are then followed for up to this many iterations.
const JULIA_PROBE: (u32, u32) = (9, 1000);
/// Two pixels count as merged if their orbits come this near, which leaves room for those between the points.
const MERGED: f64 = 1024.0 * Precision::F64_FINEST;
/// The number of trials whose outcomes are kept.
const KEPT_TRIALS: usize = 32;

/// The outcomes of the latest trials. Each depends on its view and parameters alone, and the tiles of a map all ask
/// about the same few views.
static TRIALS: Mutex<VecDeque<(Viewport, Params, Precision)>> = Mutex::new(VecDeque::new());

/// The precision for the samples `view`, as far as it does not depend on the iteration limit. For a Julia set it is
/// final; otherwise [`choose_precision`] may still find that deep precision is faster.
pub(crate) fn precision_before_trial(
    backend: &(impl Backend + ?Sized),
    view: &Viewport,
    params: Params,
) -> Precision {
    let formula = params.formula();
    let is_sharper = params.precision() == Precision::Best
        && formula.julia().is_some()
        && libm::pow(view.span().to_f64(), formula.power().into()) <= LEAST_JULIA_POWER
        && backend.describe().admit(&params.with_precision(Precision::Deep), false).is_ok()
        && merges_pixels(view, formula);
    if is_sharper { Precision::Deep } else { params.precision_for(view) }
}

/// Whether, somewhere in this view of a Julia set, the orbits of neighbouring pixels come too near for `f64`.
fn merges_pixels(view: &Viewport, formula: Formula) -> bool {
    let (grid, (side, iterations)) = (view.grid::<f64>(), JULIA_PROBE);
    let (c, power) = (formula.julia().unwrap_or_default(), formula.power());
    let merges = |mut z: Complex<f64>| {
        // The square of the distance between the orbits.
        let mut apart = grid.step().norm_sqr();
        for _ in 0..iterations {
            if apart < MERGED * MERGED || z.norm_sqr() > 4.0_f64.max(c.norm_sqr()) {
                break;
            }
            let lower = z.powu(power - 1);
            (apart, z) = (apart * (lower * f64::from(power)).norm_sqr(), lower * z + c);
        }
        apart < MERGED * MERGED
    };
    let place = |at: u32, pixels: u32| (2 * at + 1) * pixels / (2 * side);
    (0..side * side).any(|at: u32| {
        merges(grid.point(place(at % side, view.width()), place(at / side, view.height())))
    })
}

/// The precision for the samples `view`. It is that of `params` unless that is `Best`.
pub(crate) fn choose_precision(
    backend: &(impl Backend + ?Sized),
    control: &Control,
    view: &Viewport,
    params: Params,
) -> Result<Precision> {
    let needed = precision_before_trial(backend, view, params);
    if params.precision() != Precision::Best || needed != Precision::F64 {
        return Ok(needed);
    }
    let (description, span) = (backend.describe(), view.span().to_f64());
    let has_choice = params.formula() == Formula::MANDELBROT
        && span <= WIDEST_DEEP_SPAN
        && description.supports(Precision::Deep);
    let Some(Advice { is_deep_faster, .. }) = description.advice().filter(|_| has_choice) else {
        return Ok(needed);
    };
    let known = |trial: &&(Viewport, Params, Precision)| (&trial.0, trial.1) == (view, params);
    if let Some(trial) = lock(&TRIALS).iter().find(known).filter(|_| description.is_exact()) {
        return Ok(trial.2);
    }
    let mean =
        Survey::new(backend, control, view, params.with_precision(needed)).mean_iterations()?;
    let best = if is_deep_faster(view, &params, mean, control)? { Precision::Deep } else { needed };
    if description.is_exact() {
        let mut trials = lock(&TRIALS);
        trials.truncate(KEPT_TRIALS - 1);
        trials.push_front((view.clone(), params, best));
    }
    Ok(best)
}
