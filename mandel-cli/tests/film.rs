//! `mandel find`, strips and videos.

mod support;

use std::fs;
use std::process::Command;

use mandel::io::SceneFile;
use support::Folder;

const ZOOM: &str = "zoom --center 0,1 --span 1e-14 --size 64x36";

fn complaint(output: std::process::Output) -> (Option<i32>, String) {
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn find_prints_the_minibrot_and_frames_it() {
    let folder = Folder::new();
    let found = folder.text("find --center -1.76,0.01 --span 0.1 --size 40x30 --json -o a.toml");
    let found: serde_json::Value = serde_json::from_str(&found).unwrap();
    assert_eq!(
        [&found["period"], &found["im"], &found["size"]].map(ToString::to_string),
        ["3", "\"0\"", "\"0.01903552\""]
    );
    let scene = SceneFile::open(folder.path("a.toml")).unwrap().into_scene();
    assert_eq!(
        (scene.viewport().center().re().to_string(), scene.params().iterations()),
        (found["re"].as_str().unwrap().into(), 3000)
    );

    folder.ok("find --center 0,1 --span 1e-20 --size 40x30 --doublings 1 --iter 900 -o b.png");
    let scene = SceneFile::open(folder.path("b.png")).unwrap().into_scene();
    assert!(
        (-32.0..-29.0).contains(&scene.viewport().span().log10())
            && scene.params().iterations() == 900
    );
    for (options, status, cause) in [
        ("--center 1,1 --span 0.1", 1, "no minibrot found"),
        ("--julia 0,1", 2, "a Julia set has no minibrots"),
    ] {
        let (code, message) = complaint(folder.run(&format!("find {options}")));
        assert!(code == Some(status) && message.contains(cause), "{message}");
    }
}

#[test]
fn find_keeps_the_power_in_the_scene_that_it_writes() {
    let folder = Folder::new();
    let found = folder.text("find --power 3 --center 0.1,0.9 --span 0.5 -o a.toml");
    assert!(found.starts_with("period   2\nnucleus  0,1\n"), "{found}");
    assert!(folder.text("info a.toml").contains("power = 3\n"));
}

#[test]
fn find_takes_the_period_of_a_nucleus_and_says_that_period_is_the_palettes() {
    let find = |options: &str| {
        let view = "--center -0.7436438870371587,0.131825904205312 --span 1e-8";
        let output = Folder::new().run(&format!("find {view} {options}"));
        (String::from_utf8(output.stdout.clone()).unwrap(), complaint(output))
    };
    let (found, (code, message)) = find("--period 998");
    assert!(code == Some(0) && found == find("").0 && !found.starts_with("period   998\n"));
    assert!(message.contains("palette") && message.contains("--nucleus-period"), "{message}");
    let (found, complaint) = find("--nucleus-period 998 --period 50");
    assert!(found.starts_with("period   998\nnucleus  -0.74364388703715887077806454"), "{found}");
    assert_eq!(complaint, (Some(0), String::new()));
    let (found, (code, message)) = find("--nucleus-period 5");
    assert!(found.is_empty() && code == Some(1) && message.contains("no nucleus of period 5"));
    assert_eq!(find("--nucleus-period 0").1.0, Some(2));
}

#[test]
fn a_name_like_a_files_makes_no_folder_in_silence() {
    let folder = Folder::new();
    let warns = |name: &str| {
        let (code, message) = complaint(folder.run(&format!("{ZOOM} --count 1 -q -o {name}")));
        assert!(code == Some(0) && folder.path(name).join("frame-000000.png").exists(), "{name}");
        message.contains("folder of this name")
    };
    for name in ["x.webp", "x.PNG", "x.3gp", "x.h264", "x.vob"] {
        assert!(warns(name) && !warns(name), "{name}");
    }
    for name in ["frames.v2/", "frames.v3", "y.webp/", "y.mp4/", "zoom-1.5", "to-2.5e-9", ".frames"]
    {
        assert!(!warns(name), "{name}");
    }
    let (code, message) = complaint(folder.run("render -o z.webp"));
    assert!(
        code == Some(2) && message.contains("end it in .png") && !folder.path("z.webp").exists()
    );
}

#[test]
fn strips_resume_in_parts_and_keep_a_folder_to_themselves() {
    let folder = Folder::new();
    folder.ok(&format!("{ZOOM} --count 6 --method strips -o whole"));
    folder.ok(&format!("{ZOOM} --count 6 --method strips --frames 2..4 -o part"));
    folder.ok("zoom part/zoom.toml -o part");
    for name in folder.names("whole") {
        assert!(
            fs::read(folder.path("whole").join(&name)).unwrap()
                == fs::read(folder.path("part").join(&name)).unwrap()
        );
    }
    assert!(
        complaint(folder.run(&format!("{ZOOM} --count 6 -o part")))
            .1
            .contains("has --method strips")
    );
    for format in ["npy", "exr"] {
        assert_eq!(
            complaint(folder.run(&format!("{ZOOM} --method strips --format {format}"))).0,
            Some(2)
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn each_kind_of_video_has_its_frames_at_their_rate() {
    let folder = Folder::new();
    folder.ok(&format!("{ZOOM} --count 10 --method strips -o frames"));
    for (name, codec) in
        [("a.mp4", "h264"), ("pipe:$(b);.MKV", "h264"), ("-c.webm", "vp9"), ("d.gif", "gif")]
    {
        let name = if cfg!(windows) { name.replace(':', "") } else { name.to_owned() };
        folder.ok(&format!("{ZOOM} --fps 25 --seconds 0.4 --out={name}"));
        let run = |program: &str, options: &str| {
            let mut command = Command::new(program);
            command
                .args(["-v", "error", "-i"])
                .arg(folder.path(&name))
                .args(options.split(' '))
                .output()
                .unwrap()
                .stdout
        };
        let facts = run(
            "ffprobe",
            "-count_frames -of csv=p=0 -show_entries stream=codec_name,width,height,r_frame_rate,nb_read_frames",
        );
        assert_eq!(String::from_utf8(facts).unwrap().trim(), format!("{codec},64,36,25/1,10"));
        let (shown, drawn) = (
            run("ffmpeg", "-f rawvideo -pix_fmt rgb24 -"),
            folder.picture("frames/frame-000009.png").into_raw(),
        );
        let off: usize = shown[9 * drawn.len()..]
            .iter()
            .zip(&drawn)
            .map(|(a, b)| usize::from(a.abs_diff(*b)))
            .sum();
        assert!(off < 15 * drawn.len(), "{name}: {}", off / drawn.len());
    }
    assert_eq!(folder.names("").len(), 5);
}

#[test]
fn without_ffmpeg_or_with_odd_sides_nothing_is_begun() {
    let folder = Folder::new();
    let endless = "zoom --iter 4000000000 --no-shortcuts --backend cpu -o a.mp4";
    let (code, message) =
        complaint(folder.command(endless).env("PATH", folder.path("")).output().unwrap());
    assert!(
        code == Some(1) && message.contains("ffmpeg") && message.contains("install it"),
        "{message}"
    );
    assert!(complaint(folder.run(&format!("{endless} --size 65x36"))).1.contains("even sides"));
    assert!(folder.names("").is_empty());
}

#[test]
fn strips_record_the_slopes_that_they_drew_with_and_say_so() {
    let folder = Folder::new();
    let words = format!("{ZOOM} --count 2 --method strips --light 1 --slopes neighbours -o a.mov");
    let (_, message) = complaint(folder.run(&words));
    assert!(message.contains("from the derivative") && message.contains("folder of this name"));
    assert!(folder.text("info a.mov/frame-000000.png").contains("slopes = \"derivative\""));
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_ends_in_the_colours_of_its_still_where_strips_could_not_give_them() {
    let folder = Folder::new();
    for method in ["ColorMethod=7 Differences=3", "ColorMethod=4"] {
        let scene = format!(
            "center = '-0.7435,0.1315'\nspan = 1e-4\nsize = '64x36'\nperiod = 512\nkalles = '{method}'"
        );
        fs::write(folder.path("a.toml"), scene).unwrap();
        let video = |options: &str| {
            let said =
                complaint(folder.run(&format!("zoom a.toml --count 2 -q {options} -o a.gif")));
            (said, fs::read(folder.path("a.gif")).unwrap())
        };
        let (usual, strips) = (video(""), video("--method strips"));
        assert!(usual == video("--method frames") && usual.0 == (Some(0), String::new()));
        assert!(strips.1 != usual.1 && strips.0.1.contains("differ from the still's"));
    }
}
