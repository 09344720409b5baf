//! The CUDA back end on the PTX emulator, whatever the machine has.
#![cfg(any(target_os = "linux", windows))]

#[path = "support/agreement.rs"]
mod agreement;
#[path = "support/cuda.rs"]
mod cuda;
#[path = "support/cuda_suite.rs"]
mod cuda_suite;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

fn open() -> mandel::Cuda {
    cuda::use_emulator();
    mandel::Cuda::new().unwrap()
}
