//! Timing a back end, for `compare`, `bench` and `tune`.

use std::time::{Duration, Instant};

use mandel::{Agreement, Backend, Field, Job, Region, Scene};

/// A quick job is repeated for `MEASURE_FOR`, but at most `MAX_RUNS` times, and the best time
/// counts.
const MEASURE_FOR: Duration = Duration::from_millis(300);
const MAX_RUNS: usize = 5;

/// Computes the scene, with one sample a pixel, and returns the time that took.
pub(crate) fn compute(
    backend: &dyn Backend,
    scene: &Scene,
    field: &mut Field,
) -> mandel::Result<Duration> {
    let start = Instant::now();
    backend.compute_into(&Job::view(scene.viewport(), scene.effective_params()), field)?;
    Ok(start.elapsed())
}

/// Computes one pixel, so that compiling the kernel does not count as computing time.
pub(crate) fn warm_up(backend: &dyn Backend, scene: &Scene) -> mandel::Result<()> {
    let params = scene.effective_params().with_iterations(1)?;
    backend.compute(&Job::region(scene.viewport(), Region::new(0, 0, 1, 1), params)).map(drop)
}

/// The scene's field, and the best time for it.
pub(crate) fn measure(backend: &dyn Backend, scene: &Scene) -> mandel::Result<(Field, Duration)> {
    warm_up(backend, scene)?;
    let (mut field, mut times) = (Field::new(), Vec::new());
    while times.len() < MAX_RUNS && times.iter().sum::<Duration>() < MEASURE_FOR {
        times.push(compute(backend, scene, &mut field)?);
    }
    Ok((field, times.into_iter().min().unwrap_or_default()))
}

/// Whether a back end's results are as near to the CPU's as it promises.
pub(crate) fn is_acceptable(backend: &dyn Backend, agreement: &Agreement) -> bool {
    agreement.is_exact() || (!backend.describe().is_exact() && agreement.is_close())
}
