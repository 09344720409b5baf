//! Running the program in a folder of its own.
#![allow(dead_code, reason = "each test uses its own part")]

use std::path::PathBuf;
use std::process::{Child, Command, Output};
use std::time::{Duration, Instant};

/// The opening of a stand-in for `ffmpeg` that encodes the trial frame, and goes on for the real video.
pub(crate) const PASS_THE_TRIAL: &str = r#"
for output; do :; done
case "$*" in *16x16*) cat >"${output#file:}"; exit ;; esac"#;

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mandel"));
        command.args(words.split_whitespace()).current_dir(&self.0);
        command
    }

    /// A `PATH` on which `ffmpeg` is this shell script, in the subfolder `bin`.
    pub(crate) fn path_with_ffmpeg(&self, script: &str) -> String {
        // Another process writes it. A file that this one had open could be busy in another test's child.
        let install =
            r#"mkdir bin && printf '#!/bin/sh\n%s\n' "$0" >bin/ffmpeg && chmod +x bin/ffmpeg"#;
        let status = Command::new("sh").args(["-c", install, script]).current_dir(&self.0).status();
        assert!(status.unwrap().success());
        format!("{}:{}", self.path("bin").display(), std::env::var("PATH").unwrap())
    }

    pub(crate) fn run(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    /// Runs a command that has to succeed, and returns its standard output.
    pub(crate) fn ok(&self, words: &str) -> Vec<u8> {
        let output = self.run(words);
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    pub(crate) fn text(&self, words: &str) -> String {
        String::from_utf8(self.ok(words)).unwrap()
    }

    pub(crate) fn picture(&self, name: &str) -> image::RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// What `mandel render` draws with these options.
    pub(crate) fn render(&self, options: &str) -> image::RgbImage {
        decode(&self.ok(&format!("render {options} -o -")))
    }

    pub(crate) fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

pub(crate) fn decode(bytes: &[u8]) -> image::RgbImage {
    image::load_from_memory(bytes).unwrap().into_rgb8()
}

/// A process that ends with the test.
pub(crate) struct Running(pub(crate) Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Waits for something that is bound to happen. The deadline only keeps a failure from hanging.
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "never: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
