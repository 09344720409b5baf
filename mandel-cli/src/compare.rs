//! `mandel compare`, and the timing that `bench` and `tune` share with it.

use std::time::{Duration, Instant};

use mandel::{Agreement, Backend, Error, Field, Job, Region, Scene};

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use crate::terminal::{self, duration, row};

/// A quick job is repeated for this long, at most so often, and the best time counts.
const MEASURE_FOR: Duration = Duration::from_millis(300);
const MAX_RUNS: usize = 5;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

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

/// Has the kernel compiled, so that this does not count as computing.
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

pub(crate) fn run(args: &Args) -> Outcome {
    let scene = args.picture.settled(mandel::Scene::default())?;
    let backends = args.engine.open_all()?;
    let (cpu, scene) = (&*backends[0], engine::fit(&scene, &*backends[0]));
    let on_cpu = measure(cpu, &scene)?;
    let mut rows = vec![row([
        &"backend",
        &"precision",
        &"time",
        &"speed-up",
        &"differ",
        &"verdict",
        &"device",
    ])];
    let mut wrong = Vec::new();
    for (index, backend) in backends.iter().enumerate() {
        let (description, single) = (backend.describe(), engine::in_f32(&scene, backend));
        let expected = single.as_ref().map(|scene| measure(cpu, scene)).transpose()?;
        let (expected, cpu_time) = expected.as_ref().unwrap_or(&on_cpu);
        let scene = single.as_ref().unwrap_or(&scene);
        let (field, time) =
            match if index == 0 { Ok(on_cpu.clone()) } else { measure(backend, scene) } {
                Err(error @ Error::Unsupported { .. }) => {
                    rows.push(row([&description.name(), &format!("skipped: {error}")]));
                    continue;
                }
                other => other?,
            };
        let agreement = Agreement::between(expected.escapes(), field.escapes());
        let verdict = match (agreement.is_exact(), is_acceptable(backend, &agreement)) {
            _ if index == 0 => "reference",
            (true, _) => "identical",
            (_, true) => "inexact, close",
            _ => "WRONG",
        };
        wrong.extend((verdict == "WRONG").then(|| description.to_string()));
        let speed_up = format!("{:.2}x", cpu_time.div_duration_f64(time));
        let percent = |points: u64| 100.0 * points as f64 / agreement.points as f64;
        let differ = format!(
            "{:.4}% (counts {:.4}%)",
            percent(agreement.different),
            percent(agreement.different_counts)
        );
        rows.push(row([
            &description.name(),
            &scene.precision(),
            &duration(time),
            &speed_up,
            &differ,
            &verdict,
            &description.device(),
        ]));
    }
    terminal::print_table(&rows)?;
    if wrong.is_empty() {
        Ok(())
    } else {
        Err(Failure::other(format!("pixels differ that should not: {}", wrong.join(", "))))
    }
}
