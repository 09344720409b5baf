//! The work on one scene, as a series of stages of which most end with a better picture than the last.
//!
//! It knows no thread and no clock. Whoever drives it calls [`Refinement::step`] until the full frame comes, or drops
//! it for the next scene; the [`Memory`] is in order after each stage, even a cancelled one.

use std::sync::Arc;
use std::time::Duration;

use super::cache::SampleCache;
use super::frame::Frame;
use crate::render::{Transition, share_above};
use crate::{Backend, Control, Image, Job, Precision, Renderer, Result, Scene, Zoom};

/// The full frame's width and height are divided by these factors for the coarse frames that follow the glimpse.
const COARSE_FACTORS: [u32; 2] = [18, FINEST_FACTOR];
const FINEST_FACTOR: u32 = 6;
/// A coarse frame is drawn only if the full one still needs this many times its samples.
const MIN_SAVING: u64 = 4;
/// The most iterations in a glimpse, were all its pixels to reach the limit: some tens of milliseconds on one core.
const GLIMPSE_ITERATIONS: u64 = 1 << 25;
/// The fewest pixels in which shapes can be made out. A glimpse lowers its limit rather than have fewer.
const MIN_GLIMPSE_PIXELS: u64 = 32 * 18;
/// A glimpse is computed in `f64`, which needs no reference orbit, if its pixels are at least this far apart. That
/// is too close for exact counts, but shows no blocks.
const FINEST_GLIMPSE_PIXEL: f64 = 4.0 * f64::EPSILON;
/// The highest limit of a glimpse that has to wait for a new reference orbit, at some microseconds an iteration.
const NEW_ORBIT_LIMIT: u64 = 1 << 13;
/// A glimpse under a lowered limit is drawn again under the real one, unless this share of it has escaped.
const TELLING_SHARE: f64 = 0.5;

#[derive(Clone)]
pub(super) struct Request {
    pub(super) scene: Scene,
    /// The zoom and the frame that the scene is, if any.
    pub(super) zoom: Option<(Zoom, u32)>,
    pub(super) backend: Arc<dyn Backend>,
}

/// What one scene leaves to the next.
#[derive(Default)]
pub(super) struct Memory {
    cache: SampleCache,
    shown: Option<Shown>,
}

/// The last scene of which anything was shown.
struct Shown {
    transition: Transition,
    /// The scene with the choices that were made, or guessed if `is_guess`.
    scene: Scene,
    is_guess: bool,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    /// Takes over the choices for the last scene.
    Start,
    /// Draws the first picture, with bounded work. Its sides are those of the full frame divided by `factor`.
    Glimpse {
        factor: u32,
        limit: u64,
    },
    /// Draws a glimpse again, which was mostly black under its lowered limit.
    SecondGlimpse {
        factor: u32,
    },
    /// Replaces the guess by the settled scene.
    Settle,
    Coarse {
        factor: u32,
    },
    /// Computes the samples that the cache lacks, and draws the full frame.
    Full,
    /// Raises the limit by one step, if a pan has brought pixels into view that need it.
    Raise,
}

#[derive(Clone)]
pub(super) struct Refinement {
    request: Request,
    stage: Stage,
    transition: Transition,
    /// The scene with nothing left open, from the first stage on. It is a guess until the stage `Settle`.
    scene: Scene,
    /// Whether the view is a pan of the cached one. The full frame's own samples then review the limit.
    is_cached_pan: bool,
    /// The factor of the last coarse frame.
    shown_factor: u32,
}

impl Refinement {
    pub(super) fn new(request: Request) -> Self {
        Self {
            stage: Stage::Start,
            transition: Transition::new(request.scene.clone(), None),
            scene: request.scene.clone(),
            is_cached_pan: false,
            shown_factor: u32::MAX,
            request,
        }
    }

