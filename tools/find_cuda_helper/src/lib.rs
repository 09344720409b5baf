//! `cust`'s build script panics where there is no CUDA toolkit. `mandel-cuda` needs none and sees
//! to the linking itself, so this workspace puts this crate in the place of the one that looks.

/// Asks the linker for nothing.
pub fn include_cuda() {}
