//! The shader back end of `mandel`, for GPUs that are reached through Vulkan, Metal, DX12 or OpenGL.
//!
//! WGSL does not promise that `fma` is fused, so a device may round differently from the other back
//! ends. Each is tried when it is opened, and its description says whether it is exact. This back
//! end is tested on lavapipe, which runs on the CPU, and has not yet run on a GPU.
//!
//! ```no_run
//! use mandel::{Backend, Job, Params, Precision, Viewport};
//!
//! let gpu = mandel::Wgpu::new()?;
//! let params = Params::default().with_precision(Precision::F32);
//! let field = gpu.compute(&Job::view(&Viewport::default(), params))?;
//! # Ok::<(), mandel::Error>(())
//! ```
#![forbid(unsafe_code)]

mod backend;
mod device;
mod discovery;

pub use crate::backend::Wgpu;

const NAME: &str = "wgpu";
