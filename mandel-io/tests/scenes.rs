//! Scene files, ours and other programs'.

use mandel_core::{Params, Rgb, Scene, Viewport};
use mandel_io::{PaletteFormat, SceneFile, Settings, expand_name, parse_palette};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A file that version 1 wrote, with every key. It must open unchanged for good.
const VERSION_1: &str = include_str!("data/version-1.toml");
const KFR: &str = "Re: -0.75\nIm: 0.125\nZoom: 2.00e014\nIterations: 4036\nIterDiv: 0.5\nColorOffset: 10\nRotateAngle: 30\nRatio: 360.000000\nColors: 1,2,3,40,50,60,\nMultiColors: \nPower: 2\nFractalType: 0\nimag: 1\nreal: 1\n";
const F3: &str = "# café\nprogram = \"fraktaler-3\"\nlocation.real = \"\"\"\\\n-0.7\\\n5\"\"\"\nlocation.imag = \"0.125\"\n[bailout]\nescape_radius = 100\n[[formula]]\nopcodes = \"sqr add\"\n";
const RUST_FRACTAL: &str = "real = \"-1.5\"\nimag = \"0.00125\"\nzoom = \"5.00E113\"\niterations = 35494\nrotate = 30.0\npalette_iteration_span = 9.0";

fn error(text: &str) -> String {
    text.parse::<SceneFile>().unwrap_err().to_string()
}

#[test]
fn a_version_1_file_opens_whole_and_is_written_back_the_same() {
    let file: SceneFile = VERSION_1.parse().unwrap();
    assert_eq!(file.scene().viewport().anchor().bits(), 512);
    assert_eq!(file.to_string(), VERSION_1);
}

#[test]
fn a_file_by_hand_needs_only_what_differs_and_keeps_unquoted_digits() {
    let file: SceneFile = "center = [-0.750000000000000000000000000001, 0.1]\nspan = 1e-400\nsize = [30, 20]\niter = 1e6".parse().unwrap();
    let view = Viewport::new("-0.750000000000000000000000000001,0.1", "1e-400", 30, 20).unwrap();
    assert_eq!(*file.scene(), Scene::new(view).with_iterations(1_000_000).unwrap());
}

#[test]
fn faults_are_reported_with_their_line() {
    assert_eq!(
        error("span = 1\n\niterashuns = 5"),
        "line 3: invalid key `iterashuns`: it is unknown; the nearest known key is `iterations`"
    );
    assert!(
        error("novel = 1\nversion = 4")
            .starts_with("line 2: invalid version `4`: this scene needs a newer mandel")
    );
    assert!(error("\nbailout = 1").starts_with("line 2: invalid bailout radius `1`"));
    assert!(error("span = 0,5").contains("decimal comma"));
    assert!(error("span = 1\nzoom = 2").contains("not both"));
    assert!(error("palette = [[0.5, \"bleu\"]]").contains("colour `bleu`"));
    assert!(error(&"#".repeat((16 << 20) + 1)).contains("16 MiB"));
}

#[test]
fn a_kalles_location_is_drawn_the_same_way_up() {
    let file: SceneFile = KFR.parse().unwrap();
    let (view, coloring) = (file.scene().viewport(), file.scene().coloring());
    assert_eq!(
        (view.center().to_string(), view.zoom().to_string(), view.rotation()),
        ("-0.75,-0.125".into(), "2e14".into(), 330.0)
    );
    assert_eq!(
        (coloring.palette().color_at(0.0), coloring.period(1), coloring.offset()),
        (Rgb::new(3, 2, 1), 512.0, 5.0)
    );
    assert!(file.warnings().is_empty() && file.scene().params().iterations() == 4036);
    let upright: SceneFile = format!("{KFR}ImagPointsUp: 1\nStretchAmount: 0.5").parse().unwrap();
    assert_eq!(upright.scene().viewport().center().to_string(), "-0.75,0.125");
    assert!(upright.warnings()[0].contains("stretch"));
}

#[test]
fn a_fraktaler_location_has_its_programs_defaults_and_keeps_its_height() {
    let file: SceneFile = F3.parse().unwrap();
    assert_eq!(
        *file.scene().viewport(),
        Viewport::from_zoom("-0.75,0.125", 1.0, 1024, 576).unwrap()
    );
    assert_eq!(file.scene().params(), Params::new(1024).unwrap().with_bailout(100.0).unwrap());
    let mut settings = Settings::new();
    settings.set("size", "100x100").unwrap();
    assert_eq!(settings.apply(file).unwrap().scene().viewport().span().to_string(), "4");
    let reflected: SceneFile = format!("transform.reflect = true\n{F3}").parse().unwrap();
    assert_eq!(reflected.scene().viewport().center().to_string(), "-0.75,-0.125");
}

#[test]
fn a_rust_fractal_location_keeps_its_height_and_its_turn() {
    let file: SceneFile = RUST_FRACTAL.parse().unwrap();
    let view = Viewport::from_zoom("-1.5,0.00125", "5e113", 1920, 1080).unwrap();
    assert_eq!(*file.scene().viewport(), view.with_rotation(30.0).unwrap());
    assert!(file.scene().params().iterations() == 35_494 && !file.sets_coloring());
    let long: SceneFile = "imag = \"1\"\niterations = 10000000000".parse().unwrap();
    assert!(long.warnings()[0].contains("4294967295, stands for 10000000000"));
}

