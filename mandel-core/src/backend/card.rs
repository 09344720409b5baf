//! Recognising one graphics card behind several drivers, which may each call it by another name.

/// What a driver tells about the physical card behind one of its devices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Card {
    /// The driver's name for the card.
    pub name: String,
    /// The OpenCL platform or the graphics API that offers the card. CUDA has none.
    pub platform: String,
    /// Its place on the PCI bus, if the driver tells it.
    pub pci_address: Option<PciAddress>,
    /// Its UUID, if the driver tells it.
    pub uuid: Option<[u8; 16]>,
}

/// A slot on the PCI bus. The function number is left out, since CUDA does not tell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PciAddress {
    /// The domain, which the vendors' own OpenCL queries may lack.
    pub domain: Option<u32>,
    /// The bus number.
    pub bus: u32,
    /// The device number on that bus.
    pub device: u32,
}

impl Card {
    /// Whether two drivers mean the same card. The first of the PCI address, the UUID and the name that
    /// both of them tell decides.
    pub fn is_same(&self, other: &Self) -> bool {
        if let Some((a, b)) = self.pci_address.zip(other.pci_address) {
            a.bus == b.bus
                && a.device == b.device
                && a.domain.zip(b.domain).is_none_or(|(a, b)| a == b)
        } else if let Some((a, b)) = self.uuid.zip(other.uuid) {
            a == b
        } else {
            self.name == other.name
        }
    }
}
