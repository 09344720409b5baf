//! The shallow scenes against the answers of an independent program.

#[path = "support/scenes.rs"]
mod scenes;

use mandel::{Backend, BorderTracing, Cpu, Job, Precision, Schedule, Simd};

fn assert_known_answers(backend: &dyn Backend, by: &str) {
    for scene in scenes::shallow() {
        for precision in scene.precisions() {
            scene.assert_counts(
                precision,
                backend.compute(&scene.job(precision)).unwrap().counts(),
                by,
            );
        }
    }
}

fn assert_every_level(schedule: Schedule) {
    for simd in Simd::available() {
        for shortcuts in [true, false] {
            let cpu = Cpu::new()
                .with_simd(simd)
                .unwrap()
                .with_schedule(schedule)
                .with_shortcuts(shortcuts);
            assert_known_answers(&cpu, &format!("{simd}, {schedule}, shortcuts {shortcuts}"));
        }
    }
}

#[test]
fn tiles_give_the_known_answers_at_every_simd_level() {
    assert_every_level(Schedule::Tiles);
}

#[test]
fn rows_give_the_known_answers_at_every_simd_level() {
    assert_every_level(Schedule::Row);
}

#[test]
fn one_thread_gives_the_known_answers_at_every_simd_level() {
    assert_every_level(Schedule::Sequential);
}

#[test]
fn single_pixels_give_the_known_answers_at_every_simd_level() {
    assert_every_level(Schedule::Pixel);
}

#[cfg(feature = "opencl")]
#[test]
#[ignore = "needs an OpenCL device"]
fn opencl_gives_the_known_answers() {
    assert_known_answers(&mandel::OpenCl::new().unwrap(), "opencl");
}

/// With `--nocapture` it prints the errors that the manual gives.
#[test]
fn border_tracing_errs_in_fewer_than_one_pixel_in_ten_thousand() {
    for scene in scenes::shallow() {
        let exact = Cpu::new().compute(&scene.job(Precision::F64)).unwrap();
        for mode in [BorderTracing::Interior, BorderTracing::Bands] {
            let traced = Cpu::new()
                .compute(&Job::view(&scene.view, scene.params.with_border_tracing(mode)))
                .unwrap();
            let wrong = exact.counts().zip(traced.counts()).filter(|(a, b)| a != b).count();
            println!(
                "{} {mode}: {wrong} of {} counts are wrong",
                scene.name,
                exact.escapes().len()
            );
            assert!(wrong * 10_000 < exact.escapes().len());
            let mut pairs = exact.escapes().iter().zip(traced.escapes());
            assert!(mode == BorderTracing::Bands || pairs.all(|(a, b)| a == b || b.is_inside()));
        }
    }
}
