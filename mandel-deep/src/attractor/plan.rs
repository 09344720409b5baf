//! Chooses the jumps with which the pixels of a view look for their cycles.
//!
//! Short jumps lose a deep view to rounding. But long ones can pass over the period: if a view is small beside a
//! component, its series hold for thousands of periods, or for ever. So the jumps end at the first segment that may be
//! a *period* of the anchor and that either *resolves* the view, or leads a few probes to a cycle. The table grows only
//! as far as that needs, which in a view that is all inside is far less than the pixels' counts did.

use mandel_core::attractor::{Attractor, MAX_STEPS, search};
use mandel_core::{Complex, Result};

use super::jumping::Jumping;
use crate::plan::{JumpMaker, Plan, Segments};
use crate::planner::{Planner, Request, Watch};
use crate::table::{Reach, Segment};
use crate::wide::{abs, rough_exp2};

/// A segment resolves a view if it takes its pixels apart to within this many bits of the size of z.
pub(super) const RESOLVED_BITS: i64 = 24;
/// A segment may be a period if |Z|^(N − 1)·D is at most 2 to this power. That is |k|^(N − 1) for the anchor's place k
/// in a minibrot of that period, which is at most 2 in all of the minibrot.
const PERIOD_LOG2: f64 = 2.0;
/// The table first grows to this length, and then by `GROWTH` each time. Both are powers of two.
const FIRST_LENGTH: u64 = 64;
const GROWTH: u64 = 4;
/// From this length on, the table grows only if the pixels' counts need it too.
const SPARED_LENGTH: u64 = 1 << 18;
/// The most steps of a probe. A longer period has a later segment.
const PROBE_STEPS: u64 = 4096;
/// The probes beside the anchor, and the turn from each to the next. They lie on a circle around the view.
const RING: usize = 16;
const RING_TURN: Complex<f64> = Complex::new(0.923_879_532_511_286_7, 0.382_683_432_365_089_8);
/// If the edge of the anchor's component is this far away, in the unit of dc, all pixels have the same cycle in `f32`.
const UNIFORM_DISTANCE: f64 = (1 << 26) as f64;
/// Two multipliers agree if they differ by less than this share of their distance from the unit circle.
const AGREEMENT: f64 = 1e-4;

/// What the pixels of a view need to find their cycles. It depends on the view and the iteration limit alone.
#[derive(Debug)]
pub(crate) struct CyclePlan {
    pub(super) jumps: Plan,
    /// The result of every pixel, if they all have the same.
    uniform: Option<Option<Attractor>>,
    limit: u64,
}

impl CyclePlan {
    pub(crate) fn new(
        planner: &mut Planner,
        maker: JumpMaker,
        request: Request,
        watch: Watch<'_>,
    ) -> Result<Self> {
        Chooser { planner, maker, request, watch }.choose()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.jumps.bytes()
    }

    /// The cycle of the pixel at the offset `dc`.
    pub(super) fn attractor(&self, dc: Complex<f64>) -> Option<Attractor> {
        let pixel = Jumping { plan: &self.jumps, longest: u64::MAX, dc };
        self.uniform.unwrap_or_else(|| search(&pixel, 1..=self.limit, MAX_STEPS))
    }
}

struct Chooser<'a> {
    planner: &'a mut Planner,
    maker: JumpMaker,
    request: Request,
    watch: Watch<'a>,
}

