//! The back end and its settings.

use std::sync::Arc;

use mandel_core::gpu::Driver;
use mandel_core::{Backend, Batch, Description, DeviceChoice, Escape, Result, Slope};
use mandel_deep::Cache;

use crate::device::{CudaDevice, Shape};
use crate::discovery;

/// The CUDA back end on one device. It keeps its buffers, and frees everything when dropped. Any
/// thread can use it; jobs take turns.
///
/// Every launch shape covers each pixel exactly once, with neighbouring pixels in a warp. The
/// default is a few blocks for each of the device's multiprocessors.
#[derive(Debug)]
pub struct Cuda {
    driver: Driver<CudaDevice>,
    description: Description,
    shape: Shape,
    shortcuts: bool,
    orbits: Arc<Cache>,
}

impl Cuda {
    /// The devices, in the order of their indices. If there are none, the error says why.
    pub fn devices() -> Result<Vec<Description>> {
        Ok(discovery::devices()?.into_iter().map(|(_, description)| description).collect())
    }

    /// The back end on the first device.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the device of this index or name.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        let mut devices = discovery::devices()?;
        let (device, description) =
            devices.swap_remove(device.into().pick(devices.iter().map(|found| &found.1))?);
        let device = CudaDevice::open(device)?;
        Ok(Self {
            shape: device.shape(),
            driver: Driver::new(device),
            description,
            shortcuts: true,
            orbits: Arc::default(),
        })
    }

    /// Sets the blocks in a launch, from 1 to the device's limit.
    pub fn with_blocks(self, blocks: u32) -> Result<Self> {
        let shape = Shape { blocks, ..self.shape };
        self.with_shape(shape)
    }

    /// Sets the threads in a block, from 1 to the device's limit. A kernel that cannot have so many
    /// gets as many as it can.
    pub fn with_threads_per_block(self, threads: u32) -> Result<Self> {
        let shape = Shape { threads, ..self.shape };
        self.with_shape(shape)
    }

    fn with_shape(mut self, shape: Shape) -> Result<Self> {
        self.driver.configure(|device| device.set_shape(shape))?;
        Ok(Self { shape, ..self })
    }

    /// Shares the reference orbits of another back end.
    #[doc(hidden)]
    #[must_use]
    pub fn with_orbits(self, orbits: Arc<Cache>) -> Self {
        Self { orbits, ..self }
    }

    /// Switches the cardioid and bulb tests and cycle detection on or off, and in deep views the
    /// detection of the interior.
    #[must_use]
    pub fn with_shortcuts(self, shortcuts: bool) -> Self {
        Self { shortcuts, ..self }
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
        self.description.clone()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        mandel_deep::gpu::run((&self.driver, &self.orbits), (batch, self.shortcuts), out, slopes)
    }
}
