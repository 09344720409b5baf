//! Other programs' locations: each is read as its program draws it, and none as something else.

use mandel_core::{Complex, Formula, Result, Viewport};
use mandel_io::SceneFile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const DEEPDRILL: &str = "# A spiral\n[location]\nreal = -0.750000000000000000000000000001\nImag = 0.125 # up\nzoom = 2e30\ndepth = 12000\n\n[palette]\nimage = ice.png\n";
const FRACTADYNE: &str = "app=Fractadyne\nformat_version=1\nnotes=a = b\nfractal=Mandelbrot\njulia=0\njulia_c_re=-8e-1\njulia_c_im=1.56e-1\ncenter_re=-7.5e-1\ncenter_im=1.25e-1\nupp_log2=-20\nzoom=2e6\nmax_iter=3000\nauto_iter=0\naa=2\n";
const XAOS: &str = ";Position (saved)\n(initstate)\n(palette 1 7 0)\n(text \"a ) ; \\\" (\")\n(formula 'mandel)\n(view -0.75 0.125 2E-06 2E-06)\n";
const FRACTINT: &str = "Spiral { ; a remark }\n  reset=2004 type=mandel\n  center-mag=-0.7\\\n    5/+0.125/2e+001 params=0/0 float=y maxiter=500\n  colors=000<3>zzz\n  }\n";
const FRAKTALER: &str =
    "[location]\nreal = \"-0.75\"\nimag = \"0.125\"\n[transform]\nrotate = 30\n";
const RUST_FRACTAL: &str = "version = \"0.15.0\"\n\nreal = \"-0.75\"\nimag = \"0.125\"\nzoom = \"2E6\"\niterations = 3000\ncoloring_type = smooth_iteration\npalette = [0, 1, 2]\n";
const KALLES: &str = "Re: -0.75\nIm: 0.125\nZoom: 2E6\n";
const OURS: &str = "version = 1\ncenter = \"-0.75,0.125\"\nspan = \"0.5\"\n";

fn read(text: &str) -> SceneFile {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn error(text: &str) -> String {
    text.parse::<SceneFile>().expect_err(text).to_string()
}

fn open(name: &str, text: &str, entry: Option<&str>) -> Result<SceneFile> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    SceneFile::open_entry(folder.path().join(name), entry)
}

fn view(text: &str) -> Viewport {
    read(text).scene().viewport().clone()
}

fn formula(text: &str) -> Formula {
    read(text).scene().params().formula()
}

/// The limit, if the file decides it.
fn limit(text: &str) -> Option<u64> {
    let file = read(text);
    file.sets_iterations().then(|| file.scene().params().iterations())
}

fn par(keys: &str) -> String {
    format!("A {{\nreset {keys}\n}}")
}

fn julia(power: u32, re: f64, im: f64) -> Formula {
    Formula::MANDELBROT.with_power(power).unwrap().with_julia(Complex::new(re, im)).unwrap()
}

/// Checks the points at the top left, bottom right and bottom left of the picture.
fn assert_corners(text: &str, corners: [(f64, f64); 3]) {
    let view = view(text);
    let (width, height) = (f64::from(view.width()), f64::from(view.height()));
    for ((x, y), (re, im)) in [(0.0, 0.0), (width, height), (0.0, height)].into_iter().zip(corners)
    {
        let point = view.point_at(x, y).unwrap().to_complex();
        assert!((point - Complex::new(re, im)).norm() < 1e-8, "{point} at {x},{y} of {text}");
    }
}

#[test]
fn a_deepdrill_location_keeps_its_digits_its_depth_and_its_size() {
    let center = "-0.750000000000000000000000000001,0.125";
    assert_eq!(view(DEEPDRILL), Viewport::from_zoom(center, "2e30", 1920, 1080).unwrap());
    assert_eq!(limit(DEEPDRILL), Some(12_000));
    let sized = "[location]\nreal = -1\n[image]\nwidth = 30\nheight = 20";
    assert_eq!((view(sized), limit(sized)), (Viewport::new("-1,0", 6.0, 30, 20).unwrap(), None));
}

