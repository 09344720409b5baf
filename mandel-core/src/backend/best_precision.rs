//! What [`Precision::Best`] stands for in a view.

use super::{Advice, Backend, Control, Survey};
use crate::error::Result;
use crate::formula::{Formula, Params, Precision};
use crate::view::Viewport;

/// In a wider view, neighbouring orbits part so soon that perturbation has little to skip.
const WIDEST_DEEP_SPAN: f64 = 1e-4;
/// Around 0 and its preimages, a Julia set's z^N is lost beside c long before `f64` fails to tell the pixels apart.
/// So a Julia set is drawn in deep precision once the N-th power of its span is below this.
const LEAST_JULIA_POWER: f64 = 1e-8;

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
        && backend.describe().admit(&params.with_precision(Precision::Deep), false).is_ok();
    if is_sharper { Precision::Deep } else { params.precision_for(view) }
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
    let mean =
        Survey::new(backend, control, view, params.with_precision(needed)).mean_iterations()?;
    Ok(if is_deep_faster(view, &params, mean, control)? { Precision::Deep } else { needed })
}
