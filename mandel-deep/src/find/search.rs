//! Finding the lowest period in a view with the ball method.
//!
//! The view is cut into cells, each within a disc of radius r. Only the orbit z of a cell's centre
//! is iterated. The orbit of any other c in the disc is z + z′·dc + e, where dc is the offset of c
//! and the remainder e has a bound that is cheap to iterate. So all these orbits lie in a ball of
//! radius r·|z′| + e around z, and the cell can hold a nucleus of period n only if that ball
//! contains 0 after n iterations.
//!
//! While e is small, the linear term tells where that nucleus is, and Newton's method is sure to
//! reach it. Otherwise the cell is split. The cell with the fewest iterations is advanced first.
//! Unlike the atom domain of the centre, which gives the period of a nucleus that may lie far
//! outside the view, the ball tests the whole cell.

use mandel_core::{Complex, Control, Error, Point, Result, Stage, Viewport};

use super::power::Power;
use super::walk::Walk;
use super::{Minibrot, newton};
use crate::decimal;
use crate::orbit::ATTRACTED_LOG2;
use crate::wide::Wide;

/// The highest period that is looked for. Reaching it takes some tens of seconds.
pub(super) const HIGHEST_PERIOD: u64 = 200_000_000;
/// The remainder e counts as small while log2(e / (r·|z′|)) is at most this.
pub(super) const SMALL_ERROR_LOG2: f64 = -2.0;
/// The number of cells after which the search gives up.
const MAX_CELLS: usize = 20_000;
/// After finding a minibrot, the search looks for a lower period for this many estimated
/// nanoseconds, or for as long as it has already run if that is longer.
const EXTRA_SEARCH_WORK: usize = 300_000_000;
/// The largest span, and distance from 0, of a view that can be searched.
const MAX_EXTENT: f64 = 1e9;

/// A rectangle of the view, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) center: Complex<f64>,
    pub(super) half: Complex<f64>,
}

impl Area {
    /// All of `view`.
    pub(super) fn of(view: &Viewport) -> Self {
        let half = Complex::new(view.width().into(), view.height().into()) / 2.0;
        Self { center: half, half }
    }

    /// Whether `point` lies in this area of `view`.
    pub(super) fn shows(&self, view: &Viewport, point: &Point) -> bool {
        let (x, y) = view.position_of(point);
        self.has(Complex::new(x, y), 0.0)
    }

    fn has(&self, place: Complex<f64>, margin: f64) -> bool {
        let offset = place - self.center;
        offset.re.abs() <= self.half.re + margin && offset.im.abs() <= self.half.im + margin
    }

    /// Splits the area in two across its longer side.
    pub(super) fn halves(self) -> [Self; 2] {
        let Complex { re, im } = self.half / 2.0;
        let offset = if re >= im { Complex::new(re, 0.0) } else { Complex::new(0.0, im) };
        [offset, -offset].map(|to| Self { center: self.center + to, half: self.half - offset })
    }
}

struct Cell {
    area: Area,
    /// The cell has no nucleus of a period below this.
    min_period: u64,
    /// The orbit of the centre and the bound on e; `None` until the cell is first advanced.
    walk: Option<(Walk, Wide)>,
}

enum Outcome {
    Paused,
    Empty,
    Unclear,
    Found(Minibrot),
}

struct Search<'a> {
    power: Power,
    view: &'a Viewport,
    control: &'a Control,
    whole: Area,
    /// The step in c to the next pixel on the right.
    step: Wide,
    /// The estimated nanoseconds that the search has taken.
    work: usize,
    /// The period of a nucleus that Newton's method did not reach.
    failed: Option<u64>,
}

/// Fails for a view that cannot be searched.
pub(super) fn check_extent(view: &Viewport) -> Result<()> {
    if view.span().to_f64().max(view.center().to_complex().l1_norm()) > MAX_EXTENT {
        let reason = "this view is far larger than the set, or far from it";
        return Err(Error::not_found("minibrot", reason));
    }
    Ok(())
}

/// The step in c to the next pixel on the right.
pub(super) fn pixel_step(view: &Viewport) -> Wide {
    decimal::to_wide(view.span()).times(Wide::new(view.direction() / f64::from(view.width()), 0))
}

