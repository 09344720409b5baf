//! `mandel compare`.

use mandel::{Agreement, Error};

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use crate::terminal::{self, duration, row};
use crate::timing::{is_acceptable, measure};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let scene = args.picture.settled(mandel::Scene::default())?;
    let backends = args.engine.open_all()?;
    let (cpu, scene) = (&*backends[0], engine::choose_precision(&scene, &*backends[0]));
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
        let is_right = is_acceptable(backend, &agreement);
        let verdict = match (agreement.is_exact(), is_right) {
            _ if index == 0 => "reference",
            (true, _) => "identical",
            (_, true) => "inexact, close",
            _ => "WRONG",
        };
        wrong.extend((!is_right).then(|| description.to_string()));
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
