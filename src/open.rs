//! Opening a back end that is chosen at run time.

use mandel_core::{Backend, Control, Error, Result};
use mandel_cpu::Cpu;

use crate::auto::Auto;
use crate::kind::BackendKind;
use crate::options::BackendOptions;

impl BackendKind {
    /// Opens the back end with the default options.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Unavailable`] if this build lacks the back end or the machine has no
    /// device for it, and with [`Error::Device`] if the driver fails.
    pub fn open(self) -> Result<Box<dyn Backend>> {
        self.open_with(&BackendOptions::default())
    }

    /// Opens the back end, ignoring the options that are for other kinds. A named back end never
    /// falls back to another.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does, if an option is invalid, or if no device matches.
    pub fn open_with(self, options: &BackendOptions) -> Result<Box<dyn Backend>> {
        match self {
            Self::Auto => Ok(Box::new(Auto::with_options(options)?)),
            Self::All => Ok(Box::new(Auto::with_all_devices(options)?)),
            named => named.open_sharing_orbits(&options.cpu_with_cache(), options, &Control::new()),
        }
    }

    /// Opens a device that shares the reference orbits of `cpu`; `control` can cancel its opening trial.
    /// `Auto` and `All` stand for the CPU here.
    #[allow(unused_variables, reason = "only some features have such a device")]
    pub(crate) fn open_sharing_orbits(
        self,
        cpu: &Cpu,
        options: &BackendOptions,
        control: &Control,
    ) -> Result<Box<dyn Backend>> {
        match self {
            Self::Auto | Self::All | Self::Cpu => {
                let cpu = options.cpu()?;
                options.device.pick([&cpu.describe()])?;
                Ok(Box::new(cpu))
            }
            #[cfg(feature = "opencl")]
            Self::OpenCl => {
                let gpu = crate::OpenCl::open_with_control(&options.device, control)?
                    .with_orbits(cpu.orbits(), options.threads)
                    .with_shortcuts(options.shortcuts);
                Ok(Box::new(crate::options::set(
                    gpu,
                    options.work_group_size,
                    crate::OpenCl::with_work_group_size,
                )?))
            }
            #[cfg(feature = "cuda")]
            Self::Cuda => {
                let gpu = crate::Cuda::open_with_control(&options.device, control)?
                    .with_orbits(cpu.orbits(), options.threads)
                    .with_shortcuts(options.shortcuts);
                let gpu = crate::options::set(gpu, options.blocks, crate::Cuda::with_blocks)?;
                Ok(Box::new(crate::options::set(
                    gpu,
                    options.threads_per_block,
                    crate::Cuda::with_threads_per_block,
                )?))
            }
            #[cfg(feature = "wgpu")]
            Self::Wgpu => Ok(Box::new(
                crate::Wgpu::open_with_control(&options.device, control)?
                    .with_shortcuts(options.shortcuts),
            )),
            #[allow(unreachable_patterns, reason = "with every feature on, no kind is left")]
            _ => Err(Error::unavailable(
                self,
                format!("this build lacks it; build with `--features {self}`"),
            )),
        }
    }
}
