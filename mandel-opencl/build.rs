//! `ocl` always asks the linker for OpenCL. When `src/loader.rs` defines those functions, an empty
//! archive of that name is all that the linker needs. On macOS it gets the system's framework.

use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(dynamic)");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    // 32-bit Windows has another calling convention, and decorates its names.
    let can_load =
        target("OS") == "linux" || (target("OS") == "windows" && target("POINTER_WIDTH") == "64");
    if can_load && env::var_os("CARGO_FEATURE_DYNAMIC").is_some() {
        let folder = env::var("OUT_DIR").map_err(io::Error::other)?;
        let archive = if target("ENV") == "msvc" { "OpenCL.lib" } else { "libOpenCL.a" };
        fs::write(format!("{folder}/{archive}"), "!<arch>\n")?;
        println!("cargo::rustc-link-search=native={folder}");
        println!("cargo::rustc-cfg=dynamic");
    }
    Ok(())
}
