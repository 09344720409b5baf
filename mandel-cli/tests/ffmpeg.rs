//! What `ffmpeg` makes of our videos and EXR files, in an old and a recent release, and what we make of an
//! `ffmpeg` that fails.
#![cfg(unix)]

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::Folder;

const ZOOM: &str = "zoom --center 0,1 --span 1 --size 64x36 --backend cpu";
/// Its first frame would take hours, so it ends only if it fails before the work.
const ENDLESS: &str = "zoom --iter 4000000000 --no-shortcuts --backend cpu";

fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn line_of(command: &mut Command) -> String {
    String::from_utf8(output_of(command)).unwrap().trim().to_owned()
}

/// The system's (5.1 on Debian 12), and the recent one in the Python package `imageio-ffmpeg`.
fn both_ffmpegs() -> [PathBuf; 2] {
    let python = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/tools/bin/python");
    let script = "import imageio_ffmpeg; print(imageio_ffmpeg.get_ffmpeg_exe())";
    let system = line_of(Command::new("sh").args(["-c", "command -v ffmpeg"]));
    let recent = line_of(Command::new(python).args(["-c", script]));
    assert!(recent.contains("imageio_ffmpeg"), "{recent}");
    [system.into(), recent.into()]
}

fn decoded(ffmpeg: &Path, file: &Path) -> Vec<u8> {
    let mut command = Command::new(ffmpeg);
    command.args(["-v", "error", "-i"]).arg(file);
    output_of(command.args("-f rawvideo -pix_fmt rgb24 -".split(' ')))
}

