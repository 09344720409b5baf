//! The kernel for deep views: perturbation on vectors, with no gathers.
//!
//! All pixels of a tile set out along the reference orbit together, as a [`wave`], so every lane
//! needs the same orbit value or the same jump. Where only some may take a jump, those are set
//! aside until the others have come the long way. A pixel that passes close to 0 is rebased: it
//! leaves the wave and starts the orbit afresh with the next. Pixels are packed again at every
//! parting, so the vectors stay full.
//!
//! What happens to a pixel depends on that pixel alone. So the result is the same for any vector
//! width, tile or number of threads.

mod number;
mod pool;
mod steps;
mod wave;

use std::sync::Arc;

use mandel_core::{Batch, Escape, Result};
use mandel_deep::{Offsets, Reference};

use crate::simd::{self, Isa, Simd, Task};
use crate::tile::{Kernel, Place, Tile};
use wave::Waves;

/// Square, so that its pixels stay together for long, and small enough for the second-level cache.
const TILE: (u32, u32) = (64, 48);

pub(crate) struct Deep<'a> {
    pub(crate) batch: &'a Batch<'a>,
    pub(crate) reference: Arc<Reference>,
    pub(crate) offsets: Offsets,
    pub(crate) simd: Simd,
    pub(crate) shortcuts: bool,
    pub(crate) threads: usize,
}

impl Kernel for Deep<'_> {
    fn tile_size(&self) -> (u32, u32) {
        TILE
    }

    fn run<'a>(&self, tiles: &mut dyn Iterator<Item = Tile<'a>>) -> Result<()> {
        simd::dispatch(self.simd, Run { kernel: self, tiles })
    }
}

struct Run<'r, 'a> {
    kernel: &'r Deep<'r>,
    tiles: &'r mut dyn Iterator<Item = Tile<'a>>,
}

impl Task for Run<'_, '_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(self, isa: I) -> Result<()> {
        let Deep { batch, ref reference, offsets, threads, .. } = *self.kernel;
        let mut waves = Waves::<I::F64>::new(isa, self.kernel);
        let mut table = reference.table();
        let (mut points, mut results) = (Vec::new(), Vec::new());
        for mut tile in self.tiles {
            points.clear();
            for strip in &tile {
                match strip.place {
                    Place::Row { column, row } => {
                        points.extend((column..).take(strip.out.len()).map(|x| offsets.at(x, row)));
                    }
                    Place::Pixels(pixels) => {
                        points.extend(pixels.iter().map(|&(x, y)| offsets.at(x, y)))
                    }
                    Place::Points(_) => {
                        unreachable!("a job refuses a list of points in deep precision")
                    }
                }
            }
            results.resize(points.len(), Escape::INSIDE);
            while !waves.run(&table, &points, &mut results)? {
                table = reference.grow(&table, batch, threads)?;
            }
            let mut rest = results.as_slice();
            for strip in &mut tile {
                strip.out.copy_from_slice(rest.split_off(..strip.out.len()).unwrap_or_default());
            }
        }
        Ok(())
    }
}
