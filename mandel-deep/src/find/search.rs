//! The lowest period in a view.
//!
//! Around the orbit of a cell's centre, that of any c within a radius r is z + z′·dc + e, where e has a bound
//! that costs little to follow. Only if |z| ≤ r·|z′| + e can the cell hold a nucleus of that period. While e
//! is small the straight line tells where, and Newton's method is sure to get there. If not, the cell is
//! split. The cell that has come least far goes on first.

use mandel_core::{Complex, Control, Error, Point, Result, Stage, Viewport};

use super::walk::Walk;
use super::{Minibrot, newton};
use crate::decimal;
use crate::orbit::{ATTRACTED_LOG2, Orbit};
use crate::wide::Wide;

/// The highest period that is looked for, which takes some tens of seconds to reach.
pub(super) const HIGHEST_PERIOD: u64 = 200_000_000;
/// log2 of the share of r·|z′| up to which e counts as small.
pub(super) const SMALL_ERROR_LOG2: f64 = -2.0;
/// The cells after which it gives up.
const MOST_CELLS: usize = 20_000;
/// Having found one, it spends so many nanoseconds on a lower period, or as many again as it has.
const EXTRA_SEARCH_WORK: usize = 300_000_000;
/// A view that is larger or further out than this has no use for the orbits of its cells.
const LARGEST: f64 = 1e9;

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

    /// Across its longer side.
    pub(super) fn halves(self) -> [Self; 2] {
        let Complex { re, im } = self.half / 2.0;
        let offset = if re >= im { Complex::new(re, 0.0) } else { Complex::new(0.0, im) };
        [offset, -offset].map(|to| Self { center: self.center + to, half: self.half - offset })
    }
}

struct Cell {
    area: Area,
    /// It has no nucleus of a lower period.
    least: u64,
    /// `None` until it is first taken up. With the bound on e.
    walk: Option<(Walk, Wide)>,
}

enum Outcome {
    Paused,
    Empty,
    Unclear,
    Found(Minibrot),
}

struct Search<'a> {
    view: &'a Viewport,
    control: &'a Control,
    whole: Area,
    /// The step to the next pixel on the right.
    step: Wide,
    work: usize,
    /// The period of a nucleus that Newton's method did not reach.
    failed: Option<u64>,
}

/// Fails for a view that cannot be searched.
pub(super) fn check_extent(view: &Viewport) -> Result<()> {
    if view.span().to_f64().max(view.center().to_complex().l1_norm()) > LARGEST {
        let reason = "this view is far larger than the set, or far from it";
        return Err(Error::not_found("minibrot", reason));
    }
    Ok(())
}

/// The step in c to the next pixel on the right.
pub(super) fn pixel_step(view: &Viewport) -> Wide {
    decimal::to_wide(view.span()).times(Wide::new(view.direction() / f64::from(view.width()), 0))
}

/// The bound on e after one more iteration, where `size` is |z| and `reach` is r·|z′| + e.
#[inline]
pub(super) fn next_error(error: Wide, size: Wide, reach: Wide) -> Wide {
    reach.times(reach).plus(error.times(Wide { exponent: size.exponent + 1, ..size }))
}

pub(super) fn lowest(view: &Viewport, control: &Control) -> Result<Minibrot> {
    let whole = Area::of(view);
    if whole.shows(view, &Point::default()) {
        return Minibrot::main_cardioid();
    }
    check_extent(view)?;
    let none = |reason: &str| Error::not_found("minibrot", reason);
    let step = pixel_step(view);
    let mut search = Search { view, control, whole, step, work: 0, failed: None };
    let mut cells = vec![Cell { area: whole, least: 2, walk: None }];
    let (mut best, mut budget, mut made): (Option<Minibrot>, usize, usize) = (None, usize::MAX, 1);
    while let Some(mut cell) = cells.pop() {
        let end = best.as_ref().map_or(HIGHEST_PERIOD + 1, Minibrot::period);
        if cell.least >= end || search.work > budget || made > MOST_CELLS {
            let reason = match search.failed {
                Some(period) => {
                    format!("Newton's method does not converge for the period {period}")
                }
                None => {
                    format!("none in this view has a period below {}; try another view", cell.least)
                }
            };
            return best.ok_or_else(|| none(&reason));
        }
        let least = cell.least;
        let more = match search.advance(&mut cell, (2 * least).min(end))? {
            Outcome::Paused => vec![cell],
            Outcome::Empty => Vec::new(),
            Outcome::Unclear => {
                made += 2;
                cell.area.halves().map(|area| Cell { area, least: cell.least, walk: None }).into()
            }
            Outcome::Found(minibrot) => {
                budget = budget.min(search.work + search.work.max(EXTRA_SEARCH_WORK));
                best = Some(minibrot);
                Vec::new()
            }
        };
        for cell in more {
            cells.insert(cells.partition_point(|other| other.least >= cell.least), cell);
        }
    }
    best.ok_or_else(|| none("all of this view escapes, or lies inside the set away from a nucleus"))
}

impl Search<'_> {
    /// Looks at the periods of `cell` up to but not including `end`.
    fn advance(&mut self, cell: &mut Cell, end: u64) -> Result<Outcome> {
        let center = self.view.point_at(cell.area.center.re, cell.area.center.im)?;
        let (walk, error) = cell.walk.get_or_insert_with(|| {
            let bits = self.view.reanchored().anchor().bits().into();
            (Walk::new(Orbit::of_point(&center, bits)), Wide::TINY)
        });
        let (radius, before) =
            (self.step.abs().times(Wide::new(cell.area.half.norm().into(), 0)), walk.work);
        let outcome = loop {
            let (size, straight) = (walk.z.abs(), radius.times(walk.derivative_by_c.abs()));
            let reach = straight.plus(*error);
            if walk.has_escaped() {
                let escapes = size.in_units(0).re - reach.in_units(0).re > 2.0;
                break if escapes { Outcome::Empty } else { Outcome::Unclear };
            }
            if walk.count >= end {
                break Outcome::Paused;
            }
            if walk.count >= cell.least && size.is_at_most(reach) {
                let log2_relative_error = error.log2() - straight.log2();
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
                && reach.exponent < size.exponent - 1
                && error.is_at_most(straight)
            {
                break Outcome::Empty;
            }
            *error = next_error(*error, size, reach);
            walk.step(self.control, Stage::Period, end)?;
            cell.least = cell.least.max(walk.count);
        };
        self.work += walk.work - before;
        Ok(outcome)
    }
}
