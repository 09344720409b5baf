//! `mandel tune`.

use std::time::Duration;

use mandel::{BackendKind, BackendOptions, Error, Field, Scene};

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use crate::terminal::{self, duration, row};
use crate::timing::measure;

const WORK_GROUP_SIZES: [u32; 9] = [1, 4, 16, 32, 64, 128, 256, 512, 1024];
const BLOCKS: [u32; 5] = [64, 256, 1024, 4096, 16_384];
const THREADS_PER_BLOCK: [u32; 6] = [32, 64, 128, 256, 512, 1024];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let scene = args.picture.settled(mandel::Scene::default())?;
    let options = args.engine.options()?;
    let kinds = match args.engine.backend {
        BackendKind::Auto => {
            let mut kinds = vec![BackendKind::Cuda, BackendKind::OpenCl];
            kinds.retain(|kind| {
                kind.devices()
                    .inspect_err(|error| terminal::say(format_args!("note: {error}")))
                    .is_ok()
            });
            kinds
        }
        kind @ (BackendKind::Cuda | BackendKind::OpenCl) => vec![kind],
        kind => {
            return Err(Failure::usage(format!(
                "the {kind} back end has no launch shape; tune cuda or opencl"
            )));
        }
    };
    if kinds.is_empty() {
        return Err(Failure::other("there is no CUDA or OpenCL device to tune"));
    }
    kinds.into_iter().try_for_each(|kind| sweep(kind, &options, &scene))
}

/// The settings to try, each with its flags. A value that the user gave stays fixed.
fn candidates(kind: BackendKind, given: &BackendOptions) -> Vec<(String, BackendOptions)> {
    let or_all = |given: Option<u32>, all: &[u32]| given.map_or(all.to_vec(), |value| vec![value]);
    let mut options = given.clone();
    let mut candidates = Vec::new();
    if kind == BackendKind::OpenCl {
        for size in or_all(given.work_group_size, &WORK_GROUP_SIZES) {
            options.work_group_size = Some(size);
            candidates.push((format!("--work-group-size {size}"), options.clone()));
        }
        return candidates;
    }
    for blocks in or_all(given.blocks, &BLOCKS) {
        for threads in or_all(given.threads_per_block, &THREADS_PER_BLOCK) {
            (options.blocks, options.threads_per_block) = (Some(blocks), Some(threads));
            candidates.push((
                format!("--blocks {blocks} --threads-per-block {threads}"),
                options.clone(),
            ));
        }
    }
    candidates
}

fn sweep(kind: BackendKind, options: &BackendOptions, scene: &Scene) -> Outcome {
    let default = kind.open_with(options)?;
    let scene = engine::choose_precision(scene, &default);
    terminal::print(default.describe())?;
    let (expected, default_time): (Field, Duration) = measure(&default, &scene)?;
    let mut times = vec![("(default)".to_owned(), default_time)];
    for (flags, options) in candidates(kind, options) {
        let (field, time) = match kind.open_with(&options) {
            // This launch shape is past the device's limit.
            Err(Error::Invalid { .. }) => continue,
            backend => measure(&backend?, &scene)?,
        };
        if field != expected {
            return Err(Failure::other(format!("{flags} gives other pixels than the default")));
        }
        times.push((flags, time));
    }
    let mut rows = vec![row([&"setting", &"time", &"speed-up"])];
    for (flags, time) in &times {
        rows.push(row([
            flags,
            &duration(*time),
            &format!("{:.2}x", default_time.div_duration_f64(*time)),
        ]));
    }
    terminal::print_table(&rows)?;
    let best = times[1..].iter().min_by_key(|(_, time)| *time).map_or("", |(flags, _)| flags);
    terminal::print(format_args!("best: --backend {kind} {best}"))
}