fn mean_difference(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
#[ignore = "needs ffmpeg and imageio-ffmpeg, which tools/install.sh installs"]
fn a_video_has_its_colours_their_tags_and_a_fractional_rate() {
    // Far from the set the colours are smooth, so little is lost in the encoding.
    let zoom = "zoom --center 1,1 --start-span 0.5 --span 0.4 --size 64x36 --method frames \
                --palette red,lime,blue --count 12 --fps 30000/1001";
    for ffmpeg in both_ffmpegs() {
        let folder = Folder::new();
        std::os::unix::fs::symlink(&ffmpeg, folder.path("ffmpeg")).unwrap();
        folder.ok(&format!("{zoom} --frames 0..1 -o frames"));
        let drawn = folder.picture("frames/frame-000000.png").into_raw();
        for name in ["a.mp4", "a.mkv", "a.webm"] {
            output_of(folder.command(&format!("{zoom} -o {name}")).env("PATH", folder.path("")));
            let entries =
                "stream=color_range,color_space,color_transfer,color_primaries,r_frame_rate";
            let mut probe = Command::new("ffprobe");
            probe.args(["-v", "error", "-of", "csv=p=0", "-show_entries", entries]);
            let facts = line_of(probe.arg(folder.path(name)));
            assert_eq!(facts, "tv,bt709,iec61966-2-1,bt709,30000/1001", "{name}, {ffmpeg:?}");
            let shown = decoded(Path::new("ffmpeg"), &folder.path(name));
            let off = mean_difference(&shown[..drawn.len()], &drawn);
            assert!(off < 3.0, "{name}, {ffmpeg:?}: {off}");
        }
    }
}

/// Makes a WAV file of this name, with half a second of silence and then half a second of a tone.
fn write_sound(folder: &Folder, name: &str) {
    let tone = "aevalsrc=gte(t\\,0.5)*sin(2000*t):d=1";
    output_of(Command::new("ffmpeg").args(["-f", "lavfi", "-i", tone]).arg(folder.path(name)));
}

/// The loudness of each tenth of a second of a video's sound, from 0 to 1.
fn loudness(file: &Path) -> Vec<f64> {
    let mut command = Command::new("ffmpeg");
    let samples = output_of(command.arg("-i").arg(file).args("-ac 1 -ar 8000 -f u8 -".split(' ')));
    let mean = |tenth: &[u8]| mean_difference(tenth, &[128; 800]) / 128.0;
    samples.chunks_exact(800).map(mean).collect()
}

#[test]
#[ignore = "needs ffmpeg and imageio-ffmpeg, which tools/install.sh installs"]
fn audio_sets_the_length_of_a_video_or_is_cut_and_padded_to_it() {
    for ffmpeg in both_ffmpegs() {
        let folder = Folder::new();
        std::os::unix::fs::symlink(&ffmpeg, folder.path("ffmpeg")).unwrap();
        for (audio, video, options, frames, loud) in [
            ("-i.wav", "a.mp4", "", 10, 5..10),
            ("pipe:0.wav", "a.webm", "--seconds 1.5 --hold 0.5", 15, 5..10),
            ("concat:a|b.wav", "a.mkv", "--frames 3..8", 5, 2..5),
        ] {
            write_sound(&folder, audio);
            let words = format!("{ZOOM} --fps 10 --audio {audio} {options} -o {video}");
            output_of(folder.command(&words).env("PATH", folder.path("")));
            assert_eq!(
                decoded(&ffmpeg, &folder.path(video)).len() / (64 * 36 * 3),
                frames,
                "{words}"
            );
            let heard: Vec<bool> =
                loudness(&folder.path(video)).iter().map(|&level| level > 0.3).collect();
            assert_eq!(
                heard,
                Vec::from_iter((0..frames).map(|at| loud.contains(&at))),
                "{words}, {ffmpeg:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn audio_that_cannot_be_used_is_refused_before_the_work() {
    let folder = Folder::new();
    write_sound(&folder, "sound.wav");
    folder.ok(&format!("{ZOOM} --count 2 -o silent.mp4"));
    fs::write(folder.path("text.mp3"), "no sound").unwrap();
    for (options, cause) in [
        ("--audio silent.mp4 -o a.mp4", "no sound that ffmpeg can decode"),
        ("--audio text.mp3 -o a.mp4", "no sound that ffmpeg can decode"),
        ("--audio . -o a.mp4", "not a regular file"),
        ("--audio sound.wav -o a.gif", "a .gif file has no sound"),
    ] {
        let output = folder.run(&format!("{ENDLESS} {options}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{options}: {message}");
    }
    assert_eq!(folder.names(""), ["silent.mp4", "sound.wav", "text.mp3"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_higher_quality_is_nearer_to_the_frames_and_80_is_the_default() {
    let (folder, zoom) = (Folder::new(), format!("{ZOOM} --count 3 --method frames -q"));
    folder.ok(&format!("{zoom} -o frames"));
    let drawn = folder.picture("frames/frame-000000.png").into_raw();
    for name in ["a.mp4", "a.webm"] {
        let [worst, usual, default, best] = ["--quality 1", "--quality 80", "", "--quality 100"]
            .map(|option| {
                let output = folder.run(&format!("{zoom} {option} -o {name}"));
                assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
                mean_difference(
                    &decoded(Path::new("ffmpeg"), &folder.path(name))[..drawn.len()],
                    &drawn,
                )
            });
        assert!(
            worst > usual && usual == default && usual > best,
            "{name}: {worst} {usual} {best}"
        );
    }
}

#[test]
fn a_rate_that_is_no_fraction_is_refused() {
    for rate in ["30/0", "30/", "/1001", "1/2/3", "-30/-1", "0/1", "fast"] {
        let output = Folder::new().run(&format!("{ZOOM} --count 1 --fps={rate}"));
        assert_eq!(output.status.code(), Some(2), "{rate}");
    }
}

#[test]
#[ignore = "needs ffmpeg and imageio-ffmpeg, which tools/install.sh installs"]
fn ffmpeg_shows_an_exr_whatever_the_length_of_its_scene() {
    let (folder, ffmpegs) = (Folder::new(), both_ffmpegs());
    let long_center = |digits: usize| format!("--center -0.7{},0", "1".repeat(digits));
    for options in ["--julia -0.8,0.156", "--palette hsv", &long_center(500), &long_center(9000)] {
        let options = format!("--size 60x40 --backend cpu {options}");
        folder.ok(&format!("render {options} -o a.exr"));
        let drawn = folder.render(&options);
        assert!(folder.render("a.exr") == drawn, "{options}");
        let light = |level: &u8| ((f64::from(*level) / 255.0 + 0.055) / 1.055).powf(2.4);
        let linear: Vec<u8> =
            drawn.iter().map(|level| (255.0 * light(level)).round() as u8).collect();
        for ffmpeg in &ffmpegs {
            let shown = decoded(ffmpeg, &folder.path("a.exr"));
            let off = mean_difference(&shown, &linear);
            assert!(off < 1.0, "{options}, {ffmpeg:?}: {off}");
        }
    }
}

/// Runs `words` with a stand-in for `ffmpeg`, sees that it fails and keeps the earlier video, and returns
/// its message.
fn failure_with(script: &str, words: &str) -> String {
    let folder = Folder::new();
    fs::write(folder.path("a.mp4"), "earlier").unwrap();
    let mut command = folder.command(&format!("{words} -o a.mp4"));
    let output = command.env("PATH", folder.path_with_ffmpeg(script)).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert_eq!(folder.names(""), ["a.mp4", "bin"]);
    assert_eq!(fs::read(folder.path("a.mp4")).unwrap(), b"earlier");
    message
}

#[test]
fn an_ffmpeg_that_writes_nothing_does_not_replace_the_earlier_video() {
    assert!(failure_with("cat >/dev/null", ENDLESS).contains("wrote nothing"));
    let after_the_trial = format!("{}\ncat >/dev/null", support::PASS_THE_TRIAL);
    assert!(failure_with(&after_the_trial, &format!("{ZOOM} --count 2")).contains("wrote nothing"));
}

#[test]
fn an_ffmpeg_that_fails_later_is_quoted() {
    let script = format!("{}\necho 'No space left' >&2; exit 1", support::PASS_THE_TRIAL);
    for count in [1, 200] {
        let message = failure_with(&script, &format!("{ZOOM} --count {count}"));
        assert!(message.contains("No space left") && !message.contains("libx264"), "{message}");
    }
}

#[test]
fn a_missing_encoder_is_named_before_the_work_with_advice() {
    // A build without libx264 does not know that encoder's options.
    let message = failure_with("echo \"Unrecognized option 'preset'.\" >&2; exit 1", ENDLESS);
    assert!(message.contains("encoder libx264") && message.contains("to a folder"), "{message}");
}
