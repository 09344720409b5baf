//! The back end and its settings.

use std::sync::Arc;

use mandel_core::{Backend, Batch, Control, Description, DeviceChoice, Escape, Result, Slope};
use mandel_deep::Cache;
use mandel_gpu::Gpu;

use crate::device::ClDevice;
use crate::discovery;

/// The OpenCL back end on one device. In `mandel` it needs the feature `opencl`. It compiles each
/// kernel once and keeps its buffers. Threads can share it; their jobs take turns.
#[derive(Debug)]
pub struct OpenCl {
    gpu: Gpu<ClDevice>,
    work_group_size: u32,
}

impl OpenCl {
    /// The devices of all platforms, in the order of their indices. Each is tried, to find out if
    /// it is exact.
    ///
    /// # Errors
    ///
    /// Fails if there is no OpenCL driver or device. The error says what to install.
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

    /// The back end on the first real GPU, or else on the first device.
    ///
    /// # Errors
    ///
    /// Fails if there is no device, or if the driver cannot open it.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the device of this index or name.
    ///
    /// # Errors
    ///
    /// Fails if no device matches, or if the driver cannot open it.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        Self::open_with_control(&device.into(), &Control::new())
    }

    /// Like [`open`](Self::open), but `control` can cancel the opening trial.
    #[doc(hidden)]
    pub fn open_with_control(choice: &DeviceChoice, control: &Control) -> Result<Self> {
        let found = &discovery::devices()?[choice.pick(&Self::untried_devices()?)?];
        let mut gpu = found.candidate.open(|| found.open(), control)?;
        let work_group_size = gpu.configure(|device| device.work_group_size());
        Ok(Self { gpu, work_group_size })
    }

    /// Sets the work items in a work-group, from 1 to the device's limit.
    ///
    /// # Errors
    ///
    /// Fails if `size` is 0 or past the device's limit.
    pub fn with_work_group_size(mut self, size: u32) -> Result<Self> {
        self.gpu.configure(|device| device.set_work_group_size(size))?;
        Ok(Self { work_group_size: size, ..self })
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

    /// The work items in a work-group.
    pub fn work_group_size(&self) -> u32 {
        self.work_group_size
    }
}

impl Backend for OpenCl {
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