impl Chooser<'_> {
    fn choose(&mut self) -> Result<CyclePlan> {
        let (mut wanted, mut seen) = (FIRST_LENGTH, 0);
        loop {
            let length = self.grow(wanted)?;
            let segments = Segments::rebased(self.planner.table(), self.maker, length).list;
            let periods: Vec<(u64, f64)> = segments[seen..]
                .iter()
                .filter(|segment: &&Segment| self.may_be_period(segment))
                .map(|segment: &Segment| (segment.length, self.lost_bits(segment)))
                .collect();
            let is_resolved = segments
                .iter()
                .any(|segment: &Segment| self.lost_bits(segment) <= RESOLVED_BITS as f64);
            seen = segments.len();
            if let Some(plan) = self.ending_at_one_of(&periods, length)? {
                return Ok(plan);
            }
            let goes_on = length == wanted
                && length < self.request.limit
                && self.planner.table().holds_past(length, self.request.log2_dc_radius)
                && !(length == SPARED_LENGTH
                    && self.planner.spares_table(self.maker, self.request, self.watch)?);
            if !goes_on {
                return Ok(self.with_all_jumps(length, is_resolved));
            }
            wanted *= GROWTH;
        }
    }

    /// Grows the table to `wanted` iterations, and returns the length up to which its segments may be used. That is
    /// less at the iteration limit, or where the anchor is attracted, however far other views have taken the table.
    fn grow(&mut self, wanted: u64) -> Result<u64> {
        let length = wanted.min(self.request.limit);
        let table = self.planner.grow(self.request, length, self.watch)?;
        let holds = |reach: &Reach| self.request.log2_dc_radius <= reach.log2_dc_radius;
        Ok(table.attracted.filter(holds).map_or(length, |at: Reach| length.min(at.length - 1)))
    }

    fn may_be_period(&self, segment: &Segment) -> bool {
        let power = f64::from(self.maker.formula.power());
        segment.log2_derivative() + (power - 1.0) * segment.end.rounded().log2() <= PERIOD_LOG2
    }

    /// The bits by which the z after `segment` is larger than its change across the view.
    fn lost_bits(&self, segment: &Segment) -> f64 {
        log2_scale(segment) - self.maker.log2_dc_radius
    }

    /// The plan with the segments of up to `longest` iterations, in which each pixel searches.
    fn plan(&self, longest: u64) -> CyclePlan {
        let jumps = Plan::new(self.planner.table(), self.maker, longest, None);
        CyclePlan { jumps, uniform: None, limit: self.request.limit }
    }

    /// Like [`plan`](Self::plan), with the anchor's slow passage if that pays. The segments must resolve the view.
    fn resolving_plan(&self, longest: u64) -> CyclePlan {
        let jumps = self.planner.plan_up_to(longest, self.maker, self.request);
        CyclePlan { jumps, uniform: None, limit: self.request.limit }
    }

    /// The plan that ends at one of the `periods`, or at a cycle that it leads to. Each is the length of a segment, at
    /// most `length`, and its lost bits.
    fn ending_at_one_of(
        &mut self,
        periods: &[(u64, f64)],
        length: u64,
    ) -> Result<Option<CyclePlan>> {
        let mut all = None;
        for &(longest, lost_bits) in periods {
            if lost_bits <= RESOLVED_BITS as f64 {
                return Ok(Some(self.resolving_plan(longest)));
            }
            (self.watch)(None)?;
            let plan = &all.get_or_insert_with(|| self.plan(length)).jumps;
            let Some((dc, rough)) = self.probe(plan, longest, lost_bits) else { continue };
            // So much rounding may have taken the probe into a component that it is not in.
            let longest = self.grow(rough.period)?;
            let plan = self.plan(longest);
            if let Some(exact) = plan.attractor(dc).filter(|exact| exact.period == rough.period) {
                return Ok(Some(uniform_if_far(plan, exact, rough)));
            }
        }
        Ok(None)
    }

    /// The offset of the probe that finds the shortest cycle by jumps of up to `longest` iterations, and that cycle.
    fn probe(
        &self,
        plan: &Plan,
        longest: u64,
        lost_bits: f64,
    ) -> Option<(Complex<f64>, Attractor)> {
        let radius = rough_exp2(self.maker.log2_dc_radius - self.maker.dc_unit as f64);
        let ring = std::iter::successors(Some(radius.into()), |dc| Some(dc * RING_TURN));
        let differ = lost_bits < f64::from(f64::MANTISSA_DIGITS);
        let probes = std::iter::once(Complex::ZERO).chain(ring.take(if differ { RING } else { 0 }));
        let found = probes.filter_map(|dc: Complex<f64>| {
            Some((dc, search(&Jumping { plan, longest, dc }, 1..=self.request.limit, PROBE_STEPS)?))
        });
        found.min_by_key(|(_, attractor)| attractor.period)
    }

    /// The plan with all segments of up to `length` iterations. Unless one of them resolves the view, the pixels
    /// follow the anchor throughout, and have no cycle if it has none.
    fn with_all_jumps(&self, length: u64, is_resolved: bool) -> CyclePlan {
        if is_resolved {
            return self.resolving_plan(length);
        }
        let plan = self.plan(length);
        match plan.attractor(Complex::ZERO) {
            Some(exact) => uniform_if_far(self.plan(exact.period.min(length)), exact, exact),
            None => CyclePlan { uniform: Some(None), ..plan },
        }
    }
}

/// Gives all pixels the `exact` cycle of one of them, if the edge is far from the view. The distance is that of the
/// `rough` cycle if that is good enough, since in so small a view longer jumps lack some terms of the derivative by c.
fn uniform_if_far(plan: CyclePlan, exact: Attractor, rough: Attractor) -> CyclePlan {
    let margin = 1.0 - abs(exact.multiplier);
    let agrees = abs(rough.multiplier - exact.multiplier) < AGREEMENT * margin;
    let distance = if agrees { rough.distance } else { exact.distance };
    let is_far = distance > UNIFORM_DISTANCE;
    CyclePlan { uniform: is_far.then_some(Some(Attractor { distance, ..exact })), ..plan }
}

/// log2 of the |dc| that changes the z after `segment` by as much as its size.
pub(super) fn log2_scale(segment: &Segment) -> f64 {
    segment.end.rounded().log2() - segment.log2_derivative() - segment.dc_factor.log2()
}
