//! The frames of a zoom.

use std::sync::{Arc, OnceLock};

use super::camera::{Camera, Progress};
use super::drift::KeyFits;
use crate::color::Mapping;
use crate::error::{Error, Result};
use crate::limits;
use crate::render::{Choice, Renderer};
use crate::scene::Scene;
use crate::view::{Decimal, Point};

/// The significant digits of a frame's span. They are few, so that the last bit of a platform's
/// `powf` does not show.
pub(super) const SPAN_DIGITS: usize = 8;
/// The most degrees of a spin, and the most turns of a cycle, in either direction. Up to here
/// `f64` places a frame far more finely than one can see.
const MAX_TURNING: f64 = 1e9;

/// A smooth zoom in or out to a scene: each frame's span is the same fraction of the one before.
///
/// The centre stays, so deep frames share one reference orbit, and a count has one colour
/// throughout unless a [fit drifts](Self::settled_frame). A frame depends on its number alone, so any range
/// of them can be drawn anywhere: each with a [`Renderer`], or far faster with [`Strips`](crate::Strips).
///
/// The film can also [start and stop softly](Self::with_ease), [pause at its end](Self::with_hold),
/// [turn](Self::with_spin), [cycle its colours](Self::with_cycle) and
/// [move the c of a Julia set](Self::with_julia_to). All of its movements keep one pace.
///
/// ```
/// use mandel::{Scene, Viewport, Zoom};
///
/// // Ten seconds at 30 frames a second, of which the last two show the target.
/// let target = Scene::new(Viewport::new((-0.7435, 0.1315), 0.002, 1280, 720)?);
/// let zoom = Zoom::new(target.clone(), 5.0)?.with_frames(300)?;
/// let zoom = zoom.with_ease(45)?.with_hold(60)?.with_spin(90.0)?;
/// assert_eq!(zoom.frame(0)?.viewport().rotation(), 270.0);
/// assert_eq!(zoom.frame(240)?, target);
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias("animation", "zoom video", "camera"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Zoom {
    target: Scene,
    start: Decimal,
    frames: u32,
    camera: Camera,
    surveys: Surveys,
}

/// What surveys of the frames have found. It changes no result, so all values compare as equal.
#[derive(Clone, Debug, Default)]
struct Surveys {
    choice: Arc<OnceLock<Choice>>,
    fits: KeyFits,
}

impl PartialEq for Surveys {
    fn eq(&self, _: &Self) -> bool {
        true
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
            camera: Camera::default(),
            surveys: Surveys::default(),
        })
    }

    /// Sets the number of frames.
    ///
    /// # Errors
    ///
    /// Fails unless `frames` is from 1 to [`MAX_FRAMES`](Self::MAX_FRAMES), and enough for the
    /// [ease](Self::with_ease) and the [hold](Self::with_hold).
    pub fn with_frames(self, frames: u32) -> Result<Self> {
        let frames = limits::check("number of frames", frames, 1..=Self::MAX_FRAMES)?;
        Self { frames, ..self }.changed(|_| {})
    }

    /// Makes the film speed up from rest over its first `frames` frames, and slow down to rest over as many
    /// before its hold. The film keeps its length, so [set that](Self::with_frames) first.
    ///
    /// # Errors
    ///
    /// Fails if the film is shorter than twice `frames` and its hold.
    pub fn with_ease(self, frames: u32) -> Result<Self> {
        self.changed(|camera| camera.ease = frames)
    }

    /// Makes the last `frames` frames repeat the one before them, so you need not draw them again. The film
    /// keeps its length, so [set that](Self::with_frames) first.
    ///
    /// # Errors
    ///
    /// Fails if that leaves no other frame, or too few for the ease.
    pub fn with_hold(self, frames: u32) -> Result<Self> {
        self.changed(|camera| camera.hold = frames)
    }

    /// Makes the view's [rotation](crate::Viewport::rotation) grow by `degrees` over the film, and end on the
    /// target's. The picture turns clockwise, and its light keeps coming from the same side of the frame.
    ///
    /// # Errors
    ///
    /// Fails unless `degrees` is from -1e9 to 1e9.
    #[doc(alias = "rotation")]
    pub fn with_spin(self, degrees: f64) -> Result<Self> {
        let degrees = limits::check("spin", degrees, -MAX_TURNING..=MAX_TURNING)?;
        self.changed(|camera| camera.spin = degrees)
    }

    /// Makes the colours' [offset](crate::Coloring::offset) grow by `turns` periods over the film, and end on
    /// the target's. The colours flow away from the set.
    ///
    /// # Errors
    ///
    /// Fails unless `turns` is from -1e9 to 1e9, or if the palette stops at its last colour, as `blue` and `hsv`
    /// do without a [period](crate::Coloring::with_period).
    #[doc(alias = "color cycling")]
    pub fn with_cycle(self, turns: f64) -> Result<Self> {
        let turns = limits::check("cycle", turns, -MAX_TURNING..=MAX_TURNING)?;
        if turns != 0.0 && !self.target.coloring().repeats() {
            let reason = "the palette stops at its last colour; give it a period to make it repeat";
            return Err(Error::invalid("cycle", turns, reason));
        }
        self.changed(|camera| camera.cycle = turns)
    }

    /// Moves the c of the Julia set in a straight line, from the target's in the first frame to `c` in the last.
    /// Both may have any number of digits. Every frame shows another set, so [`Strips`](crate::Strips) cannot
    /// draw such a film.
    ///
    /// # Errors
    ///
    /// Fails if the target is no Julia set, or if [`Scene::with_julia`] refuses `c`.
    #[doc(alias = "morph")]
    pub fn with_julia_to(self, c: impl TryInto<Point, Error: Into<Error>>) -> Result<Self> {
        let c: Point = c.try_into().map_err(Into::into)?;
        if self.target.julia().is_none() {
            let reason = "the scene is no Julia set, so it has no c to start from";
            return Err(Error::invalid("last c of a film", format!("{c:.20}"), reason));
        }
        self.target.clone().with_julia(&c)?;
        self.changed(|camera| camera.julia_to = Some(c))
    }

    /// The zoom after a `change` to its camera, which makes earlier surveys useless.
    fn changed(mut self, change: impl FnOnce(&mut Camera)) -> Result<Self> {
        change(&mut self.camera);
        self.camera.check_length(self.frames)?;
        Ok(Self { surveys: Surveys::default(), ..self })
    }

    /// The same zoom to a target with the same view.
    pub(super) fn with_target(&self, target: Scene) -> Self {
        Self { target, surveys: Surveys::default(), ..self.clone() }
    }

    pub(super) fn start(&self) -> &Decimal {
        &self.start
    }

    pub(super) fn camera(&self) -> &Camera {
        &self.camera
    }

    pub(super) fn moves_julia(&self) -> bool {
        self.camera.julia_to.is_some()
    }

    pub(super) fn key_fits(&self) -> &KeyFits {
        &self.surveys.fits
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

    /// Frame `index`, counted from 0. The last is the target itself, but for a [c that moves](Self::with_julia_to).
    ///
    /// # Errors
    ///
    /// Fails unless `index` is below the number of [`frames`](Self::frames).
    pub fn frame(&self, index: u32) -> Result<Scene> {
        let progress = self.progress(index)?;
        self.camera.turned(self.unturned(&self.target, progress)?, progress)
    }

    /// Frame `index`, [settled](Renderer::settle) so that the film is steady. All frames share one
    /// look and one iteration limit; an automatic limit is chosen to serve them all, while
    /// [`Precision::Best`](crate::Precision::Best) is chosen for each. A fitted
    /// palette drifts smoothly from one fit to the next, one for every two halvings of the span.
    /// Give the target the fit of the last frame, or that is surveyed again for each frame.
    ///
    /// # Errors
    ///
    /// Fails if the zoom has no such frame, or if [`Renderer::settle`] fails.
    pub fn settled_frame(&self, index: u32, renderer: &Renderer<'_>) -> Result<Scene> {
        let progress = self.progress(index)?;
        let target = self.choice(renderer)?.applied_to(&self.target)?;
        let last = renderer.settle_colors(self.unturned(&target, Progress::END)?)?;
        let mut coloring = last.coloring().clone();
        let target = target.with_coloring(coloring.clone());
        if let Some(fit) = coloring.fit() {
            coloring = coloring.with_fit(self.drifted_fit(&target, fit, progress, renderer)?);
        }
        let frame = self.unturned(&target, progress)?.with_coloring(coloring);
        renderer.settle_precision(self.camera.turned(frame, progress)?)
    }

    fn progress(&self, index: u32) -> Result<Progress> {
        let index = limits::check("frame", index, 0..=self.frames - 1)?;
        Ok(self.camera.progress(index, self.frames))
    }

    pub(super) fn span_at(&self, progress: Progress) -> Result<Decimal> {
        let (Progress { done, total }, end) = (progress, self.target.viewport().span());
        match done {
            _ if progress.is_at_end() => Ok(end.clone()),
            0.0 => Ok(self.start.clone()),
            _ => {
                let (from, to) = (self.start.log10(), end.log10());
                Decimal::from_log10(from + (to - from) * done / total, SPAN_DIGITS)
            }
        }
    }

    /// `target` with the span and the c that it has at this `progress`, before the spin and the cycle.
    pub(super) fn unturned(&self, target: &Scene, progress: Progress) -> Result<Scene> {
        let mut scene = target.clone();
        if !progress.is_at_end() {
            scene = scene.with_viewport(target.viewport().with_span(self.span_at(progress)?)?);
        }
        self.camera.with_moved_julia(scene, progress)
    }
}
