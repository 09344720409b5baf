//! What the releases promised: its API compiles, and the files that it stored draw the same pixels.
//!
//! `released/api.rs` comes from `tools/api.py`. Each picture in `released/` was written by a release,
//! from the scene that it holds or else from the file whose name it begins with.
#![cfg(feature = "io")]

use mandel::io::{Export, SceneFile};
use mandel::{Backend, Batch, Complex, Cpu, Description, Escape, Precision, Renderer, Viewport};

#[cfg(all(
    feature = "opencl",
    feature = "cuda",
    feature = "wgpu",
    feature = "image",
    feature = "serde"
))]
#[allow(warnings, clippy::all, reason = "it is there to be compiled, and nothing calls it")]
mod api {
    macro_rules! has {
        ($type:ty: $($bound:tt)+) => {
            const fn check<Checked: ?Sized + $($bound)+>() {}
            check::<$type>();
        };
    }

    type C = u16;
    type T = f32;
    const _: () = {
        has!(image::RgbImage: From<mandel::Image>);
    };
    const _: () = {
        has!((mandel::Scene, mandel::Viewport, mandel::Coloring): serde::Serialize + serde::de::DeserializeOwned);
    };

    include!("released/api.rs");
}

#[test]
fn a_back_end_of_two_methods_and_calls_that_lean_on_inference_still_work() {
    struct Plain;
    impl Backend for Plain {
        fn describe(&self) -> Description {
            Description::new("plain", &[Precision::F64])
        }
        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> mandel::Result<()> {
            for (c, result) in batch.points::<f64>().zip(out) {
                *result = mandel::reference::escape(c, batch.params());
            }
            Ok(())
        }
    }
    mandel::conformance::check(&Plain).unwrap();

    let re = 0.25;
    let view = Viewport::new((re, 0.5_f32.into()), 4_000_000_000, 4, 4).unwrap();
    assert_eq!(view.center().to_complex(), Complex::new(re.abs(), 0.5));
    assert!(view.with_center(Complex::default()).unwrap().center().re().is_zero());
}

#[test]
fn stored_scenes_draw_the_same_pixels() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let pictures: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "png")).collect();
    assert!(pictures.len() >= 36);
    for path in pictures {
        let source = Some(path.with_extension("")).filter(|source| source.exists());
        let (file, mut bytes) =
            (SceneFile::open(source.as_ref().unwrap_or(&path)).unwrap(), Vec::new());
        Export::from(file).write(&Renderer::new(&Cpu::new()), &mut bytes).unwrap();
        assert!(
            image::load_from_memory(&bytes).unwrap() == image::open(&path).unwrap(),
            "{path:?}"
        );
    }
}
