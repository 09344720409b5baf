//! A survey computes a small copy of a whole view, to learn the iteration limit that the view needs
//! and the range of its values.

use super::{Advice, Backend, Control, Job, Meter, choose_precision, compute_metered};
use crate::error::Result;
use crate::field::Field;
use crate::formula::{BorderTracing, Params, Precision};
use crate::view::Viewport;

/// The number of pixels in a survey, whatever the size of the picture. It is large enough that a
/// thousandth of the view still gets a few pixels.
const PIXELS: f64 = 6000.0;
/// The number of pixels in the probe, a first look that finds the lowest limit at which anything
/// escapes.
const PROBE_PIXELS: f64 = 64.0;
/// The number of pixels in a glance, which measures a share of the view to within a few hundredths.
const GLANCE_PIXELS: f64 = 600.0;
/// The factor by which the limit grows from one round to the next.
const GROWTH: u64 = 4;
/// If nothing escapes within this many iterations, the view counts as inside. Beside the edge of a
/// bulb nothing may escape for billions of iterations, and each iteration costs a step of a deep
/// view's orbit.
const GIVE_UP_ITERATIONS: u64 = 100_000_000;
/// A probe in which nothing has escaped within this many iterations goes straight on to the last. Any escape would
/// make the rounds that follow cost more than that.
const LAST_STAGE_ITERATIONS: u64 = 256_000;
/// The rounds end once at most this share of the escaped pixels needed the last round's higher
/// limit. Counts get rarer about as fast as they grow, so a further round would add fewer still.
const LATE_SHARE: f64 = 0.004;
/// The share of the escaped pixels whose counts may be past half the limit.
const SPARED_SHARE: f64 = 0.004;
/// A limit is too low if more than this share of the view's pixels stay black under it but would
/// escape under a higher one.
const TOLERATED_BLACK_SHARE: f64 = 0.03;

/// An interior point counts as taking the limit divided by this number.
const INSIDE_SHARE: u64 = 2;
/// A mean is taken of no more iterations than this. Past that, the picture is slow enough for any trial to pay.
const MAX_MEAN_ITERATIONS: u64 = 1 << 20;

/// What the search for an iteration limit has found.
struct Found {
    needed_limit: u64,
    /// The counts of the escaped pixels, in rising order.
    counts: Vec<u64>,
}

pub(crate) struct Survey<'a, B: ?Sized> {
    backend: &'a B,
    view: &'a Viewport,
    /// The precision is that of the whole view, and the limit is the highest that the survey tries.
    params: Params,
    /// Whether that precision is `F64` only because [`Precision::Best`] is not chosen yet.
    may_go_deep: bool,
    /// Reports the progress of a reference orbit, but not of the survey's samples.
    meter: Meter,
    field: Field,
    /// The result of the search for a limit, once that has run.
    found: Option<Found>,
}

impl<'a, B: Backend + ?Sized> Survey<'a, B> {
    /// The precision of `params` must be resolved, since the copy's own might be another.
    pub(crate) fn new(
        backend: &'a B,
        control: &Control,
        view: &'a Viewport,
        params: Params,
    ) -> Self {
        let params = params.with_border_tracing(BorderTracing::Off);
        let meter = Meter::new(control.clone(), 0);
        Self { backend, view, params, may_go_deep: false, meter, field: Field::new(), found: None }
    }

    /// Lets the survey choose its precision as the picture will, if the precision that was `asked` for is `Best`.
    pub(crate) fn for_precision(self, asked: Precision) -> Self {
        let may_go_deep = asked == Precision::Best && self.params.precision() == Precision::F64;
        Self { may_go_deep, ..self }
    }

    /// Computes the small copy with this iteration limit.
    pub(crate) fn take(&mut self, limit: u64) -> Result<&Field> {
        self.compute(PIXELS, limit).map(|()| &self.field)
    }

