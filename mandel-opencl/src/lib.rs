//! The OpenCL back end of `mandel`. A device that passes its trial gives the same bits as the CPU in every
//! precision.
//!
//! It is tested on PoCL and Oclgrind, which run on the CPU, and has not yet run on a GPU.
//!
//! ```no_run
//! use mandel::{Backend, Job, Params, Viewport};
//!
//! let gpu = mandel::OpenCl::new()?;
//! let field = gpu.compute(&Job::view(&Viewport::default(), Params::default()))?;
//! # Ok::<(), mandel::Error>(())
//! ```

mod backend;
mod card;
mod device;
mod discovery;
#[cfg(dynamic)]
mod loader;

pub use crate::backend::OpenCl;

const NAME: &str = "opencl";
