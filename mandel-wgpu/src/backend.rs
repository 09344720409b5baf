//! The back end and its settings.

use mandel_core::gpu::{Driver, Task};
use mandel_core::{Backend, Batch, Description, DeviceChoice, Escape, Result, Slope};

use crate::device::ShaderDevice;
use crate::discovery;

/// The shader back end on one adapter. It compiles each kernel once and keeps its buffers. Threads
/// can share it; their jobs take turns.
#[derive(Debug)]
pub struct Wgpu {
    driver: Driver<ShaderDevice>,
    description: Description,
    shortcuts: bool,
}

impl Wgpu {
    /// The adapters, in the order of their indices. Each is opened, to find out if it is exact. If
    /// there are none, the error says what to install.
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

    /// The back end on the first discrete GPU, or else on the first real one, or else on the first adapter.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the adapter of this index or name.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        let (devices, choice) = (discovery::devices()?, device.into());
        let discrete = devices.iter().find(|found| found.is_discrete());
        let found = match discrete.filter(|_| choice == DeviceChoice::Best) {
            Some(discrete) => discrete,
            None => &devices[choice.pick(devices.iter().map(|found| found.candidate.untried()))?],
        };
        let (driver, description) = found.candidate.open(|| found.open())?;
        Ok(Self { driver, description, shortcuts: true })
    }

    /// Switches the cardioid and bulb tests and cycle detection on or off.
    #[must_use]
    pub fn with_shortcuts(self, shortcuts: bool) -> Self {
        Self { shortcuts, ..self }
    }
}

impl Backend for Wgpu {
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
        self.driver.run(Task { batch, shortcuts: self.shortcuts, table: None }, out, slopes)
    }
}
