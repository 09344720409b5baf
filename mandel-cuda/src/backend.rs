//! The back end and its settings.

use std::sync::Arc;

use mandel_core::{Backend, Batch, Control, Description, DeviceChoice, Escape, Result, Slope};
use mandel_deep::Cache;
use mandel_gpu::Gpu;

use crate::device::{CudaDevice, Shape};
use crate::discovery;

/// The CUDA back end on one device. In `mandel` it needs the feature `cuda`. It keeps its buffers,
/// and frees everything when dropped. Any thread can use it; jobs take turns.
///
/// Every launch shape covers each pixel exactly once, with neighbouring pixels in a warp. The
/// default is a few blocks for each of the device's multiprocessors.
#[derive(Debug)]
pub struct Cuda {
    gpu: Gpu<CudaDevice>,
    shape: Shape,
}

impl Cuda {
    /// The devices of compute capability 5.0 or later, in the order of their indices. Each is
    /// tried, to find out if it is exact.
    ///
    /// # Errors
    ///
    /// Fails if there is no CUDA driver or no such device. The error says why.
    pub fn devices() -> Result<Vec<Description>> {
        Ok(discovery::devices()?
            .iter()
            .map(|found| found.candidate.describe(|| found.open()))
            .collect())
    }

    /// The devices before any trial, so that each claims to be exact.
    #[doc(hidden)]
    pub fn untried_devices() -> Result<Vec<Description>> {
        Ok(discovery::devices()?.iter().map(|found| found.candidate.untried().clone()).collect())
    }

    /// The back end on the first device.
    ///
    /// # Errors
    ///
    /// Fails if there is no device, if the driver cannot open it, or if it is not exact in its
    /// trial.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the device of this index or name.
    ///
    /// # Errors
    ///
    /// Fails if no device matches, if the driver cannot open it, or if it is not exact in its
    /// trial.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        Self::open_with_control(&device.into(), &Control::new())
    }

    /// Like [`open`](Self::open), but `control` can cancel the opening trial.
    #[doc(hidden)]
    pub fn open_with_control(choice: &DeviceChoice, control: &Control) -> Result<Self> {
        let devices = discovery::devices()?;
        let found = &devices[choice.pick(devices.iter().map(|found| found.candidate.untried()))?];
        // The PTX prescribes the rounding of every operation, so any difference is a fault.
        let mut gpu = found.candidate.open(|| found.open(), control)?.require_exact()?;
        Ok(Self { shape: gpu.configure(|device| device.shape()), gpu })
    }

    /// Sets the blocks in a launch, from 1 to the device's limit.
    ///
    /// # Errors
    ///
    /// Fails if `blocks` is 0 or past the device's limit.
    pub fn with_blocks(self, blocks: u32) -> Result<Self> {
        let shape = Shape { blocks, ..self.shape };
        self.with_shape(shape)
    }

    /// Sets the threads in a block. A kernel whose own limit is lower runs with that limit.
    ///
    /// # Errors
    ///
    /// Fails if `threads` is 0 or past the device's limit.
    pub fn with_threads_per_block(self, threads: u32) -> Result<Self> {
        let shape = Shape { threads, ..self.shape };
        self.with_shape(shape)
    }

    fn with_shape(mut self, shape: Shape) -> Result<Self> {
        self.gpu.configure(|device| device.set_shape(shape))?;
        Ok(Self { shape, ..self })
    }

    /// Shares the reference orbits of another back end, and computes them on at most `threads` threads.
    #[doc(hidden)]
    #[must_use]
    pub fn with_orbits(mut self, orbits: Arc<Cache>, threads: Option<usize>) -> Self {
        self.gpu.set_orbits(orbits, threads);
        self
    }

    /// Switches the cardioid and bulb tests and cycle detection on or off, and in deep views the
    /// detection of the interior.
    #[must_use]
    pub fn with_shortcuts(mut self, shortcuts: bool) -> Self {
        self.gpu.set_shortcuts(shortcuts);
        self
    }

    /// The blocks in a launch. Those that would have no pixel are not started.
    pub fn blocks(&self) -> u32 {
        self.shape.blocks
    }

    /// The threads in a block.
    pub fn threads_per_block(&self) -> u32 {
        self.shape.threads
    }
}

impl Backend for Cuda {
    fn describe(&self) -> Description {
        self.gpu.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.gpu.run(batch, out)
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.gpu.run_with_slopes(batch, out, slopes)
    }
}
