//! The driver's error codes, and what to do about them.

use std::cell::Cell;

use cust::error::CudaError;

thread_local! {
    /// The code behind this thread's last `UnknownError`. Only the loader sees it, so a program that
    /// links the driver has none.
    static UNNAMED: Cell<Option<u32>> = const { Cell::new(None) };
}

/// A code that `cust` can take. It drops those that it has no name for, and its enum cannot even
/// hold the newer ones, so they are kept here.
#[cfg(dynamic)]
pub(crate) fn for_cust(code: u32) -> u32 {
    match code {
        0..=8 | 100 | 101 | 200..=202 | 205..=220 | 300..=304 | 400 | 500 | 600 => code,
        700..=705 | 708..=719 | 800 | 801 => code,
        _ => {
            UNNAMED.set(Some(code));
            CudaError::UnknownError as u32
        }
    }
}

/// The code of an error that this thread has just had, with its cause and cure. The name comes from
/// `Debug`, because `Display` asks the driver and panics if that does not answer.
pub(crate) fn explain(error: CudaError) -> String {
    let (code, name) = match (error, UNNAMED.take()) {
        (CudaError::UnknownError, Some(code)) => (code, String::new()),
        (CudaError::UnknownError, None) => {
            return "an error whose code `cust` drops; the feature `dynamic` keeps it".to_owned();
        }
        _ => (error as u32, format!(" ({error:?})")),
    };
    format!("error {code}{name}: {}", advice(code))
}

fn advice(code: u32) -> &'static str {
    match code {
        2 => "memory has run out; close other programs that use the GPU",
        34 => {
            "the library that was found is the toolkit's stub; take its `stubs` folder off the \
             library path, and install the NVIDIA driver"
        }
        35 | 36 | 222 => "the driver is too old; update the NVIDIA driver",
        46 | 216 => {
            "the device is busy or unavailable; end the program that has it to itself (see \
             `nvidia-smi`), or choose another device"
        }
        100 => "there is no device; it needs an NVIDIA GPU that CUDA_VISIBLE_DEVICES does not hide",
        102 => "the virtual GPU has no licence; see `nvidia-smi -q`",
        209 | 218 => {
            "the kernel does not compile for this device; it needs compute capability 5.0 or later"
        }
        221 => "the driver's PTX compiler is missing; install the whole NVIDIA driver again",
        223 => "compiling PTX is switched off; unset CUDA_DISABLE_PTX_JIT and CUDA_DISABLE_JIT",
        214 | 220 | 700 | 702 | 710 | 714..=719 => {
            "the device faulted, and CUDA stays unusable until this program is started again"
        }
        802 => "the system is not ready; start NVIDIA's services, such as the fabric manager",
        803 | 804 => {
            "the CUDA library and the kernel's driver have a version mismatch; reboot after an \
             update, or install the NVIDIA driver again, without a `cuda-compat` package"
        }
        805..=809 => "the Multi-Process Service does not answer or is full; restart or stop it",
        999 => "the driver gives no cause; see whether `nvidia-smi` works, or reboot",
        _ => "see `CUresult` in NVIDIA's manual of the driver API",
    }
}
