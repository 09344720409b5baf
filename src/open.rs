//! Opening a back end that is chosen at run time.

use mandel_core::{Backend, Result};

use crate::auto::Auto;
use crate::kind::BackendKind;
use crate::options::BackendOptions;

impl BackendKind {
    /// Opens it with the default options.
    pub fn open(self) -> Result<Box<dyn Backend>> {
        self.open_with(&BackendOptions::default())
    }

    /// Opens it, ignoring the options that are for other kinds. A named back end never falls back
    /// to another.
    pub fn open_with(self, options: &BackendOptions) -> Result<Box<dyn Backend>> {
        match self {
            Self::Auto => Ok(Box::new(Auto::with_options(options)?)),
            Self::All => Ok(Box::new(Auto::with_all_devices(options)?)),
            named => named.open_named(options),
        }
    }
}
