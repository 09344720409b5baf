//! `mandel zoom`.

mod destination;
mod manifest;
mod rate;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use mandel::io::{Export, Format, SceneFile, Video};
use mandel::{Error, Precision, Renderer, Scene, Strips, Zoom, limits};

use crate::choices;
use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::losses;
use crate::output::OutputArgs;
use crate::picture::PictureArgs;
use crate::progress::Bar;
use crate::terminal::{self, duration};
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

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A video (.mp4, .webm, .mkv or .gif; it needs ffmpeg), a folder for frame-000000.png and so on, or -
    /// for a stream of PPM on standard output
    #[arg(
        short,
        long,
        visible_alias = "output",
        value_name = "VIDEO|FOLDER",
        default_value = "frames"
    )]
    out: PathBuf,
    /// How frames are made [default: strips for a video whose colours they keep, and else frames]
    #[arg(long)]
    method: Option<Method>,
    /// Frames a second: a number, or a fraction such as 30000/1001
    #[arg(long, value_name = "RATE", default_value_t = 30.0, value_parser = rate::parse, allow_negative_numbers = true)]
    fps: f64,
    /// The length of the whole zoom, in place of --count
    #[arg(long, value_name = "S", conflicts_with = "count", allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// The frames in the whole zoom [default: 30 each time that the span halves]
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// Draw only the frames from A up to but not including B, counted from 0; a plain N is --count
    #[arg(long, value_name = "A..B")]
    frames: Option<String>,
    /// The span of the first frame; one below the scene's zooms out [default: 5]
    #[arg(long, value_name = "W")]
    start_span: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

impl Args {
    fn is_stream(&self) -> bool {
        self.out == Path::new("-")
    }

    /// Whether the output is a video. An existing folder stays a folder, even with a video's
    /// extension.
    fn is_video(&self) -> bool {
        Video::has_video_extension(&self.out) && !self.out.is_dir()
    }

    /// The format of the frames, which a manifest has `recorded` if the options do not say.
    fn format(&self, recorded: Option<&ZoomSettings>) -> Outcome<Format> {
        if self.is_video() && self.output.format.is_some() {
            return Err(Failure::usage("--format is for frames; a video's comes from its name"));
        }
        let usual = if self.is_stream() || self.is_video() { Some(Format::Ppm) } else { None };
        let recorded = recorded.map(|plan| plan.format);
        Ok(self.output.format.or(usual).or(recorded).unwrap_or(Format::Png))
    }

    /// The method for a zoom to the settled scene of `target`. A video takes strips if those can draw it.
    fn method(
        &self,
        recorded: Option<&ZoomSettings>,
        target: &SceneFile,
        format: Format,
    ) -> Outcome<Method> {
        let is_whole = target.region() == target.scene().viewport().region();
        let usual = match self.is_video() {
            true if is_whole && Strips::keeps_colors(target.scene()) => Method::Strips,
            true => Method::Frames,
            false => recorded.map_or(Method::Frames, |plan| plan.method),
        };
        let is_picture = format.has_colors() && format.has_pixels() && format != Format::Exr;
        match self.method.unwrap_or(usual) {
            Method::Strips if !is_picture => Err(Failure::usage(format!(
                "strips make pictures, not {format}; use --method frames"
            ))),
            Method::Strips if !is_whole => Err(Failure::usage(
                "strips make whole frames, and the scene has a region; use --method frames",
            )),
            method => Ok(method),
        }
    }

    /// `zoom` with its number of frames, and those that are to be drawn.
    fn counted(&self, zoom: Zoom, recorded: Option<&ZoomSettings>) -> Outcome<(Zoom, Range<u32>)> {
        limits::check("frame rate", self.fps, 0.01..=1000.0)?;
        let seconds = self
            .seconds
            .map(|seconds| limits::check("seconds", seconds, 0.001..=1e9))
            .transpose()?;
        let timed = seconds.map(|seconds| (seconds * self.fps).round().max(1.0));
        let what = "number of frames that --seconds and --fps give";
        let timed = timed.map(|count| limits::check(what, count, 1.0..=Zoom::MAX_FRAMES.into()));
        let count = self.count.or(timed.transpose()?.map(|count| count as u32));
        let plain_count =
            self.frames.as_ref().and_then(|frames| frames.parse().ok()).filter(|_| count.is_none());
        let count = count.or(plain_count).or(recorded.map(|plan| plan.frames));
        let zoom = count.into_iter().try_fold(zoom, Zoom::with_frames)?;
        let range = range(self.frames.as_deref().filter(|_| plain_count.is_none()), zoom.frames())?;
        Ok((zoom, range))
    }

