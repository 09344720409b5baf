//! Decides whether the driver is loaded by `src/loader.rs` or linked.

use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=CUDA_LIBRARY_PATH");
    println!("cargo::rustc-check-cfg=cfg(dynamic)");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let can_load = ["linux", "windows"].contains(&target("OS").as_str());
    if !can_load || env::var_os("CARGO_FEATURE_DYNAMIC").is_none() {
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
    let archive = if target("ENV") == "msvc" { "cuda.lib" } else { "libcuda.a" };
    fs::write(format!("{folder}/{archive}"), "!<arch>\n")
}