#[test]
fn a_fractadyne_location_has_the_height_that_its_version_meant() {
    assert_eq!(view(FRACTADYNE), Viewport::from_zoom("-0.75,0.125", 2e6, 1920, 1080).unwrap());
    for (version, height) in [("0.2.9 (build 7)", 3.0), ("0.2.21", 4.0), ("0.10.0", 4.0)] {
        let zoom = view(&format!("{FRACTADYNE}version={version}")).zoom().to_f64();
        assert!((4.0 / zoom * 2e6 - height).abs() < 1e-12, "{version}");
    }
    let old = FRACTADYNE.replace("zoom=2e6", "zoom=inf").replace("center_re", "center_x");
    assert!((view(&old).span().to_f64() / 1920.0 * 2_f64.powi(20) - 1.0).abs() < 1e-8);
}

#[test]
fn a_fractadyne_location_has_its_formula_and_its_limit() {
    let text = FRACTADYNE.replace("julia=0", "julia=1").replace("Mandelbrot", "Multibrot 3");
    assert_eq!((formula(&text), limit(&text)), (julia(3, -0.8, 0.156), Some(3000)));
    assert_eq!(limit(&FRACTADYNE.replace("auto_iter=0", "auto_iter=1")), Some(3000 + 4604));
    assert_eq!(limit(&FRACTADYNE.replace("max_iter=3000", "")), None);
}

#[test]
fn a_xaos_position_is_drawn_the_same_way_up_with_its_programs_defaults() {
    assert_eq!(view(XAOS), Viewport::from_zoom("-0.75,-0.125", 2e6, 1920, 1080).unwrap());
    assert_eq!(limit(XAOS), Some(170));
    assert_eq!(view("(initstate)"), Viewport::from_zoom("-0.75,0", 1.6, 1920, 1080).unwrap());
    assert_eq!(view("(view 0 0 9 1)").span().to_string(), "9");
    // XaoS has 1 + 2i + (x + yi) / i at x to the right and y down; we have its conjugate.
    let turned = "(initstate)(angle 90)(view 1 2 18 18)";
    assert_corners(turned, [(-8.0, -18.0), (10.0, 14.0), (10.0, -18.0)]);
    let text = "(formula 'mandel4)\n(juliaseed 0.5 0.25)\n(maxiter 650)\n(julia #t)";
    assert_eq!((formula(text), limit(text)), (julia(4, 0.5, -0.25), Some(650)));
}

#[test]
fn a_fractint_entry_has_its_view_its_formula_and_its_programs_defaults() {
    assert_eq!(view(FRACTINT), Viewport::from_zoom("-0.75,0.125", 40.0, 1600, 1200).unwrap());
    assert_eq!((limit(FRACTINT), limit(&par(""))), (Some(500), Some(150)));
    assert_eq!(view(&par("")), Viewport::new("-0.5,0", 4.0, 1600, 1200).unwrap());
    for (keys, expected) in [
        ("type=julia", julia(2, 0.3, 0.6)),
        ("TYPE=Julia4 params=-1", julia(4, -1.0, 0.0)),
        ("type=julzpower params=0.5/0.25/5/0", julia(5, 0.5, 0.25)),
        ("type=manzpower params=0/0/3", Formula::MANDELBROT.with_power(3).unwrap()),
    ] {
        assert_eq!(formula(&par(keys)), expected);
    }
    let zeros = "0".repeat(400);
    let deep = par(&format!("corners=1.{zeros}1/1.{zeros}5/0/3e-401"));
    let expected = Viewport::new(&*format!("1.{zeros}3,1.5e-401"), "4e-401", 1600, 1200);
    assert_eq!(view(&deep), expected.unwrap());
}

#[test]
fn a_fractint_view_that_is_turned_or_mirrored_has_its_corners() {
    for (keys, corners) in [
        ("corners=0/4/1/4", [(0.0, 4.0), (4.0, 1.0), (0.0, 1.0)]),
        ("corners=-1.8/3.2/2.4/2.4/0/0", [(-1.8, 2.4), (3.2, 2.4), (0.0, 0.0)]),
        ("center-mag=1/2/0.3333333333333/1/90", [(4.0, 6.0), (-2.0, -2.0), (-2.0, 6.0)]),
        // A mirrored view is drawn as the same picture, at the conjugate points.
        ("corners=0/4/4/1", [(0.0, -1.0), (4.0, -4.0), (0.0, -4.0)]),
        ("center-mag=1/2/0.3333333333333/-1", [(5.0, -5.0), (-3.0, 1.0), (5.0, 1.0)]),
    ] {
        assert_corners(&par(keys), corners);
        assert_eq!(read(&par(keys)).warnings(), [""; 0], "{keys}");
    }
    assert_eq!(formula(&par("type=julia corners=0/4/4/1")), julia(2, 0.3, -0.6));
}

