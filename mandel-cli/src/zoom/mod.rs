//! `mandel zoom`.

mod manifest;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use mandel::io::{Export, Format, SceneFile};
use mandel::{Error, Renderer, Zoom};

use crate::engine::{self, EngineArgs};
use crate::failure::Outcome;
use crate::picture::PictureArgs;
use crate::render::OutputArgs;
use crate::terminal::{self, Bar, duration};
use manifest::{Manifest, Plan};

/// Wide enough to show the whole set from any point of it that is worth a zoom.
pub(crate) const START_SPAN: &str = "5";
const PREFIX: &str = "frame-";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder for frame-000000.png and so on, or - for a stream of PPM on standard output
    #[arg(short, long, value_name = "FOLDER", default_value = "frames")]
    out: PathBuf,
    /// The frames in the whole zoom [default: 30 each time that the span halves]
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// Draw only the frames from A up to but not including B, counted from 0; a plain N is --count
    #[arg(long, value_name = "A..B")]
    frames: Option<String>,
    /// The span of the first frame [default: 5]
    #[arg(long, value_name = "W")]
    start_span: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let (file, backend) = (args.output.scene(&args.picture, None)?, args.engine.open()?);
    let recorded = args.picture.file.as_deref().map(Plan::recorded_in).transpose()?.flatten();
    let start_span =
        args.start_span.clone().or(recorded.as_ref().map(|plan| plan.start.to_string()));
    let is_stream = args.out == Path::new("-");
    let usual = if is_stream {
        Format::Ppm
    } else {
        recorded.as_ref().map_or(Format::Png, |plan| plan.format)
    };
    let format = args.output.format.unwrap_or(usual);
    let renderer = Renderer::new(&backend).with_control(&crate::signals::control());
    let target = engine::settle(&engine::fit(file.scene(), &backend), &renderer, format)?;
    let mut zoom = Zoom::new(target, start_span.as_deref().unwrap_or(START_SPAN))?;
    let plain_count = args
        .frames
        .as_ref()
        .and_then(|frames| frames.parse().ok())
        .filter(|_| args.count.is_none());
    if let Some(count) = args.count.or(plain_count).or(recorded.as_ref().map(|plan| plan.frames)) {
        zoom = zoom.with_frames(count)?;
    }
    let range = range(args.frames.as_deref().filter(|_| plain_count.is_none()), zoom.frames())?;
    let frame = |index: u32| {
        let scene = if format.has_colors() {
            zoom.settled_frame(index, &renderer)
        } else {
            zoom.frame(index)
        };
        scene.map(|scene| file.clone().with_scene(scene))
    };
    let last = frame(zoom.frames() - 1)?;
    args.output.check(format, &last)?;
    Export::from(frame(range.end - 1)?).check(&renderer, format)?;

    let mut stream = if is_stream { Some(terminal::binary_output()?) } else { None };
    if !is_stream {
        let start = zoom.frame(0)?.viewport().span().clone();
        Manifest { plan: Plan { frames: zoom.frames(), format, start }, last }.claim(&args.out)?;
    }
    let (bar, start, mut kept) = (Bar::new(args.output.quiet), Instant::now(), 0);
    let digits = (zoom.frames() - 1).to_string().len().max(6);
    for index in range.clone() {
        bar.show(&format!("frame {index}"), f64::from(index - range.start) / range.len() as f64);
        let (frame, path) = (
            frame(index)?,
            args.out.join(format!("{PREFIX}{index:0digits$}.{}", format.extension())),
        );
        let export = Export::from(frame.clone()).with_format(format);
        match &mut stream {
            Some(stream) => drop(export.write(&renderer, stream)?),
            None if is_done(&path, &frame, format)? => kept += 1,
            None => drop(export.save(&renderer, path)?),
        }
    }
    if !args.output.quiet {
        let (drawn, total, time) = (range.len() - kept, zoom.frames(), duration(start.elapsed()));
        terminal::say(format_args!(
            "frames {range:?} of {total}: {drawn} drawn in {time}, {kept} already there"
        ));
    }
    Ok(())
}

/// Parses `A..B`, `A..=B`, `A..` or `..B`. An end past the last frame stops there.
fn range(text: Option<&str>, frames: u32) -> Outcome<Range<u32>> {
    let Some(text) = text else { return Ok(0..frames) };
    let bound =
        |text: &str, open: u32| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let parsed = text.split_once("..").and_then(|(start, end)| {
        let end = match end.strip_prefix('=') {
            Some(last) => last.parse::<u32>().ok()?.saturating_add(1),
            None => bound(end, frames)?,
        };
        Some(bound(start, 0)?..end.min(frames))
    });
    let wrong = || {
        Error::invalid(
            "range of frames",
            text,
            format!("expected A..B within 0..{frames}, with A below B"),
        )
    };
    Ok(parsed.filter(|range| !range.is_empty()).ok_or_else(wrong)?)
}

/// Whether the frame is there. A file appears only when it is whole, so it need only be the right one.
fn is_done(path: &Path, frame: &SceneFile, format: Format) -> Outcome<bool> {
    if !path.exists() || !matches!(format, Format::Png | Format::Jpeg) {
        return Ok(path.exists());
    }
    if SceneFile::open(path)?.to_string() == frame.to_string() {
        Ok(true)
    } else {
        Err(manifest::foreign(path, "its scene is not this frame's"))
    }
}
