//! `mandel zoom`.

use std::fs;
use std::io::{ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use mandel::io::{Export, Format, SceneFile};
use mandel::{Error, Renderer, Zoom};

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use crate::render::OutputArgs;
use crate::terminal::{self, Bar, duration};

/// Wide enough to show the whole set from any point of it that is worth a zoom.
pub(crate) const START_SPAN: &str = "5";
/// The file in a folder of frames that says which zoom they belong to.
const MANIFEST: &str = "zoom.toml";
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
    /// The span of the first frame
    #[arg(long, value_name = "W", default_value = START_SPAN)]
    start_span: String,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let (file, backend) = (args.output.scene(&args.picture, None)?, args.engine.open()?);
    let mut zoom = Zoom::new(engine::fit(file.scene(), &backend), args.start_span.as_str())?;
    let plain_count = args
        .frames
        .as_ref()
        .and_then(|frames| frames.parse().ok())
        .filter(|_| args.count.is_none());
    if let Some(count) = args.count.or(plain_count) {
        zoom = zoom.with_frames(count)?;
    }
    let range = range(args.frames.as_deref().filter(|_| plain_count.is_none()), zoom.frames())?;
    let frame = |index: u32| zoom.frame(index).map(|scene| file.clone().with_scene(scene));
    let (last, is_stream) = (frame(zoom.frames() - 1)?, args.out == Path::new("-"));
    let format = args.output.format.unwrap_or(if is_stream { Format::Ppm } else { Format::Png });
    args.output.check(format, last.scene())?;
    let renderer = Renderer::new(&backend).with_control(&crate::signals::control());
    Export::from(frame(range.end - 1)?).check(&renderer, format)?;

    let mut stream = if is_stream { Some(terminal::binary_output()?) } else { None };
    if !is_stream {
        let start = frame(0)?.scene().viewport().span().clone();
        claim(
            &args.out,
            &format!(
                "# A zoom of {} frames as {format}, from the span {start} to:\n{last}",
                zoom.frames()
            ),
        )?;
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

/// Makes `folder` this zoom's, unless it is another's. Several processes may do so at once.
fn claim(folder: &Path, manifest: &str) -> Outcome {
    let failed = |cause: std::io::Error| Error::io(format!("write to {}", folder.display()), cause);
    let path = folder.join(MANIFEST);
    fs::create_dir_all(folder).map_err(failed)?;
    let mut names = fs::read_dir(folder).map_err(failed)?.flatten().map(|entry| entry.file_name());
    if !names.any(|name| name.to_string_lossy().starts_with(PREFIX)) {
        let mut temporary = tempfile::Builder::new()
            .make_in(folder, |path| fs::File::create_new(path))
            .map_err(failed)?;
        temporary.write_all(manifest.as_bytes()).map_err(failed)?;
        match temporary.persist_noclobber(&path) {
            Err(error) if error.error.kind() != ErrorKind::AlreadyExists => {
                return Err(failed(error.error).into());
            }
            _ => {}
        }
    }
    if fs::read_to_string(&path).is_ok_and(|found| found == manifest) {
        Ok(())
    } else {
        Err(foreign(folder))
    }
}

/// Whether the frame is there. A file appears only when it is whole, so it need only be the right one.
fn is_done(path: &Path, frame: &SceneFile, format: Format) -> Outcome<bool> {
    if !path.exists() || !matches!(format, Format::Png | Format::Jpeg) {
        return Ok(path.exists());
    }
    if SceneFile::open(path)?.to_string() == frame.to_string() {
        Ok(true)
    } else {
        Err(foreign(path))
    }
}

fn foreign(path: &Path) -> Failure {
    Failure::other(format!(
        "{} belongs to another zoom (see {MANIFEST} for its scene, count and format); remove it or choose another folder",
        path.display()
    ))
}
