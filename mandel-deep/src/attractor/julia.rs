//! The cycle of a deep Julia set, and the distances of its pixels.
//!
//! The cycle is that of a tiny Mandelbrot view at c. With dc = 0, the jumps of that view follow the critical orbit for
//! up to a period, so they also take a pixel of the Julia set on from its first jump.

use std::sync::Arc;

use mandel_core::attractor::{Attractor, Basin, Jet, Scaled};
use mandel_core::{Anchor, Batch, Complex, Formula, Point, Result};

use super::jumping::{self, Jumping};
use super::plan::{self, CyclePlan};
use crate::cache::Cache;
use crate::plan::{Jump, JumpMaker, Plan};
use crate::planner::{Planner, Request, Watch};
use crate::shared_table::SharedTable;
use crate::table::Segment;
use crate::track::Subject;

/// The view at c is this many bits smaller than the last digit of c, and so than any component that c is meant to be
/// in.
const BITS_BELOW_DIGITS: f64 = 64.0;
/// The most bits of that view, which are about those of the smallest span.
const MAX_VIEW_BITS: f64 = 3_300_000.0;
/// The bits of its orbit beyond those.
const GUARD_BITS: u32 = 96;
/// The first jump ends while the pixels are still this many bits closer together than they get, so that it does not
/// pass over their largest derivative.
const EARLY_BITS: f64 = 12.0;

/// A view of a Julia set that has an attracting cycle.
#[derive(Debug)]
pub(super) struct JuliaCycle {
    basin: Basin,
    first: Jump,
    later: Arc<CyclePlan>,
    limit: u64,
}

impl JuliaCycle {
    /// That of the view of `maker` on `subject`, whose constant is `c`; `None` if no cycle is found.
    pub(super) fn new(
        cache: &Cache,
        subject: &Subject,
        c: &Point,
        maker: JumpMaker,
        request: Request,
        batch: &Batch<'_>,
    ) -> Result<Option<Self>> {
        if Scaled::from(c.to_complex()).has_escaped() {
            return Ok(None);
        }
        let later = plan_at(cache, maker.formula.without_julia(), c, request, batch)?;
        let Some(attractor) = later.attractor(Complex::ZERO) else { return Ok(None) };
        let basin = Basin::new(&within_period(&later, &attractor), attractor);
        let first = |table: &SharedTable, watch: Watch<'_>| {
            let work = |planner: &mut Planner| first_jump(planner, maker, request, watch);
            table.with_planner(batch.control(), work)
        };
        let first = cache.with_table(subject, maker, request, batch, first)?;
        Ok(Some(Self { basin, first, later, limit: request.limit }))
    }

    /// The cycle, with the distance of the pixel at the offset `dc` from the edge of the Julia set.
    pub(super) fn attractor(&self, dc: Complex<f64>) -> Attractor {
        let landed = jumping::first_step(&self.first, Scaled::default(), dc).jet;
        let start = Jet { by_z: landed.by_c, ..Jet::at(landed.point()) };
        let dynamics = within_period(&self.later, &self.basin.attractor);
        let distance = self.basin.distance(&dynamics, start, self.limit - self.first.length);
        Attractor { distance, ..self.basin.attractor }
    }
}

fn within_period<'a>(plan: &'a CyclePlan, attractor: &Attractor) -> Jumping<'a> {
    Jumping { plan: &plan.jumps, longest: attractor.period, dc: Complex::ZERO }
}

/// The plan of a tiny view of `formula` at `c`.
fn plan_at(
    cache: &Cache,
    formula: Formula,
    c: &Point,
    request: Request,
    batch: &Batch<'_>,
) -> Result<Arc<CyclePlan>> {
    let places = -c.re().exponent().min(c.im().exponent()).min(0) as f64;
    let bits = (places * std::f64::consts::LOG2_10 + BITS_BELOW_DIGITS).min(MAX_VIEW_BITS).ceil();
    let anchor = Anchor::new(c.clone(), bits as u32 + GUARD_BITS)?;
    let maker = JumpMaker {
        dc_unit: -bits as i64,
        log2_dc_radius: -bits,
        pixels: 1.0,
        bailout: batch.params().bailout(),
        formula,
        has_dc: true,
        limit: None,
    };
    let request = Request { log2_dc_radius: -bits, ..request };
    let plan = |table: &SharedTable, watch: Watch<'_>| {
        table.cycle_plan(maker, request, batch.control(), watch)
    };
    cache.with_table(&Subject { anchor, formula, julia: None }, maker, request, batch, plan)
}

/// The jump along the orbit of the anchor that the pixels begin with.
fn first_jump(
    planner: &mut Planner,
    maker: JumpMaker,
    request: Request,
    watch: Watch<'_>,
) -> Result<Jump> {
    let table = planner.grow(request, request.limit, watch)?;
    let segments = table.initial_for(maker.log2_dc_radius, request.limit);
    let finest = segments.iter().map(plan::log2_scale).fold(f64::INFINITY, f64::min);
    let enough = finest.max(maker.log2_dc_radius) + EARLY_BITS;
    let is_enough = |segment: &&Segment| plan::log2_scale(segment) <= enough;
    Ok(Plan::lone_initial(segments.iter().find(is_enough).unwrap_or(&segments[0]), maker))
}
