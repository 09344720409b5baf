//! `mandel view`: a window that never waits for a frame.
//!
//! [`window`] turns events into changes of the scene in its [`controls`], and hands each new scene to the
//! library's explorer.

mod controls;
mod overlay;
mod preview;
mod screenshot;
mod tasks;
mod window;

use mandel::{Scene, Viewport};
use winit::event_loop::EventLoop;

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use controls::Controls;

const DEFAULT_SIZE: (u32, u32) = (1024, 768);

#[derive(clap::Args)]
#[command(after_help = controls::HELP)]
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
    // This call only prints its warning: the window chooses the precision for each frame.
    engine::choose_precision(file.scene(), &backend);
    let settings = args.picture.settings()?;
    let has_auto_limit = !settings.has("iter") || file.scene().has_auto_iterations();
    let has_own_view = args.play
        || args.picture.file.is_some()
        || ["center", "span", "zoom"].iter().any(|key| settings.has(key));
    let mut controls = Controls::new(file, args.engine.backend, has_auto_limit)?;
    if !has_own_view {
        controls.show_whole_shape()?;
    }
    if args.play {
        controls.play()?;
    }
    let events = EventLoop::with_user_event().build().map_err(|_| {
        Failure::other(
            "there is no display to open a window on (is DISPLAY set?); `mandel serve` needs none",
        )
    })?;
    window::run(events, controls, backend.into(), options)
}