#[test]
fn a_fractint_entry_is_chosen_by_name() {
    let text = format!("comment {{ type=a }}\n{FRACTINT}Dust{{ type=julia }}\nfrm:f {{ z=0: }}");
    let open = |entry| open("a.par", &text, entry).map_err(|error| error.to_string());
    assert_eq!(open(Some("Spiral")), Ok(read(FRACTINT)));
    assert_eq!(open(Some("dust")), Ok(read(&par("type=julia"))));
    assert!(open(None).unwrap_err().ends_with("`open_entry`: Spiral, Dust"));
    assert!(open(Some("Dusty")).unwrap_err().contains("the nearest is Dust;"));
    let other = self::open("a.kfr", KALLES, Some("Dust")).unwrap_err().to_string();
    assert!(other.contains("only a Fractint .par has entries"));
}

#[test]
fn a_fraktaler_location_is_flipped_and_reflected_as_its_program_does() {
    for (keys, center, rotation) in [
        ("vertical_flip = true", "-0.75,-0.125", 330.0),
        ("reflect = true", "-0.75,-0.125", 30.0),
        ("reflect = true\nvertical_flip = true", "-0.75,0.125", 330.0),
    ] {
        let view = view(&format!("{FRAKTALER}{keys}"));
        assert_eq!((view.center().to_string(), view.rotation()), (center.into(), rotation));
    }
}

#[test]
fn a_julia_set_keeps_every_digit_of_its_c() {
    let (re, im) = ("-0.8000000000000000000000000000001", "0.1560000000000000000000000000002");
    for text in [
        FRACTADYNE.replace("julia=0", "julia=1").replace("-8e-1", re).replace("1.56e-1", im),
        format!("(formula 'mandel)\n(juliaseed {re} -{im})\n(julia #t)"),
        par(&format!("type=julzpower params={re}/{im}/52")),
    ] {
        assert_eq!(read(&text).scene().julia(), Some((re, im).try_into().unwrap()), "{text}");
    }
}

#[test]
fn the_power_3_is_read_however_it_is_written() {
    for text in [
        format!("{FRAKTALER}[[formula]]\nopcodes = \"sqr mul add\""),
        format!("{FRAKTALER}[[formula]]\nopcodes = \"\"\npower = 3"),
        format!("{RUST_FRACTAL}fractal_type = \"Mandelbrot\"\nfractal_power = 3"),
    ] {
        assert_eq!(formula(&text).power(), 3, "{text}");
    }
}

#[test]
fn a_radius_past_our_range_becomes_the_largest_with_a_warning() {
    let file = read("bailout.escape_radius = 2e9");
    assert_eq!(file.scene().params().bailout(), 1e9);
    assert!(matches!(file.warnings(), [warning] if warning.contains("radius")));
}

#[test]
fn what_cannot_be_drawn_is_refused_by_name() {
    for (text, name) in [
        (format!("{RUST_FRACTAL}fractal_type = \"burningship\""), "Burning Ship"),
        (format!("{RUST_FRACTAL}fractal_power = 99"), "power 99"),
        (format!("{FRAKTALER}reflect = 1"), "true or false"),
        (FRACTADYNE.replace("Mandelbrot", "Tricorn"), "Tricorn"),
        (FRACTADYNE.replace("center_im", "centre_im"), "no center_im"),
        (XAOS.replace("'mandel", "'newton"), "newton"),
        (format!("{XAOS}(plane 1)"), "line 7: invalid plane `1`"),
        (format!("{XAOS}(perturbation 0 0.5)"), "perturbation"),
        (format!("{XAOS}(morphview 0 0 1 1)"), "animation"),
        (format!("{XAOS}(maxiter 5"), "(maxiter 5"),
        (par("type=lambda"), "type=lambda"),
        (par("type=formula formulaname=Nova"), "Nova"),
        (par("params=0.5/0"), "params=0.5/0"),
        (par("type=manzpower params=0/0/3/1"), "params=0/0/3/1"),
        (par("initorbit=1/0"), "initorbit"),
        (par("invert=1/0/0"), "invert"),
        (par("3d=yes"), "3d"),
        (par("passes=o"), "passes=o"),
        (DEEPDRILL.replace("2e30", ""), "line 5"),
        (par("@other.par/B"), "@other.par"),
        (par("corners=0/1/0/0"), "no area"),
        (par("maxiter=5").replace('}', ""), "cut short"),
    ] {
        assert!(error(&text).contains(name), "{}", error(&text));
    }
}

