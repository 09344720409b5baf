//! The viewer in a real window on a virtual display, with real key and mouse events.
#![cfg(all(feature = "view", target_os = "linux"))]

mod support;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use mandel::io::SceneFile;
use support::{Folder, Running, eventually};

#[test]
fn with_no_display_it_says_so() {
    let output = Folder::new()
        .command("view")
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("no display")
    );
}

#[test]
#[ignore = "needs Xvfb, xdotool and ffmpeg"]
fn keys_and_mouse_move_the_view_and_the_window_shows_the_pixels_of_render() {
    // A server resets when its last client leaves, as xdotool does, and drops a viewer that is connecting.
    let arguments = "-displayfd 1 -screen 0 400x320x24 -nolisten tcp -noreset".split(' ');
    let mut server =
        Running(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().unwrap());
    let display = format!(
        ":{}",
        BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
    );
    let tool = |program: &str, words: &str| {
        Command::new(program)
            .args(words.split(' '))
            .env("DISPLAY", &display)
            .output()
            .unwrap()
            .stdout
    };
    let title =
        || String::from_utf8(tool("xdotool", "search --name ^mandel getwindowname")).unwrap();
    let act = |words: &str, expected: &str| {
        tool("xdotool", words);
        eventually(expected, || {
            title().contains(expected) && title().contains(" ms") && !title().contains("computing")
        });
    };
    let folder = Folder::new();
    std::fs::write(folder.path("mandel-001.png"), "earlier").unwrap();
    let mut viewer = Running(
        folder
            .command("view --size 400x320 --span 4 --center 0,0 --dither --iter auto:1500")
            .env("DISPLAY", &display)
            .spawn()
            .unwrap(),
    );

    eventually("the window opens", || {
        assert_eq!(viewer.0.try_wait().unwrap(), None, "the viewer ended");
        !title().is_empty()
    });
    act("version", "centre 0,0  span 4");
    act("search --name ^mandel windowfocus --sync key a Up", "centre -0.4,0.4  span 4");
    act("mousemove 100 100 mousedown 1 mousemove 160 90 mouseup 1", "centre -1,0.3  span 4");
    // The press and the release of a wheel button each count as a notch.
    act("mousemove 300 160 click 4", "centre -0.64,0.3  span 2.56");
    act("mousemove 200 160 key j", "the Julia set of z^2 + c at c = -0.64,0.3");
    assert!(title().contains("centre 0,0"));
    act("key j", "centre -0.64,0.3  span 2.56");
    act("key e e q", "span 1.707");
    let limit = || -> u64 {
        title().split(" | ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap()
    };
    let found = limit();
    assert!(found <= 1500);
    act("key plus l l l p m bracketright", &format!("{} iterations  relief blue  2x2", 2 * found));
    act("key b", "cpu (");
    act("key t c", "saved mandel-002.png");
    let shot = SceneFile::open(folder.path("mandel-002.png")).unwrap().into_scene();
    assert_eq!((shot.params().iterations(), shot.supersample()), (2 * found, 2));
    assert!(shot.coloring().fit().is_some() && shot.coloring().needs_distance());
    assert!(shot.coloring().is_dithered());
    let expected = folder.render("mandel-002.png").into_raw();
    let grab =
        format!("-f x11grab -draw_mouse 0 -i {display} -frames:v 1 -f rawvideo -pix_fmt rgb24 -");
    eventually("the window shows the picture", || tool("ffmpeg", &grab) == expected);
    act("key r", "centre 0,0  span 4");
    assert!(title().contains("iterations (auto)  classic ultra"));
    act("mousemove 26 160 key f", "period 3");
    act("version", "centre -1.75488,0  span 0.1047");
    tool("xdotool", "key x");
    eventually("it exits", || viewer.0.try_wait().unwrap().is_some_and(|status| status.success()));
    assert_eq!(std::fs::read(folder.path("mandel-001.png")).unwrap(), b"earlier");
}
