//! Video files, through the program `ffmpeg`.

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use mandel_core::{Error, Image, Result, limits};

use crate::output::Partial;
use crate::text::has_ending;

/// What players expect of a picture in sRGB.
const YUV: &str = "-vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 \
                   -color_trc iec61966-2-1";
const H264: &str = "-c:v libx264 -preset fast -crf 18";
/// A palette for each frame, since one for all would keep them all in memory.
const GIF: &str =
    "-vf split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1 -f gif";
/// The endings, and the options of `ffmpeg` for each.
const KINDS: [(&str, [&str; 3]); 4] = [
    (".mp4", [YUV, H264, "-movflags +faststart -f mp4"]),
    (".mkv", [YUV, H264, "-f matroska"]),
    (".webm", [YUV, "-c:v libvpx-vp9 -crf 26 -b:v 0 -cpu-used 4 -row-mt 1", "-f webm"]),
    (".gif", [GIF, "", ""]),
];
/// Browsers slow a GIF down that is faster than this.
const GIF_RATE: f64 = 50.0;
/// The bytes of `ffmpeg`'s complaints that go into an error.
const MOST_COMPLAINT: u64 = 1000;

/// A video file that is being written by `ffmpeg`, which is run without a shell. The file appears only with
/// [`finish`](Self::finish); dropping it before that leaves nothing behind.
///
/// ```no_run
/// let mut video = mandel_io::Video::create("black.mp4", 640, 360, 30.0)?;
/// video.push(&mandel_core::Image::new(640, 360)?)?;
/// video.finish()?;
/// # Ok::<(), mandel_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Video {
    /// Before the file, so that it has ended when that is removed.
    encoder: Encoder,
    file: Partial,
    size: (u32, u32),
    frames: u64,
}

#[derive(Debug)]
struct Encoder {
    process: Child,
    complaints: Option<JoinHandle<String>>,
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // Both fail only if it has ended.
        let _ = (self.process.kill(), self.process.wait());
    }
}

impl Video {
    /// Whether `path` ends in `.mp4`, `.mkv`, `.webm` or `.gif`.
    pub fn has_video_extension(path: impl AsRef<Path>) -> bool {
        KINDS.iter().any(|kind| has_ending(path.as_ref(), kind.0))
    }

    /// Starts the file that the extension names, with so many frames a second. It fails at once if there is
    /// no `ffmpeg`. All but a GIF need even sides.
    pub fn create(path: impl AsRef<Path>, width: u32, height: u32, rate: f64) -> Result<Self> {
        let path = path.as_ref();
        let Some((ending, options)) = KINDS.iter().find(|kind| has_ending(path, kind.0)) else {
            return Err(Error::invalid(
                "video",
                path.display(),
                "it must end in .mp4, .mkv, .webm or .gif",
            ));
        };
        let (is_gif, size) = (*ending == ".gif", format!("{width}x{height}"));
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
        // Or a name with a colon would be taken for a protocol.
        let mut output = OsString::from("file:");
        output.push(file.path());
        let mut command = Command::new("ffmpeg");
        command.args("-v error -y -f rawvideo -pix_fmt rgb24".split(' '));
        command.args(["-video_size", &size, "-framerate", &rate.to_string(), "-i", "pipe:0"]);
        command.args(options.iter().flat_map(|options| options.split_whitespace())).arg(output);
        let started =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut process = started.map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => {
                let advice = "it is not on the PATH; install it, or write the frames to a folder";
                Error::io("run ffmpeg", io::Error::new(ErrorKind::NotFound, advice))
            }
            _ => Error::io("run ffmpeg", cause),
        })?;
        let complaints = process.stderr.take().and_then(|mut from| {
            let read = move || {
                let mut bytes = Vec::new();
                let _ = (
                    (&mut from).take(MOST_COMPLAINT).read_to_end(&mut bytes),
                    io::copy(&mut from, &mut io::sink()),
                );
                String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ")
            };
            std::thread::Builder::new().spawn(read).ok()
        });
        Ok(Self {
            encoder: Encoder { process, complaints },
            file,
            size: (width, height),
            frames: 0,
        })
    }

    /// Adds a frame.
    pub fn push(&mut self, image: &Image) -> Result<()> {
        if (image.width(), image.height()) != self.size {
            let size = format!("{}x{}", image.width(), image.height());
            return Err(Error::invalid(
                "size of a frame",
                size,
                format!("the video is {}x{}", self.size.0, self.size.1),
            ));
        }
        let input = self.encoder.process.stdin.as_mut().ok_or_else(|| ErrorKind::BrokenPipe.into());
        self.frames += 1;
        input.and_then(|input| input.write_all(image.as_raw())).or_else(|cause| {
            self.end()?;
            Err(self.file.failed(cause))
        })
    }

    /// Waits for `ffmpeg`, and puts the file in its place.
    pub fn finish(mut self) -> Result<()> {
        if self.frames == 0 {
            return Err(Error::invalid(
                "number of frames in a video",
                0,
                "push one before it is finished",
            ));
        }
        self.end()?;
        self.file.persist()
    }

    fn end(&mut self) -> Result<()> {
        let status = self.encoder.process.wait().map_err(|cause| self.file.failed(cause))?;
        if status.success() {
            return Ok(());
        }
        let said = self
            .encoder
            .complaints
            .take()
            .and_then(|thread| thread.join().ok())
            .unwrap_or_default();
        Err(self.file.failed(io::Error::other(format!("ffmpeg ended with {status}: {said}"))))
    }
}
