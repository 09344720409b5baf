//! The few things that differ between GPU interfaces.

use mandel_core::{Precision, Result};

/// The most that a device can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes in the largest buffer.
    pub buffer_bytes: u64,
    /// Points in one launch.
    pub points: u32,
    /// Iterations in one launch.
    pub steps: u32,
    /// Points that the device iterates at once. This bounds the work of a launch until its speed is known.
    pub lanes: u64,
}

/// The properties of a job that a kernel may be compiled for. Everything else about a job is in its buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// The precision, which is never `Auto`.
    pub precision: Precision,
    /// N in z^N + c.
    pub power: u32,
    /// Whether the kernel also iterates the derivative, for distance estimates.
    pub slopes: bool,
}

impl Variant {
    /// Whether its numbers are `f64`, and not `f32`.
    pub fn is_f64(self) -> bool {
        self.precision != Precision::F32
    }

    /// The words of one complex number.
    fn pair_words(self) -> usize {
        if self.is_f64() { 4 } else { 2 }
    }

    /// The words from one point to the next in `orbits`.
    pub(crate) fn orbit_words(self) -> usize {
        self.pair_words()
            * (1 + usize::from(self.slopes) + usize::from(self.precision == Precision::Deep))
    }

    /// All the words that a point takes in `orbits`, including its mark for cycle detection.
    pub(crate) fn state_words(self) -> usize {
        self.pair_words() * (2 + usize::from(self.slopes))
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
    /// `words`, `numbers`, `orbits`, `results` and `table`.
    pub buffers: [&'a B; 5],
}

/// One device of a GPU interface. A [`Gpu`](crate::Gpu) calls it from one thread at a time,
/// though not always the same one.
pub trait Device: Send {
    /// Memory on the device, freed on drop.
    type Buffer: Send;

    /// The most that the device can take.
    fn limits(&self) -> Limits;

    /// Gets ready for a job on the calling thread, and compiles the kernel if that has not been done.
    fn prepare(&mut self, variant: Variant) -> Result<()>;

    /// Allocates a buffer of `words` 32-bit words.
    fn allocate(&mut self, words: usize) -> Result<Self::Buffer>;

    /// Overwrites the start of a buffer.
    fn write(&mut self, buffer: &Self::Buffer, words: &[u32]) -> Result<()>;

    /// Starts the kernel.
    fn start_launch(&mut self, launch: &Launch<'_, Self::Buffer>) -> Result<()>;

    /// Waits for the kernel, and returns `survivors` from its buffer `words`.
    fn finish_launch(&mut self, words: &Self::Buffer) -> Result<u32>;

    /// Starts to copy to the host, alongside the launches that follow. Each of `parts` is a buffer and the
    /// number of words to take from its start; they arrive one after the other.
    fn start_read(&mut self, parts: &[(&Self::Buffer, usize)]) -> Result<()>;

    /// Waits for the one read that was started, and passes its words to `take`.
    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()>;
}
