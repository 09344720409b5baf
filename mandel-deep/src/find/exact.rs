//! A nucleus of a given period in a view.
//!
//! This uses the ball method of [`search`](super::search): within a radius r of a cell's centre, z
//! after n iterations is z + z′·dc + e. Where the remainder e is small, the disc holds at most one
//! root of z, and the linear term tells where. A nucleus whose period divides n is such a root too,
//! so each divisor is checked on the way.
//!
//! A view may hold countless nuclei of a high period. One at the centre is preferred. Otherwise the
//! cells are halved level by level, which finds the nucleus whose z is nearly linear in c over the
//! largest area. Where too many cells stay unclear this becomes a beam search: only the cells whose
//! bound held longest are halved again.

use std::cmp::Reverse;

use mandel_core::{Complex, Control, Decimal, Error, Result, Stage, Viewport, limits};

use super::power::Power;
use super::search::{self, Area, HIGHEST_PERIOD, SMALL_ERROR_LOG2};
use super::walk::Walk;
use super::{Minibrot, newton};
use crate::wide::Wide;

/// The radius of a cell's disc over the distance to its corners. With this margin and a small e, a root
/// in the cell is provably in the disc.
const DISC_MARGIN: f64 = 1.5;
/// Once log2 of e exceeds this, the bound says nothing: every orbit that stays bounded is within 2
/// of 0.
const USELESS_ERROR_LOG2: f64 = 2.0;
/// The most cells of one level that are halved.
const BEAM_WIDTH: usize = 512;
/// After this many halvings, `f64` can barely tell the positions of neighbouring cells apart.
const MAX_LEVELS: u32 = 90;
/// The estimated nanoseconds of work after which the search begins no further level.
const MAX_WORK: u64 = 30_000_000_000;

/// A cell that may hold the nucleus.
struct Candidate {
    area: Area,
    /// The iterations for which its bound held, and log2 of e after them.
    count: u64,
    log2_error: i64,
}

enum Outcome {
    Empty,
    Unclear(Candidate),
    Found(Minibrot),
}

struct Search<'a> {
    power: Power,
    view: &'a Viewport,
    period: u64,
    control: &'a Control,
    /// The estimated nanoseconds that the search has taken.
    work: u64,
}

pub(super) fn find(
    power: Power,
    view: &Viewport,
    period: u64,
    control: &Control,
) -> Result<Minibrot> {
    limits::check("period of a nucleus", period, 1..=HIGHEST_PERIOD)?;
    let none = |reason: &str| Error::not_found(format_args!("nucleus of period {period}"), reason);
    let absent = || none("this view has none; move it, or zoom out");
    let whole = Area::of(view);
    if period == 1 {
        let origin = Minibrot::main_cardioid(power)?;
        return if whole.shows(view, origin.nucleus()) { Ok(origin) } else { Err(absent()) };
    }
    search::check_extent(view)?;
    let mut search = Search { power, view, period, control, work: 0 };
    if let Some(minibrot) = search.at_center()? {
        return Ok(minibrot);
    }
    let (mut level, mut is_exhaustive) = (vec![whole], true);
    for _ in 0..MAX_LEVELS {
        let distance = |area: &Area| (area.center - whole.center).norm_sqr();
        level.sort_by(|a: &Area, b: &Area| distance(a).total_cmp(&distance(b)));
        let mut unclear = Vec::new();
        for area in level {
            match search.examine(view, area)? {
                Outcome::Empty => {}
                Outcome::Unclear(cell) => unclear.push(cell),
                Outcome::Found(minibrot) => return Ok(minibrot),
            }
        }
        if unclear.is_empty() && is_exhaustive {
            return Err(absent());
        }
        if search.work > MAX_WORK {
            break;
        }
        is_exhaustive &= unclear.len() <= BEAM_WIDTH;
        unclear.sort_by_key(|cell: &Candidate| (Reverse(cell.count), cell.log2_error));
        level = unclear
            .iter()
            .take(BEAM_WIDTH)
            .flat_map(|cell: &Candidate| cell.area.halves())
            .collect();
    }
    Err(none("the search gave up in so wide a view; zoom in on the place"))
}

