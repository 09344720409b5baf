//! Ctrl-C, `kill` and a hang-up, on every back end that has a compiler of its own.
#![cfg(target_os = "linux")]

mod support;

use std::fs;
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};

use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGTERM};
use nix::sys::signal::killpg;
use nix::unistd::Pid;
use support::{Folder, Running, eventually};

/// Frames that are each too large for a pipe, so that it runs only as far as they are read.
const STREAM: &str = "zoom --size 400x300 --span 1 --iter 20 --count 30 -o -";

/// Starts the program as a shell starts a job, with its signals set by an option of `env`.
fn start(folder: &Folder, signals: &str, words: &str) -> Running {
    let mut command = Command::new("env");
    command.args([signals, env!("CARGO_BIN_EXE_mandel")]).args(words.split(' '));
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
    let message = std::io::read_to_string(job.0.stderr.take().unwrap()).unwrap();
    assert!(
        status.code() == Some(1) && message.contains("error: interrupted"),
        "{signal}: {status}: {message}"
    );
}

fn assert_signals_leave_only_the_earlier_file(backend: &str) {
    let endless = format!("render --iter 4000000000 --no-shortcuts --backend {backend} -o a.png");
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
fn under_nohup_a_hang_up_changes_nothing() {
    let folder = Folder::new();
    let mut job = stream(&folder, "--ignore-signal=HUP", "cpu");
    send(&job, SIGHUP);
    let mut rest = Vec::new();
    job.0.stdout.take().unwrap().read_to_end(&mut rest).unwrap();
    assert!(end(&mut job).success() && rest == folder.ok(STREAM)[1..]);
}

#[test]
#[cfg(feature = "serve")]
fn a_command_with_nothing_to_cancel_dies_by_the_signal() {
    use std::os::unix::process::ExitStatusExt;

    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let folder = Folder::new();
        let mut server = start(&folder, "--default-signal", "serve --port 0");
        server.0.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        send(&server, signal);
        assert_eq!(end(&mut server).signal(), Some(signal as i32));
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_interrupted_video_leaves_nothing() {
    let folder = Folder::new();
    let job = start(&folder, "--default-signal", "zoom --size 64x36 --count 10000000 -o a.mkv");
    let has_begun =
        |name: &String| fs::metadata(folder.path(name)).is_ok_and(|file| file.len() > 0);
    eventually("ffmpeg writes", || folder.names("").iter().any(has_begun));
    assert_interrupted(job, SIGINT);
    assert!(folder.names("").is_empty());
}
