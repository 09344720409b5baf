//! The back end and its settings.

use mandel_core::gpu::Driver;
use mandel_core::reference::Reference;
use mandel_core::{
    Backend, Batch, Description, DeviceChoice, Escape, Formula, Job, Params, Result, Viewport,
};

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
        let describe = |(index, (_, untried)): (usize, &(_, Description))| {
            Self::open(index)
                .map_or_else(|_| untried.clone().with_exact(false), |backend| backend.description)
        };
        Ok(discovery::devices()?.iter().enumerate().map(describe).collect())
    }

    /// The back end on the first real GPU, or else on the first adapter.
    pub fn new() -> Result<Self> {
        Self::open(DeviceChoice::Best)
    }

    /// The back end on the adapter of this index or name.
    pub fn open(device: impl Into<DeviceChoice>) -> Result<Self> {
        let devices = discovery::devices()?;
        let (adapter, description) =
            &devices[device.into().pick(devices.iter().map(|found| &found.1))?];
        let driver = Driver::new(ShaderDevice::open(adapter)?);
        let backend = Self { driver, description: description.clone(), shortcuts: true };
        Ok(Self {
            description: description.clone().with_exact(backend.matches_reference()?),
            ..backend
        })
    }

    /// Switches the cardioid and bulb tests and cycle detection on or off.
    #[must_use]
    pub fn with_shortcuts(self, shortcuts: bool) -> Self {
        Self { shortcuts, ..self }
    }

    /// Tries a rotated, chaotic view, in which any rounding that differs changes many norms,
    /// and the power that has every kind of product.
    fn matches_reference(&self) -> Result<bool> {
        let view = Viewport::new((-0.7435, 0.1315), 0.01, 24, 24)?.with_rotation(17.0)?;
        let highest = Formula::MANDELBROT.with_power(7)?;
        for (formula, view) in [(Formula::MANDELBROT, view), (highest, highest.whole_view(24, 24)?)]
        {
            for &precision in self.description.precisions() {
                let job = Job::view(
                    &view,
                    Params::default().with_precision(precision).with_formula(formula),
                );
                if self.compute(&job)? != Reference.compute(&job)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl Backend for Wgpu {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.driver.run(batch, self.shortcuts, out)
    }
}
