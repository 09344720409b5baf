//! The back end and its settings.

use mandel_core::{Backend, Batch, Control, Description, DeviceChoice, Escape, Result, Slope};
use mandel_gpu::Gpu;

use crate::device::ShaderDevice;
use crate::discovery;

/// The shader back end on one adapter. In `mandel` it needs the feature `wgpu`. It compiles each
/// kernel once and keeps its buffers. Threads can share it; their jobs take turns.
#[doc(alias("Vulkan", "Metal", "DX12", "WGSL"))]
#[derive(Debug)]
pub struct Wgpu {
    gpu: Gpu<ShaderDevice>,
}

impl Wgpu {
    /// The adapters, in the order of their indices. Each is opened, to find out if it is exact.
    ///
    /// # Errors
    ///
    /// Fails if there is no adapter. The error says what to install.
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

    /// The back end on the first discrete GPU, or else on the first real one, or else on the first adapter.
    ///
    /// # Errors
    ///
    /// Fails if there is no adapter, or if the driver cannot open it.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the adapter of this index or name.
    ///
    /// # Errors
    ///
    /// Fails if no adapter matches, or if the driver cannot open it.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        Self::open_with_control(&device.into(), &Control::new())
    }

    /// Like [`open`](Self::open), but `control` can cancel the opening trial.
    #[doc(hidden)]
    pub fn open_with_control(choice: &DeviceChoice, control: &Control) -> Result<Self> {
        let devices = discovery::devices()?;
        let discrete = devices.iter().find(|found| found.is_discrete());
        let found = match discrete.filter(|_| *choice == DeviceChoice::Best) {
            Some(discrete) => discrete,
            None => &devices[choice.pick(devices.iter().map(|found| found.candidate.untried()))?],
        };
        Ok(Self { gpu: found.candidate.open(|| found.open(), control)? })
    }

    /// Switches the cardioid and bulb tests and cycle detection on or off.
    #[must_use]
    pub fn with_shortcuts(mut self, shortcuts: bool) -> Self {
        self.gpu.set_shortcuts(shortcuts);
        self
    }
}

impl Backend for Wgpu {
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
