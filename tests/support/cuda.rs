//! Loading and steering the CUDA emulator.
#![allow(dead_code, reason = "each test uses its own part")]
#![allow(unsafe_code, reason = "the boundary to the emulator")]

use std::ffi::{CStr, c_char};
use std::sync::LazyLock;

use libloading::Library;

/// It has the driver's name, so once it is loaded the back end's request finds it.
static EMULATOR: LazyLock<Library> = LazyLock::new(|| {
    let test = std::env::current_exe().unwrap();
    let mut path = test.with_file_name(libloading::library_filename("cuda_emulator"));
    // On Linux that name is inside the file. Windows goes by the file's own.
    if cfg!(windows) {
        let folder = test.with_extension("driver");
        std::fs::create_dir_all(&folder).unwrap();
        let built = std::mem::replace(&mut path, folder.join("nvcuda.dll"));
        std::fs::copy(built, &path).unwrap();
    }
    // SAFETY: it is this workspace's own library, and has no initialisers.
    unsafe { Library::new(path) }.unwrap()
});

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

/// Makes the next call of the driver's function `name` return `code`.
pub(crate) fn fail_call(name: &CStr, code: u32) {
    type Fail = extern "C" fn(*const c_char, u32) -> u32;
    // SAFETY: this is the function's type.
    unsafe { EMULATOR.get::<Fail>(b"emulator_fail_call").unwrap()(name.as_ptr(), code) };
}

/// Makes every `fma` of one `kernel` round twice, in each module that is loaded until the next `restart`.
pub(crate) fn unfuse(kernel: &CStr) {
    type Unfuse = extern "C" fn(*const c_char) -> u32;
    // SAFETY: this is the function's type.
    unsafe { EMULATOR.get::<Unfuse>(b"emulator_unfuse").unwrap()(kernel.as_ptr()) };
}

/// Makes the device claim this compute capability until the next `restart`.
pub(crate) fn set_capability(major: u32, minor: u32) {
    type Set = extern "C" fn(u32, u32) -> u32;
    // SAFETY: this is the function's type.
    unsafe { EMULATOR.get::<Set>(b"emulator_set_capability").unwrap()(major, minor) };
}

/// Forgets the fault of a launch, as only a new process does on the real driver, and makes the device sound again.
pub(crate) fn restart() {
    // SAFETY: this is the function's type.
    unsafe { EMULATOR.get::<extern "C" fn() -> u32>(b"emulator_restart").unwrap()() };
}