    /// Does the next stage, and returns its frame if it has one. A frame that is not coarse is the last. `backend`
    /// is that of the request, or stands in for it.
    pub(super) fn step(
        &mut self,
        backend: &dyn Backend,
        memory: &mut Memory,
        control: &Control,
    ) -> Result<Option<Frame>> {
        control.check()?;
        let renderer = &Renderer::new(backend).with_control(control);
        match self.stage {
            Stage::Start => self.start(memory, renderer).map(|()| None),
            Stage::Glimpse { factor, limit } => {
                let small = self.shrunk(factor)?.with_iterations(limit)?;
                self.glimpse(memory, renderer, factor, in_glimpse_precision(small, renderer))
            }
            Stage::SecondGlimpse { factor } => {
                self.glimpse(memory, renderer, factor, self.shrunk(factor)?)
            }
            Stage::Settle => {
                if !self.is_cached_pan {
                    self.scene = self.transition.settle(renderer)?;
                }
                self.remember(memory, false);
                self.stage = self.next_picture(memory);
                Ok(None)
            }
            Stage::Coarse { factor } => {
                let small = self.shrunk(factor)?;
                let image = renderer.render(&small)?;
                self.shown_factor = factor;
                self.stage = self.next_picture(memory);
                Ok(Some(frame(small, image, true)))
            }
            Stage::Full => self.full(memory, renderer).map(Some),
            Stage::Raise => {
                match self.transition.raised_limit(renderer, memory.cache.samples())? {
                    Some(limit) => self.scene = self.scene.clone().with_iterations(limit)?,
                    None => self.is_cached_pan = false,
                }
                self.full(memory, renderer).map(Some)
            }
        }
    }

    fn start(&mut self, memory: &mut Memory, renderer: &Renderer<'_>) -> Result<()> {
        renderer.check(&self.scene, self.scene.viewport().region())?;
        memory.cache.use_backend(&self.request.backend);
        let asked = match &self.request.zoom {
            Some((zoom, index)) => zoom.settled_frame(*index, renderer)?,
            None => self.request.scene.clone(),
        };
        self.transition = Transition::new(asked, memory.shown.as_ref().map(|shown| &shown.scene));
        if let Some(shown) = &memory.shown {
            self.transition.reopen_since(&shown.transition);
            if shown.is_guess {
                self.transition.catch_up_with(&shown.transition);
            }
        }
        self.scene = self.transition.guess(renderer)?;
        let is_cached = memory.cache.shift_to(&self.scene).is_some();
        self.is_cached_pan = is_cached && self.transition.is_pan();
        let missing = memory.cache.missing_samples(&self.scene);
        let is_quick = is_cached
            && missing.saturating_mul(self.scene.params().iterations()) <= GLIMPSE_ITERATIONS;
        self.stage = if is_quick { Stage::Settle } else { self.plan_glimpse(missing, renderer)? };
        Ok(())
    }

    /// The size and the limit of the first picture, for a full frame that lacks `missing` samples.
    fn plan_glimpse(&self, missing: u64, renderer: &Renderer<'_>) -> Result<Stage> {
        // After a jump an automatic limit is not known yet, so the glimpse takes the highest that it can afford.
        let is_jump = self.transition.is_jump();
        let wanted =
            if is_jump { self.transition.scene() } else { &self.scene }.params().iterations();
        let pixels =
            (GLIMPSE_ITERATIONS / wanted).min(missing / MIN_SAVING).max(MIN_GLIMPSE_PIXELS);
        let shrink = (self.scene.viewport().region().area() as f64 / pixels as f64).sqrt();
        let factor = (shrink.ceil() as u32).max(FINEST_FACTOR);
        let small = in_glimpse_precision(self.shrunk(factor)?, renderer);
        let affordable = match small.precision() {
            Precision::Deep if is_jump => NEW_ORBIT_LIMIT,
            _ => GLIMPSE_ITERATIONS / pixels,
        };
        Ok(Stage::Glimpse { factor, limit: wanted.min(affordable) })
    }

