//! Settling a view that follows another, so that the picture stays steady while a user explores.
//!
//! A survey of each view on its own gives a limit and a fit that jump about, since a few pixels decide them. A
//! transition starts from the choices for the previous view, and changes one only where samples of the new view
//! call for that by a clear margin.

use super::{Choice, Renderer};
use crate::backend::{Job, shrunk_to};
use crate::color::{Coloring, Fit, Look, Mapping};
use crate::error::Result;
use crate::field::Field;
use crate::formula::{BorderTracing, Params, Precision};
use crate::scene::Scene;
use crate::view::Viewport;

/// The most pixels in the copy of a view by which the kept choices are reviewed.
const SAMPLE_PIXELS: u64 = 6000;
/// A view whose span differs by more than this number of halvings is unrelated to the previous one.
const MAX_HALVINGS: f64 = 6.0;
/// A change of span by fewer halvings than this is only the rounding of a number.
const MIN_HALVINGS: f64 = 1e-5;
/// The share of a view that may escape in the upper half of the limit after a zoom. About as many pixels again
/// are wrongly black, since counts get rarer about as fast as they grow.
const LATE_SHARE_AFTER_ZOOM: f64 = 0.004;
/// The share of a view that is noticed if it is wrongly black. A pan raises the limit only for this much.
const NOTICED_SHARE: f64 = 0.03;
/// A zoom halves the limit only if a limit this many times lower would do, so that it is not raised again at once.
const SPARE_FACTOR: u64 = 4;
/// `Look::Best` returns to `Classic` only where this limit would do. It is far below the one at which it leaves, since
/// the views along a zoom are by turns more and less demanding.
const CLASSIC_AGAIN_LIMIT: u64 = Params::DEFAULT_ITERATIONS / 8;

/// Which way the span has changed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Direction {
    /// The view was panned, turned or resized, or has not moved at all.
    #[default]
    Level,
    In,
    Out,
}

/// The choices that a view takes over from the previous one. Any that is missing is made afresh.
#[derive(Clone, Copy, Debug, Default)]
struct Kept {
    limit: Option<u64>,
    look: Option<Look>,
    precision: Option<Precision>,
    fit: Option<Fit>,
}

/// A scene, and what it takes over from the one that was shown before it.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    scene: Scene,
    kept: Kept,
    /// The size of the zoom, in or out.
    halvings: f64,
    direction: Direction,
    /// Whether the scene is settled on its own. What it keeps then serves only until that is done.
    is_jump: bool,
}

impl Renderer<'_> {
    /// Like [`settle`](Self::settle), for a view that a user has reached from the settled scene `previous`. What
    /// `scene` leaves open stays steady:
    ///
    /// - A pan keeps the fit, the look and the precision. It keeps the limit too, unless that leaves more than
    ///   about 3% of the view wrongly black.
    /// - A zoom moves the fit a part of the way to the view's own, and doubles or halves the limit as needed. Only
    ///   a zoom in changes [`Look::Best`] to `Relief` and [`Precision::Best`] to `Deep`, and only a zoom out changes
    ///   them back.
    /// - A scene that has another formula, does not overlap `previous`, or differs in span by more than a factor
    ///   of 64 is settled on its own.
    ///
    /// An [`Explorer`](crate::Explorer) does this for you.
    ///
    /// # Errors
    ///
    /// Fails as `settle` does.
    pub fn settle_after(&self, scene: &Scene, previous: &Scene) -> Result<Scene> {
        Transition::new(scene.clone(), Some(previous)).settle(self)
    }
}

impl Transition {
    pub(crate) fn new(scene: Scene, previous: Option<&Scene>) -> Self {
        let related =
            previous.and_then(|previous| Some((previous, halvings_between(previous, &scene)?)));
        let Some((previous, halvings)) = related else {
            let (kept, direction) = Default::default();
            return Self { scene, kept, halvings: 0.0, direction, is_jump: true };
        };
        let kept = Kept {
            limit: Some(previous.params().iterations()).filter(|_| !previous.has_auto_iterations()),
            look: Some(look_of(previous.coloring(), scene.coloring())),
            precision: Some(previous.precision()),
            fit: previous.coloring().fit().filter(|&fit| fit != Fit::arbitrary()),
        };
        let (direction, halvings) = match halvings {
            MIN_HALVINGS.. => (Direction::In, halvings),
            _ if halvings <= -MIN_HALVINGS => (Direction::Out, -halvings),
            _ => (Direction::Level, 0.0),
        };
        Self { scene, kept, halvings, direction, is_jump: false }
    }

