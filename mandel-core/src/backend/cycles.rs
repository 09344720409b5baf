//! The attracting cycles of a batch in `f32` or `f64`.

use super::Batch;
use crate::error::Result;
use crate::field::{Cycle, Escape};

pub(super) fn find(batch: &Batch<'_>, _escapes: &[Escape], out: &mut [Cycle]) -> Result<()> {
    out.fill(Cycle::NONE);
    batch.check()
}
