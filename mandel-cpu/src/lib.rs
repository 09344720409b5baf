//! The CPU back end of `mandel`: one generic kernel on scalar, AVX2, AVX-512, NEON or WebAssembly
//! lanes, chosen at run time, on all cores.
//!
//! ```
//! use mandel::{Backend, Cpu, Job, Params, Viewport};
//!
//! let field = Cpu::new().compute(&Job::view(&Viewport::default(), Params::default()))?;
//! assert_eq!((field.width(), field.height()), (1600, 1200));
//! # Ok::<(), mandel::Error>(())
//! ```

#[cfg(test)]
mod any_tiles;
mod backend;
mod cycles;
mod deep;
mod direct;
mod interior;
mod lanes;
mod schedule;
mod simd;
mod tile;
mod traces;
mod tracing;

pub use crate::backend::Cpu;
pub use crate::schedule::Schedule;
pub use crate::simd::Simd;
