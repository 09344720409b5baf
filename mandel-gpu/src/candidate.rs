//! A device that discovery has found, on its way to becoming a back end.

use std::sync::Mutex;

use mandel_core::{Backend, Control, Description, DeviceKind, Precision, Result, limits};

use crate::backend::Gpu;
use crate::device::Device;
use crate::trial::Part;

/// The description of a device that runs all variants of the kernels in these `precisions`.
pub fn describe(
    name: &str,
    device: String,
    kind: DeviceKind,
    precisions: &[Precision],
) -> Description {
    Description::new(name, precisions)
        .with_device(device, kind)
        .with_self_paced(true)
        .with_advice(mandel_deep::ADVICE)
        .with_distance(true)
        .with_scattered_pixels(true)
        .with_julia(true)
        .with_deep_formulas(true)
        .with_highest_power(*limits::POWER.end())
}

/// A device that was found. The first time that it is opened, a trial decides whether it is exact.
#[derive(Debug)]
pub struct Candidate<D: Device> {
    untried: Description,
    opening_parts: Vec<Part>,
    tried: Mutex<Option<Tried<D>>>,
}

#[derive(Debug)]
struct Tried<D: Device> {
    description: Description,
    /// The back end that ran the trial. Its kernels are compiled, so the first user gets it.
    spare: Option<Gpu<D>>,
}

impl<D: Device> Candidate<D> {
    /// A candidate whose opening trial is the part that most jobs need anyway.
    pub fn new(untried: Description) -> Self {
        Self { opening_parts: vec![Part::usual(&untried)], untried, tried: Mutex::new(None) }
    }

    /// Widens the opening trial to `powers` in every precision. It is for an interface that lets a correct
    /// compiler round one kernel as the CPU does and another differently.
    #[must_use]
    pub fn with_opening_powers(self, powers: &[u32]) -> Self {
        let precisions = self.untried.precisions();
        let parts = |&power: &u32| {
            precisions.iter().map(move |&precision: &Precision| Part::plain(precision, power))
        };
        Self { opening_parts: powers.iter().flat_map(parts).collect(), ..self }
    }

    /// The description before any trial, which claims that the device is exact.
    pub fn untried(&self) -> &Description {
        &self.untried
    }

    /// The description after the opening trial. A device that fails it, or does not `open`, is not exact.
    pub fn describe(&self, open: impl Fn() -> Result<D>) -> Description {
        self.after_trial(open, &Control::new(), |tried: &mut Tried<D>| tried.description.clone())
            .unwrap_or_else(|_| self.untried.clone().with_exact(false))
    }

    /// A back end of the caller's own. It fails if the opening trial does, or if `control` cancels that.
    pub fn open(&self, open: impl Fn() -> Result<D>, control: &Control) -> Result<Gpu<D>> {
        let take = |tried: &mut Tried<D>| (tried.spare.take(), tried.description.clone());
        match self.after_trial(&open, control, take)? {
            (Some(spare), _) => Ok(spare),
            (None, description) => Ok(Gpu::new(open()?, description)),
        }
    }

    fn after_trial<T>(
        &self,
        open: impl Fn() -> Result<D>,
        control: &Control,
        then: impl FnOnce(&mut Tried<D>) -> T,
    ) -> Result<T> {
        Ok(then(match &mut *control.lock(&self.tried)? {
            Some(tried) => tried,
            unknown => {
                let gpu = Gpu::new(open()?, self.untried.clone())
                    .judged_by(&self.opening_parts, control)?;
                unknown.insert(Tried { description: gpu.describe(), spare: Some(gpu) })
            }
        }))
    }
}
