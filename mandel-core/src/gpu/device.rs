//! The few things that differ between GPU interfaces.

use crate::error::Result;
use crate::formula::Precision;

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
pub struct Variant {
    /// Not `Auto`.
    pub precision: Precision,
    /// N in z^N + c.
    pub power: u32,
    /// Whether it follows the derivative too.
    pub slopes: bool,
}

impl Variant {
    /// Whether its numbers are `f64`, and not `f32`.
    pub fn is_f64(self) -> bool {
        self.precision != Precision::F32
    }

    fn pair_words(self) -> usize {
        if self.is_f64() { 4 } else { 2 }
    }

    /// The words from one point to the next in `orbits`.
    pub(super) fn orbit_words(self) -> usize {
        self.pair_words()
            * (1 + usize::from(self.slopes) + usize::from(self.precision == Precision::Deep))
    }

    /// All the words that a point takes there, its mark too.
    pub(super) fn state_words(self) -> usize {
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

    /// Starts the kernel.
    fn start_launch(&mut self, launch: &Launch<'_, Self::Buffer>) -> Result<()>;

    /// Waits for the kernel, and returns `survivors` from its buffer `words`.
    fn finish_launch(&mut self, words: &Self::Buffer) -> Result<u32>;

    /// Starts to fetch the first so many words of each buffer, one after the other, alongside the launches
    /// that follow.
    fn start_read(&mut self, parts: &[(&Self::Buffer, usize)]) -> Result<()>;

    /// Waits for the one read that was started, and shows its words to `take`.
    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()>;
}
