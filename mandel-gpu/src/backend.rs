//! The back end that `OpenCl`, `Cuda` and `Wgpu` each wrap.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use mandel_core::{Backend, Batch, Control, Description, Error, Escape, Result, Slope};
use mandel_deep::Cache;

use crate::device::Device;
use crate::driver::{Driver, Request, Settings};
use crate::trial::{self, Part, Verdict};

/// A back end on one [`Device`]. It tries each part of the kernels before the first batch that needs it.
pub struct Gpu<D: Device> {
    driver: Driver<D>,
    description: Description,
    settings: Settings,
    /// The verdicts so far. The lock is held during a trial, so that no part is tried twice.
    verdicts: Mutex<HashMap<Part, Verdict>>,
}

impl<D: Device> Gpu<D> {
    /// Takes charge of `device`, and tries nothing yet. If `description` says that the device is exact,
    /// its trials demand every bit; otherwise they allow for other rounding.
    pub fn new(device: D, description: Description) -> Self {
        let (driver, settings) = (Driver::new(device), Settings::default());
        Self { driver, description, settings, verdicts: Mutex::default() }
    }

    /// Tries `parts` in order, and describes the device as inexact if one of them rounds differently.
    /// It fails if one is wrong by more than rounding.
    pub(crate) fn judged_by(mut self, parts: &[Part], control: &Control) -> Result<Self> {
        for &part in parts {
            match self.verdict(part, control)? {
                Verdict::Exact => {}
                Verdict::Close => {
                    self.description = self.description.with_exact(false);
                    break;
                }
                Verdict::Wrong => return Err(self.failed_trial(part)),
            }
        }
        Ok(self)
    }

    /// Fails unless the device is exact. It is for an interface that prescribes the rounding of every operation.
    pub fn require_exact(self) -> Result<Self> {
        match self.description.is_exact() {
            true => Ok(self),
            false => Err(self.failed_trial(Part::usual(&self.description))),
        }
    }

    /// Changes the device's own settings, and forgets what was learnt of its speed.
    pub fn configure<T>(&mut self, change: impl FnOnce(&mut D) -> T) -> T {
        self.driver.configure(change)
    }

    /// Switches the exact shortcuts on or off.
    pub fn set_shortcuts(&mut self, shortcuts: bool) {
        self.settings.shortcuts = shortcuts;
    }

    /// Keeps reference orbits in `orbits`, and computes them on at most `threads` threads if that is given.
    pub fn set_orbits(&mut self, orbits: Arc<Cache>, threads: Option<usize>) {
        (self.settings.orbits, self.settings.orbit_threads) = (orbits, threads);
    }

    /// The verdict on `part`. A trial that is cancelled or meets an error leaves none, and runs again next time.
    fn verdict(&self, part: Part, control: &Control) -> Result<Verdict> {
        let mut verdicts = control.lock(&self.verdicts)?;
        if let Some(&known) = verdicts.get(&part) {
            return Ok(known);
        }
        let verdict = trial::judge(&Untried(self), part, control)?;
        verdicts.insert(part, verdict);
        Ok(verdict)
    }

    fn failed_trial(&self, part: Part) -> Error {
        let message = format!(
            "in a trial, {} gave wrong results for {part}; update its driver, or use another back end",
            self.description.device()
        );
        Error::device(self.description.name(), message)
    }
}

impl<D: Device> Backend for Gpu<D> {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        let request = Request::new(batch, !slopes.is_empty());
        let part = Part::of(&request);
        let required = if self.description.is_exact() { Verdict::Exact } else { Verdict::Close };
        if self.verdict(part, batch.control())? < required {
            return Err(self.failed_trial(part));
        }
        self.driver.run(request, &self.settings, out, slopes)
    }
}

impl<D: Device> std::fmt::Debug for Gpu<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gpu").field("description", &self.description).finish_non_exhaustive()
    }
}

/// A device as its trial drives it: in short launches, and with reference orbits of its own, so that it
/// pushes none of the user's out of the cache.
struct Untried<'a, D: Device>(&'a Gpu<D>);

impl<D: Device> Backend for Untried<'_, D> {
    fn describe(&self) -> Description {
        self.0.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        let settings = Settings {
            orbit_threads: Some(1),
            max_steps: trial::LAUNCH_STEPS,
            ..Settings::default()
        };
        self.0.driver.run(Request::new(batch, !slopes.is_empty()), &settings, out, slopes)
    }
}
