//! Questions that only the crate of the deep kernel can answer. A back end passes its answers on.

use super::Control;
use crate::error::Result;
use crate::formula::Params;
use crate::view::Viewport;

/// Functions whose results depend on their arguments alone.
#[derive(Clone, Copy, Debug)]
pub struct Advice {
    /// Whether deep precision is faster than `f64` for a view with these parameters, in which a pixel takes this
    /// many iterations on average.
    pub is_deep_faster: fn(&Viewport, &Params, f64, &Control) -> Result<bool>,
    /// A number of iterations that every pixel of a small view can be expected to stay for, given that none has
    /// escaped within the limit of these parameters. It is 0 if nothing is known.
    pub least_count: fn(&Viewport, &Params) -> f64,
}

/// All back ends have the same advice, so any two are equal.
impl PartialEq for Advice {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Advice {}
