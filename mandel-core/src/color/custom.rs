//! Colours of the caller's own.

use std::sync::LazyLock;

use super::rgb::{self, Rgb};
use crate::field::{Distance, Escape, Field};

/// What [your own colouring](crate::Renderer::with_colors) gets to know of one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// Its count and norm.
    pub escape: Escape,
    /// Its [smooth value](crate::Formula::smooth), or `None` if it is inside.
    pub smooth: Option<f64>,
    /// Its distance from the set in pixels of the picture, if it escaped and that was
    /// [asked for](crate::Renderer::with_colors_by_distance).
    pub distance: Option<Distance>,
    /// The iteration limit.
    pub iterations: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Custom<'a> {
    pub(crate) color: &'a (dyn Fn(Sample) -> Rgb + Sync),
    pub(crate) needs_distance: bool,
}

impl Custom<'_> {
    /// The linear light of result `index` of `field`, whose distances are in units of `size` pixels.
    pub(super) fn light(&self, field: &Field, index: usize, size: f32) -> [f32; 3] {
        static LINEAR: LazyLock<[f32; 256]> =
            LazyLock::new(|| std::array::from_fn(|level| rgb::to_linear(level as f64 / 255.0)));
        let escape = field.escapes()[index];
        let distance = field.slopes().get(index).and_then(|slope| slope.distance(escape));
        let sample = Sample {
            escape,
            smooth: field.formula().smooth(escape),
            distance: distance.map(|way| Distance { length: way.length * f64::from(size), ..way }),
            iterations: field.iterations(),
        };
        <[u8; 3]>::from((self.color)(sample)).map(|level| LINEAR[usize::from(level)])
    }
}
