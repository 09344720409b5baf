//! The kernel for deep views: [`mandel_deep::escape`] on vectors, with no gathers.
//!
//! All pixels of a [`group`] take the same jump, so every lane needs the same coefficients. A group
//! starts as a small block of neighbours, and stays together while most of its pixels need the same
//! next jump. [`sorting`] puts the others into [`buckets`], one for each jump, from which new groups are made.
//! [`worker`] moves the pixels between those stages, and [`jumping`] does the arithmetic.
//! [`interior`] finds the pixels that will never escape. For a pattern, [`tails`] takes the escaped
//! pixels through their jumps once more.
//!
//! What happens to a pixel depends on that pixel alone. So the result is the same for any vector
//! width, tile or number of threads.
#![allow(clippy::needless_range_loop, reason = "one index picks a vector from several arrays")]

mod buckets;
mod group;
mod interior;
mod jumping;
mod number;
mod sorting;
mod tails;
mod worker;

use std::sync::Arc;

use mandel_core::{Anchor, Batch, Escape, Result, Slope};
use mandel_deep::{Offsets, Plan};

use crate::simd::{self, Isa, Simd, Task};
use crate::tile::{Kernel, Tile};
use worker::Worker;

/// The width and height of a tile in pixels. It is narrow, so that the pixels of a group are
/// neighbours and take the same jumps.
const TILE: (u32, u32) = (128, 16);

pub(crate) struct Deep<'a> {
    pub(crate) batch: &'a Batch<'a>,
    /// `None` if all of the view is inside.
    pub(crate) plan: Option<Arc<Plan>>,
    pub(crate) anchor: &'a Anchor,
    pub(crate) offsets: Offsets,
    pub(crate) simd: Simd,
    pub(crate) shortcuts: bool,
    pub(crate) slopes: bool,
}

impl Kernel for Deep<'_> {
    fn tile_size(&self) -> (u32, u32) {
        TILE
    }

    fn run<'a>(&self, tiles: &mut dyn Iterator<Item = Tile<'a>>) -> Result<()> {
        let Some(plan) = &self.plan else {
            for strip in tiles.flatten() {
                strip.out.escapes.fill(Escape::INSIDE);
                strip.out.slopes.fill(Slope::NONE);
            }
            return Ok(());
        };
        match self.slopes {
            false => simd::dispatch(self.simd, DeepTask::<false> { kernel: self, plan, tiles }),
            true => simd::dispatch(self.simd, DeepTask::<true> { kernel: self, plan, tiles }),
        }
    }
}

struct DeepTask<'r, 'a, const SLOPES: bool> {
    kernel: &'r Deep<'r>,
    plan: &'r Plan,
    tiles: &'r mut dyn Iterator<Item = Tile<'a>>,
}

impl<const SLOPES: bool> Task for DeepTask<'_, '_, SLOPES> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(self, isa: I) -> Result<()> {
        Worker::<I::F64, SLOPES>::new(isa, self.kernel, self.plan).run(self.tiles)
    }
}
