//! The commands that run to an end, as a user runs them.

mod support;

use std::fs;
use std::process::{Command, Stdio};

use support::{Folder, Running};

#[test]
fn with_no_options_it_draws_the_whole_set_and_tells_the_times() {
    let folder = Folder::new();
    let output = folder.run("render");
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.stdout.is_empty() && message.contains("compute") && message.contains("save"));
    assert!(
        folder.picture("mandelbrot.png").as_raw()
            == mandel::render(&Default::default()).unwrap().as_raw()
    );
    assert!(folder.text("info mandelbrot.png").contains("center = \"-0.7,0\"\nspan = \"3.067\""));
}

#[test]
fn a_picture_redraws_itself_and_options_override_it() {
    let folder = Folder::new();
    let options = "--center -0.75+0.1i --zoom 30 --rotate -20 --palette red,blue --period 9 --supersample 2 --interior navy";
    folder.ok(&format!("render {options} --size 60x40 -o {{width}}.png"));
    assert!(
        folder.render("60.png --mode pixel --simd scalar --workers 3 --no-shortcuts")
            == folder.picture("60.png")
    );
    assert!(
        folder.render("60.png --scale 2") == folder.render(&format!("{options} --size 120x80"))
    );
    let part = image::imageops::crop_imm(&folder.picture("60.png"), 5, 7, 30, 11).to_image();
    assert!(folder.render("60.png --region 5,7,30,11") == part);
    fs::write(folder.path("scene.toml"), folder.ok("info 60.png")).unwrap();
    assert!(folder.render("scene.toml") == folder.picture("60.png"));
}

#[test]
fn a_deep_view_needs_nothing_switched_on_and_a_coarse_precision_gets_a_warning() {
    let folder = Folder::new();
    let deep = "render --center 0,1 --span 1e-400 --size 320x180 --iter 5000 -o a.npy";
    folder.ok(deep);
    assert_eq!(
        fs::read(folder.path("a.npy")).unwrap()[128 + 4 * (71 * 320 + 171)..][..4],
        1080_u32.to_le_bytes()
    );
    assert!(
        String::from_utf8_lossy(&folder.run(&format!("{deep} --precision f64")).stderr)
            .contains("too coarse")
    );
}

#[test]
fn border_tracing_spares_smooth_values_also_under_a_banded_palette() {
    let (folder, smooth) = (
        Folder::new(),
        "render --size 128x128 --center -0.6,0.6 --span 0.2 --palette blue --format smooth -o -",
    );
    assert!(folder.ok(smooth) == folder.ok(&format!("{smooth} --border-tracing")));
}

#[test]
fn bad_input_names_its_cause_and_leaves_no_file() {
    let folder = Folder::new();
    fs::write(folder.path("bad.toml"), "spann = 1").unwrap();
    for (words, status, cause) in [
        ("render --size 0x5", 2, "width `0`"),
        ("render --size 99999999999x5", 2, "1048576"),
        ("render --span nan", 2, "span `nan`"),
        ("render --span 1e-999999999", 2, "exponent"),
        ("render --span 1 --zoom 1", 2, "--zoom"),
        ("render --center -0,75,0,1", 2, "decimal comma"),
        ("render --iter 4294967296", 2, "4294967295"),
        ("render --iter -1", 2, "iterations"),
        ("render --bailout 1", 2, "bailout"),
        ("render --palette red,bleu", 2, "`bleu`"),
        ("render --palette plaid", 2, "ultra"),
        ("render --threads 0", 2, "threads"),
        ("render --region 0,0,9999,1", 2, "region"),
        ("render --bits 16 -o a.jpg", 2, "--bits"),
        ("render --size 70000x9 -o a.jpg", 2, "65500"),
        ("render -o a.gif", 2, "a.gif"),
        ("render -o nowhere/a.png", 1, "nowhere/a.png"),
        ("render --palette none.map", 1, "none.map"),
        ("render bad.toml", 1, "bad.toml, line 1"),
        ("render --backend cuda --span 1e-50", 1, "cuda"),
        ("maker -zoom 0", 2, "zoom"),
        ("maker --offset 1", 2, "offsetX"),
        ("zoom --frames 9..3", 2, "9..3"),
        ("zoom --size 70000x1 --format jpeg", 2, "65500"),
        ("tune --backend cpu", 2, "launch shape"),
    ] {
        let output = folder.run(words);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(cause),
            "{words}: {message}"
        );
    }
    assert_eq!(folder.names(""), ["bad.toml"]);
}

