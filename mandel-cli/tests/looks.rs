//! What the command chooses for a deep view, and the options for looks.

mod support;

use support::Folder;

const DEEP: &str = "--center 0,1 --span 1e-900 --size 48x36";

fn said(folder: &Folder, words: &str) -> String {
    let output = folder.run(words);
    assert!(output.status.success(), "{words}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_deep_view_with_nothing_chosen_gets_a_limit_and_relief_and_records_both() {
    let folder = Folder::new();
    assert!(
        said(&folder, &format!("render {DEEP} -o {{iter}}.png")).contains(" iterations; compute")
    );
    let name = folder.names("").remove(0);
    let scene = folder.text(&format!("info {name}"));
    let limit = format!("iterations = {}\n", name.trim_end_matches(".png"));
    for line in ["version = 2", &limit, "fit = ", "light = ", "slopes = \"derivative\""] {
        assert!(scene.contains(line), "{scene}");
    }
    assert_eq!(folder.render(&name), folder.picture(&name));
    assert_eq!(folder.render(&format!("{DEEP} --iter auto --look relief")), folder.picture(&name));
    let fit = |options: &str| {
        let scene = folder.text(&format!("render {name} {options} --format toml -o -"));
        scene.lines().find(|line| line.starts_with("fit")).map(str::to_owned)
    };
    assert_eq!(fit("--size 90x20 --palette ember"), fit(""));
    assert!(fit("--span 1e-800").is_some() && fit("--span 1e-800") != fit(""));
    assert_eq!((fit("--look classic"), fit("--mapping log")), (None, None));
}

#[test]
fn nothing_is_chosen_for_a_shallow_view_a_scene_file_or_over_a_choice() {
    let folder = Folder::new();
    std::fs::write(folder.path("old.toml"), "center = \"0,1\"\nspan = \"1e-30\"").unwrap();
    let chosen = format!("{DEEP} --iter 1000 --palette ultra");
    for options in ["", "--precision deep", "old.toml", &chosen] {
        let scene = folder.text(&format!("render {options} --format toml -o -"));
        assert!(
            scene.starts_with("version = 1\n") && scene.contains("iterations = 1000\n"),
            "{scene}"
        );
    }
    std::fs::write(folder.path("a.f3.toml"), "location.imag = \"1\"\nlocation.zoom = \"1e30\"")
        .unwrap();
    let scene = folder.text("render a.f3.toml --format toml -o -");
    assert!(scene.contains("iterations = 1024\n") && scene.contains("fitted"), "{scene}");
}

#[test]
fn a_picture_that_is_all_inside_is_mentioned_with_the_option_that_helps() {
    let folder = Folder::new();
    assert!(
        said(&folder, &format!("render {DEEP} --iter 500"))
            .contains("inside at a limit of 500; try --iter auto")
    );
    assert!(
        said(&folder, "render --span 1e-40 --size 8x8").contains("the whole picture is inside")
    );
    assert!(!said(&folder, "render --size 8x8").contains("inside"));
}

#[test]
fn other_options_override_the_parts_of_a_look() {
    let folder = Folder::new();
    std::fs::write(folder.path("a.map"), "0 0 0\n255 0 0\n").unwrap();
    let scene = |options: &str| folder.text(&format!("render {options} --format toml -o -"));
    let changed =
        scene("--palette viridis --light 0.9 --light-angle -30 --period 2 --look relief --dither");
    for line in [
        "viridis",
        "fitted",
        "light = 0.9",
        "light_angle = -30",
        "period = 2",
        "outline = ",
        "dither",
    ] {
        assert!(changed.contains(line), "{changed}");
    }
    assert!(scene("--look relief --palette a.map").contains("fitted"));
    for (options, cause) in [
        ("--look oil", "choose from"),
        ("--light 2", "from 0 to 1"),
        ("--fit 1,0,1", "width of the fit"),
    ] {
        let output = folder.run(&format!("render {options}"));
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{options}"
        );
    }
}

#[test]
fn distances_are_written_in_pixels_with_nan_inside() {
    let folder = Folder::new();
    folder.ok("render --center 0.5,0 --span 1.5 --size 3x1 --bailout 1e9 -o a.distance.npy");
    let bytes = std::fs::read(folder.path("a.distance.npy")).unwrap();
    assert!(
        String::from_utf8_lossy(&bytes[..128])
            .contains("'<f8', 'fortran_order': False, 'shape': (1, 3)")
    );
    let values: Vec<f64> =
        bytes[128..].as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    assert!(
        values[0].is_nan()
            && (values[1] - 0.243_286_37).abs() < 1e-6
            && (values[2] - 1.295_309_95).abs() < 1e-6
    );
}

#[test]
fn a_fitted_zoom_has_the_same_frames_when_it_is_resumed_from_its_folder() {
    let folder = Folder::new();
    let zoom = "zoom --center 0,1 --span 1e-20 --size 24x18 --count 5";
    folder.ok(&format!("{zoom} -o whole"));
    folder.ok(&format!("{zoom} --frames 0..2 -o parts"));
    folder.ok("zoom parts/zoom.toml -o parts");
    for name in folder.names("whole") {
        let read = |within: &str| std::fs::read(folder.path(&format!("{within}/{name}"))).unwrap();
        assert!(read("whole") == read("parts"), "{name}");
    }
}
