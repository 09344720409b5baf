//! The CUDA back end of `mandel`. It gives the same bits as the CPU in every precision, and refuses a
//! device that does not in its trial.
//!
//! Its PTX is tested on an interpreter and assembled by `ptxas`; it has not yet run on NVIDIA
//! hardware. When it is a dependency, `cust`'s build script wants a CUDA toolkit; the README of
//! `mandel` has the way round that.
//!
//! ```no_run
//! use mandel::{Backend, Job, Params, Viewport};
//!
//! let gpu = mandel::Cuda::new()?.with_blocks(512)?.with_threads_per_block(128)?;
//! let field = gpu.compute(&Job::view(&Viewport::default(), Params::default()))?;
//! # Ok::<(), mandel::Error>(())
//! ```

mod backend;
mod device;
mod discovery;
#[cfg(dynamic)]
mod loader;
mod status;

pub use crate::backend::Cuda;

const NAME: &str = "cuda";
