//! The kinds of video file, and the `ffmpeg` that encodes each.

use std::io;
use std::path::Path;

use mandel_core::{Image, Result};

use super::{VideoOptions, ffmpeg};
use crate::output::Partial;
use crate::process::Process;
use crate::text::has_ending;

/// A kind of video file, and how `ffmpeg` makes it.
pub(super) struct Kind {
    pub(super) ending: &'static str,
    filters: &'static str,
    encoder: &'static str,
    encoder_options: &'static str,
    /// The encoder's constant rate factor at the default quality, and how far it falls for each point of quality.
    rate_factor: Option<(f64, f64)>,
    pub(super) audio_encoder: Option<&'static str>,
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
    encoder_options: "-preset fast",
    rate_factor: Some((18.0, 0.4)),
    audio_encoder: Some("aac"),
    container_options: "-movflags +faststart -f mp4",
};
const MKV: Kind = Kind { ending: ".mkv", container_options: "-f matroska", ..MP4 };
const WEBM: Kind = Kind {
    ending: ".webm",
    filters: YUV,
    encoder: "libvpx-vp9",
    encoder_options: "-b:v 0 -cpu-used 4 -row-mt 1",
    rate_factor: Some((26.0, 0.45)),
    audio_encoder: Some("libopus"),
    container_options: "-f webm",
};
pub(super) const GIF: Kind = Kind {
    ending: ".gif",
    // A palette for each frame, since one for all would keep them all in memory.
    filters: "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1",
    encoder: "gif",
    encoder_options: "",
    rate_factor: None,
    audio_encoder: None,
    container_options: "-f gif",
};
const KINDS: [Kind; 4] = [MP4, MKV, WEBM, GIF];
/// The side in pixels of the frame on which `ffmpeg` is tried before the work starts.
const TRIAL_SIDE: u32 = 16;
/// The seconds of audio that go with that frame.
const TRIAL_SECONDS: f64 = 0.1;
/// The bits a second of the sound, which is ample for stereo in AAC and in Opus.
const AUDIO_RATE: &str = "192k";

impl Kind {
    pub(super) fn of(path: &Path) -> Option<Self> {
        KINDS.into_iter().find(|kind: &Self| has_ending(path, kind.ending))
    }

    /// Starts an `ffmpeg` that encodes raw RGB frames into `file`.
    pub(super) fn start(
        &self,
        file: &Partial,
        (width, height): (u32, u32),
        rate: f64,
        options: &VideoOptions,
    ) -> Result<Process> {
        let mut command = ffmpeg::command();
        command.args("-y -f rawvideo -pix_fmt rgb24".split(' '));
        command.args(["-video_size", &format!("{width}x{height}")]);
        command.args(["-framerate", &rate.to_string(), "-i", "pipe:0"]);
        if let Some((audio, encoder)) = options.audio.as_ref().zip(self.audio_encoder) {
            command.args(audio.input()).args("-map 0:v -map 1:a:0 -map_chapters -1".split(' '));
            command.args(["-af", &audio.filters(), "-c:a", encoder, "-b:a", AUDIO_RATE]);
        }
        command.args(["-vf", self.filters, "-c:v", self.encoder]);
        if let Some((usual, per_point)) = self.rate_factor {
            let points = f64::from(options.quality) - f64::from(VideoOptions::QUALITY);
            command.args(["-crf", &(usual - per_point * points).round().to_string()]);
        }
        command.args(self.encoder_options.split_whitespace());
        command.args(self.container_options.split_whitespace()).arg(ffmpeg::file(file.path()));
        Process::start(command).map_err(ffmpeg::cannot_start)
    }

    /// Encodes one small frame into `file`, and empties that again. An `ffmpeg` that lacks the encoder, or
    /// that cannot reach the file, would otherwise fail only after frames that may take hours.
    pub(super) fn try_out(&self, file: &Partial, rate: f64, options: &VideoOptions) -> Result<()> {
        let audio = options.audio.as_ref().map(|audio| audio.excerpt(0.0, TRIAL_SECONDS));
        let options = VideoOptions { audio: audio.transpose()?, ..*options };
        let mut process = self.start(file, (TRIAL_SIDE, TRIAL_SIDE), rate, &options)?;
        // If it has ended without reading the frame, its status or the file tells why.
        let _ = process.write(Image::<u8>::new(TRIAL_SIDE, TRIAL_SIDE)?.as_raw());
        ffmpeg::wait_for_success(&mut process).map_err(|cause: io::Error| {
            let Self { ending, encoder, .. } = self;
            let encoders = match options.audio.and(self.audio_encoder) {
                Some(audio_encoder) => format!("encoders {encoder} and {audio_encoder}"),
                None => format!("encoder {encoder}"),
            };
            file.failed(io::Error::other(format!(
                "{cause}\nA {ending} file needs an ffmpeg with the {encoders} (see `ffmpeg -encoders`). \
                 Install one, choose another kind of video, or write the frames to a folder."
            )))
        })?;
        check_written(file)?;
        file.clear()
    }
}

/// Fails if `ffmpeg` has left `file` empty, so that this never replaces an earlier video.
pub(super) fn check_written(file: &Partial) -> Result<()> {
    if !file.is_empty() {
        return Ok(());
    }
    Err(file.failed(io::Error::other(
        "ffmpeg reported success but wrote nothing there; if it runs in a sandbox, as a snap or a \
         flatpak does, choose a folder that it can reach",
    )))
}
