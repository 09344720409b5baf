//! The attracting cycles of the pixels of a deep view.
//!
//! The search is that of [`mandel_core::attractor`], with jumps in place of single iterations. `jumping` takes them,
//! `plan` chooses them for a view, and `julia` adds what a Julia set needs.

mod julia;
mod jumping;
mod plan;

use std::sync::Arc;

use mandel_core::attractor::Attractor;
use mandel_core::{Anchor, Batch, Cycle, Result};

use crate::cache::Cache;
use crate::offsets::Offsets;
use crate::plan::JumpMaker;
use crate::planner::{Request, Watch};
use crate::shared_table::SharedTable;
use crate::track::Subject;
use crate::wide::abs;
use julia::JuliaCycle;
pub(crate) use plan::CyclePlan;

/// Finds the cycles of the pixels of a deep view that are inside. It depends on the scene alone.
#[derive(Debug)]
pub struct DeepCycles {
    offsets: Offsets,
    set: Set,
}

#[derive(Debug)]
enum Set {
    Mandelbrot(Arc<CyclePlan>),
    /// `None` if c has no attracting cycle.
    Julia(Option<Box<JuliaCycle>>),
}

impl DeepCycles {
    /// Prepares for the view of `batch`, which has this `anchor` and these `offsets`. An orbit uses at most two of the
    /// `threads`.
    ///
    /// It fails if the batch is cancelled, or if a table would not fit in memory.
    pub fn new(
        cache: &Cache,
        anchor: &Anchor,
        offsets: Offsets,
        threads: usize,
        batch: &Batch<'_>,
    ) -> Result<Self> {
        let (params, maker) = (batch.params(), JumpMaker::new(&offsets, batch.params()));
        let request = Request {
            log2_dc_radius: offsets.log2_radius(),
            limit: params.iterations(),
            shortcuts: true,
            passages: params.formula().julia().is_none(),
            threads,
        };
        let subject =
            &Subject { anchor: anchor.clone(), formula: params.formula(), julia: batch.julia() };
        let plan = |table: &SharedTable, watch: Watch<'_>| {
            table.cycle_plan(maker, request, batch.control(), watch)
        };
        let set = match &subject.julia {
            None => Set::Mandelbrot(cache.with_table(subject, maker, request, batch, plan)?),
            Some(c) => {
                Set::Julia(JuliaCycle::new(cache, subject, c, maker, request, batch)?.map(Box::new))
            }
        };
        Ok(Self { offsets, set })
    }

    /// The cycle of a pixel that is inside.
    pub fn at(&self, column: u32, row: u32) -> Cycle {
        let dc = self.offsets.at(column, row);
        let attractor = match &self.set {
            Set::Mandelbrot(plan) => plan.attractor(dc),
            Set::Julia(cycle) => cycle.as_ref().map(|cycle| cycle.attractor(dc)),
        };
        let pixel = abs(self.offsets.step());
        attractor.map_or(Cycle::NONE, |attractor: Attractor| Cycle::of(&attractor, pixel))
    }
}
