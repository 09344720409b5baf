//! The teams of `auto` and `all`.

use std::collections::HashMap;

use mandel_core::{Backend, Description, DeviceKind};
use mandel_cpu::Cpu;

use crate::kind::BackendKind;
use crate::options::BackendOptions;

/// The interfaces, the fastest first.
const INTERFACES: [BackendKind; 3] = [BackendKind::Cuda, BackendKind::OpenCl, BackendKind::Wgpu];

/// Every exact device but the CPU, software too. They share the orbits of `cpu`.
pub(crate) fn all(
    cpu: &Cpu,
    options: &BackendOptions,
) -> mandel_core::Result<Vec<Box<dyn Backend>>> {
    let mut opened = Vec::new();
    for (kind, index, _) in found() {
        match open(kind, index, cpu, options) {
            Ok(backend) => opened.extend(backend),
            Err(error @ mandel_core::Error::Invalid { .. }) => return Err(error),
            Err(_) => {}
        }
    }
    Ok(opened)
}

/// The real GPUs that are exact, each through the first interface on which it is.
pub(crate) fn gpus(cpu: &Cpu, options: &BackendOptions) -> Vec<Box<dyn Backend>> {
    once_each(found(), |kind, index| open(kind, index, cpu, options).ok().flatten())
}

fn found() -> impl Iterator<Item = (BackendKind, usize, Description)> {
    INTERFACES.into_iter().flat_map(|kind| {
        let devices = kind.untried_devices().unwrap_or_default().into_iter();
        devices.enumerate().map(move |(index, description)| (kind, index, description))
    })
}

/// `None` if it is not exact.
fn open(
    kind: BackendKind,
    index: usize,
    cpu: &Cpu,
    options: &BackendOptions,
) -> mandel_core::Result<Option<Box<dyn Backend>>> {
    let backend =
        kind.open_sharing_orbits(cpu, &BackendOptions { device: index.into(), ..options.clone() })?;
    Ok(backend.describe().is_exact().then_some(backend))
}

/// Opens the real GPUs. Each is described as "NAME on PLATFORM", and one that is open through another
/// interface or platform is known by its name.
fn once_each<B>(
    found: impl Iterator<Item = (BackendKind, usize, Description)>,
    open: impl Fn(BackendKind, usize) -> Option<B>,
) -> Vec<B> {
    let (mut opened, mut taken) = (Vec::new(), HashMap::new());
    for (kind, index, description) in found.filter(|found| found.2.kind() == DeviceKind::Gpu) {
        let (name, platform) =
            description.device().split_once(" on ").unwrap_or((description.device(), ""));
        let route = (kind, platform.to_owned());
        if taken.get(name).is_none_or(|first| *first == route)
            && let Some(backend) = open(kind, index)
        {
            opened.push(backend);
            taken.insert(name.to_owned(), route);
        }
    }
    opened
}

#[cfg(test)]
mod tests {
    use BackendKind::{Cuda, OpenCl, Wgpu};
    use DeviceKind::{Gpu, Software};

    use super::*;

    #[test]
    fn each_real_gpu_is_opened_once_through_the_first_interface_that_works() {
        let found = [
            (Cuda, 0, "A", Gpu),
            (Cuda, 1, "A", Gpu),
            (OpenCl, 0, "A on its platform", Gpu),
            (OpenCl, 1, "B on its platform", Gpu),
            (OpenCl, 2, "C on PoCL", Software),
            (Wgpu, 0, "B on Vulkan", Gpu),
            (Wgpu, 1, "B on DX12", Gpu),
        ];
        let found = found.into_iter().map(|(kind, index, name, device)| {
            (kind, index, Description::new("x", &[]).with_device(name, device))
        });
        let opened = once_each(found, |kind, index| (kind != OpenCl).then_some((kind, index)));
        assert_eq!(opened, [(Cuda, 0), (Cuda, 1), (Wgpu, 0)]);
    }
}
