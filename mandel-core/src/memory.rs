//! Allocation that fails with an error instead of an abort.

use rayon::prelude::*;

use crate::error::{Error, Result};

/// Fresh pages cost a fault each, so above this many bytes several threads touch them.
const PARALLEL_BYTES: usize = 4 << 20;

/// Makes `buffer` `len` long. Elements that it already has keep their values.
pub(crate) fn resize<T>(buffer: &mut Vec<T>, len: u64, what: &str) -> Result<()>
where
    T: Copy + Default + Send + Sync,
{
    let failure = || Error::out_of_memory(what, len.saturating_mul(size_of::<T>() as u64));
    let len = usize::try_from(len).map_err(|_| failure())?;
    let more = len.saturating_sub(buffer.len());
    buffer.try_reserve_exact(more).map_err(|_| failure())?;
    if more * size_of::<T>() >= PARALLEL_BYTES {
        buffer.par_extend(rayon::iter::repeat_n(T::default(), more));
    }
    buffer.resize(len, T::default());
    Ok(())
}
