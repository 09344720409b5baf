//! `mandel bench`.

use std::time::Duration;

use mandel::{Agreement, Backend, Error, Field, Scene, Viewport, Zoom};

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use crate::terminal::{self, duration, row};
use crate::timing::{compute, is_acceptable, warm_up};
use crate::zoom::START_SPAN;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The number of frames
    #[arg(long, value_name = "N", default_value_t = 60)]
    frames: u32,
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// Where the automatic zoom ends: a spiral in the seahorse valley, still within reach of `f64`.
pub(crate) fn default_target() -> mandel::Result<Scene> {
    Scene::new(Viewport::new(("-0.743643887037151", "0.131825904205330"), "3e-10", 640, 360)?)
        .with_iterations(5000)
}

#[derive(Default)]
struct Tally {
    frames: u32,
    time: Duration,
    /// The iterations that the plain loop would have needed, so that a shortcut counts as speed.
    iterations: u128,
    is_wrong: bool,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let target = args.picture.settled(default_target()?)?;
    let zoom = Zoom::new(target, START_SPAN)?.with_frames(args.frames)?;
    let backends = args.engine.open_all()?;
    let tallies = tally(&backends, &zoom)?;
    let mut rows =
        vec![row([&"backend", &"frames", &"time", &"frames/s", &"iterations/s", &"device"])];
    let mut objects = Vec::new();
    for (backend, Tally { frames, time, iterations, is_wrong }) in
        backends.iter().map(Backend::describe).zip(&tallies)
    {
        let seconds = time.as_secs_f64().max(f64::MIN_POSITIVE);
        let frame_rate = f64::from(*frames) / seconds;
        let iteration_rate = *iterations as f64 / seconds;
        let rates = (format!("{frame_rate:.1}"), format!("{iteration_rate:.3e}"));
        rows.push(row([
            &backend.name(),
            frames,
            &duration(*time),
            &rates.0,
            &rates.1,
            &backend.device(),
        ]));
        objects.push(serde_json::json!({
            "backend": backend.name(), "device": backend.device(), "frames": frames, "seconds": time.as_secs_f64(),
            "frames_per_second": frame_rate, "iterations_per_second": iteration_rate, "agrees_with_cpu": !is_wrong,
        }));
    }
    if args.json {
        terminal::print(format_args!("{:#}", serde_json::Value::Array(objects)))?;
    } else {
        terminal::print_table(&rows)?;
    }
    match backends.iter().zip(&tallies).find(|(_, tally)| tally.is_wrong) {
        Some((backend, _)) => {
            Err(Failure::other(format!("{} disagrees with the CPU", backend.describe())))
        }
        None => Ok(()),
    }
}

/// Computes each frame on each back end that has its precision. The first back end is the CPU.
fn tally(backends: &[Box<dyn Backend>], zoom: &Zoom) -> Outcome<Vec<Tally>> {
    let mut tallies: Vec<Tally> = backends.iter().map(|_| Tally::default()).collect();
    let (mut on_cpu, mut in_f32, mut field) = (Field::new(), Field::new(), Field::new());
    for index in 0..zoom.frames() {
        let frame = zoom.frame(index)?;
        for (number, (backend, tally)) in backends.iter().zip(&mut tallies).enumerate() {
            let single = engine::in_f32(&frame, backend);
            let scene = single.as_ref().unwrap_or(&frame);
            let warmed = if tally.frames == 0 { warm_up(backend, scene) } else { Ok(()) };
            match warmed.and_then(|()| compute(backend, scene, &mut field)) {
                Err(Error::Unsupported { .. }) => continue,
                time => tally.time += time?,
            }
            tally.frames += 1;
            let full = |count: u64| u128::from(if count == 0 { field.iterations() } else { count });
            tally.iterations += field.counts().map(full).sum::<u128>();
            if number == 0 {
                std::mem::swap(&mut on_cpu, &mut field);
                continue;
            }
            let expected = if single.is_some() {
                compute(&backends[0], scene, &mut in_f32).map(|_| &in_f32)?
            } else {
                &on_cpu
            };
            tally.is_wrong |=
                !is_acceptable(backend, &Agreement::between(expected.escapes(), field.escapes()));
        }
    }
    Ok(tallies)
}
