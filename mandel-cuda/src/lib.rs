//! The CUDA back end of `mandel`. It gives the same bits as the CPU in `f32` and `f64`.
//!
//! Its PTX is tested on an interpreter and assembled by `ptxas`; it has not yet run on NVIDIA
//! hardware. To build it as a dependency, `cust` needs a CUDA toolkit, or `CUDA_LIBRARY_PATH` set
//! to a folder that has a `lib64` in it, which may be empty.
//!
//! ```no_run
//! use mandel_core::{Backend, Job, Params, Viewport};
//!
//! let gpu = mandel_cuda::Cuda::new()?.with_blocks(512)?.with_threads_per_block(128)?;
//! let field = gpu.compute(&Job::view(&Viewport::default(), Params::default()))?;
//! # Ok::<(), mandel_core::Error>(())
//! ```

mod backend;
mod device;
mod discovery;
#[cfg(dynamic)]
mod loader;

pub use crate::backend::Cuda;

const NAME: &str = "cuda";
