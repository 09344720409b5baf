//! The `mandel` command: thin front ends on the `mandel` library.

mod backends;
mod bench;
mod compare;
mod engine;
mod failure;
mod find;
mod info;
mod label;
mod losses;
mod maker;
#[cfg(all(feature = "wgpu", target_os = "linux"))]
mod mesa;
mod output;
mod palettes;
mod picture;
mod progress;
mod render;
#[cfg(feature = "serve")]
mod serve;
mod signals;
mod terminal;
mod timing;
mod tune;
mod unquoted;
#[cfg(feature = "view")]
mod view;
mod watched;
mod zoom;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use mandel::io::choices;

use crate::failure::Outcome;

/// Draws, explores and serves the Mandelbrot set, at any depth.
#[derive(Parser)]
#[command(name = "mandel", version, max_term_width = 100, args_override_self = true)]
enum Command {
    /// Draw a picture, or write its counts
    Render(render::Args),
    /// Explore in a window
    #[cfg(feature = "view")]
    View(view::Args),
    /// Serve pictures, map tiles and an explorer page over HTTP
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    /// Find the minibrot of the lowest period in a view, or one of a given period
    Find(find::Args),
    /// Film a zoom to a scene, or draw its frames
    Zoom(zoom::Args),
    /// Print the scene in a scene file, a picture or another program's location
    Info(info::Args),
    /// List the built-in palettes, and draw a sheet of them
    Palettes(palettes::Args),
    /// List the back ends and their devices, or why they are unavailable
    Backends,
    /// Compute one scene on every back end, and compare times and pixels
    Compare(compare::Args),
    /// Time a zoom on every back end
    Bench(bench::Args),
    /// Find the best CUDA launch shape or OpenCL work-group size for a scene
    Tune(tune::Args),
    /// Draw a picture from the flags of the Go program "Mandelbrot Maker"
    Maker(maker::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Render(args) => render::run(&args),
        #[cfg(feature = "view")]
        Command::View(args) => view::run(&args),
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::run(&args),
        Command::Find(args) => find::run(&args),
        Command::Zoom(args) => zoom::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Palettes(args) => palettes::run(&args),
        Command::Backends => backends::run(),
        Command::Compare(args) => compare::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Tune(args) => tune::run(&args),
        Command::Maker(args) => maker::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "mandel", &mut script);
            terminal::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

fn main() -> ExitCode {
    #[cfg(all(feature = "wgpu", target_os = "linux"))]
    mesa::skip_device_selection_without_a_session();
    signals::watch();
    let words: Vec<String> =
        std::env::args_os().map(|word| word.to_string_lossy().into()).collect();
    let outcome = unquoted::check(&words).and_then(|()| run(Command::parse()));
    progress::erase();
    signals::die_if_signalled();
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    terminal::say(format_args!("error: {}", failure.message));
    failure.status.into()
}
