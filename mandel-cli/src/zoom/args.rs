//! The options of `mandel zoom`, and what follows from them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mandel::io::{Audio, Format, SceneFile, Video, VideoOptions};
use mandel::{Error, Precision, Strips, Zoom, limits};

use super::camera::{Camera, CameraArgs};
use super::manifest::{self, ZoomSettings};
use super::{Method, destination, rate};
use crate::choices;
use crate::engine::EngineArgs;
use crate::failure::{Failure, Outcome};
use crate::output::OutputArgs;
use crate::picture::PictureArgs;
use crate::terminal::{self, duration};

/// The fewest frames of a film whose length is not given, if more than its span moves: ten seconds at the usual rate.
const LEAST_CAMERA_FRAMES: u32 = 300;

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
    pub(super) out: PathBuf,
    /// How frames are made [default: strips for a video whose colours they keep, and else frames]
    #[arg(long)]
    method: Option<Method>,
    /// Frames a second: a number, or a fraction such as 30000/1001
    #[arg(long, value_name = "RATE", default_value_t = 30.0, value_parser = rate::parse, allow_negative_numbers = true)]
    fps: f64,
    /// The length of the whole zoom, in place of --count
    #[arg(long, value_name = "S", conflicts_with = "count", allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// The frames in the whole zoom [default: 30 each time that the span halves; at least 300 with --spin, --cycle or --julia-to]
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// Draw only the frames from A up to but not including B, counted from 0; a plain N is --count
    #[arg(long, value_name = "A..B")]
    frames: Option<String>,
    /// The span of the first frame; if it is smaller than the scene's, the film zooms out [default: 5]
    #[arg(long, value_name = "W")]
    pub(super) start_span: Option<String>,
    /// The sound of a video. Its length is the film's, unless --seconds or --count is given
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    pub(super) audio: Option<PathBuf>,
    #[command(flatten)]
    pub(super) output: OutputArgs,
    #[command(flatten)]
    pub(super) picture: PictureArgs,
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    pub(super) engine: EngineArgs,
}

impl Args {
    pub(super) fn is_stream(&self) -> bool {
        self.out == Path::new("-")
    }

    /// Whether the output is a video. An existing folder stays a folder, even with a video's
    /// extension.
    pub(super) fn is_video(&self) -> bool {
        Video::has_video_extension(&self.out) && !self.out.is_dir()
    }

    /// Whether the output is a video that has a choice of quality.
    pub(super) fn is_lossy_video(&self) -> bool {
        self.is_video() && !self.out.extension().is_some_and(|end| end.eq_ignore_ascii_case("gif"))
    }

    /// The format of the frames, which a manifest has `recorded` if the options do not say.
    pub(super) fn format(&self, recorded: Option<&ZoomSettings>) -> Outcome<Format> {
        if self.is_video() && self.output.format.is_some() {
            return Err(Failure::usage("--format is for frames; a video's comes from its name"));
        }
        let usual = if self.is_stream() || self.is_video() { Some(Format::Ppm) } else { None };
        let recorded = recorded.map(|plan| plan.format);
        Ok(self.output.format.or(usual).or(recorded).unwrap_or(Format::Png))
    }

    /// The method for a zoom to the settled scene of `target`. A video takes strips if those can draw it.
    pub(super) fn method(
        &self,
        recorded: Option<&ZoomSettings>,
        target: &SceneFile,
        format: Format,
        camera: &Camera,
    ) -> Outcome<Method> {
        let moves_julia = camera.julia_to.is_some();
        let is_whole = target.region() == target.scene().viewport().region();
        let usual = match self.is_video() {
            _ if moves_julia => Method::Frames,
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
            Method::Strips if moves_julia => Err(Failure::usage(
                "strips show one set, and --julia-to changes it with every frame; use --method frames",
            )),
            method => Ok(method),
        }
    }

    /// The camera's settings, which a manifest has `recorded` if the options do not say.
    pub(super) fn camera(&self, recorded: Option<&ZoomSettings>) -> Outcome<Camera> {
        let fps = limits::check("frame rate", self.fps, 0.01..=1000.0)?;
        Ok(self.camera.over(recorded.map(|plan| plan.camera.clone()).unwrap_or_default(), fps)?)
    }

    /// The number of frames in the film, and those that are to be drawn. `zoom` has its default length.
    pub(super) fn counted(
        &self,
        zoom: &Zoom,
        camera: &Camera,
        audio: Option<&Audio>,
        recorded: Option<&ZoomSettings>,
    ) -> Outcome<(u32, Range<u32>)> {
        let seconds = self
            .seconds
            .map(|seconds| limits::check("seconds", seconds, 0.001..=1e9))
            .transpose()?;
        let timed = |seconds: f64, option: &str| {
            let what = format!("number of frames that {option} and --fps give");
            let count = (seconds * self.fps).round().max(1.0);
            limits::check(&what, count, 1.0..=Zoom::MAX_FRAMES.into()).map(|count| count as u32)
        };
        let count =
            self.count.or(seconds.map(|seconds| timed(seconds, "--seconds")).transpose()?);
        let plain_count =
            self.frames.as_ref().and_then(|frames| frames.parse().ok()).filter(|_| count.is_none());
        let count = match (count.or(plain_count), audio, recorded) {
            (Some(count), ..) => limits::check("number of frames", count, 1..=Zoom::MAX_FRAMES)?,
            (_, Some(audio), _) => timed(audio.seconds(), "--audio")?,
            (.., Some(plan)) => plan.frames,
            _ if camera.moves() => zoom.frames().max(LEAST_CAMERA_FRAMES),
            _ => zoom.frames(),
        };
        Ok((count, range(self.frames.as_deref().filter(|_| plain_count.is_none()), count)?))
    }

    /// Starts the video for this `range` of frames, with the part of the `audio` that goes with them.
    pub(super) fn start_video(
        &self,
        file: &SceneFile,
        range: &Range<u32>,
        audio: Option<&Audio>,
    ) -> Outcome<Video> {
        // A quality that came with the scene was that of a JPEG.
        let quality = file.quality().filter(|_| self.output.quality.is_some());
        let mut options =
            quality.into_iter().try_fold(VideoOptions::default(), VideoOptions::with_quality)?;
        if let Some(audio) = audio {
            let (start, seconds) =
                (f64::from(range.start) / self.fps, range.len() as f64 / self.fps);
            options = options.with_audio(audio.excerpt(start, seconds)?);
        }
        let region = file.region();
        Ok(Video::create_with(&self.out, region.width(), region.height(), self.fps, &options)?)
    }

    /// Warns of options that have no effect.
    pub(super) fn warn(&self, file: &SceneFile, method: Method) {
        let warnings = [
            (self.is_video() && file.bits() == Some(16), "a video has 8 bits a channel"),
            (
                !self.is_video() && self.audio.is_some(),
                "only a video has sound, so --audio can set no more than the number of frames",
            ),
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
    pub(super) fn with_precision_of_folder(&self, file: SceneFile) -> SceneFile {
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

    pub(super) fn report(&self, range: &Range<u32>, drawn: usize, total: u32, time: Duration) {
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
