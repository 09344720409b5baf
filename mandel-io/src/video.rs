//! Video files, through the program `ffmpeg`.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use mandel_core::{Error, Image, Result, limits};

use crate::output::Partial;
use crate::process::Process;
use crate::text::has_ending;

/// A kind of video file, and how `ffmpeg` makes it.
struct Kind {
    ending: &'static str,
    filters: &'static str,
    encoder: &'static str,
    encoder_options: &'static str,
    container_options: &'static str,
}

/// What players expect of a picture in sRGB. The tags are set on the frames, since `ffmpeg` 7.1 and later
/// take them from there and not from the encoder's options.
const YUV: &str = "scale=out_color_matrix=bt709:out_range=tv,format=yuv420p,\
                   setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
const MP4: Kind = Kind {
    ending: ".mp4",
    filters: YUV,
    encoder: "libx264",
    encoder_options: "-preset fast -crf 18",
    container_options: "-movflags +faststart -f mp4",
};
const MKV: Kind = Kind { ending: ".mkv", container_options: "-f matroska", ..MP4 };
const WEBM: Kind = Kind {
    ending: ".webm",
    filters: YUV,
    encoder: "libvpx-vp9",
    encoder_options: "-crf 26 -b:v 0 -cpu-used 4 -row-mt 1",
    container_options: "-f webm",
};
const GIF: Kind = Kind {
    ending: ".gif",
    // A palette for each frame, since one for all would keep them all in memory.
    filters: "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1",
    encoder: "gif",
    encoder_options: "",
    container_options: "-f gif",
};
const KINDS: [Kind; 4] = [MP4, MKV, WEBM, GIF];
/// Browsers slow a GIF down that is faster than this.
const GIF_RATE: f64 = 50.0;
/// The side in pixels of the frame on which `ffmpeg` is tried before the work starts.
const TRIAL_SIDE: u32 = 16;

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        KINDS.into_iter().find(|kind: &Self| has_ending(path, kind.ending))
    }

    /// Starts an `ffmpeg` that encodes raw RGB frames into `file`.
    fn start(&self, file: &Partial, width: u32, height: u32, rate: f64) -> Result<Process> {
        // Or a name with a colon would be taken for a protocol.
        let mut output = OsString::from("file:");
        output.push(file.path());
        let mut command = Command::new("ffmpeg");
        command.args("-v error -y -f rawvideo -pix_fmt rgb24".split(' '));
        command.args(["-video_size", &format!("{width}x{height}")]);
        command.args(["-framerate", &rate.to_string(), "-i", "pipe:0"]);
        command.args(["-vf", self.filters, "-c:v", self.encoder]);
        command.args(self.encoder_options.split_whitespace());
        command.args(self.container_options.split_whitespace()).arg(output);
        Process::start(command).map_err(|cause: io::Error| match cause.kind() {
            ErrorKind::NotFound => {
                let advice = "it is not on the PATH; install it, or write the frames to a folder";
                Error::io("run ffmpeg", io::Error::new(ErrorKind::NotFound, advice))
            }
            _ => Error::io("run ffmpeg", cause),
        })
    }

    /// Encodes one small frame into `file`, and empties that again. An `ffmpeg` that lacks the encoder, or
    /// that cannot reach the file, would otherwise fail only after frames that may take hours.
    fn try_out(&self, file: &Partial, rate: f64) -> Result<()> {
        let mut ffmpeg = self.start(file, TRIAL_SIDE, TRIAL_SIDE, rate)?;
        // If it has ended without reading the frame, its status or the file tells why.
        let _ = ffmpeg.write(Image::<u8>::new(TRIAL_SIDE, TRIAL_SIDE)?.as_raw());
        wait_for_success(&mut ffmpeg).map_err(|cause: io::Error| {
            let Self { ending, encoder, .. } = self;
            file.failed(io::Error::other(format!(
                "{cause}\nA {ending} file needs an ffmpeg with the encoder {encoder} (see `ffmpeg -encoders`). \
                 Install one, choose another kind of video, or write the frames to a folder."
            )))
        })?;
        check_written(file)?;
        file.clear()
    }
}

/// Ends the input of `ffmpeg` and waits for it. A failure carries its own words.
fn wait_for_success(ffmpeg: &mut Process) -> io::Result<()> {
    let status = ffmpeg.wait()?;
    if status.success() {
        return Ok(());
    }
    Err(io::Error::other(format!("ffmpeg ended with {status}: {}", ffmpeg.take_messages())))
}

/// Fails if `ffmpeg` has left `file` empty, so that this never replaces an earlier video.
fn check_written(file: &Partial) -> Result<()> {
    if !file.is_empty() {
        return Ok(());
    }
    Err(file.failed(io::Error::other(
        "ffmpeg reported success but wrote nothing there; if it runs in a sandbox, as a snap or a \
         flatpak does, choose a folder that it can reach",
    )))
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
        let file = Partial::create(path, true)?;
        kind.try_out(&file, rate)?;
        let ffmpeg = kind.start(&file, width, height, rate)?;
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
