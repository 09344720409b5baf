//! The fused multiply-add on WebAssembly, which has no such instruction.
//!
//! The nearest is the multiply-add of relaxed SIMD, which an engine may round once or twice, though always in the
//! same way. It rounds once wherever the hardware can, so [`wasm`] probes it and uses it if it passes. Otherwise the
//! operation is [`emulated`] exactly.

mod emulated;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub mod wasm;
