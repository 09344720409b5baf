//! The CUDA back end on an NVIDIA GPU. It runs only when it is named, and fails without one.

#[path = "support/agreement.rs"]
mod agreement;
#[path = "support/cuda_suite.rs"]
mod cuda_suite;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use mandel::{Backend, Cuda};

fn open() -> Cuda {
    let cuda = Cuda::new().unwrap_or_else(|error| panic!("this test needs a GPU: {error}"));
    assert!(!cuda.describe().device().contains("emulator"), "this test needs a real GPU");
    cuda
}
