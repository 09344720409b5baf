//! Allocation that fails with an error instead of an abort, and memory that is used again.

use std::sync::Mutex;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::sync::lock;
use crate::threads;

/// Fresh pages cost a fault each, so above this many bytes several threads touch them.
const PARALLEL_BYTES: usize = 4 << 20;

/// Whether a further allocation of `bytes` is likely to fit in memory. Linux grants more memory
/// than it has, and kills the process that then uses it, so a large allocation is first checked
/// against the free memory.
pub fn is_there(bytes: u64) -> bool {
    const LARGE: u64 = 256 << 20;
    bytes < LARGE
        || [free_in_machine(), free_in_group()].into_iter().flatten().all(|free| bytes <= free)
}

/// The number after `key` in a file.
fn number_in(path: &str, key: &str) -> Option<u64> {
    std::fs::read_to_string(path).ok()?.split_once(key)?.1.split_whitespace().next()?.parse().ok()
}

fn free_in_machine() -> Option<u64> {
    Some(
        1024 * (number_in("/proc/meminfo", "MemAvailable:")?
            + number_in("/proc/meminfo", "SwapFree:")?),
    )
}

/// What the limits of a container or a batch job leave, under version 2 of control groups.
fn free_in_group() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = std::path::Path::new(groups.lines().find_map(|line| line.strip_prefix("0::"))?);
    let free = |group: &std::path::Path| {
        let file = |name: &str| format!("/sys/fs/cgroup{}/memory.{name}", group.display());
        Some(number_in(&file("max"), "")?.saturating_sub(number_in(&file("stat"), "anon ")?))
    };
    own.ancestors().filter_map(free).min()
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
    // Only rayon can fill a vector's fresh memory in parallel, and it would wait for the jobs that hold its threads.
    if threads::EXIST && more * size_of::<T>() >= PARALLEL_BYTES && !threads::has_running_jobs() {
        buffer.par_extend(rayon::iter::repeat_n(T::default(), more));
    }
    buffer.resize(len, T::default());
    Ok(())
}

/// Keeps at most `KEPT` used values, so that their memory can be used again.
#[derive(Default)]
pub(crate) struct Pool<T, const KEPT: usize>(Mutex<Vec<T>>);

impl<T: Default, const KEPT: usize> Pool<T, KEPT> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Takes the value that was kept last, or else a new one.
    pub(crate) fn take(&self) -> T {
        lock(&self.0).pop().unwrap_or_default()
    }

    pub(crate) fn keep(&self, used: T) {
        let mut all = lock(&self.0);
        all.truncate(KEPT - 1);
        all.push(used);
    }
}