    /// About the mean number of iterations that a pixel takes. The shortcuts end many interior points early.
    pub(crate) fn mean_iterations(&mut self) -> Result<f64> {
        let limit = self.params.iterations().min(MAX_MEAN_ITERATIONS);
        self.compute(PROBE_PIXELS, limit)?;
        let iterations = self
            .field
            .counts()
            .map(|count: u64| if count == 0 { limit / INSIDE_SHARE } else { count });
        Ok(iterations.sum::<u64>() as f64 / self.field.escapes().len() as f64)
    }

    /// A limit that is high enough for nearly all pixels that escape at all.
    pub(crate) fn needed_limit(&mut self) -> Result<u64> {
        Ok(self.found()?.needed_limit)
    }

    /// Whether `limit` leaves a noticeable part of the view black that would escape.
    pub(crate) fn is_too_low(&mut self, limit: u64) -> Result<bool> {
        let tolerated =
            (TOLERATED_BLACK_SHARE * self.small_copy(PIXELS)?.region().area() as f64) as usize;
        if limit >= self.params.iterations() {
            return Ok(false);
        }
        // Most views have next to no black at all, which takes no search to see.
        if self.found.is_none()
            && self.take(limit)?.counts().filter(|&count| count == 0).count() <= tolerated
        {
            return Ok(false);
        }
        Ok(self.found()?.counts.iter().filter(|&&count| count > limit).count() > tolerated)
    }

    /// The share of the view that is black under `limit` and escapes under the survey's highest limit,
    /// if that share is noticeable. It is 1 if nothing escapes under `limit`. Unlike
    /// [`is_too_low`](Self::is_too_low), this takes only two glances, however slowly pixels escape.
    pub(crate) fn wrongly_black_share(&mut self, limit: u64) -> Result<Option<f64>> {
        let highest = self.params.iterations();
        let mut black_share = |limit: u64| -> Result<f64> {
            self.compute(GLANCE_PIXELS, limit)?;
            Ok(1.0 - self.counts().len() as f64 / self.field.escapes().len() as f64)
        };
        let black = black_share(limit)?;
        let is_known = black <= TOLERATED_BLACK_SHARE || black == 1.0;
        let share = if is_known { black } else { black - black_share(highest)? };
        Ok((share > TOLERATED_BLACK_SHARE).then_some(share))
    }

    /// The lowest limit that leaves only a third of `TOLERATED_BLACK_SHARE` wrongly black. In a
    /// valley between two bulbs, this is far lower than the [needed limit](Self::needed_limit).
    pub(crate) fn sufficient_limit(&mut self) -> Result<u64> {
        let left_black = (TOLERATED_BLACK_SHARE / 3.0 * PIXELS) as usize;
        let most = self.params.iterations();
        let highest_kept = self.found()?.counts.iter().rev().nth(left_black);
        Ok(highest_kept.map_or(1, |&count| rounded_up(count)).min(most))
    }

    /// Whether a search for the limit has found that no pixel escapes.
    pub(crate) fn has_found_all_inside(&self) -> bool {
        self.found.as_ref().is_some_and(|found: &Found| found.counts.is_empty())
    }

    fn found(&mut self) -> Result<&Found> {
        let found = match self.found.take() {
            Some(found) => found,
            None => Found { needed_limit: self.search()?, counts: self.counts() },
        };
        Ok(self.found.insert(found))
    }

    /// Finds the needed limit, and leaves the results of the last round in the field.
    fn search(&mut self) -> Result<u64> {
        let most = self.params.iterations();
        let least = Params::DEFAULT_ITERATIONS.min(most);
        let grown = |limit: u64| (limit * GROWTH).min(most);
        // The probe may have missed a thin part of the outside, which a few rounds will show.
        let mut limit = self.probe()?.map_or((least * GROWTH.pow(3)).min(most), grown);
        loop {
            self.take(limit)?;
            let counts = self.counts();
            let Some(&highest) = counts.last() else { return Ok(least) };
            if counts.len() == self.field.escapes().len() {
                // With no interior in sight, a generous limit costs next to nothing.
                return Ok(rounded_up(GROWTH * highest).clamp(least, most));
            }
            let late = counts.len() - counts.partition_point(|&count| count <= limit / GROWTH);
            if late as f64 <= LATE_SHARE * counts.len() as f64 || limit == most {
                let spared = (SPARED_SHARE * counts.len() as f64) as usize;
                return Ok(rounded_up(2 * counts[counts.len() - 1 - spared]).clamp(least, most));
            }
            limit = grown(limit);
        }
    }

