//! Stand-ins for devices: they need no core, and take as long as they are told to.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use mandel::{Backend, Batch, Description, Escape, Field, Precision, Result, Samples};

/// Copies its results from the field of the whole view, and sleeps for the time that they would take.
pub(crate) struct Paced {
    pub(crate) field: Arc<Field>,
    /// The time for the whole view.
    pub(crate) whole: Duration,
    /// The samples that it has finished.
    pub(crate) done: Arc<AtomicU64>,
    work: f64,
}

fn work(escapes: &[Escape]) -> f64 {
    let some = escapes.iter().step_by(257).map(|escape| (escape.count() + 20) as f64);
    escapes.len() as f64 / some.len() as f64 * some.sum::<f64>()
}

impl Paced {
    pub(crate) fn new(field: &Arc<Field>, whole: Duration) -> Self {
        Self { field: Arc::clone(field), whole, done: Arc::default(), work: work(field.escapes()) }
    }
}

impl Backend for Paced {
    fn describe(&self) -> Description {
        Description::new("paced", &[Precision::F64]).with_self_paced(true)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        let (start, Samples::Pixels { region, .. }) = (Instant::now(), batch.samples()) else {
            panic!("it has only views");
        };
        let rows = self.field.rows().skip(region.y() as usize);
        for (to, row) in out.chunks_mut(region.width() as usize).zip(rows) {
            to.copy_from_slice(&row[region.x() as usize..][..to.len()]);
        }
        let end = start + self.whole.mul_f64(work(out) / self.work);
        // A real device, too, looks up only between launches.
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            batch.check()?;
            std::thread::sleep(left.min(Duration::from_millis(15)));
        }
        self.done.fetch_add(out.len() as u64, Ordering::Relaxed);
        Ok(())
    }
}