    /// Also makes up for `earlier`, the transition to the previous view, which was never settled.
    pub(crate) fn catch_up_with(&mut self, earlier: &Self) {
        self.is_jump |= earlier.is_jump;
        if self.direction == Direction::Level {
            self.direction = earlier.direction;
        }
    }

    /// Makes a choice afresh if the scene of `earlier` had fixed it for the very same view, and this one leaves it
    /// open. That is how a user asks for a new fit or limit.
    pub(crate) fn reopen_since(&mut self, earlier: &Self) {
        let (before, kept) = (&earlier.scene, self.kept);
        if before.viewport() == self.scene.viewport() {
            self.kept = Kept {
                limit: kept.limit.filter(|_| before.has_auto_iterations()),
                look: kept.look.filter(|_| before.coloring().is_look_open()),
                precision: kept
                    .precision
                    .filter(|_| before.params().precision() == Precision::Best),
                fit: kept.fit.filter(|_| before.coloring().fit().is_none()),
            };
        }
    }

    /// The scene as it was asked for.
    pub(crate) fn scene(&self) -> &Scene {
        &self.scene
    }

    pub(crate) fn is_jump(&self) -> bool {
        self.is_jump
    }

    /// Whether the scene keeps all that it leaves open, but for a limit that may prove too low.
    pub(crate) fn is_pan(&self) -> bool {
        let (scene, kept) = (&self.scene, self.kept);
        let coloring = scene.coloring().clone().with_open_look_as(self.kept_look());
        !self.is_jump
            && self.direction == Direction::Level
            && !self.needs_own_choice()
            && (kept.precision.is_some() || scene.params().precision() != Precision::Best)
            && (kept.fit.is_some() || !coloring.is_fit_open())
    }

    /// The scene settled with the kept choices, and with defaults where there are none. It computes nothing.
    pub(crate) fn guess(&self, renderer: &Renderer<'_>) -> Result<Scene> {
        let choice = Choice { limit: self.kept_limit(), look: self.kept_look() };
        self.with_fit_for(renderer, self.with_choice(renderer, choice)?, &Field::new())
    }

    /// Like [`guess`](Self::guess), with colours that also go by a few `samples` of the view.
    pub(crate) fn guess_from(&self, renderer: &Renderer<'_>, samples: &Field) -> Result<Scene> {
        let is_demanding =
            self.kept.look.is_none() && is_demanding(samples, Params::DEFAULT_ITERATIONS);
        let look = if is_demanding { Look::Relief } else { self.kept_look() };
        let scene = self.with_choice(renderer, Choice { limit: self.kept_limit(), look })?;
        self.with_fit_for(renderer, scene, samples)
    }

    pub(crate) fn settle(&self, renderer: &Renderer<'_>) -> Result<Scene> {
        if self.is_jump {
            return renderer.settle(&self.scene);
        }
        let mut choice = Choice { limit: self.kept_limit(), look: self.kept_look() };
        if self.needs_own_choice() {
            let own = renderer.choose(&self.scene)?;
            choice.limit = self.kept.limit.map_or(own.limit, |_| choice.limit);
            choice.look = self.kept.look.map_or(own.look, |_| choice.look);
        }
        let coloring = self.scene.coloring();
        let reviews_limit = self.scene.has_auto_iterations() && self.kept.limit.is_some();
        let reviews_colors = self.direction != Direction::Level
            && (coloring.is_look_open() || coloring.is_fit_open());
        let mut samples = Field::new();
        if reviews_limit || reviews_colors {
            samples = self.sample(renderer, &self.with_choice(renderer, choice)?)?;
            choice = Choice {
                limit: self.lowered_limit(&samples),
                look: self.reviewed_look(choice.look, &samples),
            };
        }
        let mut scene = self.with_choice(renderer, choice)?;
        if self.reviews_precision() {
            scene = renderer.settle_precision(scene.with_precision(Precision::Best))?;
        }
        match self.kept.fit {
            Some(_) => self.with_fit_for(renderer, scene, &samples),
            None => renderer.settle_colors(scene),
        }
    }

