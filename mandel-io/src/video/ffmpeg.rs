//! What all runs of the program `ffmpeg` share.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use mandel_core::Error;

use crate::process::Process;

/// An `ffmpeg` that prints only errors.
pub(super) fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error"]);
    command
}

/// The argument that names the file `path`. A plain name could be taken for an option or, with a colon, for a protocol.
pub(super) fn file(path: &Path) -> OsString {
    let mut argument = OsString::from("file:");
    argument.push(path);
    argument
}

pub(super) fn cannot_start(cause: io::Error) -> Error {
    let advice = "it is not on the PATH; install it, or write the frames to a folder";
    match cause.kind() {
        ErrorKind::NotFound => Error::io("run ffmpeg", io::Error::new(ErrorKind::NotFound, advice)),
        _ => Error::io("run ffmpeg", cause),
    }
}

/// Ends the input of `ffmpeg` and waits for it. A failure carries its own words.
pub(super) fn wait_for_success(ffmpeg: &mut Process) -> io::Result<()> {
    let status = ffmpeg.wait()?;
    if status.success() {
        return Ok(());
    }
    Err(io::Error::other(format!("ffmpeg ended with {status}: {}", ffmpeg.take_messages())))
}
