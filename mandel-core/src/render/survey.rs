//! What a small copy of the whole view tells: the iteration limit that it needs, and its values.

use crate::backend::{Backend, Control, Job, Meter, compute_metered};
use crate::error::Result;
use crate::field::Field;
use crate::scene::{BorderTracing, Scene};
use crate::view::Viewport;

/// The pixels of a survey, whatever the size of the picture. A thousandth of them is still a few.
const PIXELS: f64 = 6000.0;
/// Those of the first look, which finds where the counts begin.
const PROBE_PIXELS: f64 = 64.0;
/// Each round has so many times the limit of the one before.
const GROWTH: u64 = 4;
/// The least limit that is found, and the first that is tried.
const LEAST: u64 = 1000;
/// If nothing escapes within so many iterations the view counts as inside. Beside the edge of a bulb
/// nothing may escape for billions, and each costs a step of a deep view's orbit.
const GIVE_UP_ITERATIONS: u64 = 100_000_000;
/// The rounds end once fewer than this share of the escaped pixels needed the last one. Counts thin
/// out about as fast as they grow, so that fewer still are left.
const LATE_SHARE: f64 = 0.004;
/// The share of the escaped pixels whose counts may be past half the limit.
const SPARED_SHARE: f64 = 0.004;

pub(super) struct Survey<'a> {
    backend: &'a dyn Backend,
    scene: &'a Scene,
    /// It reports only the progress of an orbit.
    meter: Meter,
    field: Field,
}

impl<'a> Survey<'a> {
    pub(super) fn new(backend: &'a dyn Backend, control: &Control, scene: &'a Scene) -> Self {
        Self { backend, scene, meter: Meter::new(control.clone(), 0), field: Field::new() }
    }

    /// The results under this iteration limit.
    pub(super) fn take(&mut self, limit: u64) -> Result<&Field> {
        self.compute(PIXELS, limit).map(|()| &self.field)
    }

    /// The limit that the view needs, up to that of the scene.
    pub(super) fn find_limit(&mut self) -> Result<u64> {
        let most = self.scene.params().iterations();
        let grown = |limit: u64| (limit * GROWTH).min(most);
        let mut limit = LEAST.min(most);
        self.compute(PROBE_PIXELS, limit)?;
        while self.counts().is_empty() && limit < most.min(GIVE_UP_ITERATIONS) {
            limit = grown(limit).min(GIVE_UP_ITERATIONS);
            self.compute(PROBE_PIXELS, limit)?;
        }
        // The probe may have missed a thin part of the outside, which a few rounds will show.
        let (first, is_lost) = (LEAST.min(most), self.counts().is_empty());
        limit = if is_lost { (first * GROWTH.pow(3)).min(most) } else { grown(limit) };
        loop {
            self.take(limit)?;
            let counts = self.counts();
            let Some(&highest) = counts.last() else { return Ok(first) };
            if counts.len() == self.field.escapes().len() {
                // With no interior in sight, a generous limit costs next to nothing.
                return Ok(rounded_up(GROWTH * highest).clamp(first, most));
            }
            let late = counts.len() - counts.partition_point(|&count| count <= limit / GROWTH);
            if late as f64 <= LATE_SHARE * counts.len() as f64 || limit == most {
                let spared = (SPARED_SHARE * counts.len() as f64) as usize;
                return Ok(rounded_up(2 * counts[counts.len() - 1 - spared]).clamp(first, most));
            }
            limit = grown(limit);
        }
    }

    /// Those of the escaped pixels, rising.
    fn counts(&self) -> Vec<u64> {
        let mut counts: Vec<u64> = self.field.counts().filter(|&count| count > 0).collect();
        counts.sort_unstable();
        counts
    }

    fn compute(&mut self, pixels: f64, limit: u64) -> Result<()> {
        let view = small_copy(self.scene.viewport(), pixels)?;
        // The survey may have more pixels than the picture, and so reach the end of a formula's depth sooner.
        let view = match self.scene.params().formula().least_span(&view) {
            least if view.span().to_f64() < least => view.with_span(1.01 * least)?,
            _ => view,
        };
        let params = self.scene.effective_params().with_border_tracing(BorderTracing::Off);
        compute_metered(
            self.backend,
            &Job::view(&view, params.with_iterations(limit)?),
            &self.meter,
            &mut self.field,
        )
    }
}

/// `view` with about so many pixels. Its sides are even, so that no row lies on the real axis, where
/// a point can be inside and never show it.
fn small_copy(view: &Viewport, pixels: f64) -> Result<Viewport> {
    let shape = f64::from(view.width()) / f64::from(view.height());
    let even = |side: f64| 2 * ((side / 2.0).round() as u32).max(1);
    let (width, height) = (even((pixels * shape).sqrt()), even((pixels / shape).sqrt()));
    view.resized(width, height)
}

/// Rounded up to two digits.
fn rounded_up(limit: u64) -> u64 {
    limit.next_multiple_of(10_u64.pow(limit.ilog10().saturating_sub(1)))
}
