//! Finding the adapters.

use std::sync::LazyLock;

use mandel_core::{Description, DeviceKind, Error, Precision, Result};
use wgpu::{
    Adapter, Backends, DeviceType, DownlevelFlags, Features, Instance, InstanceDescriptor,
    InstanceFlags,
};

use crate::NAME;

/// The adapters that can run compute shaders. Their descriptions do not yet say if they are exact.
pub(crate) fn devices() -> Result<&'static [(Adapter, Description)]> {
    static FOUND: LazyLock<Vec<(Adapter, Description)>> = LazyLock::new(|| {
        let mut found = discover(Backends::PRIMARY);
        // OpenGL is slow to start, and would list the same GPUs again.
        if found.iter().all(|(_, description)| description.kind() != DeviceKind::Gpu) {
            found.extend(discover(Backends::GL));
        }
        found
    });
    if FOUND.is_empty() {
        let reason = "no Vulkan, Metal, DX12 or OpenGL adapter runs compute shaders; install your GPU's \
                      graphics driver, or lavapipe (mesa-vulkan-drivers) for the CPU";
        return Err(Error::unavailable(NAME, reason));
    }
    Ok(&FOUND)
}

fn discover(backends: Backends) -> Vec<(Adapter, Description)> {
    // `WGPU_BACKEND` narrows the choice, as in any program on wgpu.
    let backends = backends
        & Backends::from_env().unwrap_or(Backends::all())
        & Instance::enabled_backend_features();
    if backends.is_empty() {
        return Vec::new();
    }
    let flags = InstanceFlags::empty().with_env();
    let instance = Instance::new(InstanceDescriptor {
        backends,
        flags,
        ..InstanceDescriptor::new_without_display_handle()
    });
    let adapters = pollster::block_on(instance.enumerate_adapters(backends)).into_iter();
    let computes = |adapter: &Adapter| {
        adapter.get_downlevel_capabilities().flags.contains(DownlevelFlags::COMPUTE_SHADERS)
    };
    adapters.filter(computes).map(|adapter| (adapter.clone(), describe(&adapter))).collect()
}

fn describe(adapter: &Adapter) -> Description {
    let (info, has_f64) = (adapter.get_info(), adapter.features().contains(Features::SHADER_F64));
    let kind =
        if info.device_type == DeviceType::Cpu { DeviceKind::Software } else { DeviceKind::Gpu };
    Description::new(NAME, &[Precision::F32, Precision::F64][..1 + usize::from(has_f64)])
        .with_device(format!("{} on {}", info.name, info.backend), kind)
        .with_self_paced(true)
        .with_julia(true)
        .with_highest_power(*mandel_core::limits::POWER.end())
}
