//! Ctrl-C, `kill` and a hang-up, on every back end that has a compiler of its own.
#![cfg(target_os = "linux")]

mod support;

use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};

use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGTERM};
use nix::sys::signal::{kill, killpg};
use nix::unistd::{Pid, getpgid};
use support::{Folder, PASS_THE_TRIAL, Running, eventually};

/// Frames that are each too large for a pipe, so that it runs only as far as they are read.
const STREAM: &str = "zoom --size 400x300 --span 1 --iter 20 --count 30 -o -";

const ENDLESS: &str = "render --iter 4000000000 --no-shortcuts -o a.png";

/// Starts the program as a shell starts a job, with its signals set by an option of `env`.
fn start(folder: &Folder, signals: &str, words: &str) -> Running {
    start_with(folder, &[signals], words)
}

fn start_with(folder: &Folder, env_arguments: &[&str], words: &str) -> Running {
    let mut command = Command::new("env");
    command.args(env_arguments).arg(env!("CARGO_BIN_EXE_mandel")).args(words.split(' '));
    // A driver that finds the kernel in its cache does not start its compiler.
    command.env("POCL_KERNEL_CACHE", "0").env("MESA_SHADER_CACHE_DISABLE", "true");
    command.current_dir(folder.path("")).process_group(0);
    Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
}

fn send(job: &Running, signal: Signal) {
    killpg(Pid::from_raw(job.0.id() as i32), signal).unwrap();
}

fn end(job: &mut Running) -> ExitStatus {
    eventually("the program ends", || job.0.try_wait().unwrap().is_some());
    job.0.wait().unwrap()
}

fn assert_interrupted(mut job: Running, signal: Signal) {
    send(&job, signal);
    let status = end(&mut job);
    assert_eq!(status.signal(), Some(signal as i32), "{signal}: {status}");
}

fn assert_signals_leave_only_the_earlier_file(backend: &str) {
    let endless = format!("{ENDLESS} --backend {backend}");
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let folder = Folder::new();
        fs::write(folder.path("a.png"), "earlier").unwrap();
        let job = start(&folder, "--default-signal", &endless);
        eventually("the partial file appears", || folder.names("").len() == 2);
        assert_interrupted(job, signal);
        assert_eq!(folder.names(""), ["a.png"], "{signal}");
        assert_eq!(fs::read(folder.path("a.png")).unwrap(), b"earlier");
    }
}

/// A zoom that has written its first byte, so its kernel is compiled and has run.
fn stream(folder: &Folder, signals: &str, backend: &str) -> Running {
    let mut job = start(folder, signals, &format!("{STREAM} --backend {backend}"));
    job.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    job
}

#[test]
fn a_signal_leaves_the_earlier_file_and_no_partial_one() {
    assert_signals_leave_only_the_earlier_file("cpu");
}

#[test]
#[cfg(feature = "opencl")]
#[ignore = "needs an OpenCL device"]
fn opencls_driver_does_not_take_the_signals() {
    assert_signals_leave_only_the_earlier_file("opencl");
    assert_interrupted(stream(&Folder::new(), "--default-signal", "opencl"), SIGINT);
}

#[test]
#[cfg(feature = "wgpu")]
#[ignore = "needs a wgpu adapter"]
fn wgpus_driver_does_not_take_the_signals() {
    assert_signals_leave_only_the_earlier_file("wgpu");
    assert_interrupted(stream(&Folder::new(), "--default-signal", "wgpu"), SIGINT);
}

#[test]
fn ctrl_c_ends_work_that_is_stuck_on_a_pipe() {
    assert_interrupted(stream(&Folder::new(), "--default-signal", "cpu"), SIGINT);
}

#[test]
fn a_signal_that_the_parent_ignores_changes_nothing() {
    let folder = Folder::new();
    let whole = folder.ok(STREAM);
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let mut job = stream(&folder, &format!("--ignore-signal={signal}"), "cpu");
        send(&job, signal);
        let mut rest = Vec::new();
        job.0.stdout.take().unwrap().read_to_end(&mut rest).unwrap();
        assert!(end(&mut job).success() && rest == whole[1..], "{signal}");
    }
}

