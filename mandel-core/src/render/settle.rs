//! Settling a scene: choosing the iteration limit, look and fit that depend on its view.

use super::Renderer;
use crate::backend::{Backend, Survey, choose_precision, precision_before_trial};
use crate::color::{Fit, Look, SlopeSource};
use crate::error::Result;
use crate::formula::{Params, Precision};
use crate::scene::{LimitRule, Scene};

/// The iteration limit and the look that suit a scene's view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub(crate) limit: u64,
    /// The look applies only to a colouring that is still [`Look::Best`].
    pub(crate) look: Look,
}

impl Choice {
    pub(crate) fn applied_to(self, scene: &Scene) -> Result<Scene> {
        let coloring = scene.coloring().clone().with_open_look_as(self.look);
        scene.clone().with_coloring(coloring).with_iterations(self.limit)
    }
}

impl Renderer<'_> {
    /// Returns the scene with its automatic limit, precision and colouring replaced by fixed ones, so that it
    /// can be recorded and drawn again:
    ///
    /// - An [automatic limit](Scene::with_auto_iterations) becomes a number, high enough for nearly all
    ///   pixels that escape at all. If none does within 100,000,000 iterations, it is 1000.
    /// - [`Look::Best`] becomes the look that suits the view.
    /// - [`Precision::Best`] becomes `F64` or `Deep`.
    /// - [`Mapping::Fitted`](crate::Mapping::Fitted) gets its curve.
    /// - Shading gets its [`SlopeSource`]: the derivative if the back end has that, unless a Kalles method asks
    ///   for neighbours.
    ///
    /// All but the last come from a survey of at most some thousand pixels of the whole view.
    /// Drawing does all this too, so call it to learn the outcome, or to survey once for many regions.
    ///
    /// # Errors
    ///
    /// Fails if a survey is needed and the back end cannot compute it, or if the work is cancelled.
    pub fn settle(&self, scene: &Scene) -> Result<Scene> {
        self.settle_colors(self.settle_precision(self.choose(scene)?.applied_to(scene)?)?)
    }

    /// Replaces [`Precision::Best`] in a scene whose limit is settled.
    pub(crate) fn settle_precision(&self, scene: Scene) -> Result<Scene> {
        if scene.params().precision() != Precision::Best {
            return Ok(scene);
        }
        let samples = scene.viewport().sampled(scene.supersample());
        Ok(scene.clone().with_precision(choose_precision(
            self.backend,
            &self.control,
            &samples,
            scene.params(),
        )?))
    }

    /// Gives its fit and its source of slopes to a scene whose limit and look are settled.
    pub(crate) fn settle_colors(&self, scene: Scene) -> Result<Scene> {
        let mut coloring = scene.coloring().clone();
        if coloring.is_fit_open() {
            let mut survey = self.survey(&scene);
            let fit = Fit::of(survey.take(scene.params().iterations())?, coloring.is_faded());
            coloring = coloring.with_fit(fit);
        }
        if coloring.needs_distance() && coloring.shading().slopes().is_none() {
            let prefers_neighbours =
                coloring.kalles().is_some_and(|kalles| kalles.prefers_neighbours());
            let slopes = if self.backend.describe().has_distance() && !prefers_neighbours {
                SlopeSource::Derivative
            } else {
                SlopeSource::Neighbours
            };
            let shading = coloring.shading().with_slopes(slopes);
            coloring = coloring.with_shading(shading);
        }
        Ok(scene.with_coloring(coloring))
    }

    /// The limit and the look for `scene`. It surveys the view only for those that the scene leaves open.
    pub(crate) fn choose(&self, scene: &Scene) -> Result<Choice> {
        let (mut survey, rule) = (self.survey(scene), scene.limit_rule());
        let mut limit = match rule {
            LimitRule::Given => scene.params().iterations(),
            LimitRule::Auto => survey.needed_limit()?,
            LimitRule::Best => Params::DEFAULT_ITERATIONS.min(scene.params().iterations()),
        };
        // A demanding view is black at the default limit, and flat or noisy in the default colours.
        let is_demanding = (rule == LimitRule::Best || scene.coloring().is_look_open())
            && (!Precision::F64.resolves(scene.viewport())
                || survey.is_too_low(Params::DEFAULT_ITERATIONS)?);
        if rule == LimitRule::Best && is_demanding {
            limit = survey.needed_limit()?;
        }
        Ok(Choice { limit, look: if is_demanding { Look::Relief } else { Look::Classic } })
    }

    /// A survey of the view of `scene`, which goes no further than its limit.
    pub(crate) fn survey<'s>(&'s self, scene: &'s Scene) -> Survey<'s, dyn Backend + 's> {
        let params = scene.effective_params().with_precision(self.precision_before_trial(scene));
        Survey::new(self.backend, &self.control, scene.viewport(), params)
            .for_precision(scene.params().precision())
    }

    /// The precision of `scene`, as far as it does not depend on the iteration limit.
    pub(crate) fn precision_before_trial(&self, scene: &Scene) -> Precision {
        let samples = scene.viewport().sampled(scene.supersample());
        precision_before_trial(self.backend, &samples, scene.params())
    }
}
