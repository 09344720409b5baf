//! What the command chooses for a view, and the options for looks.

mod support;

use support::Folder;

const SEAHORSE: &str = "-0.7436438870371587,0.131825904205312";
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
fn pictures_take_the_faster_precision_and_record_it() {
    let folder = Folder::new();
    let valley = "--center -0.7416104104273473,-0.10584029278796203 --span 2.183e-10 --size 960x540 --iter 25600";
    let recorded = |options: &str| {
        let scene = folder.text(&format!("render {options} --format toml -o -"));
        assert!(!scene.contains("version = 3"), "{scene}");
        scene.lines().find_map(|line| line.strip_prefix("precision = ")).unwrap().replace('"', "")
    };
    std::fs::write(folder.path("own.toml"), "center = \"0,1\"").unwrap();
    assert_eq!(recorded(valley), "deep");
    assert_eq!(recorded(&format!("own.toml {valley}")), "auto");
    assert_eq!(recorded(&format!("{valley} --precision auto")), "auto");
    assert_eq!((recorded(""), recorded("--precision best")), ("auto".into(), "f64".into()));

    let row = format!("render {valley} --region 0,0,960,1 -o row.npy");
    assert!(said(&folder, &row).contains(" in f64 "));
    assert!(said(&folder, &format!("{row} --precision best")).contains(" in deep "));

    said(&folder, &format!("zoom {valley} --count 2 --palette ultra -o film"));
    for (name, precision) in
        [("zoom.toml", "best"), ("frame-000000.png", "auto"), ("frame-000001.png", "deep")]
    {
        assert!(
            folder
                .text(&format!("info film/{name}"))
                .contains(&format!("precision = \"{precision}\"")),
            "{name}"
        );
    }
    assert!(said(&folder, "zoom film/zoom.toml -o film").contains("2 already there"));
}

#[test]
fn nothing_is_chosen_for_the_home_view_a_scene_file_or_over_a_choice() {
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

/// The share of a picture that is black.
fn black(picture: &image::RgbImage) -> f64 {
    let pixels = picture.pixels();
    pixels.clone().filter(|pixel| pixel.0 == [0; 3]).count() as f64 / pixels.len() as f64
}

#[test]
fn a_shallow_view_that_1000_iterations_leave_black_gets_a_limit_and_relief() {
    let folder = Folder::new();
    for span in ["1e-8", "1e-10"] {
        let view = format!("--center {SEAHORSE} --span {span} --size 64x48");
        assert!(black(&folder.render(&format!("{view} --iter 1000"))) > 0.03);
        assert_eq!(
            folder.render(&view),
            folder.render(&format!("{view} --iter auto --look relief"))
        );
        assert!(black(&folder.render(&view)) < 0.01);
        // Each choice is left to the user who makes it.
        let ember = folder.render(&format!("{view} --palette ember"));
        assert_eq!(ember, folder.render(&format!("{view} --palette ember --iter auto")));
        let given = folder.text(&format!("render {view} --iter 9000 --format toml -o -"));
        assert!(given.starts_with("version = 1\n"), "{given}");
        let region = folder.render(&format!("{view} --region 0,0,8,8"));
        assert_eq!(region, image::imageops::crop_imm(&folder.render(&view), 0, 0, 8, 8).to_image());
    }
}

#[test]
fn a_view_whose_black_is_inside_the_set_keeps_1000_iterations_and_the_classic_look() {
    let folder = Folder::new();
    for view in ["--center -1.7548,0 --span 0.06", "--center 0,0 --span 0.1", "--power 4"] {
        let scene =
            |options: &str| folder.text(&format!("render {view} {options} --format toml -o -"));
        assert_eq!(scene(""), scene("--iter 1000 --look classic"));
    }
}

#[test]
fn the_look_best_takes_other_options_on_top() {
    let (folder, view) = (Folder::new(), format!("--center {SEAHORSE} --span 1e-10 --size 32x24"));
    for options in ["--palette magma", "--light 0.2", "--mapping log --dither"] {
        let with = |look: &str| folder.render(&format!("{view} --look {look} {options}"));
        assert_eq!(with("best"), with("relief"), "{options}");
    }
    assert!(
        said(&folder, &format!("render {view} --look best --light 0")).contains("name the look")
    );
}

#[test]
fn a_new_picture_of_a_julia_set_fades_into_its_surround_and_a_stored_one_stays() {
    let folder = Folder::new();
    let colours = |picture: &image::RgbImage| -> Vec<[u8; 3]> {
        (0..40).map(|x| picture.get_pixel(x, 0).0).collect()
    };
    let view = "--julia -0.8,0.156 --span 5 --size 100x75";
    folder.ok(&format!("render {view} -o new.png"));
    let (new, cut) = (folder.picture("new.png"), folder.render(&format!("{view} --fade=false")));
    assert!(colours(&cut)[..10].windows(2).all(|pair| pair[0] == pair[1]));
    assert_ne!(colours(&new)[0], colours(&new)[9]);
    let steepest = |picture: &image::RgbImage| {
        let step =
            |y: u32| picture.get_pixel(20, y).0[0].abs_diff(picture.get_pixel(20, y + 1).0[0]);
        (0..20).map(step).max().unwrap()
    };
    assert!(2 * steepest(&new) < steepest(&cut), "{} and {}", steepest(&new), steepest(&cut));
    assert!(folder.text("info new.png").starts_with("version = 3\n"));
    assert_eq!(folder.render("new.png"), new);
    std::fs::write(folder.path("old.toml"), "julia = '-0.8,0.156'\nspan = 5\nsize = '100x75'")
        .unwrap();
    assert_eq!(folder.render("old.toml"), cut);
    assert_eq!(
        folder.render("--julia -1 --size 16x16"),
        folder.render("--julia -1,0 --size 16x16")
    );
}

#[test]
fn a_films_limit_serves_all_its_frames() {
    let folder = Folder::new();
    let out = said(
        &folder,
        "zoom --center 0,1 --start-span 1e-400 --span 4 --count 2 --size 64x48 -o out",
    );
    assert!(
        !out.contains("warning")
            && folder.text("info out/zoom.toml").contains("iterations = 4400\n")
    );
    assert!(black(&folder.picture("out/frame-000000.png")) < 0.01);

    // It passes the valley, and ends where the counts are low.
    let film = "zoom --center -0.75,0.004 --span 1e-9 --count 12 --size 64x48";
    assert!(
        folder
            .text("render --center -0.75,0.004 --span 1e-9 --format toml -o -")
            .contains("= 1000\n")
    );
    assert!(!said(&folder, &format!("{film} -o chosen")).contains("warning"));
    assert!(!folder.text("info chosen/zoom.toml").contains("iterations = 1000\n"));
    assert!(
        said(&folder, &format!("{film} --iter 1000 -o given"))
            .contains("is black only because of the limit of 1000")
    );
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
