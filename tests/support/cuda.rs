//! The CUDA driver that tests run on.
#![allow(dead_code, reason = "each test uses its own part")]
#![allow(unsafe_code, reason = "the boundary to the emulator")]

use std::ffi::{CStr, c_char};
use std::sync::LazyLock;

use libloading::Library;

/// It has the driver's name inside, so once it is loaded the back end's request finds it.
static EMULATOR: LazyLock<Library> = LazyLock::new(|| {
    let path = std::env::current_exe().unwrap().with_file_name("libcuda_emulator.so");
    // SAFETY: it is this workspace's own library, and has no initialisers.
    unsafe { Library::new(path) }.unwrap()
});

/// Takes the real GPU if there is one, and else the emulator.
pub(crate) fn use_gpu_or_emulator() {
    if !["/dev/nvidiactl", "/dev/dxg"].iter().any(|device| std::path::Path::new(device).exists()) {
        use_emulator();
    }
}

pub(crate) fn use_emulator() {
    LazyLock::force(&EMULATOR);
}

/// Objects not yet freed, calls that broke a rule since the last report, and the last launch's shape.
pub(crate) fn report() -> [u64; 4] {
    let mut report = [0; 4];
    // SAFETY: this is the function's type.
    unsafe {
        EMULATOR.get::<extern "C" fn(&mut [u64; 4]) -> u32>(b"emulator_report").unwrap()(
            &mut report,
        )
    };
    report
}

/// Makes the `allocation` or the `launch` after so many more fail.
pub(crate) fn fail(what: &str, after: u64) {
    // SAFETY: this is the type of both functions.
    unsafe {
        EMULATOR
            .get::<extern "C" fn(u64) -> u32>(format!("emulator_fail_{what}").as_bytes())
            .unwrap()(after)
    };
}

/// Replaces the first `from` in each module that is loaded from now on.
pub(crate) fn corrupt(from: &CStr, to: &CStr) {
    type Corrupt = extern "C" fn(*const c_char, *const c_char) -> u32;
    // SAFETY: this is the function's type.
    unsafe { EMULATOR.get::<Corrupt>(b"emulator_corrupt").unwrap()(from.as_ptr(), to.as_ptr()) };
}
