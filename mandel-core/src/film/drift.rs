//! The fitted palette of a film, which drifts from one keyframe's curve to the next.

use std::sync::{Arc, Mutex};

use super::camera::Progress;
use super::zoom::{SPAN_DIGITS, Zoom};
use crate::color::Fit;
use crate::error::Result;
use crate::render::Renderer;
use crate::scene::Scene;
use crate::sync::lock;
use crate::view::Decimal;

/// The decades of span between two keyframes, at which the palette is fitted. This is about two
/// halvings, rare enough to cost little beside the frames.
const KEY_DECADES: f64 = 0.6;
/// The fewest steps from keyframe to keyframe in a film whose c moves, since its values change even at one span.
const MIN_JULIA_KEYS: f64 = 16.0;
/// The number of fits that are kept: enough for frames that are drawn out of order, on many threads.
const KEPT_FITS: usize = 32;

/// The latest fits, each with the number of its keyframe. The last picture is keyframe 0.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyFits(Arc<Mutex<Vec<(f64, Fit)>>>);

impl KeyFits {
    fn get(&self, key: f64, survey: impl FnOnce() -> Result<Fit>) -> Result<Fit> {
        let fits = || lock(&self.0);
        if let Some(&(_, fit)) = fits().iter().find(|known| known.0 == key) {
            return Ok(fit);
        }
        let (fit, mut fits) = (survey()?, fits());
        fits.truncate(KEPT_FITS - 1);
        fits.insert(0, (key, fit));
        Ok(fit)
    }
}

impl Zoom {
    /// The fit at this `progress`, given the settled `target` and the fit of the `last` picture.
    pub(super) fn drifted_fit(
        &self,
        target: &Scene,
        last: Fit,
        progress: Progress,
        renderer: &Renderer<'_>,
    ) -> Result<Fit> {
        let end = target.viewport().span().log10();
        let keys_from = |span: Decimal| (span.log10() - end) / KEY_DECADES;
        // The keyframes of a zoom lie at fixed spans. Those of a moving c divide the film evenly.
        let julia_keys = self
            .moves_julia()
            .then(|| keys_from(self.start().clone()).abs().round().max(MIN_JULIA_KEYS));
        let keyframe = |key: f64| match julia_keys {
            Some(total) => self.unturned(target, Progress { done: total - key, total }),
            None => {
                let span = Decimal::from_log10(end + key * KEY_DECADES, SPAN_DIGITS)?;
                Ok(target.clone().with_viewport(target.viewport().with_span(span)?))
            }
        };
        let survey = |key: f64| {
            let unfitted = keyframe(key)?.with_coloring(target.coloring().clone().without_fit());
            let fit = renderer.settle_colors(unfitted)?.coloring().fit();
            // The keyframes of a moving c are too close to hide a change of shape before the last picture.
            Ok(fit.map_or(last, |fit| if self.moves_julia() { fit } else { fit.evened() }))
        };
        let fit_at =
            |key: f64| if key == 0.0 { Ok(last) } else { self.key_fits().get(key, || survey(key)) };
        let keys = match julia_keys {
            Some(total) => total * (1.0 - progress.share()),
            None => keys_from(self.span_at(progress)?),
        };
        // The position is rounded coarsely, so that the last bit of a platform's logarithm does not
        // show.
        let keys = (keys * 4096.0).round() / 4096.0;
        if keys == 0.0 {
            return Ok(last);
        }
        Ok(fit_at(keys.floor())?.towards(fit_at(keys.ceil())?, keys - keys.floor()))
    }
}
