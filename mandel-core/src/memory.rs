//! Allocation that fails with an error instead of an abort.

use rayon::prelude::*;

use crate::error::{Error, Result};

/// Fresh pages cost a fault each, so above this many bytes several threads touch them.
const PARALLEL_BYTES: usize = 4 << 20;

/// Whether so many more bytes are likely to be there. Linux grants more than it has, and kills
/// the process that then uses them, so before a large allocation it is asked.
pub fn is_there(bytes: u64) -> bool {
    const LARGE: u64 = 256 << 20;
    let available = || -> Option<u64> {
        let report = std::fs::read_to_string("/proc/meminfo").ok()?;
        let kilobytes = |key: &str| -> Option<u64> {
            report.split_once(key)?.1.split_whitespace().next()?.parse().ok()
        };
        Some((kilobytes("MemAvailable:")? + kilobytes("SwapFree:")?) * 1024)
    };
    bytes < LARGE || available().is_none_or(|available| bytes <= available)
}

/// Makes `buffer` `len` long. Elements that it already has keep their values.
pub(crate) fn resize<T>(buffer: &mut Vec<T>, len: u64, what: &str) -> Result<()>
where
    T: Copy + Default + Send + Sync,
{
    let failure = || Error::out_of_memory(what, len.saturating_mul(size_of::<T>() as u64));
    let len = usize::try_from(len).map_err(|_| failure())?;
    let more = len.saturating_sub(buffer.len());
    if !is_there((more as u64).saturating_mul(size_of::<T>() as u64)) {
        return Err(failure());
    }
    buffer.try_reserve_exact(more).map_err(|_| failure())?;
    if more * size_of::<T>() >= PARALLEL_BYTES {
        buffer.par_extend(rayon::iter::repeat_n(T::default(), more));
    }
    buffer.resize(len, T::default());
    Ok(())
}
