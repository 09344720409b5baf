//! The kernel for `f32` and `f64`, which iterates each point directly.
//!
//! An iteration is four operations and a test three more, so tests are rare: a [`group`] of
//! vectors runs a chunk of iterations blind, and a point found outside is replayed, with tests,
//! from its last good state. Neighbours mostly escape together, so a group starts as a small block
//! of pixels and its results are stored whole. The stragglers go on a [`stack`], to fill the lanes
//! of later groups. [`worker`] moves the points between those stages.
#![allow(clippy::needless_range_loop, reason = "one index picks a vector from several arrays")]

mod group;
mod source;
mod stack;
mod trap;
mod worker;

use mandel_core::{Batch, Control, Grid, Params, Result, Samples, Viewport};

use crate::simd::{self, Element, Isa, Simd, Task};
use crate::tile::{Kernel, Tile};
use worker::Worker;

/// Wide, for long runs of stores, and a whole number of groups high.
const TILE: (u32, u32) = (512, 12);

pub(crate) struct Direct<'a, T> {
    params: Params,
    /// Not used for a list of points.
    grid: Grid<T>,
    control: &'a Control,
    simd: Simd,
    shortcuts: bool,
}

impl<'a, T: Element> Direct<'a, T> {
    pub(crate) fn new(batch: &Batch<'a>, simd: Simd, shortcuts: bool) -> Self {
        let grid = match batch.samples() {
            Samples::Pixels { viewport, .. } => viewport.grid(),
            _ => Viewport::default().grid(),
        };
        Self { params: *batch.params(), grid, control: batch.control(), simd, shortcuts }
    }
}

impl<T: Element> Kernel for Direct<'_, T> {
    fn tile_size(&self) -> (u32, u32) {
        TILE
    }

    fn is_symmetric(&self) -> bool {
        self.grid.center().im == T::default() && self.grid.step().im == T::default()
    }

    fn run<'a>(&self, tiles: &mut dyn Iterator<Item = Tile<'a>>) -> Result<()> {
        simd::dispatch(self.simd, Run { kernel: self, tiles });
        self.control.check()
    }
}

struct Run<'r, 'a, T> {
    kernel: &'r Direct<'r, T>,
    tiles: &'r mut dyn Iterator<Item = Tile<'a>>,
}

impl<T: Element> Task for Run<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(self, isa: I) {
        Worker::<T::Vector<I>, GROUP>::new(isa, self.kernel).run(self.tiles);
    }
}
