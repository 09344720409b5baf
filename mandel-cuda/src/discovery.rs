//! Finding the devices.

use cust::CudaFlags;
use cust::device::Device;
use cust::error::CudaResult;
use mandel_core::{Description, DeviceKind, Error, Precision, Result};

use crate::NAME;

const ADVICE: &str = "it needs an NVIDIA GPU and its driver";

/// The devices, in the driver's order.
pub(crate) fn devices() -> Result<Vec<(Device, Description)>> {
    let unavailable = |reason: &str| Error::unavailable(NAME, format!("{reason}; {ADVICE}"));
    #[cfg(dynamic)]
    if let Err(failure) = &*crate::loader::LIBRARY {
        return Err(Error::unavailable(NAME, failure.explain("the CUDA driver", ADVICE)));
    }
    match discover() {
        Ok(devices) if devices.is_empty() => Err(unavailable("the driver finds no device")),
        Ok(devices) => Ok(devices),
        Err(error) => Err(unavailable(&format!("the driver does not start ({error:?})"))),
    }
}

fn discover() -> CudaResult<Vec<(Device, Description)>> {
    cust::init(CudaFlags::empty())?;
    let describe = |device: CudaResult<Device>| {
        let description =
            Description::new(NAME, &[Precision::F32, Precision::F64]).with_self_paced(true);
        Ok((device?, description.with_device(device?.name()?, DeviceKind::Gpu)))
    };
    Device::devices()?.map(describe).collect()
}