#[test]
fn maker_flags_take_one_dash_or_two() {
    let folder = Folder::new();
    folder.ok("maker --iter 1000 -threshold 1024 --zoom=1000 -hue 200 --offsetX 0.7435 -offsetY -0.1315 -smooth -width 70 -height 50 -mode row -out a.png");
    assert!(
        folder.picture("a.png")
            == folder.render(
                "--center -0.7435,-0.1315 --span 0.002 --size 70x50 --bailout 32 --hue 200"
            )
    );
}

#[test]
fn listings_name_what_there_is() {
    let folder = Folder::new();
    let backends = folder.text("backends");
    assert!(
        ["cpu", "opencl", "cuda", "wgpu"]
            .iter()
            .all(|name| backends.lines().any(|line| line.starts_with(name)))
    );
    assert!(
        folder.text("palettes -o sheet.png").contains("ultra")
            && folder.picture("sheet.png").width() > 1000
    );
    assert!(folder.text("completions bash").contains("--supersample"));
    let report: serde_json::Value =
        serde_json::from_slice(&folder.ok("bench --backend cpu --frames 3 --size 32x18 --json"))
            .unwrap();
    assert!(report[0]["frames"] == 3 && report[0]["iterations_per_second"].as_f64().unwrap() > 0.0);
}

#[test]
#[cfg(all(feature = "opencl", feature = "wgpu"))]
#[ignore = "needs an OpenCL device and a wgpu adapter"]
fn compare_bench_and_tune_run_on_every_device() {
    let folder = Folder::new();
    let table = folder.text("compare --size 80x60");
    assert!(
        table.lines().any(|line| line.starts_with("opencl") && line.contains("identical"))
            && table.contains("\nwgpu")
    );
    let table = folder.text("bench --frames 4 --size 40x30 --span 0.01");
    assert!(table.contains("\nopencl") && table.contains("\nwgpu"));
    assert!(
        folder
            .text("tune --backend opencl --size 40x30 --work-group-size 16")
            .ends_with("best: --backend opencl --work-group-size 16\n")
    );
}

const ZOOM: &str = "zoom --center 0,1 --span 1e-40 --size 32x18 --count 8";

