//! The few things that differ between GPU interfaces.

use crate::error::Result;
use crate::params::{Params, Precision};

/// What a device can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes in the largest buffer.
    pub buffer_bytes: u64,
    /// Points in one launch.
    pub points: u32,
    /// Iterations in one launch.
    pub steps: u32,
    /// Points that it iterates at once, which bounds the work of a launch until its speed is known.
    pub lanes: u64,
}

/// What a kernel may be compiled for. All else about a job is in its buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variant {
    /// `F32` or `F64`.
    pub precision: Precision,
    /// N in z^N + c.
    pub power: u32,
}

impl Variant {
    /// The one for a batch with these parameters.
    pub fn of(params: &Params) -> Self {
        Self { precision: params.precision(), power: params.formula().power() }
    }
}

/// One run of the kernel.
#[derive(Debug)]
#[non_exhaustive]
pub struct Launch<'a, B> {
    /// The kernel to run.
    pub variant: Variant,
    /// The header's `count`.
    pub count: u32,
    /// `words`, `numbers`, `orbits` and `results`.
    pub buffers: [&'a B; 4],
}

/// One device of a GPU interface. The [`Driver`](super::Driver) calls it from one thread at a time,
/// though not always the same one.
pub trait Device: Send {
    /// Memory on the device, freed on drop.
    type Buffer: Send;

    /// What it can take.
    fn limits(&self) -> Limits;

    /// Gets ready for a job on this thread; it compiles the kernel if that has not been done.
    fn prepare(&mut self, variant: Variant) -> Result<()>;

    /// A buffer of so many 32-bit words.
    fn allocate(&mut self, words: usize) -> Result<Self::Buffer>;

    /// Overwrites the start of a buffer.
    fn write(&mut self, buffer: &Self::Buffer, words: &[u32]) -> Result<()>;

    /// Runs the kernel to its end, and returns `survivors`.
    fn launch(&mut self, launch: &Launch<'_, Self::Buffer>) -> Result<u32>;

    /// Starts to fetch the first `words` of a buffer, alongside the launches that follow.
    fn start_read(&mut self, buffer: &Self::Buffer, words: usize) -> Result<()>;

    /// Waits for the one read that was started, and shows its words to `take`.
    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()>;
}
