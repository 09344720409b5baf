//! The CUDA back end on a real GPU if there is one, and else on the PTX emulator.
#![cfg(target_os = "linux")]

#[path = "support/cuda.rs"]
mod cuda;
#[path = "support/scenes.rs"]
mod scenes;

use mandel::{Backend, Cpu, Cuda, Error, Job, Region};

fn open() -> Cuda {
    cuda::use_gpu_or_emulator();
    Cuda::new().unwrap()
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
fn it_says_that_it_lacks_deep_precision() {
    let scene = &scenes::deep()[0];
    assert!(matches!(
        open().compute(&scene.job(mandel::Precision::Auto)),
        Err(Error::Unsupported { .. })
    ));
}
