//! The back end and its settings.

use std::sync::Arc;

use mandel_core::gpu::Driver;
use mandel_core::{Backend, Batch, Description, DeviceChoice, Escape, Precision, Result, Slope};
use mandel_deep::{Cache, Trial};

use crate::device::ClDevice;
use crate::{NAME, discovery};

/// The OpenCL back end on one device. It compiles each kernel once and keeps its buffers. Threads
/// can share it; their jobs take turns.
#[derive(Debug)]
pub struct OpenCl {
    driver: Driver<ClDevice>,
    description: Description,
    work_group_size: u32,
    shortcuts: bool,
    orbits: Arc<Cache>,
    deep_trial: Trial,
}

impl OpenCl {
    /// The devices of all platforms, in the order of their indices. Each is tried, to find out if it is
    /// exact. If there are none, the error says what to install.
    pub fn devices() -> Result<Vec<Description>> {
        Ok(discovery::devices()?
            .iter()
            .map(|found| found.candidate.describe(|| found.open()))
            .collect())
    }

    /// The same with no trial, so that each claims to be exact.
    #[doc(hidden)]
    pub fn untried_devices() -> Result<Vec<Description>> {
        Ok(discovery::devices()?.iter().map(|found| found.candidate.untried().clone()).collect())
    }

    /// The back end on the first real GPU, or else on the first device.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the device of this index or name.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        let found = &discovery::devices()?[device.into().pick(&Self::untried_devices()?)?];
        let (mut driver, description) = found.candidate.open(|| found.open())?;
        let work_group_size = driver.configure(|device| device.work_group_size());
        Ok(Self {
            driver,
            description,
            work_group_size,
            shortcuts: true,
            orbits: Arc::default(),
            deep_trial: Trial::default(),
        })
    }

    /// Sets the work items in a work-group, from 1 to the device's limit.
    pub fn with_work_group_size(mut self, size: u32) -> Result<Self> {
        self.driver.configure(|device| device.set_work_group_size(size))?;
        Ok(Self { work_group_size: size, ..self })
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
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        if batch.params().precision() == Precision::Deep && self.description.is_exact() {
            self.deep_trial.check(NAME, &self.driver, !slopes.is_empty(), batch.control())?;
        }
        mandel_deep::gpu::run((&self.driver, &self.orbits), (batch, self.shortcuts), out, slopes)
    }
}
