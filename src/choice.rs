//! Choosing a back end at run time.

use mandel_core::{Backend, Description, DeviceChoice, Error, Result, named_enum};
use mandel_cpu::{Cpu, Schedule, Simd};

use crate::auto::Auto;

/// A back end by name. Every name exists in every build; one whose feature is off is unavailable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BackendKind {
    /// See [`Auto`].
    #[default]
    Auto,
    /// See [`Cpu`].
    Cpu,
    /// OpenCL, with the feature `opencl`.
    OpenCl,
    /// CUDA, with the feature `cuda`.
    Cuda,
    /// Shaders, with the feature `wgpu`.
    Wgpu,
}

named_enum!(BackendKind, "back end", {
    Auto => "auto", Cpu => "cpu", OpenCl => "opencl", Cuda => "cuda", Wgpu => "wgpu"
});

impl BackendKind {
    /// Every kind but `Auto`.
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
            _ => Ok(vec![self.open()?.describe()]),
        }
    }

    /// Opens it with the default options.
    pub fn open(self) -> Result<Box<dyn Backend>> {
        self.open_with(&BackendOptions::default())
    }

    /// Opens it, ignoring the options that are for other kinds. A named back end never falls back
    /// to another.
    pub fn open_with(self, options: &BackendOptions) -> Result<Box<dyn Backend>> {
        match self {
            Self::Auto => Ok(Box::new(Auto::with_options(options)?)),
            Self::Cpu => {
                let cpu = options.cpu()?;
                options.device.pick([&cpu.describe()])?;
                Ok(Box::new(cpu))
            }
            #[cfg(feature = "opencl")]
            Self::OpenCl => {
                let gpu =
                    crate::OpenCl::open(options.device.clone())?.with_shortcuts(options.shortcuts);
                Ok(Box::new(set(
                    gpu,
                    options.work_group_size,
                    crate::OpenCl::with_work_group_size,
                )?))
            }
            #[cfg(feature = "cuda")]
            Self::Cuda => {
                let gpu =
                    crate::Cuda::open(options.device.clone())?.with_shortcuts(options.shortcuts);
                let gpu = set(gpu, options.blocks, crate::Cuda::with_blocks)?;
                Ok(Box::new(set(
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

fn set<B, T>(backend: B, value: Option<T>, with: fn(B, T) -> Result<B>) -> Result<B> {
    match value {
        Some(value) => with(backend, value),
        None => Ok(backend),
    }
}

/// The settings of all back ends, for programs whose users choose one. None changes a bit of the
/// result. They are checked when a back end is opened.
///
/// ```
/// let mut options = mandel::BackendOptions::default();
/// options.threads = Some(1);
/// let backend = "cpu".parse::<mandel::BackendKind>()?.open_with(&options)?;
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackendOptions {
    /// The device of a named back end.
    pub device: DeviceChoice,
    /// Whether the exact shortcuts are used; by default they are.
    pub shortcuts: bool,
    /// CPU: the number of threads.
    pub threads: Option<usize>,
    /// CPU: the vector instructions.
    pub simd: Simd,
    /// CPU: how threads share the work.
    pub schedule: Schedule,
    /// OpenCL: the work items in a work-group.
    pub work_group_size: Option<u32>,
    /// CUDA: the blocks in a launch.
    pub blocks: Option<u32>,
    /// CUDA: the threads in a block.
    pub threads_per_block: Option<u32>,
}

impl Default for BackendOptions {
    fn default() -> Self {
        Self {
            device: DeviceChoice::Best,
            shortcuts: true,
            threads: None,
            simd: Simd::Auto,
            schedule: Schedule::Tiles,
            work_group_size: None,
            blocks: None,
            threads_per_block: None,
        }
    }
}

impl BackendOptions {
    pub(crate) fn cpu(&self) -> Result<Cpu> {
        let cpu = Cpu::new()
            .with_simd(self.simd)?
            .with_schedule(self.schedule)
            .with_shortcuts(self.shortcuts);
        set(cpu, self.threads, Cpu::with_threads)
    }
}
