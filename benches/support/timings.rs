//! Criterion runs whose times are kept, so that a table of ratios can follow.

#[path = "table.rs"]
mod table;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
pub(crate) use table::print_table;

#[allow(dead_code, reason = "the slow benchmarks have one round")]
pub(crate) const ROUNDS: usize = 4;

pub(crate) struct Timings {
    criterion: Criterion,
    best: HashMap<String, f64>,
}

impl Timings {
    pub(crate) fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(100))
            .measurement_time(Duration::from_millis(300))
            .configure_from_args();
        Self { criterion, best: HashMap::new() }
    }

    /// Benchmarks `work` as `scene/contender`, then lets `check` see what it left in `state`. A second
    /// call adds a few runs, so that rounds of all contenders meet the same load on the machine.
    pub(crate) fn measure<S>(
        &mut self,
        (scene, contender): (&str, &str),
        mut state: S,
        work: impl Fn(&mut S),
        check: impl FnOnce(&S),
    ) {
        if let Some(best) = self.best.get_mut(&format!("{scene}/{contender}")) {
            let round = Instant::now();
            while round.elapsed() < Duration::from_millis(200) {
                let start = Instant::now();
                work(&mut state);
                *best = best.min(start.elapsed().as_secs_f64());
            }
            return check(&state);
        }
        let mut best = f64::INFINITY;
        let mut group = self.criterion.benchmark_group(scene);
        group.sampling_mode(SamplingMode::Flat).bench_function(contender, |bencher| {
            bencher.iter_custom(|runs| {
                let timed = (0..runs).map(|_| {
                    let start = Instant::now();
                    work(&mut state);
                    start.elapsed()
                });
                timed.inspect(|time| best = best.min(time.as_secs_f64())).sum()
            });
        });
        if best.is_finite() {
            check(&state);
            self.best.insert(format!("{scene}/{contender}"), best);
        }
    }

    /// The best time in seconds, which other load on the machine disturbs least; NaN if a filter
    /// left the benchmark out.
    pub(crate) fn seconds(&self, scene: &str, contender: &str) -> f64 {
        self.best.get(&format!("{scene}/{contender}")).copied().unwrap_or(f64::NAN)
    }
}
