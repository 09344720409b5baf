//! The back ends by name.

use mandel_core::{Backend, Description, Error, Result, named_enum};
use mandel_cpu::Cpu;

use crate::options::BackendOptions;

/// A back end by name. Every name exists in every build; one whose feature is off is unavailable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BackendKind {
    /// See [`Auto`](crate::Auto).
    #[default]
    Auto,
    /// See [`Cpu`](crate::Cpu).
    Cpu,
    /// OpenCL, with the feature `opencl`.
    OpenCl,
    /// CUDA, with the feature `cuda`.
    Cuda,
    /// Shaders, with the feature `wgpu`.
    Wgpu,
    /// A [`Team`](crate::Team) of the CPU and every exact device, software too.
    All,
}

named_enum!(BackendKind, "back end", {
    Auto => "auto", Cpu => "cpu", OpenCl => "opencl", Cuda => "cuda", Wgpu => "wgpu", All => "all"
});

impl BackendKind {
    /// Every kind but `Auto` and `All`.
    pub const ALL: &[Self] = &[Self::Cpu, Self::OpenCl, Self::Cuda, Self::Wgpu];

    /// Its devices here, in the order of their indices. If there are none, the error says why and
    /// what to install.
    pub fn devices(self) -> Result<Vec<Description>> {
        match self {
            #[cfg(feature = "opencl")]
            Self::OpenCl => crate::OpenCl::devices(),
            #[cfg(feature = "cuda")]
            Self::Cuda => crate::Cuda::devices(),
            #[cfg(feature = "wgpu")]
            Self::Wgpu => crate::Wgpu::devices(),
            _ => Ok(vec![self.open_named(&BackendOptions::default())?.describe()]),
        }
    }

    /// The same without opening them, so that each claims to be exact.
    pub(crate) fn untried_devices(self) -> Result<Vec<Description>> {
        match self {
            #[cfg(feature = "opencl")]
            Self::OpenCl => crate::OpenCl::untried_devices(),
            #[cfg(feature = "wgpu")]
            Self::Wgpu => crate::Wgpu::untried_devices(),
            _ => self.devices(),
        }
    }

    /// `Auto` and `All` stand for the CPU here.
    pub(crate) fn open_named(self, options: &BackendOptions) -> Result<Box<dyn Backend>> {
        self.open_beside(&Cpu::new(), options)
    }

    /// A device shares the reference orbits of `cpu`.
    #[allow(unused_variables, reason = "only some features have such a device")]
    pub(crate) fn open_beside(
        self,
        cpu: &Cpu,
        options: &BackendOptions,
    ) -> Result<Box<dyn Backend>> {
        match self {
            Self::Auto | Self::All | Self::Cpu => {
                let cpu = options.cpu()?;
                options.device.pick([&cpu.describe()])?;
                Ok(Box::new(cpu))
            }
            #[cfg(feature = "opencl")]
            Self::OpenCl => {
                let gpu = crate::OpenCl::open(options.device.clone())?
                    .with_orbits(cpu.orbits())
                    .with_shortcuts(options.shortcuts);
                Ok(Box::new(crate::options::set(
                    gpu,
                    options.work_group_size,
                    crate::OpenCl::with_work_group_size,
                )?))
            }
            #[cfg(feature = "cuda")]
            Self::Cuda => {
                let gpu = crate::Cuda::open(options.device.clone())?
                    .with_orbits(cpu.orbits())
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
                crate::Wgpu::open(options.device.clone())?.with_shortcuts(options.shortcuts),
            )),
            #[allow(unreachable_patterns, reason = "with every feature on, no kind is left")]
            _ => Err(Error::unavailable(
                self,
                format!("this build lacks it; build with `--features {self}`"),
            )),
        }
    }
}
