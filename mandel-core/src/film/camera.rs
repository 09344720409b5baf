//! The pace of a film, and what changes along it besides the span.

use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::view::Point;

/// The settings of a film's movement. The default moves at one speed, and changes only the span.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Camera {
    /// The frames over which the film speeds up, and again those over which it slows down.
    pub(super) ease: u32,
    /// The frames at the end that repeat the last picture.
    pub(super) hold: u32,
    /// The degrees by which the view's rotation grows over the film.
    pub(super) spin: f64,
    /// The turns of the palette by which the colours' offset grows over the film.
    pub(super) cycle: f64,
    /// The c of the Julia set in the last picture, if c moves.
    pub(super) julia_to: Option<Point>,
}

/// How far a film has come: `done` of its `total` steps. At a steady pace, a frame is one step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    pub(super) done: f64,
    pub(super) total: f64,
}

impl Progress {
    pub(super) const END: Self = Self { done: 1.0, total: 1.0 };

    pub(super) fn is_at_end(self) -> bool {
        self.done == self.total
    }

    /// The share of the way that is done, from 0 to 1.
    pub(super) fn share(self) -> f64 {
        if self.is_at_end() { 1.0 } else { self.done / self.total }
    }
}

impl Camera {
    /// Checks that the ease and the hold fit into a film of this many `frames`.
    pub(super) fn check_length(&self, frames: u32) -> Result<()> {
        let Self { ease, hold, .. } = *self;
        let needed = (2 * u64::from(ease)).max(1) + u64::from(hold);
        if needed <= frames.into() {
            return Ok(());
        }
        let parts = match (ease, hold) {
            (0, _) => format!("a hold of {hold} frames needs"),
            (_, 0) => format!("an ease of {ease} frames at each end needs"),
            _ => format!("an ease of {ease} frames at each end and a hold of {hold} need"),
        };
        let reason = format!("{parts} a film of at least {needed}");
        Err(Error::invalid("number of frames", frames, reason))
    }

    /// The first frame that shows the last picture, in a film of this many `frames`.
    pub(super) fn arrival(&self, frames: u32) -> u32 {
        frames - 1 - self.hold
    }

    /// How far frame `index` of `frames` has come. While the film eases, its speed follows the
    /// smoothstep 3t² - 2t³, so that neither the speed nor the acceleration jumps.
    pub(super) fn progress(&self, index: u32, frames: u32) -> Progress {
        let steps = f64::from(self.arrival(frames));
        let (time, ease) = (f64::from(index).min(steps), f64::from(self.ease).min(steps / 2.0));
        let from_rest = |time: f64| match time / ease {
            t if time < ease => ease * t * t * t * (1.0 - t / 2.0),
            _ => time - ease / 2.0,
        };
        let total = steps - ease;
        let done =
            if time <= steps / 2.0 { from_rest(time) } else { total - from_rest(steps - time) };
        Progress { done, total }
    }

    /// `target` with the rotation and the colours that it has at this `progress`.
    pub(super) fn turned(&self, mut target: Scene, progress: Progress) -> Result<Scene> {
        let to_go = 1.0 - progress.share();
        if self.spin * to_go != 0.0 {
            let view = target.viewport();
            let view = view.with_rotation(view.rotation() - self.spin * to_go)?;
            target = target.with_viewport(view);
        }
        if self.cycle * to_go != 0.0 {
            let coloring = target.coloring().clone();
            let period = coloring.period(target.params().iterations());
            let offset = coloring.offset() - self.cycle * to_go * period;
            target = target.with_coloring(coloring.with_offset(offset)?);
        }
        Ok(target)
    }

    /// `target` with the c that its Julia set has at this `progress`.
    pub(super) fn with_moved_julia(&self, target: Scene, progress: Progress) -> Result<Scene> {
        match (&self.julia_to, target.julia()) {
            (Some(to), Some(from)) => target.with_julia(from.towards(to, progress.share())?),
            _ => Ok(target),
        }
    }
}
