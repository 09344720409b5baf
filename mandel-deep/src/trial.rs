//! Trusting a device's deep kernel only after trying it.
//!
//! A compiler that gets the direct kernel right can get this one wrong, since its work items branch apart. The
//! trial waits for the first deep view, so that other jobs do not pay for compiling it.

use std::sync::atomic::{AtomicBool, Ordering};

use mandel_core::gpu::{Device, Driver};
use mandel_core::{
    Backend, Batch, Control, Description, Error, Escape, Job, Params, Precision, Result, Slope,
    Viewport,
};

use crate::{Cache, gpu, scalar};

/// Centres and spans: one so chaotic that any other rounding shows, and one with long jumps beyond the range of `f64`.
const VIEWS: [(&str, &str); 2] = [("-0.7435,0.1315", "0.01"), ("0,1", "1e-400")];
/// The pixels of the deep one escape just below this.
const LIMIT: u64 = 1200;

/// Whether a device's deep kernels have passed: the one without distances, and the one with them.
#[derive(Debug, Default)]
pub struct Trial([AtomicBool; 2]);

impl Trial {
    /// Fails if the `driver` of the back end `name` gives other bits than [`escape`](crate::escape). It is
    /// cancelled with `control`, and reports no progress.
    pub fn check<D: Device>(
        &self,
        name: &str,
        driver: &Driver<D>,
        distance: bool,
        control: &Control,
    ) -> Result<()> {
        let has_passed = &self.0[usize::from(distance)];
        if has_passed.load(Ordering::Relaxed) {
            return Ok(());
        }
        let params = Params::new(LIMIT)?.with_precision(Precision::Deep);
        for (center, span) in VIEWS {
            let view = Viewport::new(center, span, 16, 4)?.with_rotation(17.0)?;
            let job =
                Job::view(&view, params).with_distance(distance).with_control(&control.child());
            if Runner(Some(driver)).compute(&job)? != Runner::<D>(None).compute(&job)? {
                let reason =
                    "its driver computes deep views wrongly; update that, or use another back end";
                return Err(Error::device(name, reason));
            }
        }
        has_passed.store(true, Ordering::Relaxed);
        Ok(())
    }
}

/// The kernel on a device or, with none, its specification.
struct Runner<'a, D: Device>(Option<&'a Driver<D>>);

impl<D: Device> Backend for Runner<'_, D> {
    fn describe(&self) -> Description {
        Description::new("trial", &[Precision::Deep]).with_self_paced(true).with_distance(true)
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
        match self.0 {
            Some(driver) => gpu::run((driver, &Cache::default()), (batch, false), out, slopes),
            None => scalar::escape_region(batch, out, slopes),
        }
    }
}
