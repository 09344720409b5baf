//! Keeping Mesa quiet on a machine with no desktop session.
//!
//! wgpu always enables Vulkan's extension for Wayland, and forbids taking it off. Mesa's device selection layer
//! then tries to ask the compositor for its GPU, and without `XDG_RUNTIME_DIR`, libwayland prints an error.
//! The layer only sorts the devices, and the back end chooses among them by itself.
#![allow(unsafe_code, reason = "the layer can be switched off only through the environment")]

use std::env;
use std::path::Path;

/// Switches the layer off if it would print that error, unless the user steers it. Call this first in `main`.
pub(crate) fn skip_device_selection_without_a_session() {
    let is_absolute =
        |name: &str| env::var_os(name).is_some_and(|path| Path::new(&path).is_absolute());
    let has_session = ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY"].into_iter().any(is_absolute);
    let is_steered = ["MESA_VK_DEVICE_SELECT", "DRI_PRIME", "NODEVICE_SELECT"]
        .into_iter()
        .any(|name: &str| env::var_os(name).is_some());
    if !has_session && !is_steered {
        // SAFETY: the program has no other thread yet that could read the environment.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
}