    /// Whether an automatic limit may have to be higher than that of `samples`, which cover the view.
    pub(crate) fn doubts_limit(&self, samples: &Field) -> bool {
        let limit = samples.iterations();
        let tolerated =
            if self.direction == Direction::Level { NOTICED_SHARE } else { LATE_SHARE_AFTER_ZOOM };
        self.scene.has_auto_iterations()
            && limit < self.scene.params().iterations()
            && !is_enough(samples, limit, tolerated)
    }

    /// The next higher limit that `samples` of the view call for, if any.
    pub(crate) fn raised_limit(
        &self,
        renderer: &Renderer<'_>,
        samples: &Field,
    ) -> Result<Option<u64>> {
        if !self.doubts_limit(samples) {
            return Ok(None);
        }
        let limit = samples.iterations();
        // Samples that are all black say nothing about how far off the first escape is.
        let raised = match share_above(samples, 0) {
            0.0 => renderer.survey(&self.scene).needed_limit()?,
            _ => (2 * limit).min(self.scene.params().iterations()),
        };
        Ok(Some(raised).filter(|&raised| raised > limit))
    }

    /// Computes a small copy of `scene`, and raises its limit for as long as that is called for.
    fn sample(&self, renderer: &Renderer<'_>, scene: &Scene) -> Result<Field> {
        let view = shrunk_to(scene.viewport(), SAMPLE_PIXELS)?;
        let params = scene.effective_params().with_border_tracing(BorderTracing::Off);
        let job =
            |params: Params| Job::view(&view, params).with_control(&renderer.control().child());
        let mut samples = renderer.backend().compute(&job(params))?;
        while let Some(limit) = self.raised_limit(renderer, &samples)? {
            samples.raise_limit(renderer.backend(), &job(params.with_iterations(limit)?))?;
        }
        Ok(samples)
    }

    /// The limit of `samples`, less what a zoom has left it to spare.
    fn lowered_limit(&self, samples: &Field) -> u64 {
        let mut limit = samples.iterations();
        if self.scene.has_auto_iterations() && self.direction != Direction::Level {
            let least = self.least_limit();
            while limit > least && is_enough(samples, limit / SPARE_FACTOR, LATE_SHARE_AFTER_ZOOM) {
                limit = (limit / 2).max(least);
            }
        }
        limit
    }

    fn reviewed_look(&self, look: Look, samples: &Field) -> Look {
        match self.direction {
            Direction::In if is_demanding(samples, Params::DEFAULT_ITERATIONS) => Look::Relief,
            Direction::Out if !self.is_deep() && !is_demanding(samples, CLASSIC_AGAIN_LIMIT) => {
                Look::Classic
            }
            _ => look,
        }
    }

    fn reviews_precision(&self) -> bool {
        self.scene.params().precision() == Precision::Best
            && match (self.kept.precision, self.direction) {
                (None, _) => true,
                (Some(_), Direction::Level) => false,
                (Some(kept), Direction::In) => kept != Precision::Deep,
                (Some(kept), Direction::Out) => kept == Precision::Deep,
            }
    }

    /// Whether the limit or the look is open, and none is kept.
    fn needs_own_choice(&self) -> bool {
        (self.scene.has_auto_iterations() && self.kept.limit.is_none())
            || (self.scene.coloring().is_look_open() && self.kept.look.is_none())
    }

    fn is_deep(&self) -> bool {
        !Precision::F64.resolves(self.scene.viewport())
    }

    fn least_limit(&self) -> u64 {
        Params::DEFAULT_ITERATIONS.min(self.scene.params().iterations())
    }

    fn kept_limit(&self) -> u64 {
        let own = self.scene.params().iterations();
        match self.scene.has_auto_iterations() {
            true => self.kept.limit.unwrap_or(0).clamp(self.least_limit(), own),
            false => own,
        }
    }

    fn kept_look(&self) -> Look {
        if self.is_deep() { Look::Relief } else { self.kept.look.unwrap_or(Look::Classic) }
    }

