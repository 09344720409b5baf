//! The back end and its settings.

use mandel_core::gpu::Driver;
use mandel_core::{Backend, Batch, Description, DeviceChoice, Escape, Result};

use crate::device::ClDevice;
use crate::discovery;

/// The OpenCL back end on one device. It compiles each kernel once and keeps its buffers. Threads
/// can share it; their jobs take turns.
#[derive(Debug)]
pub struct OpenCl {
    driver: Driver<ClDevice>,
    description: Description,
    work_group_size: u32,
    shortcuts: bool,
}

impl OpenCl {
    /// The devices of all platforms, in the order of their indices. If there are none, the error
    /// says what to install.
    pub fn devices() -> Result<Vec<Description>> {
        Ok(discovery::devices()?.iter().map(|found| found.description.clone()).collect())
    }

    /// The back end on the first real GPU, or else on the first device.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the device of this index or name.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        let found = &discovery::devices()?[device.into().pick(&Self::devices()?)?];
        let device = ClDevice::open(found.platform, found.device)?;
        let (description, work_group_size) = (found.description.clone(), device.work_group_size());
        Ok(Self { driver: Driver::new(device), description, work_group_size, shortcuts: true })
    }

    /// Sets the work items in a work-group, from 1 to the device's limit.
    pub fn with_work_group_size(mut self, size: u32) -> Result<Self> {
        self.driver.configure(|device| device.set_work_group_size(size))?;
        Ok(Self { work_group_size: size, ..self })
    }

    /// Switches the cardioid and bulb tests and cycle detection on or off. They change no bit.
    #[must_use]
    pub fn with_shortcuts(self, shortcuts: bool) -> Self {
        Self { shortcuts, ..self }
    }

    /// The work items in a work-group.
    pub fn work_group_size(&self) -> u32 {
        self.work_group_size
    }
}

impl Backend for OpenCl {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.driver.run(batch, self.shortcuts, out)
    }
}
