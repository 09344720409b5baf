//! Choosing the devices that join the CPU in the teams of `auto` and `all`.

use mandel_core::{Backend, Card, Control, Description, DeviceKind, Error, Result};
use mandel_cpu::Cpu;

use crate::kind::BackendKind;
use crate::options::BackendOptions;

/// The interfaces, the fastest first.
const INTERFACES: [BackendKind; 3] = [BackendKind::Cuda, BackendKind::OpenCl, BackendKind::Wgpu];

/// A device as one interface lists it, before any trial.
struct Listed {
    interface: BackendKind,
    index: usize,
    description: Description,
}

/// Opens every exact device, software too. The devices share the reference orbits of `cpu`. Fails
/// if `options` are invalid for one of them.
pub(crate) fn all(cpu: &Cpu, options: &BackendOptions) -> Result<Vec<Box<dyn Backend>>> {
    once_each(list(), |device: &Listed| match device.open(cpu, options, &Control::new()) {
        Err(error) if !matches!(error, Error::Invalid { .. }) => Ok(None),
        other => other,
    })
}

/// Opens the real GPUs that are exact. They share the orbits of `cpu`. It fails only if `control` cancels it.
pub(crate) fn gpus(
    cpu: &Cpu,
    options: &BackendOptions,
    control: &Control,
) -> Result<Vec<Box<dyn Backend>>> {
    once_each(list().filter(Listed::is_gpu), |device: &Listed| {
        device.open(cpu, options, control).or_else(|_| control.check().map(|()| None))
    })
}

fn list() -> impl Iterator<Item = Listed> {
    INTERFACES.into_iter().flat_map(|interface: BackendKind| {
        let devices = interface.untried_devices().unwrap_or_default().into_iter();
        devices.enumerate().map(move |(index, description)| Listed {
            interface,
            index,
            description,
        })
    })
}

/// Opens `devices` in order, except for a card that is already open through another interface or platform.
/// `open` returns `None` for a device that is to be left out.
fn once_each<B>(
    devices: impl Iterator<Item = Listed>,
    open: impl Fn(&Listed) -> Result<Option<B>>,
) -> Result<Vec<B>> {
    let (mut backends, mut taken) = (Vec::new(), Vec::<Listed>::new());
    for device in devices {
        if !taken.iter().any(|other: &Listed| device.is_same_gpu(other))
            && let Some(backend) = open(&device)?
        {
            backends.push(backend);
            taken.push(device);
        }
    }
    Ok(backends)
}

impl Listed {
    fn is_gpu(&self) -> bool {
        self.description.kind() == DeviceKind::Gpu
    }

    /// Whether both are one real GPU. Two entries in the list of one platform never are, however alike they look.
    fn is_same_gpu(&self, other: &Self) -> bool {
        let (ours, theirs): (&Card, &Card) = (self.description.card(), other.description.card());
        let is_one_list = self.interface == other.interface && ours.platform == theirs.platform;
        self.is_gpu() && other.is_gpu() && !is_one_list && ours.is_same(theirs)
    }

    /// The back end on this device, or `None` if that is not exact.
    fn open(
        &self,
        cpu: &Cpu,
        options: &BackendOptions,
        control: &Control,
    ) -> Result<Option<Box<dyn Backend>>> {
        let options = BackendOptions { device: self.index.into(), ..options.clone() };
        let backend = self.interface.open_sharing_orbits(cpu, &options, control)?;
        Ok(backend.describe().is_exact().then_some(backend))
    }
}

#[cfg(test)]
mod tests {
    use BackendKind::{Cuda, OpenCl, Wgpu};
    use mandel_core::PciAddress;

    use super::*;

    fn named(name: &str, platform: &str) -> Card {
        Card { name: name.into(), platform: platform.into(), ..Card::default() }
    }

    fn at(name: &str, domain: Option<u32>, bus: u32) -> Card {
        Card { pci_address: Some(PciAddress { domain, bus, device: 0 }), ..named(name, "") }
    }

    /// The places in `cards` of those that join, if the ones at the places `broken` do not open.
    fn joining(kind: DeviceKind, cards: &[(BackendKind, Card)], broken: &[usize]) -> Vec<usize> {
        let devices = cards.iter().cloned().enumerate().map(|(index, (interface, card))| {
            let description = Description::new("x", &[]).with_device("", kind).with_card(card);
            Listed { interface, index, description }
        });
        once_each(devices, |device| Ok(Some(device.index).filter(|index| !broken.contains(index))))
            .unwrap()
    }

    #[test]
    fn a_card_with_two_names_joins_once_through_the_first_interface_that_works() {
        let cards = [(OpenCl, at("gfx900", None, 3)), (Wgpu, at("Radeon RX Vega", Some(0), 3))];
        assert_eq!(joining(DeviceKind::Gpu, &cards, &[]), [0]);
        assert_eq!(joining(DeviceKind::Gpu, &cards, &[0]), [1]);
    }

    #[test]
    fn two_equal_cards_both_join_even_through_different_interfaces() {
        for (domain, bus) in [(0, 2), (1, 1)] {
            let (first, second) = (at("A", Some(0), 1), at("A", Some(domain), bus));
            let cards =
                [(Cuda, first.clone()), (Cuda, second.clone()), (OpenCl, first), (OpenCl, second)];
            assert_eq!(joining(DeviceKind::Gpu, &cards, &[]), [0, 1]);
            assert_eq!(joining(DeviceKind::Gpu, &cards, &[1]), [0, 3]);
        }
    }

    #[test]
    fn without_addresses_the_uuid_decides_and_without_that_the_name() {
        let card = |name, platform, uuid| Card { uuid: Some([uuid; 16]), ..named(name, platform) };
        let cards = [
            (OpenCl, card("gfx900", "ROCm", 1)),
            (OpenCl, card("Vega", "rusticl", 1)),
            (OpenCl, card("gfx900", "rusticl", 2)),
            (Wgpu, named("B", "vulkan")),
            (Wgpu, named("B", "vulkan")),
            (Wgpu, named("B", "dx12")),
        ];
        assert_eq!(joining(DeviceKind::Gpu, &cards, &[]), [0, 2, 3, 4]);
        assert_eq!(joining(DeviceKind::Software, &cards, &[]), [0, 1, 2, 3, 4, 5]);
    }
}
