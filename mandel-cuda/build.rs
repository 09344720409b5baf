//! Decides whether the driver is loaded by `src/loader.rs` or linked.

use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=CUDA_LIBRARY_PATH");
    println!("cargo::rustc-check-cfg=cfg(dynamic)");
    if env::var_os("CARGO_FEATURE_DYNAMIC").is_none()
        || env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux")
    {
        // Within this workspace `cust` asks for no library, so the request is made here.
        for folder in env::var_os("CUDA_LIBRARY_PATH").iter().flat_map(env::split_paths) {
            println!("cargo::rustc-link-search=native={}", folder.display());
        }
        println!("cargo::rustc-link-lib=dylib=cuda");
        return Ok(());
    }
    // Elsewhere it does ask, and an empty archive is answer enough.
    let folder = env::var("OUT_DIR").map_err(io::Error::other)?;
    println!("cargo::rustc-link-search=native={folder}\ncargo::rustc-cfg=dynamic");
    fs::write(format!("{folder}/libcuda.a"), "!<arch>\n")
}