    /// Warns of options that have no effect.
    fn warn(&self, file: &SceneFile, method: Method) {
        let warnings = [
            (self.is_video() && file.bits() == Some(16), "a video has 8 bits a channel"),
            (
                !self.is_video() && destination::looks_like_a_file(&self.out),
                "a video ends in .mp4, .mkv, .webm or .gif, so the frames go to a folder of this name; end it in / if that is meant",
            ),
            (
                method == Method::Strips && !Strips::keeps_colors(file.scene()),
                "strips take slopes from the derivative, and cannot stretch a palette over a view, so these \
                 colours will differ from the still's; --method frames keeps them",
            ),
        ];
        for (_, warning) in warnings.into_iter().filter(|warning| warning.0) {
            terminal::say(format_args!("warning: {warning}"));
        }
    }

    /// `file` in the precision `Auto` if the output folder holds a zoom that was begun in that, and the user
    /// chose none.
    fn with_precision_of_folder(&self, file: SceneFile) -> SceneFile {
        match SceneFile::open(self.out.join(manifest::NAME)) {
            Ok(begun)
                if choices::has_open_precision(&file)
                    && begun.scene().params().precision() == Precision::Auto =>
            {
                choices::with_precision(file, Precision::Auto)
            }
            _ => file,
        }
    }

    fn report(&self, range: &Range<u32>, drawn: usize, total: u32, time: Duration) {
        let (name, kept, time) = (self.out.display(), range.len() - drawn, duration(time));
        let seconds = drawn as f64 / self.fps;
        match (self.output.quiet, self.is_video()) {
            (true, _) => {}
            (_, true) => terminal::say(format_args!(
                "{name}: {drawn} frames, {seconds:.1} s of film, in {time}"
            )),
            _ => terminal::say(format_args!(
                "frames {range:?} of {total}: {drawn} drawn in {time}, {kept} already there"
            )),
        }
    }
}

pub(crate) fn run(args: &Args) -> Outcome {
    let (file, backend) = (args.output.scene(&args.picture, None)?, args.engine.open()?);
    let recorded =
        args.picture.file.as_deref().map(ZoomSettings::recorded_in).transpose()?.flatten();
    let start_span =
        args.start_span.clone().or(recorded.as_ref().map(|plan| plan.start.to_string()));
    let format = args.format(recorded.as_ref())?;
    let file = args.with_precision_of_folder(choices::for_format(file, format));
    let (region, control, start) = (file.region(), crate::signals::control(), Instant::now());
    let video = args
        .is_video()
        .then(|| Video::create(&args.out, region.width(), region.height(), args.fps));
    let video = video.transpose()?;
    let renderer = Renderer::new(&backend).with_control(&control);
    let start_span = start_span.as_deref().unwrap_or(START_SPAN);
    let asked = engine::choose_precision(file.scene(), &backend);
    let (zoom, range) = args.counted(Zoom::new(asked.clone(), start_span)?, recorded.as_ref())?;
    let zoom_to =
        |target: &Scene| Zoom::new(target.clone(), start_span)?.with_frames(zoom.frames());
    let settle = |target: &Scene| zoom_to(target)?.settled_frame(zoom.frames() - 1, &renderer);
    // The precision `Best` stays open, since each frame chooses its own.
    let (settled, precision) =
        (engine::settle(&asked, &backend, format, settle)?, asked.params().precision());
    let file = file.with_scene(settled.with_precision(precision));
    let zoom = zoom_to(file.scene())?;
    let method = args.method(recorded.as_ref(), &file, format)?;
    let strips = (method == Method::Strips).then(|| Strips::new(&zoom, &renderer)).transpose()?;
    let mut source = Source { file, zoom: &zoom, renderer: &renderer, strips, format };
    let last = source.frame(zoom.frames() - 1)?;
    args.output.check(format, &last)?;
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
        Some(video) => Destination::Video(video),
        None if args.is_stream() => Destination::Stream(Box::new(terminal::binary_output()?)),
        None => {
            let start = zoom.frame(0)?.viewport().span().clone();
            let last = choices::with_precision(last, precision);
            Manifest { plan: ZoomSettings { frames: zoom.frames(), format, start, method }, last }
                .claim(&args.out)?;
            let digits = (zoom.frames() - 1).to_string().len().max(6);
            Destination::Folder { path: args.out.clone(), digits }
        }
    };
    let (bar, mut drawn) = (Bar::new(args.output.quiet), 0);
    range.clone().try_for_each(|index| -> Outcome {
        bar.show(&format!("frame {index}"), f64::from(index - range.start) / range.len() as f64);
        destination.put(&mut source, index).map(|is_new| drawn += usize::from(is_new))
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
