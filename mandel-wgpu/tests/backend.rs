//! The shader back end on whatever adapter there is.

use mandel_core::reference::Reference;
use mandel_core::{Backend, Complex, Job, Params, Viewport, conformance};
use mandel_wgpu::Wgpu;

#[test]
#[ignore = "needs a wgpu adapter"]
fn it_conforms() {
    conformance::check(&Wgpu::new().unwrap()).unwrap();
}

#[test]
#[ignore = "needs a wgpu adapter"]
fn counts_go_past_the_loop_limit_of_software_drivers() {
    let wgpu = Wgpu::new().unwrap();
    let points = [Complex::new(-0.75, 4e-5), Complex::new(-0.75, 3e-5)];
    for &precision in wgpu.describe().precisions() {
        let job = Job::points(&points, Params::new(3_000_000).unwrap().with_precision(precision));
        for (count, expected) in
            wgpu.compute(&job).unwrap().counts().zip(Reference.compute(&job).unwrap().counts())
        {
            assert!(
                expected > 70_000 && count.abs_diff(expected) < expected / 10,
                "{count}, not {expected}"
            );
        }
    }
}

#[test]
#[ignore = "needs a wgpu adapter"]
fn it_calls_itself_exact_only_if_it_is() {
    let (wgpu, view) =
        (Wgpu::new().unwrap(), Viewport::new((0.2925, 0.0149), 0.004, 80, 60).unwrap());
    let is_exact = |&precision| {
        let job = Job::view(&view, Params::default().with_precision(precision));
        wgpu.compute(&job).unwrap() == Reference.compute(&job).unwrap()
    };
    assert_eq!(wgpu.describe().precisions().iter().all(is_exact), wgpu.describe().is_exact());
}
