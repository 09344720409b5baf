//! `mandel zoom`.

mod args;
mod camera;
mod destination;
mod manifest;
mod rate;

use std::time::Instant;

use mandel::io::{Audio, Export};
use mandel::{Image, Renderer, Scene, Strips, Zoom};

use crate::failure::Outcome;
use crate::progress::Bar;
use crate::{choices, engine, losses, terminal};
pub(crate) use args::Args;
use destination::{Destination, Source};
use manifest::{Manifest, ZoomSettings};

/// Wide enough to show the whole set from any point of it that is worth a zoom.
pub(crate) const START_SPAN: &str = "5";
const PREFIX: &str = "frame-";

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum Method {
    /// Each frame is computed, with the pixels of `mandel render`
    Frames,
    /// All are resampled from one exponential map: far faster, and smoother
    Strips,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let (file, backend) = (args.output.scene(&args.picture, None)?, args.engine.open()?);
    let recorded =
        args.picture.file.as_deref().map(ZoomSettings::recorded_in).transpose()?.flatten();
    let start_span =
        args.start_span.clone().or(recorded.as_ref().map(|plan| plan.start.to_string()));
    let format = args.format(recorded.as_ref())?;
    let file = args.with_precision_of_folder(choices::for_format(file, format));
    let (control, start) = (crate::signals::control(), Instant::now());
    let renderer = Renderer::new(&backend).with_control(&control);
    let start_span = start_span.as_deref().unwrap_or(START_SPAN);
    let asked = engine::choose_precision(file.scene(), &backend);
    let camera = args.camera(recorded.as_ref())?;
    let audio = args.audio.as_ref().map(Audio::open).transpose()?;
    let plain = Zoom::new(asked.clone(), start_span)?;
    let (frames, range) = args.counted(&plain, &camera, audio.as_ref(), recorded.as_ref())?;
    let zoom_to = |target: &Scene| {
        camera.applied_to(Zoom::new(target.clone(), start_span)?.with_frames(frames)?)
    };
    let video = args.is_video().then(|| args.start_video(&file, &range, audio.as_ref()));
    let video = video.transpose()?;
    // A film's scene is that of its last frame, but with the c from which a Julia set moves.
    let with_first_c = |last: Scene| match camera.julia_to.as_ref().and(asked.julia()) {
        Some(c) => last.with_julia(c),
        None => Ok(last),
    };
    let settle =
        |target: &Scene| with_first_c(zoom_to(target)?.settled_frame(frames - 1, &renderer)?);
    // The precision `Best` stays open, since each frame chooses its own.
    let (settled, precision) =
        (engine::settle(&asked, &backend, format, settle)?, asked.params().precision());
    let file = file.with_scene(settled.with_precision(precision));
    let zoom = zoom_to(file.scene())?;
    let method = args.method(recorded.as_ref(), &file, format, &camera)?;
    let strips = (method == Method::Strips).then(|| Strips::new(&zoom, &renderer)).transpose()?;
    let mut source = Source { file, zoom: &zoom, renderer: &renderer, strips, format };
    let last = source.frame(zoom.frames() - 1)?;
    if !args.is_lossy_video() {
        args.output.check(format, &last)?;
    }
    losses::warn(&last, format);
    args.warn(&source.file, method);
    for end in [range.start, range.end - 1] {
        Export::from(source.frame(end)?).check(&renderer, format)?;
    }
    if let Some((index, share)) = zoom.blackest_frame(range.clone(), &renderer)? {
        warn_of_black(&zoom.frame(index)?, index, share, asked.has_auto_iterations());
    }
    args.output.note_high_limit(&asked, last.scene());

    let mut destination = match video {
        Some(video) => Destination::Video { video, last: Image::default() },
        None if args.is_stream() => {
            Destination::Stream { out: Box::new(terminal::binary_output()?), held: Vec::new() }
        }
        None => {
            let start = zoom.frame(0)?.viewport().span().clone();
            let scene = with_first_c(last.scene().clone())?.with_precision(precision);
            let plan = ZoomSettings { frames, format, start, method, camera: camera.clone() };
            Manifest { plan, last: last.with_scene(scene) }.claim(&args.out)?;
            let digits = (zoom.frames() - 1).to_string().len().max(6);
            Destination::Folder { path: args.out.clone(), digits }
        }
    };
    let (bar, mut drawn) = (Bar::new(args.output.quiet), 0);
    // The frames after this one repeat it.
    let held = (frames - 1 - camera.hold).max(range.start);
    range.clone().try_for_each(|index| -> Outcome {
        bar.show(&format!("frame {index}"), f64::from(index - range.start) / range.len() as f64);
        let is_new = match index > held {
            true => destination.repeat(&source, held, index)?,
            false => destination.put(&mut source, index, index == held && held + 1 < range.end)?,
        };
        drawn += usize::from(is_new);
        Ok(())
    })?;
    destination.finish()?;
    args.report(&range, drawn, zoom.frames(), start.elapsed());
    Ok(())
}

/// Warns that this `share` of `frame`, whose number is `index`, is black because of its iteration limit.
fn warn_of_black(frame: &Scene, index: u32, share: f64, is_limit_chosen: bool) {
    let (span, limit) = (frame.viewport().span(), frame.params().iterations());
    let advice =
        if is_limit_chosen { "a higher --iter" } else { "--iter auto, or a higher --iter" };
    let frame = format!("frame {index}, at the span {span:.2},");
    terminal::say(match share < 1.0 {
        true => format!(
            "warning: about {:.0}% of {frame} is black only because of the limit of {limit}; try {advice}",
            100.0 * share
        ),
        false => format!(
            "warning: {frame} is all black at a limit of {limit}, and so are the deeper ones; \
             unless they lie inside the set, try {advice}"
        ),
    });
}
