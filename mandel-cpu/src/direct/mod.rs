//! The kernel for `f32` and `f64`, which iterates each point directly.
//!
//! An iteration takes four operations and a bailout test three more, so the kernel defers its
//! tests. Points are iterated in a [`group`] of vectors, which passes through these stages:
//!
//! 1. A fresh group is a small block of pixels. Neighbours mostly escape together, so it first runs
//!    speculatively, almost without tests, for most of the iterations that the previous block
//!    survived.
//! 2. The group then runs in chunks, with one bailout test after each. Periodicity checking and the
//!    [`trap`] test find interior points. The loops of both stages are in [`iterate`].
//! 3. A point that escaped during a chunk goes back to the start of that chunk for a [`replay`],
//!    which tests every iteration and so finds the exact count.
//!
//! Stragglers, the points that outlast their group, wait on a [`stack`] until there are enough to
//! fill another group. The [`worker`] moves the points between the stages.
//!
//! For a pattern, [`tails`] iterates the escaped points once more.
#![allow(clippy::needless_range_loop, reason = "one index picks a vector from several arrays")]

mod group;
mod iterate;
mod power;
mod replay;
mod rules;
mod source;
mod stack;
mod tails;
mod trap;
mod worker;

use mandel_core::{Batch, Complex, Control, Grid, Params, Result, Samples, Viewport};

use crate::simd::{self, Element, Isa, Simd, Task};
use crate::tile::{Kernel, Tile};
pub(crate) use power::{raised, square_plus};
pub(crate) use tails::{Ending, Finisher};
use worker::Worker;

/// The width and height of a tile in pixels. It is wide so that results are stored in long runs,
/// and it is a whole number of groups high.
const TILE: (u32, u32) = (512, 12);
/// The vectors in a group that has a derivative or a power above 2. Either needs twice the
/// registers.
const SMALL_GROUP: usize = 4;

pub(crate) struct Direct<'a, T> {
    params: Params,
    /// Maps pixels to points. A batch that lists its points does not use it.
    grid: Grid<T>,
    control: &'a Control,
    simd: Simd,
    shortcuts: bool,
    /// The derivative of a point by its position, if slopes are wanted.
    step: Option<Complex<T>>,
}

impl<'a, T: Element> Direct<'a, T> {
    pub(crate) fn new(batch: &Batch<'a>, simd: Simd, shortcuts: bool, slopes: bool) -> Self {
        let grid = match batch.samples() {
            Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
                viewport.grid()
            }
            _ => Viewport::default().grid(),
        };
        let step = slopes.then(|| batch.step());
        Self { params: *batch.params(), grid, control: batch.control(), simd, shortcuts, step }
    }
}

impl<T: Element> Kernel for Direct<'_, T> {
    fn tile_size(&self) -> (u32, u32) {
        TILE
    }

    fn run<'a>(&self, tiles: &mut dyn Iterator<Item = Tile<'a>>) -> Result<()> {
        match (self.step.is_some(), self.params.formula().power() == 2) {
            (false, true) => {
                simd::dispatch(self.simd, Run::<T, false, true> { kernel: self, tiles })
            }
            (true, true) => simd::dispatch(self.simd, Run::<T, true, true> { kernel: self, tiles }),
            (false, false) => {
                simd::dispatch(self.simd, Run::<T, false, false> { kernel: self, tiles })
            }
            (true, false) => {
                simd::dispatch(self.simd, Run::<T, true, false> { kernel: self, tiles })
            }
        }
        self.control.check()
    }
}

struct Run<'r, 'a, T, const SLOPES: bool, const SQUARE: bool> {
    kernel: &'r Direct<'r, T>,
    tiles: &'r mut dyn Iterator<Item = Tile<'a>>,
}

impl<T: Element, const SLOPES: bool, const SQUARE: bool> Task for Run<'_, '_, T, SLOPES, SQUARE> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(self, isa: I) {
        match (SLOPES, SQUARE) {
            (false, true) => {
                Worker::<T::Vector<I>, GROUP, 0, true>::new(isa, self.kernel).run(self.tiles)
            }
            (false, false) => {
                Worker::<T::Vector<I>, SMALL_GROUP, 0, false>::new(isa, self.kernel).run(self.tiles)
            }
            (true, _) => {
                Worker::<T::Vector<I>, SMALL_GROUP, SMALL_GROUP, SQUARE>::new(isa, self.kernel)
                    .run(self.tiles)
            }
        }
    }
}
