//! The tests of the CUDA back end that hold on any driver. The test that includes them opens it.

use mandel::{Backend, Cpu, Cuda, Job, Region};
use proptest::prelude::*;

use crate::agreement::{assert_agreement, assert_deep_agreement};
use crate::{open, scenes};

#[test]
fn it_agrees_with_the_reference_whatever_its_launch_shape() {
    let shapes =
        prop_oneof![Just((1, 1)), Just((7, 33)), Just((100_000, 1024)), (1..40_u32, 1..200_u32)];
    let backends =
        (shapes, prop::bool::weighted(0.8)).prop_map(|((blocks, threads), shortcuts)| {
            let cuda = open().with_shortcuts(shortcuts);
            cuda.with_blocks(blocks).unwrap().with_threads_per_block(threads).unwrap()
        });
    assert_agreement(backends, 200, 40, 800);
}

#[test]
fn it_conforms_in_any_launch_shape() {
    mandel::conformance::check(&open()).unwrap();
    for (blocks, threads) in [(1, 1), (7, 33), (i32::MAX as u32, 1024)] {
        mandel::conformance::check(
            &open().with_blocks(blocks).unwrap().with_threads_per_block(threads).unwrap(),
        )
        .unwrap();
    }
}

#[test]
fn it_agrees_with_the_cpu_across_the_known_scenes() {
    let cuda = open();
    for scene in scenes::shallow() {
        for precision in scene.precisions() {
            let band = Region::new(0, scene.view.height() / 3, scene.view.width(), 4);
            let job = Job::region(&scene.view, band, scene.params.with_precision(precision));
            assert_eq!(
                cuda.compute(&job).unwrap(),
                Cpu::new().compute(&job).unwrap(),
                "{}",
                scene.name
            );
        }
    }
}

#[test]
fn a_wrong_shape_or_device_names_the_limit() {
    let message = |result: mandel::Result<Cuda>| result.unwrap_err().to_string();
    assert!(message(open().with_threads_per_block(1025)).contains("from 1 to 1024"));
    assert!(message(open().with_blocks(0)).contains("from 1 to 2147483647"));
    assert!(message(Cuda::open(99)).contains("the devices are 0: "));
}

#[test]
fn it_gives_the_bits_of_the_cpu_in_deep_views() {
    assert_deep_agreement(
        &open().with_blocks(3).unwrap().with_threads_per_block(5).unwrap(),
        40,
        8,
    );
    for scene in &scenes::deep()[..3] {
        let job = Job::region(&scene.view, Region::new(300, 200, 20, 2), scene.params)
            .with_distance(true);
        assert_eq!(
            open().compute(&job).unwrap(),
            Cpu::new().compute(&job).unwrap(),
            "{}",
            scene.name
        );
    }
}
