//! The CPU back end's own promises. Its results are compared at length in the workspace's tests.

use std::time::Duration;

use mandel_core::reference::Reference;
use mandel_core::{
    Backend, BorderTracing, Complex, Control, Error, Job, Params, Precision, Region, Viewport,
    conformance,
};
use mandel_cpu::{Cpu, Schedule, Simd};

#[test]
fn it_conforms_at_every_simd_level_and_schedule() {
    for simd in Simd::available() {
        for schedule in [Schedule::Sequential, Schedule::Pixel, Schedule::Row, Schedule::Tiles] {
            conformance::check(&Cpu::new().with_simd(simd).unwrap().with_schedule(schedule))
                .unwrap();
        }
    }
    conformance::check(&Cpu::new().with_shortcuts(false).with_threads(5).unwrap()).unwrap();
}

#[test]
fn every_limit_around_a_count_gives_the_references_answer() {
    let points: Vec<Complex<f64>> =
        (1..400).map(|k| Complex::new(-0.75, 3.0 / f64::from(k))).collect();
    for limit in 1..300 {
        let job = Job::points(&points, Params::new(limit).unwrap());
        assert_eq!(
            Cpu::new().compute(&job).unwrap(),
            Reference.compute(&job).unwrap(),
            "limit {limit}"
        );
    }
}

/// Uncancelled, each of these would run for days.
#[test]
fn four_billion_iterations_can_be_cancelled() {
    let cases = [
        ((0.0, 0.0), 0.1, 256.0, Precision::F32),
        ((-1.999, 0.0), 1e-4, 2.0, Precision::F64),
        ((-1.9, 0.0), 1e-30, 4.0, Precision::Deep),
    ];
    for (center, span, bailout, precision) in cases {
        let (view, control) = (Viewport::new(center, span, 100_000, 1).unwrap(), Control::new());
        let params = Params::new(4_000_000_000)
            .unwrap()
            .with_bailout(bailout)
            .unwrap()
            .with_precision(precision);
        std::thread::scope(|scope| {
            let job = scope.spawn(|| {
                Cpu::new()
                    .with_shortcuts(false)
                    .compute(&Job::view(&view, params).with_control(&control))
            });
            std::thread::sleep(Duration::from_millis(100));
            control.cancel();
            assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
        });
    }
}

#[test]
fn border_tracing_gives_the_same_pixels_in_any_region_and_finds_a_tiny_set() {
    for span in [3.0, 40.0, 400.0] {
        let view = Viewport::new((-0.7, 0.1), span, 200, 150).unwrap();
        let params = Params::default().with_border_tracing(BorderTracing::Bands);
        let whole = Cpu::new().compute(&Job::view(&view, params)).unwrap();
        let part =
            Cpu::new().compute(&Job::region(&view, Region::new(50, 61, 150, 9), params)).unwrap();
        assert!(part.rows().eq(whole.rows().skip(61).take(9).map(|row| &row[50..])));
        let exact = Cpu::new().compute(&Job::view(&view, Params::default())).unwrap();
        assert!(whole.counts().zip(exact.counts()).filter(|(a, b)| a != b).count() < 3);
    }
}

#[test]
fn impossible_settings_are_errors() {
    assert!(matches!(Cpu::new().with_threads(0), Err(Error::Invalid { .. })));
    let foreign = if cfg!(target_arch = "aarch64") { Simd::Avx2 } else { Simd::Neon };
    assert!(matches!(Cpu::new().with_simd(foreign), Err(Error::Unsupported { .. })));
}
