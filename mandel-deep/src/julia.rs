//! The jumps of a Julia set after its first.
//!
//! A pixel of a Julia set begins with a series along the orbit of the view's anchor. Whenever it comes near 0
//! after that, it follows the *critical orbit*, that of 0, whose table is like that of a Mandelbrot view with
//! dc = 0. In a Mandelbrot view, dc keeps t from being arbitrarily small. Here the size of a pixel does, so that
//! decides how far the table must go.

use mandel_core::{Formula, Point, Result};

use crate::passage::{Cycle, Passages};
use crate::plan::JumpMaker;
use crate::planner::{Request, Watch};
use crate::stream::check_bits;
use crate::table::Segment;
use crate::track::Track;
use crate::wide::rough_log2;

/// A pixel is up to this many bits smaller than its view's radius and number of pixels suggest, since the anchor
/// may lie outside the view.
const PIXEL_MARGIN_BITS: f64 = 3.0;
/// A z that is this many bits smaller than a pixel is as good as 0: a shift by a millionth of a pixel changes it wholly.
const CHAOTIC_BITS: f64 = 20.0;
/// A pixel whose t is this many bits below the radius of its jump still has `CHAOTIC_BITS` of it left afterwards.
const TOLERATED_LOSS_BITS: f64 = 30.0;
/// The table always serves a z as small as a pixel. Few pixels come nearer to 0, so it goes on for them only up to
/// `MIN_AFFORDABLE` iterations, or one for each `PIXELS_PER_ITERATION` pixels if that is more.
const MIN_AFFORDABLE: u64 = 4096;
const PIXELS_PER_ITERATION: f64 = 128.0;
/// log2 of a |t| for which the table is always worth having.
const MAX_LEAST_T_LOG2: f64 = -16.0;
/// The critical orbit's bits beyond those of the smallest t. They cover `f64`, and the fall of its derivative until it
/// counts as attracted.
const GUARD_BITS: i64 = 192;
/// A dc in this unit counts as 0.
pub(crate) const NO_DC_UNIT: i64 = -1000;

/// The critical orbit of a Julia set, and its table.
#[derive(Debug)]
pub(crate) struct Critical {
    /// The orbit's precision. It follows from the view, so a view with another starts anew.
    bits: i64,
    track: Track,
    /// Whether the last job left off before the table had grown far enough for it.
    is_unfinished: bool,
    pub(crate) passages: Option<Passages>,
}

impl Critical {
    /// The one for jumps that `maker` makes, which is added to the `known` ones unless one has its precision.
    ///
    /// Of the others, only the unfinished ones stay. Jobs that take turns would otherwise undo each other's work.
    pub(crate) fn for_view<'a>(
        known: &'a mut Vec<Self>,
        formula: Formula,
        c: &Point,
        maker: JumpMaker,
    ) -> Result<&'a mut Self> {
        let least = check_bits(formula, GUARD_BITS - maker.log2_dc_radius as i64)? as u64;
        // The precision is rounded up, so that the frames of a zoom share it.
        let bits = least.next_multiple_of(least.next_power_of_two() / 8) as i64;
        known.retain(|one: &Self| one.bits == bits || one.is_unfinished);
        let at = known.iter().position(|one: &Self| one.bits == bits).unwrap_or(known.len());
        if at == known.len() {
            let track = Track::critical(formula, c, bits);
            let cycle = (formula.power() == 2).then(|| Cycle::find(2, track.first())).flatten();
            known.push(Self {
                bits,
                track,
                is_unfinished: true,
                passages: cycle.map(Passages::new),
            });
        }
        Ok(&mut known[at])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.track.bytes() + self.passages.as_ref().map_or(0, Passages::bytes)
    }

    /// The first `count` segments, which [`grow`](Self::grow) has given.
    pub(crate) fn segments(&self, count: usize) -> &[Segment] {
        &self.track.table().rebased[..count]
    }

    /// Grows the table, and returns the number of its segments for `maker`. That does not depend on how far it has
    /// grown before.
    pub(crate) fn grow(
        &mut self,
        maker: JumpMaker,
        request: Request,
        watch: Watch<'_>,
    ) -> Result<usize> {
        let useful = Request { log2_dc_radius: maker.log2_dc_radius, shortcuts: true, ..request };
        let power = f64::from(maker.formula.power());
        let log2_needed = maker.log2_dc_radius + power * CHAOTIC_BITS + TOLERATED_LOSS_BITS;
        let affordable = (maker.pixels / PIXELS_PER_ITERATION) as u64;
        let affordable = affordable.max(MIN_AFFORDABLE).min(request.limit);
        self.is_unfinished = true;
        self.track.grow(useful, affordable, watch)?;
        let needed = Request { log2_dc_radius: log2_needed, ..useful };
        let all = &self.track.grow(needed, request.limit, watch)?.rebased;
        self.is_unfinished = false;
        let is_taken = |segment: &Segment| {
            let is_needed =
                segment.length <= request.limit && log2_needed <= segment.log2_dc_radius;
            maker.holds_for_view(segment) && (segment.length <= affordable || is_needed)
        };
        Ok(all.partition_point(is_taken).max(1))
    }
}

/// The maker of the jumps after `first`, the initial segment of the view of `maker`.
pub(crate) fn maker_after(first: &Segment, maker: JumpMaker) -> JumpMaker {
    let log2_pixel = maker.log2_dc_radius - rough_log2(maker.pixels) / 2.0 - PIXEL_MARGIN_BITS;
    let log2_least_t =
        f64::from(maker.formula.power()) * (log2_pixel + first.log2_derivative() - CHAOTIC_BITS);
    JumpMaker {
        dc_unit: NO_DC_UNIT,
        log2_dc_radius: log2_least_t.floor().min(MAX_LEAST_T_LOG2),
        has_dc: false,
        ..maker
    }
}