#[test]
fn a_zoom_resumes_and_mixes_in_no_other_scene() {
    let folder = Folder::new();
    folder.ok(&format!("{ZOOM} --frames 2..5"));
    assert_eq!(
        folder.names("frames"),
        ["frame-000002.png", "frame-000003.png", "frame-000004.png", "zoom.toml"]
    );
    assert!(String::from_utf8_lossy(&folder.run(ZOOM).stderr).contains("5 drawn"));
    assert!(
        folder.picture("frames/frame-000007.png")
            == folder.render("--center 0,1 --span 1e-40 --size 32x18")
    );
    assert!(folder.picture("frames/frame-000005.png") == folder.render("frames/frame-000005.png"));
    let frames = (0..8).flat_map(|i| {
        [
            b"P6\n32 18\n255\n".to_vec(),
            folder.picture(&format!("frames/frame-00000{i}.png")).into_raw(),
        ]
    });
    assert!(folder.ok(&format!("{ZOOM} -o -")) == frames.flatten().collect::<Vec<u8>>());

    assert_eq!(folder.run(&format!("{ZOOM} --iter 999")).status.code(), Some(1));
    folder.ok("render --size 32x18 -o frames/frame-000003.png");
    assert!(
        String::from_utf8_lossy(&folder.run(ZOOM).stderr)
            .contains("frame-000003.png belongs to another zoom")
    );
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_spreads_a_zoom_and_a_poster() {
    let folder = Folder::new();
    let parallel = |words: &str| {
        let mut command = Command::new("parallel");
        command
            .args(["-j4", env!("CARGO_BIN_EXE_mandel")])
            .args(words.split(' '))
            .current_dir(folder.path(""));
        assert!(command.stdin(Stdio::null()).output().unwrap().status.success());
    };
    folder.ok(&format!("{ZOOM} -o whole"));
    parallel(&format!("{ZOOM} --frames {{}} ::: 0..1 1..4 4..6 6.."));
    assert_eq!(folder.names("frames"), folder.names("whole"));
    for name in folder.names("whole") {
        assert!(
            fs::read(folder.path("whole").join(&name)).unwrap()
                == fs::read(folder.path("frames").join(&name)).unwrap()
        );
    }
    let poster = "--size 90x60 --mapping histogram --supersample 2";
    parallel(&format!("render {poster} --region 0,{{}},90,20 -o {{}}.png ::: 0 20 40"));
    assert!(
        ["0.png", "20.png", "40.png"].map(|name| folder.picture(name).into_raw()).concat()
            == folder.render(poster).into_raw()
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_reads_the_stream_of_a_zoom() {
    let folder = Folder::new();
    let mut zoom =
        Running(folder.command(&format!("{ZOOM} -o -")).stdout(Stdio::piped()).spawn().unwrap());
    let arguments = "-f image2pipe -c:v ppm -i - -f rawvideo -pix_fmt rgb24 -".split(' ');
    let video = Command::new("ffmpeg")
        .args(arguments)
        .stdin(zoom.0.stdout.take().unwrap())
        .output()
        .unwrap()
        .stdout;
    assert!(
        video[7 * 32 * 18 * 3..]
            == *folder.render("--center 0,1 --span 1e-40 --size 32x18").into_raw()
    );
}

#[test]
#[cfg(all(feature = "serve", feature = "view"))]
fn every_released_flag_is_still_there() {
    for line in include_str!("released/flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = Folder::new().text(&format!("{command} --help"));
        let words: Vec<&str> = help.split([' ', ',', '[', ']', '\n']).collect();
        assert_eq!(flags.split(' ').find(|flag| !words.contains(flag)), None, "{command}");
    }
}

#[test]
fn a_folder_of_frames_that_the_release_began_is_resumed() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("film")).unwrap();
    std::fs::write(folder.path("film/zoom.toml"), include_bytes!("released/film/zoom.toml"))
        .unwrap();
    let first = include_bytes!("released/film/frame-000000.png");
    std::fs::write(folder.path("film/frame-000000.png"), first).unwrap();
    folder.ok("zoom --center 0,1 --span 0.01 --size 16x12 --count 3 --method strips --frames 0..2 -o film");
    let said = String::from_utf8(folder.run("zoom film/zoom.toml -o film").stderr).unwrap();
    assert!(said.contains("of 3: 1 drawn") && said.contains("2 already there"), "{said}");
    folder.ok("zoom film/zoom.toml -o again");
    assert_eq!(folder.picture("again/frame-000000.png"), support::decode(first));
}

#[test]
fn a_value_in_several_words_gets_a_hint() {
    for (words, hint) in [
        ("render --center -0.75 0.1", "--center -0.75,0.1"),
        ("render --center -0.75 -0.1 --span 2", "--center -0.75,-0.1"),
        ("find --center=-0.75, 0.1", "--center -0.75,0.1"),
        ("render --julia -0.75 + 0.1i", "--julia -0.75+0.1i"),
        ("zoom --size 64 x 48", "--size 64x48"),
        ("render --size 64 48", "--size 64x48"),
    ] {
        let output = Folder::new().run(words);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && message.trim().ends_with(hint), "{message}");
    }
}