#[test]
fn ctrl_c_at_a_terminal_clears_the_bar_and_ends_a_shells_loop() {
    let (folder, program) = (Folder::new(), env!("CARGO_BIN_EXE_mandel"));
    let zoom = "zoom --size 8x8 --count 10000000 --backend cpu";
    let shell_loop = format!("for n in 1 2; do '{program}' {zoom}; touch went-on; exit; done");
    let mut command = Command::new("env");
    command.args(["--default-signal", "script", "-qc", &shell_loop, "/dev/null"]);
    command.env("SHELL", "/bin/bash").env("TERM", "xterm").current_dir(folder.path(""));
    let mut terminal =
        Running(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let (mut screen, mut text) = (terminal.0.stdout.take().unwrap(), String::new());
    // Between a bar and its erasure the cursor goes to the start of the line, so that the echo of Ctrl-C
    // stays on that line.
    while !text.ends_with(" \r\r\x1b[2K") {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        text.push(byte[0].into());
        assert!(text.len() < 2000, "{text:?}");
    }
    terminal.0.stdin.as_mut().unwrap().write_all(b"\x03").unwrap();
    screen.read_to_string(&mut text).unwrap();
    let (_, last_line) = text.rsplit_once("\x1b[2K").unwrap();
    assert!(last_line.trim_start_matches("^C").starts_with("error: interrupted"), "{text:?}");
    assert_eq!(folder.names(""), ["frames"]);
}

#[test]
#[cfg(feature = "serve")]
fn a_command_with_nothing_to_cancel_dies_by_the_signal() {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let folder = Folder::new();
        let mut server = start(&folder, "--default-signal", "serve --port 0");
        server.0.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        assert_interrupted(server, signal);
    }
}

/// A field of `/proc/PID/status`, if the process exists.
fn status_field(process: &str, name: &str) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| Some(line.strip_prefix(name)?.trim().to_owned()))
}

/// Waits until a stand-in for `ffmpeg` has written a process's number to `bin/pid`.
fn noted_process(folder: &Folder) -> String {
    let noted = || fs::read_to_string(folder.path("bin/pid")).unwrap_or_default();
    eventually("ffmpeg runs", || noted().ends_with('\n'));
    noted().trim().to_owned()
}

#[test]
fn a_signal_during_the_last_flush_ends_ffmpeg_even_behind_a_wrapper() {
    let script = format!("{PASS_THE_TRIAL}\ncat >/dev/null; sleep 100 & echo $! >bin/pid; wait");
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let folder = Folder::new();
        let path = format!("PATH={}", folder.path_with_ffmpeg(&script));
        let words = "zoom --size 64x36 --count 2 --backend cpu -o a.mp4";
        let job = start_with(&folder, &["--default-signal", &path], words);
        let ffmpeg = noted_process(&folder);
        assert_interrupted(job, signal);
        let has_ended = |state: String| state.starts_with('Z');
        eventually("ffmpeg ends", || status_field(&ffmpeg, "State:").is_none_or(has_ended));
        assert_eq!(folder.names(""), ["bin"]);
    }
}

/// Starts a video through the real `ffmpeg`, and returns the job and the number of that process.
fn start_video(folder: &Folder, signals: &str) -> (Running, String) {
    let job = start(folder, signals, "zoom --size 64x36 --count 10000000 --backend cpu -o a.mkv");
    let children = format!("/proc/{0}/task/{0}/children", job.0.id());
    let mut ffmpeg = String::new();
    eventually("ffmpeg takes Ctrl-C", || {
        ffmpeg = fs::read_to_string(&children).unwrap().trim().to_owned();
        let words = fs::read_to_string(format!("/proc/{ffmpeg}/cmdline")).unwrap_or_default();
        let caught = status_field(&ffmpeg, "SigCgt:").map(|bits| u64::from_str_radix(&bits, 16));
        words.contains("pipe:0")
            && words.contains("64x36")
            && caught.is_some_and(|bits| bits.unwrap() & 2 != 0)
    });
    (job, ffmpeg)
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_interrupted_video_leaves_no_file_and_no_ffmpeg() {
    let folder = Folder::new();
    let (job, ffmpeg) = start_video(&folder, "--default-signal");
    assert_interrupted(job, SIGINT);
    assert!(folder.names("").is_empty() && status_field(&ffmpeg, "State:").is_none());
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_answers_to_kill_and_is_out_of_reach_of_the_jobs_signals() {
    let folder = Folder::new();
    let (mut job, ffmpeg) = start_video(&folder, "--ignore-signal=INT");
    let ffmpeg = Pid::from_raw(ffmpeg.parse().unwrap());
    // In the job's group it would take the Ctrl-C that the job ignores.
    assert_eq!(getpgid(Some(ffmpeg)), Ok(ffmpeg));
    kill(ffmpeg, SIGTERM).unwrap();
    assert_eq!(end(&mut job).code(), Some(1));
    assert!(folder.names("").is_empty());
}
