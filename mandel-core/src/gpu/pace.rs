//! How much work a launch may have.
//!
//! A display's watchdog kills a launch after about two seconds, and cancellation waits for one. So
//! launches start small and grow with the speed that the device has proved: only points that ran
//! through a whole launch count as proof, so the bound holds even if no point escapes early.

use std::time::Duration;

use super::device::Limits;

/// The time that a launch should stay within.
const TARGET: Duration = Duration::from_millis(15);
/// Iterations in a chunk's first launch, which decides most points of most views. It is a multiple
/// of every kernel's run of untested iterations.
const FIRST_STEPS: u32 = 1200;
/// Iterations that the slowest lane of a busy GPU does well within the target.
const LANE_STEPS: u64 = 1 << 14;
/// The bounds of the first guess at a launch's iterations in all.
const FIRST_WORK: (u64, u64) = (1 << 18, 1 << 27);
/// Points in a chunk: enough to fill any device, in 56 MB of its memory.
const MAX_POINTS: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    limits: Limits,
    /// Iterations of all points together, and of any one.
    work: u64,
    serial: u64,
}

impl Pace {
    pub(super) fn new(limits: Limits) -> Self {
        let work = limits.lanes.saturating_mul(LANE_STEPS).clamp(FIRST_WORK.0, FIRST_WORK.1);
        Self { limits, work, serial: LANE_STEPS }
    }

    /// Points in the next chunk of a job with this iteration limit.
    pub(super) fn points(&self, iterations: u64) -> u64 {
        // The largest buffer has two f64 a point, after the ten constants.
        let fit = (self.limits.buffer_bytes / 16).saturating_sub(5);
        let within_budget = self.work / iterations.min(FIRST_STEPS.into());
        within_budget.min(fit).min(self.limits.points.into()).clamp(1, MAX_POINTS)
    }

    /// Iterations for `count` points that have `done` behind them. They at most triple in a
    /// launch, so that the decided points are dropped often enough.
    pub(super) fn steps(&self, count: u32, done: u32, limit: u32) -> u32 {
        let affordable =
            (self.work / u64::from(count)).min(self.serial).min(self.limits.steps.into());
        let wanted = (2 * u64::from(done)).max(FIRST_STEPS.into());
        (wanted.min(affordable).max(1) as u32).min(limit - done)
    }

    /// Learns from a launch of `steps` iterations that took `time`.
    pub(super) fn record(&mut self, steps: u32, survivors: u32, time: Duration) {
        if time > 4 * TARGET {
            self.work = (self.work / 2).max(FIRST_WORK.0);
            self.serial = (self.serial / 2).max(FIRST_STEPS.into());
        } else if survivors > 0 {
            let scale = TARGET.div_duration_f64(time).min(4.0);
            self.work = self.work.max((f64::from(survivors) * f64::from(steps) * scale) as u64);
            self.serial = self.serial.max((f64::from(steps) * scale) as u64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits =
        Limits { buffer_bytes: 1 << 30, points: u32::MAX, steps: u32::MAX, lanes: 2048 };

    #[test]
    fn launches_inside_the_set_stay_short_on_slow_and_fast_devices() {
        for (per_second, lane_per_second) in [(1e9, 2e6), (1e12, 5e7)] {
            for count in [1, 1000, u32::MAX] {
                let mut pace = Pace::new(LIMITS);
                let (count, mut done) = (count.min(pace.points(100_000_000) as u32), 0);
                for _ in 0..200 {
                    let steps = pace.steps(count, done, u32::MAX);
                    let seconds = f64::from(steps)
                        * f64::max(f64::from(count) / per_second, 1.0 / lane_per_second);
                    assert!(seconds < 0.05, "{count} points for {steps} steps take {seconds} s");
                    pace.record(steps, count, Duration::from_secs_f64(seconds));
                    done += steps;
                }
                assert!(done > 200 * FIRST_STEPS / 2);
            }
        }
    }

    #[test]
    fn points_that_escape_at_once_prove_no_speed() {
        let mut pace = Pace::new(LIMITS);
        let before = pace.points(1000);
        pace.record(FIRST_STEPS, 0, Duration::from_micros(1));
        assert_eq!(pace.points(1000), before);
    }

    #[test]
    fn a_chunk_fits_the_largest_buffer() {
        assert_eq!(Pace::new(Limits { buffer_bytes: 1600, ..LIMITS }).points(1000), 95);
    }
}
