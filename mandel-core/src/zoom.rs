//! The frames of a zoom.

use crate::color::Mapping;
use crate::error::{Error, Result};
use crate::limits;
use crate::scene::Scene;
use crate::view::Decimal;

/// A smooth zoom to a scene: each frame's span is the same fraction of the one before.
///
/// Only the span changes, so a count has one colour throughout and deep frames share one reference
/// orbit. A frame depends on its number alone, so any range of them can be drawn anywhere.
#[derive(Clone, Debug, PartialEq)]
pub struct Zoom {
    target: Scene,
    start: Decimal,
    frames: u32,
}

impl Zoom {
    /// The most frames in a zoom.
    pub const MAX_FRAMES: u32 = 100_000_000;

    /// A zoom from the span `start` to `target`, with 30 frames each time that the span halves.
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
        Ok(Self { target, start, frames: frames.min(Self::MAX_FRAMES) })
    }

    /// Sets the number of frames.
    pub fn with_frames(self, frames: u32) -> Result<Self> {
        Ok(Self {
            frames: limits::check("number of frames", frames, 1..=Self::MAX_FRAMES)?,
            ..self
        })
    }

    /// The number of frames.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Frame `index`, counted from 0. The last is the target itself.
    pub fn frame(&self, index: u32) -> Result<Scene> {
        let (view, last) = (self.target.viewport(), self.frames - 1);
        let span = match limits::check("frame", index, 0..=last)? {
            _ if index == last => return Ok(self.target.clone()),
            0 => self.start.clone(),
            _ => {
                let (from, to) = (self.start.log10(), view.span().log10());
                let log = from + (to - from) * f64::from(index) / f64::from(last);
                // Few digits, so that the last bit of a platform's `powf` does not show.
                format!("{:.7}e{}", 10_f64.powf(log - log.floor()), log.floor()).parse()?
            }
        };
        Ok(self.target.clone().with_viewport(view.with_span(span)?))
    }
}
