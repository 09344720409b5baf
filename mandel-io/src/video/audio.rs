//! The sound of a video.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{self, Path, PathBuf};

use mandel_core::{Error, Result, limits};

use super::ffmpeg;
use crate::process::Process;

/// The samples a second, of one byte each, to which a file is decoded to measure its length.
const MEASURING_RATE: u32 = 8000;
/// The latest start and the greatest length of an excerpt, in seconds.
const MAX_SECONDS: f64 = 1e10;

/// The first audio track of any file that `ffmpeg` reads, or a part of it, as the sound
/// [for a video](super::VideoOptions::with_audio).
#[doc(alias("music", "soundtrack"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    path: PathBuf,
    /// Where the part begins and how long it is, both in seconds.
    start: f64,
    seconds: f64,
}

impl Audio {
    /// Has `ffmpeg` decode the track to measure it, since the length that a file states can be an estimate.
    ///
    /// # Errors
    ///
    /// Fails if there is no `ffmpeg`, if `path` is no regular file, or if `ffmpeg` finds no sound in it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let failed =
            |cause: io::Error| Error::io(format!("read audio from {}", path.display()), cause);
        if !fs::metadata(path).map_err(failed)?.is_file() {
            return Err(failed(io::Error::other("it is not a regular file")));
        }
        let audio = Self { path: path::absolute(path).map_err(failed)?, start: 0.0, seconds: 0.0 };
        let mut command = ffmpeg::command();
        command.arg("-nostdin").args(audio.input()).args("-map 0:a:0 -ac 1 -ar".split(' '));
        command.arg(MEASURING_RATE.to_string()).args("-f u8 pipe:1".split(' '));
        let (mut output, writer) = io::pipe().map_err(failed)?;
        let mut process =
            Process::start_with_output(command, writer.into()).map_err(ffmpeg::cannot_start)?;
        let samples = io::copy(&mut output, &mut io::sink()).map_err(failed)?;
        let reason = "it has no sound that ffmpeg can decode";
        match ffmpeg::wait_for_success(&mut process) {
            Err(cause) => Err(failed(io::Error::other(format!("{reason} ({cause})")))),
            Ok(()) if samples == 0 => Err(failed(io::Error::other(reason))),
            Ok(()) => Ok(Self { seconds: samples as f64 / f64::from(MEASURING_RATE), ..audio }),
        }
    }

    /// The length in seconds.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The part that begins `start` seconds after this one does, and lasts `seconds`. What lies past the end of
    /// the file is silence.
    ///
    /// # Errors
    ///
    /// Fails unless `start` is from 0 to 1e10, and `seconds` from 0.001 to 1e10.
    pub fn excerpt(&self, start: f64, seconds: f64) -> Result<Self> {
        let start = self.start + limits::check("start of the audio", start, 0.0..=MAX_SECONDS)?;
        let seconds = limits::check("length of the audio", seconds, 0.001..=MAX_SECONDS)?;
        Ok(Self { path: self.path.clone(), start, seconds })
    }

    /// The arguments that make the file an input of `ffmpeg`. If it is a playlist, it can name only other files.
    pub(super) fn input(&self) -> [OsString; 4] {
        ["-protocol_whitelist".into(), "file".into(), "-i".into(), ffmpeg::file(&self.path)]
    }

    /// The filters that cut the part out by counting samples, and mix it down to at most two channels.
    pub(super) fn filters(&self) -> String {
        let (start, end) = (self.start, self.start + self.seconds);
        format!(
            "asetpts=N/SR/TB,apad,atrim=start={start:.6}:end={end:.6},asetpts=N/SR/TB,\
             aformat=channel_layouts=mono|stereo"
        )
    }
}
