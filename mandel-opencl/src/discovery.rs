//! Finding the devices.

use std::sync::LazyLock;

use mandel_core::{Description, DeviceKind, Error, Precision, Result};
use mandel_gpu::Candidate;
use ocl::enums::{DeviceInfo, DeviceInfoResult};
use ocl::flags::DeviceType;
use ocl::{Device, Platform};

use crate::device::{ClDevice, platform_count};
use crate::{NAME, card};

const ADVICE: &str = if cfg!(target_os = "linux") {
    "install your GPU maker's OpenCL driver, or PoCL (pocl-opencl-icd) for the CPU"
} else {
    "install your GPU maker's driver"
};

pub(crate) struct Found {
    platform: Platform,
    device: Device,
    pub(crate) candidate: Candidate<ClDevice>,
}

impl Found {
    pub(crate) fn open(&self) -> Result<ClDevice> {
        ClDevice::open(self.platform, self.device)
    }
}

/// The devices of all platforms. They are looked for once, since two first looks at the same time
/// crash PoCL.
pub(crate) fn devices() -> Result<&'static [Found]> {
    static FOUND: LazyLock<Result<Vec<Found>, String>> = LazyLock::new(discover);
    FOUND.as_deref().map_err(|reason| Error::unavailable(NAME, reason))
}

fn discover() -> Result<Vec<Found>, String> {
    #[cfg(dynamic)]
    if let Err(failure) = &*crate::loader::LIBRARY {
        return Err(failure.explain("the OpenCL library", ADVICE));
    }
    // With no platform, `ocl` would retry for ten seconds.
    if platform_count() == 0 {
        return Err(format!("there is no OpenCL platform; {ADVICE}"));
    }
    let platforms = ocl::core::get_platform_ids().map_err(|error| format!("{error}; {ADVICE}"))?;
    let found: Vec<Found> = Platform::list_from_core(platforms)
        .into_iter()
        .flat_map(|platform| {
            let devices = Device::list_all(platform).unwrap_or_default().into_iter();
            devices.filter_map(move |device| {
                let candidate = Candidate::new(describe(platform, device).ok()?);
                Some(Found { platform, device, candidate })
            })
        })
        .collect();
    if found.is_empty() {
        Err(format!("no OpenCL platform has a device; {ADVICE}"))
    } else {
        Ok(found)
    }
}

fn describe(platform: Platform, device: Device) -> ocl::Result<Description> {
    let extensions = device.info(DeviceInfo::Extensions)?.to_string();
    let precisions: &[Precision] = if extensions.contains("cl_khr_fp64") {
        &[Precision::F32, Precision::F64, Precision::Deep]
    } else {
        &[Precision::F32]
    };
    let kind = match device.info(DeviceInfo::Type)? {
        DeviceInfoResult::Type(kind) => kind_of(kind),
        _ => DeviceKind::Software,
    };
    let card =
        card::identify(device.name()?.trim(), platform.name()?.trim(), &extensions, |what: u32| {
            device.info_raw(what).ok()
        });
    let name = format!("{} on {}", card.name, card.platform);
    Ok(mandel_gpu::describe(NAME, name, kind, precisions).with_card(card))
}

/// A simulator claims to be every kind of device at once, and an emulator of an FPGA an accelerator.
fn kind_of(kind: DeviceType) -> DeviceKind {
    if kind - DeviceType::DEFAULT == DeviceType::GPU {
        DeviceKind::Gpu
    } else {
        DeviceKind::Software
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_gpu_is_a_gpu() {
        assert_eq!(kind_of(DeviceType::GPU | DeviceType::DEFAULT), DeviceKind::Gpu);
        for other in
            [DeviceType::ACCELERATOR, DeviceType::CUSTOM, DeviceType::GPU | DeviceType::CPU]
        {
            assert_eq!(kind_of(other), DeviceKind::Software);
        }
    }
}
