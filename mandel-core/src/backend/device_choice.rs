//! Picking one of a back end's devices.

use std::convert::Infallible;
use std::str::FromStr;

use crate::backend::{Description, DeviceKind};
use crate::error::{Error, Result};

/// Which of a back end's devices to use. It converts from an index and from text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceChoice {
    /// The first real GPU, or else the first device.
    #[default]
    Best,
    /// A place in the back end's list of devices, from 0.
    Index(usize),
    /// The first device whose name contains this, in either case.
    Name(String),
}

impl DeviceChoice {
    /// The index of the chosen device among `devices`.
    ///
    /// # Errors
    ///
    /// Fails if no device matches. The error lists the devices.
    pub fn pick<'a>(&self, devices: impl IntoIterator<Item = &'a Description>) -> Result<usize> {
        let devices: Vec<&Description> = devices.into_iter().collect();
        let (found, wanted) = match self {
            Self::Best => (
                devices.iter().position(|d| d.kind() == DeviceKind::Gpu).or(Some(0)),
                "0".to_owned(),
            ),
            Self::Index(index) => (Some(*index), index.to_string()),
            Self::Name(name) => {
                let is_named =
                    |d: &&Description| d.device().to_lowercase().contains(&name.to_lowercase());
                (devices.iter().position(is_named), name.clone())
            }
        };
        found.filter(|&index| index < devices.len()).ok_or_else(|| {
            let list: Vec<String> =
                devices.iter().zip(0..).map(|(d, i)| format!("{i}: {}", d.device())).collect();
            Error::invalid("device", wanted, format!("the devices are {}", list.join("; ")))
        })
    }
}

impl From<usize> for DeviceChoice {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

/// A number is an index, and anything else a name.
impl From<&str> for DeviceChoice {
    fn from(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Index)
    }
}

impl FromStr for DeviceChoice {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(text.into())
    }
}
