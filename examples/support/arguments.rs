//! The four arguments of `cuda_benchmark` and `viewer`: `[BLOCKS [THREADS [SIDE [DEPTH]]]]`.

use std::error::Error;
use std::process::ExitCode;

use mandel::{BackendOptions, Scene, Viewport};

/// Calls `run` with the launch shape and a square scene whose iteration limit is the depth, and
/// prints its error.
pub(crate) fn run_with(
    run: impl Fn(&BackendOptions, Scene) -> Result<(), Box<dyn Error>>,
) -> ExitCode {
    let Err(error) = parse().and_then(|(options, scene)| run(&options, scene)) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}

fn parse() -> Result<(BackendOptions, Scene), Box<dyn Error>> {
    let numbers: Option<Vec<u32>> =
        std::env::args().skip(1).map(|word| word.parse().ok()).collect();
    let numbers = numbers.filter(|numbers| numbers.len() <= 4);
    let mut numbers = numbers
        .ok_or("expected up to four whole numbers: blocks, threads per block, side, depth")?
        .into_iter();
    let mut options = BackendOptions::default();
    (options.blocks, options.threads_per_block) = (numbers.next(), numbers.next());
    let (side, depth) = (numbers.next().unwrap_or(1000), numbers.next().unwrap_or(1000));
    Ok((
        options,
        Scene::new(Viewport::default().resized(side, side)?).with_iterations(depth.into())?,
    ))
}
