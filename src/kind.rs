//! The back ends by name.

use mandel_core::{Backend, Control, Description, Result, named_enum};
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

    /// The devices of this kind on this machine, in the order of their indices.
    ///
    /// # Errors
    ///
    /// Fails if this build lacks the back end or the machine has no device for it. The error says
    /// what to install.
    pub fn devices(self) -> Result<Vec<Description>> {
        match self {
            #[cfg(feature = "opencl")]
            Self::OpenCl => crate::OpenCl::devices(),
            #[cfg(feature = "cuda")]
            Self::Cuda => crate::Cuda::devices(),
            #[cfg(feature = "wgpu")]
            Self::Wgpu => crate::Wgpu::devices(),
            _ => Ok(vec![
                self.open_sharing_orbits(&Cpu::new(), &BackendOptions::default(), &Control::new())?
                    .describe(),
            ]),
        }
    }

    /// The devices of this kind before any trial, so that each claims to be exact.
    pub(crate) fn untried_devices(self) -> Result<Vec<Description>> {
        match self {
            #[cfg(feature = "opencl")]
            Self::OpenCl => crate::OpenCl::untried_devices(),
            #[cfg(feature = "cuda")]
            Self::Cuda => crate::Cuda::untried_devices(),
            #[cfg(feature = "wgpu")]
            Self::Wgpu => crate::Wgpu::untried_devices(),
            _ => self.devices(),
        }
    }
}
