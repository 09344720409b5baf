//! Keeps the last passages of a cycle. Each takes tens of milliseconds to work out, and serves all views of about one
//! size: the previews and the full picture, pans, and the rounds of a survey.

use std::cell::RefCell;

use super::{Cycle, Parts, dc_size, transit};
use crate::plan::{JumpMaker, Passage};

/// Enough for the sizes in which a view is explored.
const KEPT: usize = 4;

/// All that a passage depends on besides its cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Order {
    pub(super) dc_size: f64,
    pub(super) parts: Parts,
    /// The most powers of dc in a transit that the view has the pixels to repay.
    pub(super) transit_rows: usize,
}

#[derive(Debug)]
pub(crate) struct Passages {
    pub(crate) cycle: Cycle,
    /// The most recent last.
    kept: RefCell<Vec<(Order, Option<Passage>)>>,
}

impl Passages {
    pub(crate) fn new(cycle: Cycle) -> Self {
        Self { cycle, kept: RefCell::default() }
    }

    /// The jumps around the cycle for the view of `maker`, if it has any that pay.
    pub(crate) fn get(&self, maker: JumpMaker, parts: Parts) -> Option<Passage> {
        let transit_rows =
            if parts == Parts::All { transit::rows_repaid_by(maker.pixels) } else { 0 };
        let order = Order { dc_size: dc_size(maker.dc_unit), parts, transit_rows };
        let mut kept = self.kept.borrow_mut();
        let passage = match kept.iter().position(|(known, _)| *known == order) {
            Some(at) => kept.remove(at).1,
            None => self.cycle.passage(order),
        };
        if kept.len() == KEPT {
            kept.remove(0);
        }
        kept.push((order, passage.clone()));
        passage
    }

    pub(crate) fn bytes(&self) -> usize {
        self.kept
            .borrow()
            .iter()
            .filter_map(|(_, passage)| passage.as_ref())
            .map(Passage::bytes)
            .sum()
    }
}
