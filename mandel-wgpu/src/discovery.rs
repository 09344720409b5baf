//! Finding the adapters.

use std::sync::LazyLock;

use mandel_core::{Card, Description, DeviceKind, Error, PciAddress, Precision, Result};
use mandel_gpu::Candidate;
use wgpu::{
    Adapter, Backends, DeviceType, DownlevelFlags, Features, Instance, InstanceDescriptor,
    InstanceFlags,
};

use crate::NAME;
use crate::device::ShaderDevice;

pub(crate) struct Found {
    adapter: Adapter,
    pub(crate) candidate: Candidate<ShaderDevice>,
}

impl Found {
    pub(crate) fn open(&self) -> Result<ShaderDevice> {
        ShaderDevice::open(&self.adapter)
    }

    pub(crate) fn is_discrete(&self) -> bool {
        self.adapter.get_info().device_type == DeviceType::DiscreteGpu
    }
}

/// The adapters that can run compute shaders.
pub(crate) fn devices() -> Result<&'static [Found]> {
    static FOUND: LazyLock<Vec<Found>> = LazyLock::new(|| {
        let mut found = discover(Backends::PRIMARY);
        // OpenGL is slow to start, and would list the same GPUs again.
        if found.iter().all(|found| found.candidate.untried().kind() != DeviceKind::Gpu) {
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

fn discover(backends: Backends) -> Vec<Found> {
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
    // WGSL lets a compiler round each kernel in its own way. The power 7 has every kind of product.
    let found = |adapter: Adapter| Found {
        candidate: Candidate::new(describe(&adapter)).with_opening_powers(&[2, 7]),
        adapter,
    };
    adapters.filter(computes).map(found).collect()
}

fn describe(adapter: &Adapter) -> Description {
    let (info, has_f64) = (adapter.get_info(), adapter.features().contains(Features::SHADER_F64));
    let kind =
        if info.device_type == DeviceType::Cpu { DeviceKind::Software } else { DeviceKind::Gpu };
    let precisions: &[Precision] =
        if has_f64 { &[Precision::F32, Precision::F64] } else { &[Precision::F32] };
    let name = format!("{} on {}", info.name, info.backend);
    let card = Card {
        name: info.name,
        platform: info.backend.to_string(),
        pci_address: parse_pci_address(&info.device_pci_bus_id),
        uuid: None,
    };
    mandel_gpu::describe(NAME, name, kind, precisions).with_card(card)
}

/// Reads `domain:bus:device.function`, in hexadecimal. The text is empty if the adapter has no address.
fn parse_pci_address(text: &str) -> Option<PciAddress> {
    let mut numbers = text.split([':', '.']).map(|part: &str| u32::from_str_radix(part, 16).ok());
    Some(PciAddress {
        domain: Some(numbers.next()??),
        bus: numbers.next()??,
        device: numbers.next()??,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pci_address_is_hexadecimal_and_may_be_missing() {
        let address = PciAddress { domain: Some(1), bus: 0xc3, device: 0x10 };
        assert_eq!(parse_pci_address("0001:c3:10.0"), Some(address));
        assert_eq!(parse_pci_address(""), None);
    }
}