#[test]
fn a_key_that_is_unknown_or_not_followed_gets_a_warning_that_names_it() {
    for (text, name) in [
        (DEEPDRILL.replace("depth", "rotate = 5\ndepth"), "location.rotate"),
        (DEEPDRILL.replace("00001\n", "0\n0001\n"), "line 4"),
        (format!("{FRACTADYNE}angle=5"), "angle"),
        (format!("{XAOS}(shear 5)"), "shear"),
        (format!("{XAOS}(filter 'threed #t)"), "threed"),
        (par("shear=5"), "shear"),
        (par("center-mag=0/0/1/2"), "stretch"),
        (par("center-mag=0/0/1/1/0/20"), "skew"),
        (par("symmetry=xaxis"), "symmetry"),
        (format!("{FRAKTALER}shear = 5"), "transform.shear"),
        (format!("{FRAKTALER}[[formula]]\nswap = true"), "formula.swap"),
        (format!("zoom = \"5\"\n{FRAKTALER}"), "zoom"),
        (format!("{RUST_FRACTAL}skew = 5"), "skew"),
        (format!("{KALLES}Shear: 5"), "Shear"),
        (format!("{KALLES}Zoom: 5"), "line 4"),
        (format!("{KALLES}imag: 0"), "(imag)"),
    ] {
        let file = read(&text);
        assert!(matches!(file.warnings(), [only] if only.contains(name)), "{:?}", file.warnings());
    }
}

const FILES: [(&str, &str); 8] = [
    ("a.ini", DEEPDRILL),
    ("a.fdn", FRACTADYNE),
    ("a.xpf", XAOS),
    ("a.par", FRACTINT),
    ("a.f3.toml", FRAKTALER),
    ("a.toml", RUST_FRACTAL),
    ("a.kfr", KALLES),
    ("a.txt", OURS),
];

#[test]
fn a_file_is_read_the_same_under_any_name_and_without_a_warning() {
    for (_, text) in FILES {
        assert_eq!(read(text).warnings(), [""; 0], "{text}");
        for (name, _) in FILES {
            assert_eq!(open(name, text, None).unwrap(), read(text), "{name}");
        }
    }
}

#[test]
fn no_reader_takes_a_file_that_is_not_its_own() {
    for text in [
        "[location]\ncity = \"Oslo\"",
        "program = \"another\"\nlocation.zoom = \"5\"",
        "center = \"0,1\"\n[location]\nzoom = \"5\"",
        "real = 1\nname = \"a\"\nunit = \"m\"",
        "[General]\nzoom=100",
        "(define x 1)",
    ] {
        error(text);
        for (name, _) in FILES {
            assert!(open(name, text, None).is_err(), "{name} with {text}");
        }
    }
    for text in ["Zoom: 2", "Re: 100\nMach: 2\nFluid: air"] {
        assert!(error(text).contains("no `key = value` line"));
    }
    let profile = "[image]\nwidth = 3840\nheight = 2160";
    assert!(error(profile).contains("profile") && open("4K.ini", profile, None).is_err());
}

#[test]
fn the_extension_decides_what_the_content_leaves_open() {
    let width = |name| {
        let file = open(name, "[location]\nreal = -0.75", None).unwrap();
        file.scene().viewport().width()
    };
    assert_eq!(["a.f3.toml", "a.toml", "a.ini", "A.LOC"].map(width), [1024, 1024, 1920, 1920]);
    assert_eq!(open("a.ini", "zoom = 5", None).unwrap(), read("zoom = 5"));
    assert!(open("a.kfr", "Colors: 1,2,3,4,5,6,", None).unwrap().sets_coloring());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_location_is_read_or_refused_with_a_short_message(
        text in prop::sample::select(vec![DEEPDRILL, FRACTADYNE, XAOS, FRACTINT, "A {reset corners=-1.8/3.2/2.4/2.4/0/0}"]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4_usize, "[-0-9e./=;{}()\\[\\]\\\\\"\n é]{0,3}|nan|inf|9{30}|e999"), 1..5),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (index, removed, inserted) in edits {
            let at = index.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), inserted.bytes());
        }
        match SceneFile::from_bytes(&bytes) {
            Ok(file) => prop_assert_eq!(read(&file.to_string()).into_scene(), file.into_scene()),
            Err(error) => prop_assert!((10..400).contains(&error.to_string().len()), "{}", error),
        }
    }
}
