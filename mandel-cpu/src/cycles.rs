//! The attracting cycles of the points that are inside.

use mandel_core::{Batch, Cycle, Escape, Result};

use crate::Cpu;

impl Cpu {
    pub(crate) fn find_cycles(
        &self,
        batch: &Batch<'_>,
        _escapes: &[Escape],
        out: &mut [Cycle],
    ) -> Result<()> {
        out.fill(Cycle::NONE);
        batch.check()
    }
}
