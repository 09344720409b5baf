//! Every back end against the reference loop, and so against every other: counts and norms.
//! CUDA has its turn in `support/cuda_suite.rs`.

#[path = "support/agreement.rs"]
mod agreement;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use mandel::reference::Reference;
use mandel::{Backend, Complex, Cpu, Job, Params, Precision, Schedule, Simd, Viewport};
use proptest::prelude::*;

use crate::agreement::assert_agreement;

#[test]
fn the_cpu_agrees_whatever_its_settings() {
    let schedules = vec![Schedule::Sequential, Schedule::Pixel, Schedule::Row, Schedule::Tiles];
    let settings = (
        prop::sample::select(Simd::available()),
        prop::sample::select(schedules),
        1..4_usize,
        prop::bool::weighted(0.8),
    );
    let cpus = settings.prop_map(|(simd, schedule, threads, shortcuts)| {
        Cpu::new()
            .with_simd(simd)
            .unwrap()
            .with_schedule(schedule)
            .with_shortcuts(shortcuts)
            .with_threads(threads)
            .unwrap()
    });
    assert_agreement(cpus, 1000, 60, 2000);
}

#[test]
fn very_wide_and_very_tall_views_agree() {
    for (width, height, span) in [(20_000, 8, 3.0), (3, 70_000, 1e-4), (1 << 20, 1, 3.0)] {
        let view = Viewport::new((-0.7, 0.0), span, width, height).unwrap();
        for precision in [Precision::F32, Precision::F64] {
            let job = Job::view(&view, Params::new(30).unwrap().with_precision(precision));
            assert_eq!(Cpu::new().compute(&job).unwrap(), Reference.compute(&job).unwrap());
        }
    }
}

/// The interior tests and the proof of a trapped orbit are nearest to being wrong just around the
/// edges of components, where orbits take longest to decide.
#[test]
fn shortcuts_change_nothing_along_the_edges_of_components() {
    let edge = (0..6000).flat_map(|k| {
        let w = Complex::from_polar(
            1.0 + f64::from(k % 61 - 40) * 10_f64.powi(-4 - k % 4),
            f64::from(k) * 0.7,
        );
        let period_3 = Complex::new(-1.754_877_666, 0.0) + (w / 2.0 - w * w / 4.0) * 0.019_04;
        [w / 2.0 - w * w / 4.0, w / 4.0 - 1.0, period_3, Complex::new(-0.125, 0.744) + w * 0.0944]
    });
    let points: Vec<Complex<f64>> = edge.collect();
    for precision in [Precision::F32, Precision::F64] {
        let job = Job::points(&points, Params::new(200_000).unwrap().with_precision(precision));
        let plain = Cpu::new().with_shortcuts(false).compute(&job).unwrap();
        assert_eq!(Cpu::new().compute(&job).unwrap(), plain);
        assert!(
            plain.counts().any(|count| count == 0) && plain.counts().any(|count| count > 50_000)
        );
    }
}

#[cfg(feature = "opencl")]
#[test]
#[ignore = "needs an OpenCL device"]
fn opencl_agrees() {
    let open = |size, shortcuts| {
        std::sync::Arc::new(
            mandel::OpenCl::new()
                .unwrap()
                .with_work_group_size(size)
                .unwrap()
                .with_shortcuts(shortcuts),
        )
    };
    assert_agreement(
        prop::sample::select(vec![open(16, true), open(7, true), open(16, false)]),
        300,
        60,
        2000,
    );
}

#[cfg(feature = "opencl")]
#[test]
#[ignore = "needs an OpenCL device"]
fn opencl_gives_the_bits_of_the_cpu_in_deep_views() {
    agreement::assert_deep_agreement(&mandel::OpenCl::new().unwrap(), 150, 30);
}

#[cfg(feature = "wgpu")]
#[test]
#[ignore = "needs a wgpu adapter"]
fn wgpu_agrees_as_closely_as_it_says() {
    let wgpu = std::sync::Arc::new(mandel::Wgpu::new().unwrap());
    if wgpu.describe().is_exact() {
        return assert_agreement(Just(wgpu), 300, 60, 2000);
    }
    let inputs = (-2.0..0.5, -1.0..1.0, 0.05..4.0, 20..60_u32, 0.0..360.0, views::params(1000));
    let outcome = proptest::test_runner::TestRunner::new(views::config(150)).run(
        &inputs,
        |(re, im, span, side, rotation, params)| {
            let view = Viewport::new((re, im), span, side, side + 3)?.with_rotation(rotation)?;
            let params = if wgpu.describe().supports(Precision::F64) {
                params
            } else {
                params.with_precision(Precision::F32)
            };
            let job = Job::view(&view, params);
            let agreement = mandel::Agreement::between(
                Reference.compute(&job)?.escapes(),
                wgpu.compute(&job)?.escapes(),
            );
            prop_assert!(agreement.is_close(), "{agreement:?}");
            Ok(())
        },
    );
    outcome.unwrap();
}
