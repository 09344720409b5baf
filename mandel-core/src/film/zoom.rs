//! The frames of a zoom.

use std::sync::{Arc, Mutex, OnceLock};

use crate::color::{Fit, Mapping};
use crate::error::{Error, Result};
use crate::limits;
use crate::render::{Choice, Renderer};
use crate::scene::Scene;
use crate::sync::lock;
use crate::view::Decimal;

/// The significant digits of a frame's span. They are few, so that the last bit of a platform's
/// `powf` does not show.
pub(super) const SPAN_DIGITS: usize = 8;
/// The decades of span between two keyframes, at which the palette is fitted. This is about two
/// halvings, rare enough to cost little beside the frames.
const KEY_DECADES: f64 = 0.6;

/// A smooth zoom in or out to a scene: each frame's span is the same fraction of the one before.
///
/// Only the span changes, so deep frames share one reference orbit, and a count has one colour
/// throughout unless a [fit drifts](Self::settled_frame). A frame depends on its number alone, so any range
/// of them can be drawn anywhere: each with a [`Renderer`], or far faster with [`Strips`](crate::Strips).
#[doc(alias("animation", "zoom video"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Zoom {
    target: Scene,
    start: Decimal,
    frames: u32,
    surveys: Surveys,
}

/// What surveys of the frames have found. It changes no result, so all values compare as equal.
#[derive(Clone, Debug, Default)]
struct Surveys {
    choice: Arc<OnceLock<Choice>>,
    /// The latest fits, each with its keyframe, which is counted from the target in steps of
    /// `KEY_DECADES`.
    fits: Arc<Mutex<Vec<(f64, Fit)>>>,
}

impl PartialEq for Surveys {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Surveys {
    /// Enough for frames that are drawn out of order, on many threads.
    const KEPT_FITS: usize = 32;

    fn fit_at(&self, key: f64, survey: impl FnOnce() -> Result<Fit>) -> Result<Fit> {
        let fits = || lock(&self.fits);
        if let Some(&(_, fit)) = fits().iter().find(|known| known.0 == key) {
            return Ok(fit);
        }
        let (fit, mut fits) = (survey()?, fits());
        fits.truncate(Self::KEPT_FITS - 1);
        fits.insert(0, (key, fit));
        Ok(fit)
    }
}

impl Zoom {
    /// The most frames in a zoom.
    pub const MAX_FRAMES: u32 = 100_000_000;

    /// A zoom from the span `start` to `target`, with 30 frames each time that the span halves.
    ///
    /// # Errors
    ///
    /// Fails if `start` is not a positive number, or if the target uses [`Mapping::Histogram`],
    /// whose colours would shift from frame to frame.
    pub fn new(target: Scene, start: impl TryInto<Decimal, Error: Into<Error>>) -> Result<Self> {
        const FRAMES_PER_HALVING: f64 = 30.0;
        if target.coloring().mapping() == Mapping::Histogram {
            let reason = "its colours would shift from frame to frame; choose linear, sqrt or log";
            return Err(Error::invalid("mapping for a zoom", Mapping::Histogram, reason));
        }
        let start = target.viewport().with_span(start)?.span().clone();
        let halvings =
            (start.log10() - target.viewport().span().log10()).abs() * std::f64::consts::LOG2_10;
        let frames = (halvings * FRAMES_PER_HALVING).round() as u32 + 1;
        Ok(Self {
            target,
            start,
            frames: frames.min(Self::MAX_FRAMES),
            surveys: Surveys::default(),
        })
    }

    /// Sets the number of frames.
    ///
    /// # Errors
    ///
    /// Fails unless `frames` is from 1 to [`MAX_FRAMES`](Self::MAX_FRAMES).
    pub fn with_frames(self, frames: u32) -> Result<Self> {
        Ok(Self {
            frames: limits::check("number of frames", frames, 1..=Self::MAX_FRAMES)?,
            surveys: Surveys::default(),
            ..self
        })
    }

    /// The same zoom to a target with the same view.
    pub(super) fn with_target(&self, target: Scene) -> Self {
        Self { target, start: self.start.clone(), frames: self.frames, surveys: Surveys::default() }
    }

    pub(super) fn target(&self) -> &Scene {
        &self.target
    }

    /// The limit and the look of all frames. They are worked out once.
    pub(super) fn choice(&self, renderer: &Renderer<'_>) -> Result<Choice> {
        if let Some(&choice) = self.surveys.choice.get() {
            return Ok(choice);
        }
        let choice = self.choose(renderer)?;
        Ok(*self.surveys.choice.get_or_init(|| choice))
    }

    /// The number of frames.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Frame `index`, counted from 0. The last is the target itself.
    ///
    /// # Errors
    ///
    /// Fails unless `index` is below the number of [`frames`](Self::frames).
    pub fn frame(&self, index: u32) -> Result<Scene> {
        let (view, last) = (self.target.viewport(), self.frames - 1);
        let span = match limits::check("frame", index, 0..=last)? {
            _ if index == last => return Ok(self.target.clone()),
            0 => self.start.clone(),
            _ => {
                let (from, to) = (self.start.log10(), view.span().log10());
                Decimal::from_log10(
                    from + (to - from) * f64::from(index) / f64::from(last),
                    SPAN_DIGITS,
                )?
            }
        };
        Ok(self.target.clone().with_viewport(view.with_span(span)?))
    }

    /// Frame `index`, [settled](Renderer::settle) so that the film is steady. All frames share one
    /// look and one iteration limit; an automatic limit is chosen to serve them all, while
    /// [`Precision::Best`](crate::Precision::Best) is chosen for each. A fitted
    /// palette drifts smoothly from one fit to the next, one for every two halvings of the span.
    /// Give the target its fit, or it is surveyed again for each frame.
    ///
    /// # Errors
    ///
    /// Fails if the zoom has no such frame, or if [`Renderer::settle`] fails.
    pub fn settled_frame(&self, index: u32, renderer: &Renderer<'_>) -> Result<Scene> {
        let target = renderer.settle_colors(self.choice(renderer)?.applied_to(&self.target)?)?;
        let frame = target.clone().with_viewport(self.frame(index)?.viewport().clone());
        let frame = renderer.settle_precision(frame)?;
        let Some(own) = target.coloring().fit() else { return Ok(frame) };
        let end = target.viewport().span().log10();
        let survey = |key: f64| {
            let unfitted = target.coloring().clone().without_fit();
            let view = target
                .viewport()
                .with_span(Decimal::from_log10(end + key * KEY_DECADES, SPAN_DIGITS)?)?;
            let scene = renderer
                .settle_colors(target.clone().with_viewport(view).with_coloring(unfitted))?;
            Ok(scene.coloring().fit().map_or(own, Fit::evened))
        };
        let fit_at =
            |key: f64| if key == 0.0 { Ok(own) } else { self.surveys.fit_at(key, || survey(key)) };
        // The position is rounded coarsely, so that the last bit of a platform's logarithm does not
        // show.
        let keys =
            ((frame.viewport().span().log10() - end) / KEY_DECADES * 4096.0).round() / 4096.0;
        let (before, after): (Result<Fit>, Result<Fit>) =
            (fit_at(keys.floor()), fit_at(keys.ceil()));
        let fit = if keys == 0.0 { own } else { before?.towards(after?, keys - keys.floor()) };
        Ok(frame.with_coloring(target.coloring().clone().with_fit(fit)))
    }
}
