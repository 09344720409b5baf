//! x
pub use mandel_core::*;
pub use mandel_cpu::*;