pub(super) fn lowest(power: Power, view: &Viewport, control: &Control) -> Result<Minibrot> {
    let whole = Area::of(view);
    if whole.shows(view, &Point::default()) {
        return Minibrot::main_cardioid(power);
    }
    check_extent(view)?;
    let none = |reason: &str| Error::not_found("minibrot", reason);
    let step = pixel_step(view);
    let mut search = Search { power, view, control, whole, step, work: 0, failed: None };
    let mut cells = vec![Cell { area: whole, min_period: 2, walk: None }];
    let (mut best, mut budget, mut made): (Option<Minibrot>, usize, usize) = (None, usize::MAX, 1);
    while let Some(mut cell) = cells.pop() {
        let end = best.as_ref().map_or(HIGHEST_PERIOD + 1, Minibrot::period);
        if cell.min_period >= end || search.work > budget || made > MAX_CELLS {
            let reason = match search.failed {
                Some(period) => {
                    format!("Newton's method does not converge for the period {period}")
                }
                None => {
                    format!(
                        "none in this view has a period below {}; try another view",
                        cell.min_period
                    )
                }
            };
            return best.ok_or_else(|| none(&reason));
        }
        let min_period = cell.min_period;
        let next_cells = match search.advance(&mut cell, (2 * min_period).min(end))? {
            Outcome::Paused => vec![cell],
            Outcome::Empty => Vec::new(),
            Outcome::Unclear => {
                made += 2;
                cell.area
                    .halves()
                    .map(|area| Cell { area, min_period: cell.min_period, walk: None })
                    .into()
            }
            Outcome::Found(minibrot) => {
                budget = budget.min(search.work + search.work.max(EXTRA_SEARCH_WORK));
                best = Some(minibrot);
                Vec::new()
            }
        };
        for cell in next_cells {
            cells.insert(cells.partition_point(|other| other.min_period >= cell.min_period), cell);
        }
    }
    best.ok_or_else(|| none("all of this view escapes, or lies inside the set away from a nucleus"))
}

impl Search<'_> {
    /// Looks at the periods of `cell` up to but not including `end`.
    fn advance(&mut self, cell: &mut Cell, end: u64) -> Result<Outcome> {
        let center = self.view.point_at(cell.area.center.re, cell.area.center.im)?;
        let (walk, error) = cell
            .walk
            .get_or_insert_with(|| (Walk::from_center(&center, self.view, self.power), Wide::TINY));
        let radius = self.step.abs().times(Wide::new(cell.area.half.norm().into(), 0));
        let before = walk.work;
        let outcome = loop {
            let (abs_z, linear_term) = (walk.z.abs(), radius.times(walk.derivative_by_c.abs()));
            let ball_radius = linear_term.plus(*error);
            if walk.has_escaped() {
                let escapes = self.power.ball_escapes(abs_z, ball_radius);
                break if escapes { Outcome::Empty } else { Outcome::Unclear };
            }
            if walk.count >= end {
                break Outcome::Paused;
            }
            if walk.count >= cell.min_period && abs_z.is_at_most(ball_radius) {
                let log2_relative_error = error.log2() - linear_term.log2();
                if log2_relative_error > SMALL_ERROR_LOG2 {
                    break Outcome::Unclear;
                }
                let offset = -walk.z.over(walk.derivative_by_c.times(self.step)).in_units(0).conj();
                if cell.area.has(
                    cell.area.center + offset,
                    log2_relative_error.exp2() * cell.area.half.norm(),
                ) {
                    let log2_linear_radius = (radius.log2() - log2_relative_error).min(0.0);
                    let Some((minibrot, work)) =
                        newton::refine(&center, walk, log2_linear_radius, self.control)?
                    else {
                        self.failed = Some(walk.count);
                        break Outcome::Unclear;
                    };
                    self.work += work;
                    if self.whole.shows(self.view, minibrot.nucleus()) {
                        break Outcome::Found(minibrot);
                    }
                }
            }
            if walk.derivative.exponent < ATTRACTED_LOG2
                && ball_radius.exponent < abs_z.exponent - 1
                && error.is_at_most(linear_term)
            {
                break Outcome::Empty;
            }
            *error = self.power.next_error(*error, abs_z, ball_radius);
            walk.step(self.control, Stage::Period, end)?;
            cell.min_period = cell.min_period.max(walk.count);
        };
        self.work += walk.work - before;
        Ok(outcome)
    }
}