    /// The scene with this limit and look, and with the kept precision if that is open.
    fn with_choice(&self, renderer: &Renderer<'_>, choice: Choice) -> Result<Scene> {
        let scene = choice.applied_to(&self.scene)?;
        if scene.params().precision() != Precision::Best {
            return Ok(scene);
        }
        let stays_deep = self.kept.precision == Some(Precision::Deep)
            && renderer
                .backend()
                .describe()
                .admit(&scene.params().with_precision(Precision::Deep), false)
                .is_ok();
        let precision = if stays_deep { Precision::Deep } else { scene.precision() };
        Ok(scene.with_precision(precision))
    }

    /// Settles the colours of `scene` without a survey. An open fit drifts from the kept one towards that of `samples`.
    fn with_fit_for(
        &self,
        renderer: &Renderer<'_>,
        scene: Scene,
        samples: &Field,
    ) -> Result<Scene> {
        let mut coloring = scene.coloring().clone();
        if coloring.is_fit_open() {
            let own = Fit::of(samples, coloring.is_faded());
            coloring = coloring.with_fit(match self.kept.fit {
                None => own,
                Some(kept) if self.halvings == 0.0 || own == Fit::arbitrary() => kept,
                Some(kept) => kept.drifted_towards(own.evened(), self.halvings),
            });
        }
        renderer.settle_colors(scene.with_coloring(coloring))
    }
}

/// How often the span has halved from `previous` to `scene`, which is negative for a zoom out. It is `None` if the
/// scenes are unrelated.
fn halvings_between(previous: &Scene, scene: &Scene) -> Option<f64> {
    let (old, new) = (previous.viewport(), scene.viewport());
    let of_span = (old.span().log10() - new.span().log10()) * std::f64::consts::LOG2_10;
    let of_pixel = of_span + (f64::from(new.width()) / f64::from(old.width())).log2();
    // A window that is resized keeps either its span or the size of its pixels, and neither is a zoom.
    let halvings = if of_pixel.abs() < of_span.abs() { of_pixel } else { of_span };
    let is_related = previous.params().formula() == scene.params().formula()
        && previous.long_julia() == scene.long_julia()
        && halvings.abs() <= MAX_HALVINGS
        && overlap(old, new, of_span);
    is_related.then_some(halvings)
}

/// Whether the circles around two views overlap. The span of `new` is that of `old` after these `halvings`.
fn overlap(old: &Viewport, new: &Viewport, halvings: f64) -> bool {
    let size = |view: &Viewport| (f64::from(view.width()), f64::from(view.height()));
    let ((width, height), (new_width, new_height)) = (size(old), size(new));
    let (x, y) = old.position_of(new.center());
    let new_diagonal = new_width.hypot(new_height) * (width / new_width) / halvings.exp2();
    (x - width / 2.0).hypot(y - height / 2.0) < (width.hypot(height) + new_diagonal) / 2.0
}

/// The look that the open colouring `open` has to take to be like the settled colouring `shown`.
fn look_of(shown: &Coloring, open: &Coloring) -> Look {
    let is_mapped = open.chosen_mapping().is_some() || open.kalles().is_some();
    let is_shaded = shown.shading().light() > 0.0 && shown.shading().outline() > 0.0;
    if is_shaded && (is_mapped || shown.mapping() == Mapping::Fitted) {
        Look::Relief
    } else {
        Look::Classic
    }
}

/// The share of `samples` that escape after more than `count` iterations.
pub(crate) fn share_above(samples: &Field, count: u64) -> f64 {
    samples.counts().filter(|&own| own > count).count() as f64
        / samples.escapes().len().max(1) as f64
}

/// Whether `limit` would leave a noticeable share of `samples` wrongly black.
fn is_demanding(samples: &Field, limit: u64) -> bool {
    share_above(samples, limit) > NOTICED_SHARE
}

/// Whether at most the `tolerated` share of all `samples`, and less than half of those that escape, need more than
/// half of `limit`. The second condition notices a view in which pixels only begin to escape.
fn is_enough(samples: &Field, limit: u64, tolerated: f64) -> bool {
    let late = share_above(samples, limit / 2);
    late <= tolerated && 2.0 * late < share_above(samples, 0)
}