    /// The first of the limits 1000, 4000, 16,000, … at which a pixel of the probe escapes, unless the search gives up.
    fn probe(&mut self) -> Result<Option<u64>> {
        let last = self.params.iterations().min(GIVE_UP_ITERATIONS);
        let first = Params::DEFAULT_ITERATIONS.min(last);
        let next = |&limit: &u64| (limit < last).then(|| (limit * GROWTH).min(last));
        let mut limits = std::iter::successors(Some(first), next);
        for limit in limits.clone().filter(|&limit| limit <= LAST_STAGE_ITERATIONS || limit == last)
        {
            self.compute(PROBE_PIXELS, limit)?;
            if let Some(&lowest) = self.counts().first() {
                return Ok(limits.find(|&limit| limit >= lowest));
            }
            if limit > first && limit < last && self.least_count(limit)? > last as f64 {
                break;
            }
        }
        Ok(None)
    }

    /// What the back end's advice says of the probe, in which nothing escapes within `limit`.
    fn least_count(&self, limit: u64) -> Result<f64> {
        let (view, params) = (self.small_copy(PROBE_PIXELS)?, self.params.with_iterations(limit)?);
        let advice = self.backend.describe().advice();
        Ok(advice.map_or(0.0, |advice: Advice| (advice.least_count)(&view, &params)))
    }

    /// The counts of the escaped pixels of the last round, rising.
    fn counts(&self) -> Vec<u64> {
        let mut counts: Vec<u64> = self.field.counts().filter(|&count| count > 0).collect();
        counts.sort_unstable();
        counts
    }

    fn compute(&mut self, pixels: f64, limit: u64) -> Result<()> {
        let view = self.small_copy(pixels)?;
        let mut params = self.params.with_iterations(limit)?;
        // The choice takes some time itself.
        let is_slow = pixels == PIXELS && limit >= LAST_STAGE_ITERATIONS;
        if self.may_go_deep && is_slow {
            let best = params.with_precision(Precision::Best);
            params = params.with_precision(choose_precision(
                self.backend,
                &self.meter.control,
                &view,
                best,
            )?);
        }
        let job = Job::view(&view, params);
        compute_metered(self.backend, &job, &self.meter, &mut self.field)
    }

    /// A copy of the view with about this number of `pixels`. Its sides are even, so that no row
    /// lies on the real axis, where a point can be inside without any shortcut detecting it.
    fn small_copy(&self, pixels: f64) -> Result<Viewport> {
        let shape = f64::from(self.view.width()) / f64::from(self.view.height());
        let even = |side: f64| 2 * ((side / 2.0).round() as u32).max(1);
        self.view.resized(even((pixels * shape).sqrt()), even((pixels / shape).sqrt()))
    }
}

/// `view` with at most `most` pixels, for a survey that has the picture's own pixels wherever it can.
pub(crate) fn shrunk_to(view: &Viewport, most: u64) -> Result<Viewport> {
    let shrink = (most as f64 / view.region().area() as f64).sqrt().min(1.0);
    let side = |side: u32| ((f64::from(side) * shrink) as u32).max(1);
    view.resized(side(view.width()), side(view.height()))
}

/// Rounds `limit` up to two significant digits.
fn rounded_up(limit: u64) -> u64 {
    limit.next_multiple_of(10_u64.pow(limit.ilog10().saturating_sub(1)))
}
