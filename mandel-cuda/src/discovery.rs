//! Finding the devices.

use cust::CudaFlags;
use cust::device::{Device, DeviceAttribute};
use cust::error::CudaResult;
use mandel_core::{Card, DeviceKind, Error, PciAddress, Precision, Result};
use mandel_gpu::Candidate;

use crate::device::CudaDevice;
use crate::{NAME, status};

const ADVICE: &str = "it needs an NVIDIA GPU and its driver";
/// The least major compute capability. The PTX is compiled for `sm_50`.
const MIN_CAPABILITY: u32 = 5;

pub(crate) struct Found {
    device: Device,
    /// The major and the minor number of its compute capability.
    capability: (u32, u32),
    pub(crate) candidate: Candidate<CudaDevice>,
}

impl Found {
    pub(crate) fn open(&self) -> Result<CudaDevice> {
        CudaDevice::open(self.device)
    }
}

/// The devices that can run the PTX, in the driver's order. The list is not kept, since it would keep the
/// context of a device that was tried, and its memory.
pub(crate) fn devices() -> Result<Vec<Found>> {
    let unavailable = |reason: String| Err(Error::unavailable(NAME, reason));
    #[cfg(dynamic)]
    if let Err(failure) = &*crate::loader::LIBRARY {
        return unavailable(failure.explain("the CUDA driver", ADVICE));
    }
    let is_usable = |found: &Found| found.capability.0 >= MIN_CAPABILITY;
    match discover() {
        Ok(all) if all.is_empty() => unavailable(format!("the driver finds no device; {ADVICE}")),
        Ok(all) if !all.iter().any(is_usable) => {
            let explain = |found: &Found| {
                let (major, minor) = found.capability;
                format!("{} has {major}.{minor}", found.candidate.untried().device())
            };
            let old = all.iter().map(explain).collect::<Vec<_>>().join(", ");
            unavailable(format!(
                "it needs compute capability {MIN_CAPABILITY}.0 or later, and {old}"
            ))
        }
        Ok(all) => Ok(all.into_iter().filter(is_usable).collect()),
        Err(error) => unavailable(format!("the driver reports {}", status::explain(error))),
    }
}

fn discover() -> CudaResult<Vec<Found>> {
    cust::init(CudaFlags::empty())?;
    Device::devices()?.map(|device: CudaResult<Device>| examine(device?)).collect()
}

fn examine(device: Device) -> CudaResult<Found> {
    let attribute = |what: DeviceAttribute| device.get_attribute(what).map(|value| value as u32);
    let capability = (
        attribute(DeviceAttribute::ComputeCapabilityMajor)?,
        attribute(DeviceAttribute::ComputeCapabilityMinor)?,
    );
    let pci_address = || {
        Some(PciAddress {
            domain: attribute(DeviceAttribute::PciDomainId).ok(),
            bus: attribute(DeviceAttribute::PciBusId).ok()?,
            device: attribute(DeviceAttribute::PciDeviceId).ok()?,
        })
    };
    let card = Card { name: device.name()?, pci_address: pci_address(), ..Card::default() };
    let precisions = [Precision::F32, Precision::F64, Precision::Deep];
    let description = mandel_gpu::describe(NAME, card.name.clone(), DeviceKind::Gpu, &precisions);
    Ok(Found { device, capability, candidate: Candidate::new(description.with_card(card)) })
}
