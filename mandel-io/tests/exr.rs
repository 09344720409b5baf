//! EXR files, read back by OpenEXR's own library.
#![cfg(feature = "exr")]

use std::f64::consts::TAU;
use std::process::Command;

use mandel_core::{Complex, Formula, Params, Region, Renderer, Scene, Viewport};
use mandel_cpu::Cpu;
use mandel_io::{Export, Format, SceneFile};
use serde_json::Value;

fn read_back(export: &Export) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let (path, root) = (folder.path().join("a.exr"), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    export.save(&Renderer::new(&Cpu::new()), &path).unwrap();
    let mut python = Command::new(format!("{root}/target/tools/bin/python"));
    let output = python.arg(format!("{root}/tools/read_exr.py")).arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn at(file: &Value, channel: &str, (x, y): (u32, u32)) -> f64 {
    file["channels"][channel]["rows"][y as usize][x as usize].as_f64().unwrap()
}

fn names(file: &Value) -> String {
    let channels = file["channels"].as_object().unwrap().iter();
    channels
        .map(|(name, channel)| format!("{name}:{} ", channel["type"].as_str().unwrap()))
        .collect()
}

fn scene() -> Scene {
    let params = Params::new(40).unwrap().with_bailout(625.0).unwrap();
    Scene::new(Viewport::new((-0.7, 0.25), 3.0, 60, 37).unwrap()).with_params(params)
}

#[test]
#[ignore = "needs OpenEXR, which tools/install.sh installs"]
fn the_raw_channels_are_those_that_fraktaler_defines() {
    // On the real axis, half of the rows are mirrored.
    let on_axis = scene().with_viewport(scene().viewport().with_center((-0.7, 0.0)).unwrap());
    for (scene, power) in [(scene(), 2), (on_axis, 3)] {
        let scene = scene.with_formula(Formula::MANDELBROT.with_power(power).unwrap());
        let (file, view) = (read_back(&Export::new(&scene)), scene.viewport());
        assert_eq!(
            names(&file),
            "B:float16 DEX:float32 DEY:float32 G:float16 N:uint32 NF:float32 R:float16 T:float32 "
        );
        assert_eq!(
            [&file["attributes"]["Iterations"], &file["attributes"]["IterationsBias"]],
            [40, 1024]
        );
        let image = Renderer::new(&Cpu::new()).render(&scene).unwrap();
        for pixel in (0..37).flat_map(|y| (0..60).map(move |x| (x, y))) {
            let c = view.grid::<f64>().point(pixel.0, pixel.1);
            let (mut z, mut dz, mut n) = (Complex::from(0.0), Complex::from(0.0), 0.0);
            while n < 40.0 && z.norm() <= 625.0 {
                dz = f64::from(power) * z.powu(power - 1) * dz + 0.05;
                (z, n) = (z.powu(power) + c, n + 1.0);
            }
            let found = ["N", "NF", "T", "DEX", "DEY"].map(|channel| at(&file, channel, pixel));
            if z.norm() <= 625.0 {
                assert_eq!(found, [u32::MAX.into(), 0.0, 0.0, 0.0, 0.0]);
                continue;
            }
            let fraction = 1.0 - (z.norm().ln() / 625_f64.ln()).log(power.into());
            // Rows go down, and so does DEY.
            let distance = z.conj() * z.norm().ln() / dz.conj();
            assert_eq!(found[0], n + 1024.0);
            assert!((found[1] - fraction.max(0.0)).abs() < 1e-5, "{pixel:?}: {found:?}");
            let turn = Complex::from_polar(1.0, TAU * found[2]);
            assert!((turn - z / z.norm()).norm() < 2e-4 && (0.0..1.0).contains(&found[2]));
            assert!((Complex::new(found[3], found[4]) / distance - 1.0).norm() < 1e-5);
            let blue = 255.0 * (1.055 * at(&file, "B", pixel).powf(1.0 / 2.4) - 0.055);
            let level = image.get(pixel.0, pixel.1).unwrap()[2];
            assert!(level < 12 || (blue - f64::from(level)).abs() < 0.7, "{blue}, {level}");
        }
    }
}

#[test]
#[ignore = "needs OpenEXR, which tools/install.sh installs"]
fn a_region_and_supersampling_leave_the_raw_channels_as_they_are() {
    let (whole, fine) = (read_back(&Export::new(&scene())), scene().with_supersample(3).unwrap());
    let part = read_back(&Export::new(&fine).with_region(Region::new(20, 5, 9, 17)));
    for channel in ["N", "NF", "T", "DEX"] {
        assert_eq!(at(&part, channel, (8, 2)), at(&whole, channel, (28, 7)), "{channel}");
    }
    let location = whole["attributes"]["KallesFraktaler2+"].as_str().unwrap();
    assert!(
        location.starts_with("Re: -0.7\r\n") && part["attributes"]["KallesFraktaler2+"].is_null()
    );
}

#[test]
#[ignore = "needs OpenEXR, which tools/install.sh installs"]
fn the_highest_limits_get_two_words_and_are_written_as_text() {
    let view = Viewport::new((0.5, 0.0), 2.0, 2, 1).unwrap();
    let file = read_back(&Export::new(&Scene::new(view).with_iterations(u32::MAX.into()).unwrap()));
    assert_eq!(file["attributes"]["Iterations"], "4294967295");
    let words = |x| ["N0", "N1"].map(|channel| at(&file, channel, (x, 0)));
    assert_eq!((words(0), words(1)), ([u32::MAX.into(); 2], [1024.0 + 5.0, 0.0]));
    assert!(!names(&file).contains(" N:"));
}

fn bytes_of(scene: &Scene) -> Vec<u8> {
    let (export, mut bytes) = (Export::new(scene).with_format(Format::Exr), Vec::new());
    export.write(&Renderer::new(&Cpu::new()), &mut bytes).unwrap();
    bytes
}

#[test]
fn the_same_scene_gives_the_same_bytes() {
    let first = bytes_of(&scene());
    assert!((0..8).all(|_| bytes_of(&scene()) == first));
}

#[test]
#[ignore = "needs OpenEXR, which tools/install.sh installs"]
fn the_attribute_for_kalles_fraktaler_is_the_kfr_and_a_blank_line() {
    let (export, mut kfr) = (Export::new(&scene()), Vec::new());
    let file = read_back(&export);
    export.with_format(Format::Kfr).write(&Renderer::new(&Cpu::new()), &mut kfr).unwrap();
    let attribute = file["attributes"]["KallesFraktaler2+"].as_str().unwrap();
    assert_eq!(attribute.trim_end_matches(' ').as_bytes(), kfr);
}

#[test]
fn a_picture_of_several_bands_holds_its_scene_and_all_its_rows() {
    // A band has 699 rows, which is no whole number of blocks.
    let scene = Scene::new(Viewport::new((9.0, 9.0), 1e-3, 6000, 720).unwrap());
    let bytes = bytes_of(&scene);
    assert_eq!(SceneFile::from_bytes(&bytes).unwrap().into_scene(), scene);
    let blocks = exr::block::read(std::io::Cursor::new(bytes), true).unwrap();
    assert_eq!(blocks.all_chunks(true).unwrap().map(Result::unwrap).count(), 720 / 16);
}
