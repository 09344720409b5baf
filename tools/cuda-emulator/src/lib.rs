//! A stand-in for `libcuda` that interprets PTX, so that the CUDA back end is tested without a GPU.
//! Only tests load it; nothing in the product knows of it.
//!
//! It is strict where the real driver is, and where that would silently give garbage:
//!
//! - It is the oldest driver and device that the back end supports: CUDA 7.0 and `sm_50`. A later
//!   PTX version or target fails the module, and so does an unknown instruction.
//! - An access that is out of bounds, misaligned, freed or never written fails the launch, and so
//!   do two threads that store to one word. From then on every call that needs a context fails.
//! - Every call needs a context that is current on its thread, and a launch must be within the
//!   device's limits.
//! - Work on a stream is done only when the stream is synchronised. Until then the target of a copy
//!   to the host holds poison.
//!
//! The `emulator_*` functions let a test count leaks and misuse, and inject faults.

mod api;
mod driver;
mod machine;
mod memory;
mod program;

/// A `CUresult` other than success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    InvalidValue = 1,
    OutOfMemory = 2,
    NotInitialized = 3,
    InvalidDevice = 101,
    InvalidContext = 201,
    EccUncorrectable = 214,
    InvalidPtx = 218,
    UnsupportedPtxVersion = 222,
    InvalidHandle = 400,
    NotFound = 500,
    IllegalAddress = 700,
    LaunchTimeout = 702,
    MisalignedAddress = 716,
    LaunchFailed = 719,
}

type Result<T> = std::result::Result<T, Fault>;
