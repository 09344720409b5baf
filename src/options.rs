//! The settings of all back ends in one place.

use mandel_core::{DeviceChoice, Result};
use mandel_cpu::{Cpu, Schedule, Simd};

/// Applies a setting, if there is one.
pub(crate) fn set<B, T>(backend: B, value: Option<T>, with: fn(B, T) -> Result<B>) -> Result<B> {
    match value {
        Some(value) => with(backend, value),
        None => Ok(backend),
    }
}

/// The settings of all back ends, for programs whose users choose one. None changes a bit of the
/// result. They are checked when a back end is opened.
///
/// ```
/// let mut options = mandel::BackendOptions::default();
/// options.threads = Some(1);
/// let backend = "cpu".parse::<mandel::BackendKind>()?.open_with(&options)?;
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackendOptions {
    /// The device of a named back end.
    pub device: DeviceChoice,
    /// Whether the exact shortcuts are used; by default they are.
    pub shortcuts: bool,
    /// The number of CPU threads. It also limits those that compute the reference orbit for a GPU.
    pub threads: Option<usize>,
    /// The memory for the tables of deep views, as in [`Cpu::with_cache_bytes`]. It holds for a GPU's tables too.
    pub cache_bytes: Option<usize>,
    /// CPU: the vector instructions.
    pub simd: Simd,
    /// CPU: how threads share the work.
    pub schedule: Schedule,
    /// OpenCL: the work items in a work-group.
    pub work_group_size: Option<u32>,
    /// CUDA: the blocks in a launch.
    pub blocks: Option<u32>,
    /// CUDA: the threads in a block.
    pub threads_per_block: Option<u32>,
}

impl Default for BackendOptions {
    fn default() -> Self {
        Self {
            device: DeviceChoice::Best,
            shortcuts: true,
            threads: None,
            cache_bytes: None,
            simd: Simd::Auto,
            schedule: Schedule::Tiles,
            work_group_size: None,
            blocks: None,
            threads_per_block: None,
        }
    }
}

impl BackendOptions {
    /// A CPU back end that has the cache of these options, and otherwise the defaults.
    pub(crate) fn cpu_with_cache(&self) -> Cpu {
        self.cache_bytes.into_iter().fold(Cpu::new(), Cpu::with_cache_bytes)
    }

    pub(crate) fn cpu(&self) -> Result<Cpu> {
        let cpu = self
            .cpu_with_cache()
            .with_simd(self.simd)?
            .with_schedule(self.schedule)
            .with_shortcuts(self.shortcuts);
        set(cpu, self.threads, Cpu::with_threads)
    }
}
