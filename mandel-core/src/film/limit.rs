//! One iteration limit for all frames of a zoom.

use std::ops::Range;

use super::zoom::Zoom;
use crate::error::Result;
use crate::limits;
use crate::render::{Choice, Renderer};
use crate::scene::Scene;

/// The most frames that are surveyed, however long the film is.
const MAX_SURVEYED_FRAMES: u32 = 128;
/// The decades of span between two frames that are surveyed, unless that would make too many: two halvings.
const SURVEY_DECADES: f64 = 0.6;
/// The fewest steps between the surveyed frames of a film whose c moves, since any of its sets may need the highest limit.
const MIN_JULIA_STEPS: u32 = 32;
/// A pixel is black only because of the film's limit if it escapes within this multiple of it.
const LOOK_AHEAD: u64 = 16;

impl Zoom {
    /// The one of these `frames` that suffers most from the film's iteration limit, and the share of it
    /// that is black but would escape under a higher limit. It is `None` if no share is above about 3%.
    /// If nothing escapes from some frame on, that one has the share 1, although it may lie inside the set.
    ///
    /// It samples a few hundred pixels of one frame for every two halvings of the span, in at most 128
    /// frames. If c moves, it samples at least 33.
    ///
    /// # Errors
    ///
    /// Fails if the zoom has no such range of frames, if the back end cannot compute them, or if
    /// the work is cancelled.
    #[doc(hidden)]
    pub fn blackest_frame(
        &self,
        frames: Range<u32>,
        renderer: &Renderer<'_>,
    ) -> Result<Option<(u32, f64)>> {
        let limit = self.choice(renderer)?.limit;
        let higher = (limit * LOOK_AHEAD).min(*limits::ITERATIONS.end());
        let (mut blackest, mut first_all_black): (Option<(u32, f64)>, Option<u32>) = (None, None);
        for index in self.surveyed_frames(frames)? {
            let frame = self.frame(index)?.with_iterations(higher)?;
            let share = renderer.survey(&frame).wrongly_black_share(limit)?.unwrap_or(0.0);
            // If something escapes in a deeper frame, the sample of a wider one has only missed it.
            first_all_black = first_all_black.or(Some(index)).filter(|_| share == 1.0);
            if share < 1.0 && share > blackest.map_or(0.0, |(_, highest): (u32, f64)| highest) {
                blackest = Some((index, share));
            }
        }
        Ok(first_all_black.map(|index: u32| (index, 1.0)).or(blackest))
    }

    /// Chooses the film's look and iteration limit. The look is that of the deepest frame, and the
    /// limit serves both that frame and the target. An automatic limit is raised further for any
    /// frame that it would leave black, such as one that passes a minibrot.
    pub(super) fn choose(&self, renderer: &Renderer<'_>) -> Result<Choice> {
        let (first, target): (Scene, Scene) = (self.frame(0)?, self.frame(self.frames() - 1)?);
        let mut choice = renderer.choose(&target)?;
        if first.viewport().span() < target.viewport().span() {
            let deepest = renderer.choose(&first)?;
            choice = Choice { limit: deepest.limit.max(choice.limit), ..deepest };
        }
        if !target.has_auto_iterations() {
            return Ok(choice);
        }
        for index in self.surveyed_frames(0..self.frames())? {
            let frame = self.frame(index)?;
            let mut survey = renderer.survey(&frame);
            if survey.is_too_low(choice.limit)? {
                choice.limit = survey.sufficient_limit()?.max(choice.limit);
            }
            // The deeper frames of the same set are parts of this one.
            if survey.has_found_all_inside() && !self.moves_julia() {
                break;
            }
        }
        Ok(choice)
    }

    /// Frames that are spread evenly over `frames`, with both its ends, from the widest to the deepest.
    /// The frames of a hold count as one.
    fn surveyed_frames(&self, frames: Range<u32>) -> Result<Vec<u32>> {
        let (first, last) = (frames.start, frames.end.saturating_sub(1));
        limits::check("first frame", first, 0..=last)?;
        let arrival = self.camera().arrival(self.frames());
        let last = limits::check("frame", last, 0..=self.frames() - 1)?.min(arrival).max(first);
        let log_span = |index: u32| self.frame(index).map(|frame| frame.viewport().span().log10());
        let decades = log_span(first)? - log_span(last)?;
        let fewest = if self.moves_julia() { MIN_JULIA_STEPS } else { 1 };
        let steps = ((decades.abs() / SURVEY_DECADES).round() as u32)
            .clamp(fewest, MAX_SURVEYED_FRAMES - 1);
        let at = |step: u32| {
            first + (u64::from(last - first) * u64::from(step) / u64::from(steps)) as u32
        };
        let mut indices: Vec<u32> = (0..=steps).map(at).collect();
        indices.dedup();
        if decades < 0.0 {
            indices.reverse();
        }
        Ok(indices)
    }
}
