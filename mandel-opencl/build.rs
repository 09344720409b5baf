//! `ocl` always asks the linker for OpenCL. When `src/loader.rs` defines those functions, an empty
//! archive of that name is all that the linker needs.

use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(dynamic)");
    let is_linux = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux");
    if is_linux && env::var_os("CARGO_FEATURE_DYNAMIC").is_some() {
        let folder = env::var("OUT_DIR").map_err(io::Error::other)?;
        fs::write(format!("{folder}/libOpenCL.a"), "!<arch>\n")?;
        println!("cargo::rustc-link-search=native={folder}");
        println!("cargo::rustc-cfg=dynamic");
    }
    Ok(())
}
