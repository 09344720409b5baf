//! How much work a launch may have.
//!
//! A display's watchdog kills a launch after about two seconds, and cancellation waits for one. So
//! launches start small and grow with the speed that the device has proved: only points that ran
//! through a whole launch count as proof, so the bound holds even if no point escapes early.

use std::time::Duration;

use crate::device::Limits;

/// The time that a launch should stay within.
const TARGET: Duration = Duration::from_millis(15);
/// A multiple of every kernel's run of untested iterations. Launches are multiples of it, so that the
/// tests for a cycle keep their rhythm from one to the next.
const RUN: u64 = 24;
/// Iterations in a chunk's first launch, which decides most points of most views.
const FIRST_STEPS: u32 = 1200;
/// Iterations that the slowest lane of a busy GPU does well within the target.
const LANE_STEPS: u64 = 1 << 14;
/// The bounds of the first guess at the iterations of a launch, summed over its points.
const MIN_WORK: u64 = 1 << 18;
const MAX_FIRST_WORK: u64 = 1 << 27;
/// Points in a chunk: enough to fill any device, in 72 to 136 MB of its memory.
const MAX_POINTS: u64 = 1 << 20;
/// A chunk should fill the device this many times, or most of it idles while the slowest points finish.
const FILLS: u64 = 8;
/// The fewest iterations in a launch. A first launch this short leaves room for a chunk that fills the device,
/// and has many survivors to prove the speed. A shorter one would take as long, since loading the points dominates.
const FEWEST_STEPS: u64 = 96;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    limits: Limits,
    /// The iterations that a launch may have, summed over its points.
    work: u64,
    /// The iterations that any one point may have in a launch.
    serial: u64,
}

impl Pace {
    pub(crate) fn new(limits: Limits) -> Self {
        let work = limits.lanes.saturating_mul(LANE_STEPS).clamp(MIN_WORK, MAX_FIRST_WORK);
        Self { limits, work, serial: LANE_STEPS }
    }

    /// The number of points in the next chunk of a job with this iteration limit.
    pub(crate) fn points(&self, iterations: u64) -> u64 {
        let within_budget = |steps: u64| self.work / iterations.min(steps);
        let filling = (FILLS * self.limits.lanes).min(within_budget(FEWEST_STEPS));
        let points = within_budget(FIRST_STEPS.into()).max(filling);
        points.min(self.limits.points.into()).clamp(1, MAX_POINTS)
    }

    /// The iterations of the next launch, for `count` points that have had `done` of `limit`. A launch at
    /// most triples `done`, so that the decided points are dropped often enough.
    pub(crate) fn steps(&self, count: u32, done: u32, limit: u32) -> u32 {
        let affordable = (self.work / u64::from(count)).min(self.serial).max(FEWEST_STEPS);
        let wanted = (2 * u64::from(done)).max(FIRST_STEPS.into());
        ((wanted.min(affordable) / RUN * RUN).min(self.limits.steps.into()) as u32)
            .min(limit - done)
    }

    /// Learns from a launch of `steps` iterations that took `time`.
    pub(crate) fn record(&mut self, steps: u32, survivors: u32, time: Duration) {
        if time > 4 * TARGET {
            self.work = (self.work / 2).max(MIN_WORK);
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
    fn a_long_wait_for_each_launch_does_not_shrink_them_to_nothing() {
        let mut pace = Pace::new(Limits { lanes: 1 << 17, ..LIMITS });
        let count = pace.points(1000) as u32;
        for done in 0..30 {
            let steps = pace.steps(count, done, u32::MAX);
            assert!(u64::from(steps) >= FEWEST_STEPS && u64::from(steps) % RUN == 0, "{steps}");
            pace.record(steps, count, 5 * TARGET);
        }
    }

    #[test]
    fn points_that_escape_at_once_prove_no_speed() {
        let mut pace = Pace::new(LIMITS);
        let before = pace.points(1000);
        pace.record(FIRST_STEPS, 0, Duration::from_micros(1));
        assert_eq!(pace.points(1000), before);
    }

    /// Takes a 4K view through a modelled device, where `alive` is the share of points that outlive a
    /// count. Returns the chunks, the seconds of the longest launch, and the share of the time in use.
    fn model(lanes: u64, per_second: f64, alive: impl Fn(u32) -> f64) -> (u64, f64, f64) {
        const LIMIT: u32 = 10_000;
        const LATENCY: f64 = 20e-6;
        let mut pace = Pace::new(Limits { lanes, ..LIMITS });
        let points = pace.points(LIMIT.into());
        let (chunks, mut longest, mut total, mut useful) =
            ((3840 * 2160_u64).div_ceil(points), 0.0, 0.0, 0.0);
        for _ in 0..chunks {
            let (mut count, mut done) = (points as u32, 0);
            while count > 0 && done < LIMIT {
                let steps = pace.steps(count, done, LIMIT);
                let work = points as f64 * (done..done + steps).map(&alive).sum::<f64>();
                let seconds = LATENCY + work.max(f64::from(steps) * lanes as f64) / per_second;
                done += steps;
                count = (points as f64 * alive(done)) as u32;
                pace.record(steps, count, Duration::from_secs_f64(seconds));
                (longest, total, useful) =
                    (seconds.max(longest), total + seconds, useful + work / per_second);
            }
        }
        (chunks, longest, useful / total)
    }

    /// A median count of 100, and a long tail.
    fn typical(count: u32) -> f64 {
        1.0 / (1.0 + (f64::from(count) / 100.0).powi(2))
    }

    #[test]
    fn a_large_gpu_gets_a_typical_view_in_few_chunks() {
        let (chunks, longest, _) = model(221_184, 1.2e12, typical);
        assert!(chunks <= 8 && longest < TARGET.as_secs_f64(), "{chunks} chunks, {longest} s");
    }

    #[test]
    fn a_slow_gpu_that_claims_many_lanes_stays_far_from_its_watchdog() {
        for (lanes, per_second) in [(2048, 2e8), (49_152, 1e9), (221_184, 2e10)] {
            for alive in [typical, |_| 1.0] {
                let (_, longest, in_use) = model(lanes, per_second, alive);
                assert!(longest < 0.3, "{lanes} lanes: {longest} s");
                assert!(alive(500) < 1.0 || in_use > 0.9, "{lanes} lanes: {in_use} in use");
            }
        }
    }
}
