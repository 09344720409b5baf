//! Written files, read back by the decoders of the `image` crate.

use std::fs;
use std::path::Path;

use mandel_core::reference::Reference;
use mandel_core::{
    Backend, Coloring, Control, Error, Image, Job, Mapping, Region, Renderer, Scene, Viewport,
};
use mandel_io::{Export, Format, SceneFile};

fn scene(width: u32, height: u32) -> Scene {
    Scene::new(Viewport::default().resized(width, height).unwrap()).with_iterations(50).unwrap()
}

fn save(export: &Export, path: &Path) -> mandel_core::Result<()> {
    export.save(&Renderer::new(&Reference), path).map(drop)
}

#[test]
fn every_picture_format_holds_the_rendered_pixels() {
    let folder = tempfile::tempdir().unwrap();
    for scene in [scene(1, 1), scene(301, 403)] {
        let (renderer, mut wide) = (Renderer::new(&Reference), Image::<u16>::default());
        renderer.render_into(&scene, scene.viewport().region(), &mut wide).unwrap();
        let narrow = renderer.render(&scene).unwrap();
        let decoded = |export: &Export, name: &str| {
            save(export, &folder.path().join(name)).unwrap();
            image::open(folder.path().join(name)).unwrap()
        };
        let export = Export::new(&scene).with_quality(100).unwrap();
        for name in ["a.png", "a.BMP", "a.ppm"] {
            assert!(decoded(&export, name).as_bytes() == narrow.as_raw(), "{name}");
        }
        for name in ["b.png", "b.ppm"] {
            assert!(
                decoded(&export.clone().with_bits(16).unwrap(), name).as_rgb16().unwrap().as_raw()
                    == wide.as_raw(),
                "{name}"
            );
        }
        assert!(
            decoded(&export, "a.jpg")
                .as_bytes()
                .iter()
                .zip(narrow.as_raw())
                .all(|(a, &b)| a.abs_diff(b) <= 5)
        );
    }
}

#[test]
fn a_picture_of_several_bands_has_no_seam() {
    let scene = scene(4100, 1100)
        .with_iterations(3)
        .unwrap()
        .with_coloring(Coloring::default().with_mapping(Mapping::Histogram));
    let scene = scene.clone().with_params(scene.params().with_bailout(2.0).unwrap());
    let (renderer, mut bytes) = (Renderer::new(&Reference), Vec::new());
    Export::new(&scene).write(&renderer, &mut bytes).unwrap();
    assert!(
        image::load_from_memory(&bytes).unwrap().as_bytes()
            == renderer.render(&scene).unwrap().as_raw()
    );
}

#[test]
fn npy_files_hold_counts_and_smooth_values() {
    let scene = scene(7, 3);
    let field = Reference.compute(&Job::view(scene.viewport(), scene.params())).unwrap();
    let written = |format, kind| {
        let mut bytes = Vec::new();
        Export::new(&scene)
            .with_format(format)
            .write(&Renderer::new(&Reference), &mut bytes)
            .unwrap();
        assert!(bytes.starts_with(b"\x93NUMPY\x01\x00\x76\x00") && bytes[127] == b'\n');
        assert!(bytes[10..].starts_with(
            format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': (3, 7), }}").as_bytes()
        ));
        bytes.split_off(128)
    };
    assert!(
        written(Format::Counts, "<u4")
            .as_chunks()
            .0
            .iter()
            .map(|&n| u64::from(u32::from_le_bytes(n)))
            .eq(field.counts())
    );
    let smooth = written(Format::Smooth, "<f8");
    let smooth =
        smooth.as_chunks().0.iter().map(|&v| Some(f64::from_le_bytes(v)).filter(|v| !v.is_nan()));
    assert!(smooth.eq(field.escapes().iter().map(|escape| escape.smooth())));
}

#[test]
fn pictures_carry_their_scene_however_long_and_redraw_to_the_same_file() {
    let folder = tempfile::tempdir().unwrap();
    let view = Viewport::new(format!("-0.{},0.1", "7".repeat(150_000)), 2.0, 30, 20).unwrap();
    let export = Export::new(&Scene::new(view.clone()))
        .with_region(Region::new(3, 4, 20, 9))
        .with_quality(40)
        .unwrap()
        .with_bits(16)
        .unwrap();
    for name in ["a.png", "a.jpeg", "a.toml", "a.kfr"] {
        let (first, second) =
            (folder.path().join(name), folder.path().join(format!("again-{name}")));
        save(&export, &first).unwrap();
        let file = SceneFile::open(&first).unwrap();
        assert_eq!(file.scene().viewport().center(), view.center());
        save(&file.into(), &second).unwrap();
        assert!(fs::read(&first).unwrap() == fs::read(&second).unwrap(), "{name}");
    }
    let bytes = fs::read(folder.path().join("a.png")).unwrap();
    assert!(SceneFile::from_bytes(&bytes[..500]).unwrap_err().to_string().contains("damaged"));
}

#[test]
fn what_cannot_be_written_is_refused_before_the_work() {
    let folder = tempfile::tempdir().unwrap();
    let control = Control::new().on_progress(|_| panic!("the work began"));
    for (side, name, cause) in [
        (70_000, "a.jpg", "65500"),
        (40_000, "a.bmp", "4 GiB"),
        (9, "a.gif", ".png"),
        (9, "no/a.png", "cannot write"),
    ] {
        let outcome = Export::new(&scene(side, side))
            .save(&Renderer::new(&Reference).with_control(&control), folder.path().join(name));
        assert!(outcome.unwrap_err().to_string().contains(cause), "{name}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn an_interrupted_or_forbidden_save_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let (path, handle) = (folder.path().join("a.png"), Control::new());
    fs::write(&path, "earlier").unwrap();
    let control = handle.clone().on_progress(move |_| handle.cancel());
    let export = Export::new(&scene(900, 900));
    assert!(matches!(
        export.save(&Renderer::new(&Reference).with_control(&control), &path),
        Err(Error::Cancelled)
    ));
    assert!(save(&export.with_replace(false), &path).is_err());
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"earlier".to_vec(), 1)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn devices_and_links_are_written_through_and_a_full_disk_is_an_error() {
    use std::os::unix::fs::{FileTypeExt, symlink};

    let (folder, export) = (tempfile::tempdir().unwrap(), Export::new(&scene(9, 9)));
    save(&export, Path::new("/dev/null")).unwrap();
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
    assert!(
        save(&export, Path::new("/dev/full")).unwrap_err().to_string().contains("No space left")
    );
    let (target, link) = (folder.path().join("target.png"), folder.path().join("link.png"));
    symlink("target.png", &link).unwrap();
    for _ in 0..2 {
        save(&export, &link).unwrap();
    }
    assert!(link.is_symlink() && image::open(&target).is_ok());
}
