//! Trusting a device only after trying it.

use std::sync::Mutex;

use super::device::Device;
use super::driver::{Driver, Task};
use crate::reference::Reference;
use crate::sync::lock;
use crate::{
    Backend, Batch, Description, DeviceKind, Escape, Formula, Job, Params, Precision, Result,
    Viewport, limits,
};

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
        .with_distance(true)
        .with_scattered_pixels(true)
        .with_julia(true)
        .with_highest_power(*limits::POWER.end())
}

/// A device that was found. It is tried once, and what was opened for that serves its first user.
#[derive(Debug)]
pub struct Candidate<D: Device> {
    untried: Description,
    powers: &'static [u32],
    /// Whether it is exact, and the driver that is not yet taken.
    outcome: Mutex<Option<(bool, Option<Driver<D>>)>>,
}

impl<D: Device> Candidate<D> {
    /// One that will be tried with these `powers`.
    pub fn new(untried: Description, powers: &'static [u32]) -> Self {
        Self { untried, powers, outcome: Mutex::new(None) }
    }

    /// What is known without opening it, which is all but whether it is exact.
    pub fn untried(&self) -> &Description {
        &self.untried
    }

    /// Its description. One that does not `open` is not exact.
    pub fn describe(&self, open: impl Fn() -> Result<D>) -> Description {
        let is_exact = self.tried(open, |is_exact, _| is_exact);
        self.untried.clone().with_exact(is_exact.unwrap_or(false))
    }

    /// A driver of the caller's own, and its description.
    pub fn open(&self, open: impl Fn() -> Result<D>) -> Result<(Driver<D>, Description)> {
        let (is_exact, spare) = self.tried(&open, |is_exact, spare| (is_exact, spare.take()))?;
        let driver = spare.map_or_else(|| open().map(Driver::new), Ok)?;
        Ok((driver, self.untried.clone().with_exact(is_exact)))
    }

    fn tried<T>(
        &self,
        open: impl Fn() -> Result<D>,
        then: impl FnOnce(bool, &mut Option<Driver<D>>) -> T,
    ) -> Result<T> {
        let mut outcome = lock(&self.outcome);
        let (is_exact, spare) = match &mut *outcome {
            Some(known) => known,
            unknown => {
                let driver = Driver::new(open()?);
                let is_exact = matches_reference(&Bare(&driver, &self.untried), self.powers)?;
                unknown.insert((is_exact, Some(driver)))
            }
        };
        Ok(then(*is_exact, spare))
    }
}

struct Bare<'a, D: Device>(&'a Driver<D>, &'a Description);

impl<D: Device> Backend for Bare<'_, D> {
    fn describe(&self) -> Description {
        self.1.clone()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.0.run(Task { batch, shortcuts: true, table: None }, out, &mut [])
    }
}

/// Tries rotated, chaotic views, in which any rounding that differs changes many norms.
fn matches_reference(backend: &dyn Backend, powers: &[u32]) -> Result<bool> {
    for &power in powers {
        let formula = Formula::MANDELBROT.with_power(power)?;
        let view = match power {
            2 => Viewport::new((-0.7435, 0.1315), 0.01, 16, 16)?,
            _ => formula.whole_view(24, 24)?,
        };
        let (view, params) = (view.with_rotation(17.0)?, Params::new(400)?.with_formula(formula));
        for precision in [Precision::F32, Precision::F64] {
            let job = Job::view(&view, params.with_precision(precision));
            if backend.describe().supports(precision)
                && backend.compute(&job)? != Reference.compute(&job)?
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Complex, reference};

    /// Rounds each point as a device with no fused operation might.
    struct Sloppy;

    impl Backend for Sloppy {
        fn describe(&self) -> Description {
            Description::new("sloppy", &[Precision::F64])
        }

        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            for (c, result) in batch.points::<f64>().zip(out) {
                *result = reference::escape(Complex::new(c.re.next_up(), c.im), batch.params());
            }
            Ok(())
        }
    }

    #[test]
    fn an_error_in_the_last_place_fails_the_trial() {
        assert!(matches_reference(&Reference, &[2, 7]).unwrap());
        assert!(!matches_reference(&Sloppy, &[2]).unwrap());
    }
}
