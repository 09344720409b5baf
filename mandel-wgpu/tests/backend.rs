//! The shader back end on whatever adapter there is.

use mandel_core::reference::Reference;
use mandel_core::{Backend, Complex, Formula, Job, Params, Viewport, conformance};
use mandel_wgpu::Wgpu;

#[test]
#[ignore = "needs a wgpu adapter"]
fn it_conforms() {
    conformance::check(&Wgpu::new().unwrap()).unwrap();
}

#[test]
#[ignore = "needs a wgpu adapter"]
fn other_rounding_passes_the_trial_of_distances() {
    let (wgpu, view) = (Wgpu::new().unwrap(), Viewport::default().resized(8, 6).unwrap());
    let formula =
        Formula::MANDELBROT.with_power(8).unwrap().with_julia(Complex::new(0.4, 0.1)).unwrap();
    for &precision in wgpu.describe().precisions() {
        let params = Params::default().with_formula(formula).with_precision(precision);
        let field = wgpu.compute(&Job::view(&view, params).with_distance(true)).unwrap();
        assert!(field.distance(0, 0).is_some());
    }
}

#[test]
#[ignore = "needs a wgpu adapter"]
fn counts_go_past_the_loop_limit_of_software_drivers() {
    let wgpu = Wgpu::new().unwrap();
    // Just outside the cardioid. Such counts depend on the rounding, so only their number is compared.
    let edge = (0..400)
        .map(|k| Complex::from_polar(1.000_02, f64::from(k) * 0.7))
        .map(|w| w / 2.0 - w * w / 4.0);
    let points: Vec<Complex<f64>> = edge.collect();
    for &precision in wgpu.describe().precisions() {
        let job = Job::points(&points, Params::new(300_000).unwrap().with_precision(precision));
        let long = |backend: &dyn Backend| {
            backend.compute(&job).unwrap().counts().filter(|&count| count > 70_000).count()
        };
        let (actual, expected) = (long(&wgpu), long(&Reference));
        assert!(
            expected >= 10 && actual.abs_diff(expected) < expected / 2,
            "{actual}, not {expected}"
        );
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
