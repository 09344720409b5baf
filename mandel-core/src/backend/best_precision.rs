//! What [`Precision::Best`] stands for in a view.

use super::{Backend, Control, Survey};
use crate::error::Result;
use crate::formula::{Params, Precision};
use crate::view::Viewport;

/// In a wider view, neighbouring orbits part so soon that perturbation has little to skip.
const WIDEST_DEEP_SPAN: f64 = 1e-4;

/// Tells whether deep precision is faster than `f64` for a view with these parameters, in which a pixel takes this
/// many iterations on average. The crate that knows the deep kernel supplies it.
pub(super) type DeepTrial = fn(&Viewport, &Params, f64, &Control) -> Result<bool>;

/// The precision for the samples `view`. It is that of `params` unless that is `Best`.
pub(crate) fn choose_precision(
    backend: &(impl Backend + ?Sized),
    control: &Control,
    view: &Viewport,
    params: Params,
) -> Result<Precision> {
    let needed = params.precision().for_view(view);
    let has_choice = params.precision() == Precision::Best
        && needed == Precision::F64
        && params.formula().has_deep_precision()
        && view.span().to_f64() <= WIDEST_DEEP_SPAN;
    let Some(is_deep_faster) = has_choice.then(|| backend.describe().deep_trial()).flatten() else {
        return Ok(needed);
    };
    let mean =
        Survey::new(backend, control, view, params.with_precision(needed)).mean_iterations()?;
    Ok(if is_deep_faster(view, &params, mean, control)? { Precision::Deep } else { needed })
}
