//! Finding the devices.

use std::sync::LazyLock;

use mandel_core::{Description, DeviceKind, Error, Precision, Result};
use ocl::enums::{DeviceInfo, DeviceInfoResult};
use ocl::flags::DeviceType;
use ocl::{Device, Platform};

use crate::NAME;
use crate::device::platform_count;

const ADVICE: &str = if cfg!(target_os = "linux") {
    "install your GPU maker's OpenCL driver, or PoCL (pocl-opencl-icd) for the CPU"
} else {
    "install your GPU maker's driver"
};

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) platform: Platform,
    pub(crate) device: Device,
    pub(crate) description: Description,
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
                Some(Found { platform, device, description: describe(platform, device).ok()? })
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
    let has_f64 = device.info(DeviceInfo::Extensions)?.to_string().contains("cl_khr_fp64");
    let precisions = &[Precision::F32, Precision::F64][..1 + usize::from(has_f64)];
    // A simulator claims to be every kind of device at once.
    let kind = match device.info(DeviceInfo::Type)? {
        DeviceInfoResult::Type(kind) if !kind.contains(DeviceType::CPU) => DeviceKind::Gpu,
        _ => DeviceKind::Software,
    };
    let name = format!("{} on {}", device.name()?.trim(), platform.name()?.trim());
    Ok(Description::new(NAME, precisions)
        .with_device(name, kind)
        .with_self_paced(true)
        .with_julia(true)
        .with_highest_power(*mandel_core::limits::POWER.end()))
}