#[test]
fn a_file_that_is_not_read_is_named_for_what_it_is() {
    for (text, name) in [
        ("a {\nfractal:\n title=\"a\" width=640\n}", "Ultra Fractal parameter file"),
        ("gnofract4d parameter file\nversion=3\nmaxiter=256", "Gnofract 4D"),
        ("{\"center\": [0, 0]}", "JSON"),
        ("GIF89a\0\0", "GIF"),
        ("Dear reader,", "no `key = value` line"),
        ("GIMP Palette\n0 0 0", "--palette"),
        ("0 0 0\n1 2 3 a remark", "--palette"),
        ("a {\ngradient:\n title=\"a\" index=0 color=1\n}", "--palette"),
    ] {
        assert!(error(text).contains(name) && !error(text).contains("TOML"), "{}", error(text));
    }
    let folder = tempfile::tempdir().unwrap();
    for (file, name) in [("A.PAR", "Fractint"), ("a.gpl", "--palette"), ("a.toml", "TOML")] {
        std::fs::write(folder.path().join(file), "type=mandel").unwrap();
        let error = SceneFile::open(folder.path().join(file)).unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
    }
}

#[test]
fn a_new_palette_or_mapping_sets_aside_the_period_of_the_old() {
    for (key, value, period) in [
        ("mapping", "histogram", 1.0),
        ("palette", "ultra", 8.0),
        ("mapping", "linear", 512.0),
        ("banded", "", 512.0),
    ] {
        let mut settings = Settings::new();
        settings.set(key, value).unwrap();
        let scene = settings.apply(KFR.parse::<SceneFile>().unwrap()).unwrap().into_scene();
        assert_eq!(
            (scene.coloring().period(1), scene.coloring().is_smooth()),
            (period, key != "banded")
        );
    }
}

#[test]
fn a_higher_power_is_read() {
    for (text, power) in [
        ("Power: 3\nFractalType: 0", 3),
        ("Power: 64\nFractalType: 0", 64),
        ("Re: 0\nUseHybridFormula: 1\nHybridFormula: 0/1|0,0,0,0,5,1,0;0,0,0,0,0,0,0;0", 5),
        ("[[formula]]\npower = 4\n[[formula]]\nopcodes = \"sqr sqr add\"", 4),
        ("[[formula]]\nopcodes = \"store sqr mul sqr mul add\"", 7),
    ] {
        let file: SceneFile = text.parse().unwrap();
        assert_eq!(file.scene().params().formula().power(), power, "{text}");
    }
}

#[test]
fn another_formula_is_refused_by_name() {
    for (text, name) in [
        ("Power: 2\nFractalType: 1", "Burning Ship"),
        ("Power: 65\nFractalType: 0", "power 65"),
        ("Re: 0\nSeedR: 0.5", "SeedR"),
        ("Re: 0\nUseHybridFormula: 1\nHybridFormula: 0/1|1,0,0,0,2,1,0;0", "hybrid"),
        ("[[formula]]\nabs_x = true\nabs_y = true", "Burning Ship"),
        ("[[formula]]\n[[formula]]\npower = 4", "power 4"),
        ("[[formula]]\nopcodes = \"negy sqr add\"", "negy sqr add"),
    ] {
        assert!(error(text).contains(name), "{}", error(text));
    }
}

#[test]
fn encodings_line_ends_and_stray_spaces_change_nothing() {
    for text in [VERSION_1, KFR, F3, RUST_FRACTAL] {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{text}");
        let variants = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', " \t\r\r  ").into_bytes(),
        ];
        for bytes in variants {
            assert_eq!(SceneFile::from_bytes(&bytes).unwrap(), text.parse().unwrap());
        }
    }
}

#[test]
fn names_take_placeholders_and_refuse_unknown_ones() {
    let scene = Scene::default();
    assert_eq!(expand_name("{{{re}}}_{span}_{iter}.png", &scene).unwrap(), "{-0.7}_3.067_1000.png");
    assert!(
        expand_name("{colour}.png", &scene).is_err() && expand_name("{re.png", &scene).is_err()
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_short_message(
        text in prop::sample::select(vec![
            VERSION_1, KFR, F3, RUST_FRACTAL, "GIMP Palette\nName: a\n1 2 3 b", "0 0 0 a\n255 256 3", "a {\ngradient:\n title=\"é}\" index=-1 color=5\n}",
            "GIMP Gradient\n1\n0 0.5 1 0 0 0 1 1 1 0 1 1 2", "linear-gradient(9deg, rgb(1,2,3) 5% 9%, 20%, red)",
        ]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4_usize, "[-0-9e.,:=%{}()\"\n é]{0,3}|nan|inf|9{30}|\\x00"), 1..5),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (index, removed, inserted) in edits {
            let at = index.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), inserted.bytes());
        }
        let formats = [PaletteFormat::Map, PaletteFormat::Ugr, PaletteFormat::Ggr, PaletteFormat::Kfp, PaletteFormat::Css, PaletteFormat::Gpl];
        let palettes = formats.map(|format| parse_palette(&bytes, format, None).map(|c| Scene::default().with_coloring(c).into()));
        for outcome in palettes.into_iter().chain([SceneFile::from_bytes(&bytes)]) {
            match outcome {
                Ok(file) => prop_assert_eq!(file.to_string().parse::<SceneFile>()?.into_scene(), file.into_scene()),
                Err(error) => prop_assert!((10..400).contains(&error.to_string().len()), "{}", error),
            }
        }
    }
}
