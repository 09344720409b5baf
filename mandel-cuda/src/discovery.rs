//! Finding the devices.

use cust::CudaFlags;
use cust::device::Device;
use cust::error::CudaResult;
use mandel_core::{Description, DeviceKind, Error, Precision, Result, gpu};

use crate::{NAME, status};

const ADVICE: &str = "it needs an NVIDIA GPU and its driver";

/// The devices, in the driver's order.
pub(crate) fn devices() -> Result<Vec<(Device, Description)>> {
    let unavailable = |reason: String| Err(Error::unavailable(NAME, reason));
    #[cfg(dynamic)]
    if let Err(failure) = &*crate::loader::LIBRARY {
        return unavailable(failure.explain("the CUDA driver", ADVICE));
    }
    match discover() {
        Ok(devices) if devices.is_empty() => {
            unavailable(format!("the driver finds no device; {ADVICE}"))
        }
        Ok(devices) => Ok(devices),
        Err(error) => unavailable(format!("the driver reports {}", status::explain(error))),
    }
}

fn discover() -> CudaResult<Vec<(Device, Description)>> {
    cust::init(CudaFlags::empty())?;
    let describe = |device: CudaResult<Device>| {
        let precisions = [Precision::F32, Precision::F64, Precision::Deep];
        Ok((device?, gpu::describe(NAME, device?.name()?, DeviceKind::Gpu, &precisions)))
    };
    Device::devices()?.map(describe).collect()
}