    /// Draws `small`, whose samples also improve the guess of the colours.
    fn glimpse(
        &mut self,
        memory: &mut Memory,
        renderer: &Renderer<'_>,
        factor: u32,
        small: Scene,
    ) -> Result<Option<Frame>> {
        let may_become_relief = self.transition.scene().coloring().is_look_open()
            && renderer.backend().describe().has_distance();
        let params = small.effective_params().keeping_norms();
        let job = Job::view(small.viewport(), params).with_control(renderer.control());
        let mut extras = small.coloring().extras();
        extras.distance |= may_become_relief;
        let samples = renderer.backend().compute(&job.with_extras(extras))?;

        let escaped = share_above(&samples, 0);
        let is_cut_short =
            samples.iterations() < self.scene.params().iterations() && escaped < TELLING_SHARE;
        self.stage = if is_cut_short { Stage::SecondGlimpse { factor } } else { Stage::Settle };
        if is_cut_short && escaped == 0.0 && !self.transition.is_jump() {
            // The last frame is a better stand-in than a black one.
            return Ok(None);
        }
        if !is_cut_short || self.transition.is_jump() {
            self.scene = self.transition.guess_from(renderer, &samples)?;
            self.remember(memory, true);
        }
        let small = small.with_coloring(self.scene.coloring().clone());
        let image = renderer.paint(&small, &samples)?;
        self.shown_factor = factor;
        Ok(Some(frame(small, image, true)))
    }

    /// The next coarse frame that is worth its time, or else the full one.
    fn next_picture(&self, memory: &Memory) -> Stage {
        let missing = memory.cache.missing_samples(&self.scene);
        let area = self.scene.viewport().region().area();
        let is_worthwhile = |&factor: &u32| {
            let pixels = area / u64::from(factor * factor);
            2 * factor <= self.shown_factor
                && pixels >= MIN_GLIMPSE_PIXELS
                && MIN_SAVING * pixels <= missing
        };
        COARSE_FACTORS
            .into_iter()
            .find(is_worthwhile)
            .map_or(Stage::Full, |factor| Stage::Coarse { factor })
    }

    /// Draws the scene at its full size. The frame counts as coarse if its limit may yet be raised.
    fn full(&mut self, memory: &mut Memory, renderer: &Renderer<'_>) -> Result<Frame> {
        let (image, is_in_doubt) =
            match memory.cache.update(renderer.backend(), &self.scene, renderer.control())? {
                Some(samples) => (
                    renderer.paint(&self.scene, samples)?,
                    self.is_cached_pan && self.transition.doubts_limit(samples),
                ),
                None => (renderer.render(&self.scene)?, false),
            };
        self.remember(memory, false);
        self.stage = Stage::Raise;
        Ok(frame(self.scene.clone(), image, is_in_doubt))
    }

    /// The scene with its sides divided by `factor`, and a row to spare so that it covers the whole view.
    fn shrunk(&self, factor: u32) -> Result<Scene> {
        let view = self.scene.viewport();
        let view =
            view.resized(view.width().div_ceil(factor), view.height().div_ceil(factor) + 1)?;
        self.scene.clone().with_viewport(view).with_supersample(1)
    }

    fn remember(&self, memory: &mut Memory, is_guess: bool) {
        let (transition, scene) = (self.transition.clone(), self.scene.clone());
        memory.shown = Some(Shown { transition, scene, is_guess });
    }
}

fn in_glimpse_precision(small: Scene, renderer: &Renderer<'_>) -> Scene {
    let view = small.viewport();
    // In `f64`, a Julia set is flat around 0 long before its pixels are too close.
    let is_f64_enough = small.precision() == Precision::Deep
        && small.params().formula().julia().is_none()
        && view.span().to_f64() / f64::from(view.width()) >= FINEST_GLIMPSE_PIXEL
        && renderer.backend().describe().supports(Precision::F64);
    if is_f64_enough { small.with_precision(Precision::F64) } else { small }
}

/// A frame whose time is left to the driver.
fn frame(scene: Scene, image: Image, is_coarse: bool) -> Frame {
    Frame { scene, image, is_coarse, time: Duration::ZERO }
}