impl Search<'_> {
    /// The nucleus that one step of Newton's method from the view's centre points to, if z is
    /// nearly linear in c that far. This serves a centre that is a nucleus to many more digits than
    /// the span suggests.
    fn at_center(&mut self) -> Result<Option<Minibrot>> {
        let (center, widest) = (self.view.center(), self.view.span().log10());
        // `narrowest` and `widest` are log10 of a square's side. No square need be narrower than
        // the centre's last digit.
        let narrowest = (center.re().exponent().min(center.im().exponent()) as f64).min(widest);
        let square =
            |log10: f64| self.view.resized(1, 1)?.with_span(Decimal::from_log10(log10, 3)?);
        let mut walk = Walk::from_center(center, &square(narrowest)?, self.power);
        while walk.count < self.period && !walk.has_escaped() {
            walk.step(self.control, Stage::Period, self.period)?;
        }
        if walk.count < self.period {
            return Ok(None);
        }
        // A square whose side is twice the step just reaches the nucleus.
        let step = walk.z.over(walk.derivative_by_c).log10();
        let square = square((step + 2_f64.log10()).clamp(narrowest, widest))?;
        Ok(match self.examine(&square, Area::of(&square))? {
            Outcome::Found(minibrot) => Some(minibrot),
            Outcome::Empty | Outcome::Unclear(_) => None,
        })
    }

    /// Looks for the nucleus in `area`, which is in the pixels of `frame`.
    fn examine(&mut self, frame: &Viewport, area: Area) -> Result<Outcome> {
        let center = frame.point_at(area.center.re, area.center.im)?;
        let radius_in_pixels = DISC_MARGIN * area.half.norm();
        let radius = search::pixel_step(frame).abs().times(Wide::new(radius_in_pixels.into(), 0));
        let (mut walk, mut error) = (Walk::from_center(&center, frame, self.power), Wide::TINY);
        // Whether the disc surely holds, or may hold, a nucleus whose period divides the wanted one.
        let (mut has_divisor, mut may_have_divisor) = (false, false);
        let outcome = loop {
            let (abs_z, linear_term) = (walk.z.abs(), radius.times(walk.derivative_by_c.abs()));
            let ball_radius = linear_term.plus(error);
            let may_have_root = abs_z.is_at_most(ball_radius);
            let is_last = walk.count == self.period;
            let unclear =
                Outcome::Unclear(Candidate { area, count: walk.count, log2_error: error.exponent });
            if self.power.ball_escapes(abs_z, ball_radius) || (is_last && !may_have_root) {
                break Outcome::Empty;
            }
            if walk.has_escaped() || error.log2() > USELESS_ERROR_LOG2 {
                break unclear;
            }
            // By Rouché's theorem the disc then has exactly one root, as the linear approximation
            // has.
            let has_one_root = abs_z.plus(error).is_at_most(linear_term);
            if is_last {
                let log2_relative_error = error.log2() - linear_term.log2();
                if log2_relative_error > SMALL_ERROR_LOG2 {
                    break unclear;
                }
                // Any root in the cell itself would satisfy the theorem, thanks to the margin.
                if !has_one_root || has_divisor {
                    break Outcome::Empty;
                }
                if may_have_divisor {
                    break unclear;
                }
                let log2_linear_radius = (radius.log2() - log2_relative_error).min(0.0);
                let Some((minibrot, work)) =
                    newton::refine(&center, &walk, log2_linear_radius, self.control)?
                else {
                    break unclear;
                };
                self.work += work as u64;
                let (x, y) = frame.position_of(minibrot.nucleus());
                // Outside the disc, its period could be a divisor.
                if (Complex::new(x, y) - area.center).norm() > radius_in_pixels {
                    break unclear;
                }
                let is_shown = Area::of(self.view).shows(self.view, minibrot.nucleus());
                break if is_shown { Outcome::Found(minibrot) } else { Outcome::Empty };
            }
            if may_have_root && self.period.is_multiple_of(walk.count) {
                has_divisor |= has_one_root;
                may_have_divisor = true;
            }
            error = self.power.next_error(error, abs_z, ball_radius);
            walk.step(self.control, Stage::Period, self.period)?;
        };
        self.work += walk.work as u64;
        Ok(outcome)
    }
}
