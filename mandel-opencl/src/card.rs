//! Finding out which physical card a device is. OpenCL has only extensions for that.

use mandel_core::{Card, PciAddress};

/// Four words: the domain, the bus, the device and the function.
const PCI_BUS_INFO_KHR: u32 = 0x410F;
/// Sixteen bytes.
const UUID_KHR: u32 = 0x106A;
/// 24 bytes. The first word is 1 for PCI Express, and the last three bytes are the bus, the device and the function.
const TOPOLOGY_AMD: u32 = 0x4037;
/// One word each. The slot has the device number above three bits for the function. Old drivers lack the domain.
const PCI_BUS_ID_NV: u32 = 0x4008;
const PCI_SLOT_ID_NV: u32 = 0x4009;
const PCI_DOMAIN_ID_NV: u32 = 0x400A;

/// The card behind a device with these `extensions`. `info` is the device's `clGetDeviceInfo`.
pub(crate) fn identify(
    name: &str,
    platform: &str,
    extensions: &str,
    info: impl Fn(u32) -> Option<Vec<u8>>,
) -> Card {
    let query = |extension: &str, what: u32| {
        extensions.split_whitespace().find(|&offered| offered == extension).and_then(|_| info(what))
    };
    let standard = || {
        let bytes = query("cl_khr_pci_bus_info", PCI_BUS_INFO_KHR)?;
        Some(PciAddress {
            domain: word(&bytes, 0),
            bus: word(&bytes, 1)?,
            device: word(&bytes, 2)?,
        })
    };
    let amd = || {
        let bytes = query("cl_amd_device_attribute_query", TOPOLOGY_AMD)?;
        let (bus, device) = ((*bytes.get(21)?).into(), (*bytes.get(22)?).into());
        (word(&bytes, 0)? == 1).then_some(PciAddress { domain: None, bus, device })
    };
    let nvidia = || {
        let number = |what: u32| word(&query("cl_nv_device_attribute_query", what)?, 0);
        let (bus, slot) = (number(PCI_BUS_ID_NV)?, number(PCI_SLOT_ID_NV)?);
        Some(PciAddress { domain: number(PCI_DOMAIN_ID_NV), bus, device: slot >> 3 })
    };
    let uuid = query("cl_khr_device_uuid", UUID_KHR).and_then(|bytes| bytes.try_into().ok());
    Card {
        name: name.to_owned(),
        platform: platform.to_owned(),
        pci_address: standard().or_else(amd).or_else(nvidia),
        // A UUID of zeros would make all cards the same.
        uuid: uuid.filter(|uuid: &[u8; 16]| *uuid != [0; 16]),
    }
}

fn word(bytes: &[u8], index: usize) -> Option<u32> {
    bytes.as_chunks().0.get(index).copied().map(u32::from_ne_bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn card(extensions: &str) -> Card {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_ne_bytes()).collect();
        identify("card", "platform", extensions, |what| match what {
            0x410F => Some(words(&[1, 0x65, 2, 0])),
            0x4037 => Some([words(&[1, 0, 0, 0, 0]), vec![0, 0xc3, 4, 0]].concat()),
            0x4008 => Some(words(&[0x17])),
            0x4009 => Some(words(&[5 << 3])),
            0x106A => Some(vec![7; 16]),
            _ => None,
        })
    }

    #[test]
    fn each_extension_gives_its_address_and_none_is_asked_unless_offered() {
        for (extensions, domain, bus, device) in [
            ("cl_amd_device_attribute_query cl_khr_pci_bus_info", Some(1), 0x65, 2),
            ("cl_khr_fp64 cl_amd_device_attribute_query", None, 0xc3, 4),
            ("cl_nv_device_attribute_query", None, 0x17, 5),
        ] {
            let card = card(extensions);
            assert_eq!(
                (card.pci_address, card.uuid),
                (Some(PciAddress { domain, bus, device }), None)
            );
        }
        let card = card("cl_khr_device_uuid");
        assert_eq!((card.pci_address, card.uuid), (None, Some([7; 16])));
    }
}
