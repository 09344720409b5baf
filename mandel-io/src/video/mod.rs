//! Video files, through the program `ffmpeg`.

mod audio;
mod ffmpeg;
mod kind;

use std::io;
use std::path::Path;

use mandel_core::{Error, Image, Result, limits};

use crate::output::Partial;
use crate::process::Process;
pub use audio::Audio;
use ffmpeg::wait_for_success;
use kind::{GIF, Kind, check_written};

/// Browsers slow a GIF down that is faster than this.
const GIF_RATE: f64 = 50.0;

/// The quality and the sound of a [`Video`].
///
/// ```no_run
/// use mandel::io::{Audio, Video, VideoOptions};
///
/// let audio = Audio::open("music.flac")?;
/// let frames = (audio.seconds() * 30.0).round() as u32;
/// let options = VideoOptions::default().with_quality(60)?.with_audio(audio);
/// let mut video = Video::create_with("black.mp4", 640, 360, 30.0, &options)?;
/// for _ in 0..frames {
///     video.push(&mandel::Image::new(640, 360)?)?;
/// }
/// video.finish()?;
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct VideoOptions {
    quality: u8,
    audio: Option<Audio>,
}

/// The quality 80, and no sound.
impl Default for VideoOptions {
    fn default() -> Self {
        Self { quality: Self::QUALITY, audio: None }
    }
}

impl VideoOptions {
    const QUALITY: u8 = 80;

    /// Chooses between a small file and a faithful one; the default is 80. A GIF has only one quality.
    ///
    /// # Errors
    ///
    /// Fails unless `quality` is from 1 to 100.
    #[doc(alias = "crf")]
    pub fn with_quality(self, quality: u8) -> Result<Self> {
        Ok(Self { quality: limits::check("quality", quality, 1..=100)?, ..self })
    }

    /// Adds all of `audio` as the sound, however many frames there are. Give an [excerpt](Audio::excerpt) to make it
    /// end with them.
    #[must_use]
    pub fn with_audio(self, audio: Audio) -> Self {
        Self { audio: Some(audio), ..self }
    }
}

/// A video file that is being written by `ffmpeg`, which is run without a shell. The file appears only with
/// [`finish`](Self::finish); dropping it before that leaves nothing behind.
///
/// ```no_run
/// let mut video = mandel::io::Video::create("black.mp4", 640, 360, 30.0)?;
/// video.push(&mandel::Image::new(640, 360)?)?;
/// video.finish()?;
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Debug)]
pub struct Video {
    /// Before the file, so that it has ended when that is removed.
    ffmpeg: Process,
    file: Partial,
    size: (u32, u32),
    frames: u64,
}

impl Video {
    /// Whether `path` ends in `.mp4`, `.mkv`, `.webm` or `.gif`.
    pub fn has_video_extension(path: impl AsRef<Path>) -> bool {
        Kind::of(path.as_ref()).is_some()
    }

    /// Starts the file that the extension names, with `rate` frames a second; a quotient such as
    /// `30000.0 / 1001.0` is stored as that fraction.
    ///
    /// # Errors
    ///
    /// Fails if the extension is not that of a video, if the rate is out of range, if a side is 0 or, in
    /// all but a GIF, odd, and if there is no `ffmpeg` that can write this file.
    pub fn create(path: impl AsRef<Path>, width: u32, height: u32, rate: f64) -> Result<Self> {
        Self::create_with(path, width, height, rate, &VideoOptions::default())
    }

    /// Like [`create`](Self::create), with a quality or a sound.
    ///
    /// # Errors
    ///
    /// Fails as `create` does, or if a GIF is to have sound.
    pub fn create_with(
        path: impl AsRef<Path>,
        width: u32,
        height: u32,
        rate: f64,
        options: &VideoOptions,
    ) -> Result<Self> {
        let path = path.as_ref();
        let Some(kind) = Kind::of(path) else {
            return Err(Error::invalid(
                "video",
                path.display(),
                "it must end in .mp4, .mkv, .webm or .gif",
            ));
        };
        let ending = kind.ending;
        let (is_gif, size) = (ending == GIF.ending, format!("{width}x{height}"));
        limits::check(
            &format!("frame rate for {ending}"),
            rate,
            0.01..=if is_gif { GIF_RATE } else { 1000.0 },
        )?;
        if width.min(height) == 0 {
            return Err(Error::invalid("size", size, "it has no pixels"));
        }
        if !is_gif && (width | height) % 2 == 1 {
            let even = [width, height].map(|side| (side & !1).max(2));
            let reason = format!(
                "players need even sides in a {ending} file, such as {}x{}",
                even[0], even[1]
            );
            return Err(Error::invalid("size", size, reason));
        }
        if options.audio.is_some() && kind.audio_encoder.is_none() {
            let reason = format!("a {ending} file has no sound; choose .mp4, .mkv or .webm");
            return Err(Error::invalid("video with audio", path.display(), reason));
        }
        let file = Partial::create(path, true)?;
        kind.try_out(&file, rate, options)?;
        let ffmpeg = kind.start(&file, (width, height), rate, options)?;
        Ok(Self { ffmpeg, file, size: (width, height), frames: 0 })
    }

    /// Adds a frame.
    ///
    /// # Errors
    ///
    /// Fails if `image` does not have the video's size, or if `ffmpeg` has failed.
    pub fn push(&mut self, image: &Image) -> Result<()> {
        if (image.width(), image.height()) != self.size {
            let size = format!("{}x{}", image.width(), image.height());
            return Err(Error::invalid(
                "size of a frame",
                size,
                format!("the video is {}x{}", self.size.0, self.size.1),
            ));
        }
        self.frames += 1;
        // A broken pipe says less than the reason why `ffmpeg` has ended.
        let written = self.ffmpeg.write(image.as_raw());
        written
            .or_else(|cause: io::Error| wait_for_success(&mut self.ffmpeg).and(Err(cause)))
            .map_err(|cause: io::Error| self.file.failed(cause))
    }

    /// Waits for `ffmpeg`, and puts the file in its place.
    ///
    /// # Errors
    ///
    /// Fails if no frame was added, if `ffmpeg` has failed, or if the file cannot be moved to its place.
    pub fn finish(mut self) -> Result<()> {
        if self.frames == 0 {
            return Err(Error::invalid(
                "number of frames in a video",
                0,
                "push one before it is finished",
            ));
        }
        wait_for_success(&mut self.ffmpeg).map_err(|cause: io::Error| self.file.failed(cause))?;
        check_written(&self.file)?;
        self.file.persist()
    }
}
