//! `mandel view`: a window that never waits for a frame.
//!
//! [`window`] turns events into changes of the [`explorer`]'s scene, and hands each new scene to
//! the [`worker`]'s thread. Until that answers, the [`canvas`] shows the frames it has, moved and
//! scaled to where they now belong.

mod canvas;
mod explorer;
mod preview;
mod samples;
mod window;
mod worker;

use mandel::{Scene, Viewport};
use winit::event_loop::EventLoop;

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use explorer::Explorer;

const DEFAULT_SIZE: (u32, u32) = (1024, 768);

#[derive(clap::Args)]
#[command(after_help = explorer::HELP)]
pub(crate) struct Args {
    /// Play a zoom to the scene; with no scene, the zoom of `mandel bench`
    #[arg(long)]
    play: bool,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let default =
        if args.play { crate::bench::default_target()? } else { Scene::new(Viewport::default()) };
    let view = default.viewport().resized(DEFAULT_SIZE.0, DEFAULT_SIZE.1)?;
    let file = args.picture.scene_from(default.with_viewport(view))?;
    let (options, backend) = (args.engine.options()?, args.engine.open()?);
    engine::fit(file.scene(), &backend);
    let follows = !args.picture.settings()?.has("iter") || file.scene().has_auto_iterations();
    let mut explorer = Explorer::new(file, args.engine.backend, follows);
    if args.play {
        explorer.play()?;
    }
    let events = EventLoop::with_user_event().build().map_err(|_| {
        Failure::other(
            "there is no display to open a window on (is DISPLAY set?); `mandel serve` needs none",
        )
    })?;
    let worker =
        worker::Worker::start(args.engine.backend, backend.into(), options, events.create_proxy());
    window::run(events, explorer, worker)
}
