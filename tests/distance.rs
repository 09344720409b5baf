//! Distance estimates, against known answers and direct iteration.

#[path = "support/direct.rs"]
mod direct;
#[path = "support/scenes.rs"]
mod scenes;

use mandel::{
    Backend, Batch, BorderTracing, Complex, Cpu, Description, Error, Escape, Job, Params,
    Precision, Viewport,
};

#[test]
fn a_distance_is_infinite_far_outside_a_very_deep_view_and_at_a_critical_point() {
    let length = |view: Viewport, params: Params| {
        let field = Cpu::new().compute(&Job::view(&view, params).with_distance(true)).unwrap();
        field.distance(0, 0).unwrap().length
    };
    let outside =
        |span: &str| length(Viewport::new((1, 0), span, 1, 1).unwrap(), Params::default());
    assert!(outside("1e-300").is_finite());
    assert_eq!([outside("1e-310"), outside("1e-400")], [f64::INFINITY; 2]);
    let julia = mandel::Formula::MANDELBROT.with_julia(Complex::new(1.0, 0.0)).unwrap();
    let at_zero = Viewport::new((0, 0), 1.0, 1, 1).unwrap();
    assert_eq!(length(at_zero, Params::default().with_formula(julia)), f64::INFINITY);
}

#[test]
fn points_outside_have_their_known_distance_in_every_precision() {
    let known = [
        ((1.0, 0.0), 0.647_654_974_21, 1.0),
        ((0.5, 0.0), 0.121_643_185_33, 1.0),
        ((0.0, 2.0), 1.474_104_333_79, 1.0),
        ((-2.000_001, 0.0), 1.999_996_6e-6, 0.0),
    ];
    let params = Params::new(200).unwrap().with_bailout(1e9).unwrap();
    for (center, expected, in_f32) in known {
        let cases = [
            (Precision::F32, 0.25),
            (Precision::F64, 1e-3),
            (Precision::Deep, 1e-3),
            (Precision::Deep, 1e-200),
        ];
        for (precision, span) in cases.into_iter().skip(1 - in_f32 as usize) {
            let view = Viewport::new(center, span, 1, 1).unwrap();
            let job = Job::view(&view, params.with_precision(precision)).with_distance(true);
            let length = Cpu::new().compute(&job).unwrap().distance(0, 0).unwrap().length;
            let tolerance = if precision == Precision::F32 { 1e-5 } else { 3e-7 };
            assert!(
                (length * span / expected - 1.0).abs() < tolerance,
                "{center:?} {precision}: {length}"
            );
        }
        let points = [Complex::new(center.0, center.1)];
        let field = Cpu::new().compute(&Job::points(&points, params).with_distance(true)).unwrap();
        assert!((field.distance(0, 0).unwrap().length / expected - 1.0).abs() < 3e-7);
    }
}

#[test]
fn the_direction_points_away_from_the_set_in_the_picture() {
    for (rotation, expected) in [(0.0, Complex::from(1.0)), (90.0, -Complex::i())] {
        let view = Viewport::new((1.0, 0.0), 0.1, 1, 1).unwrap().with_rotation(rotation).unwrap();
        let field =
            Cpu::new().compute(&Job::view(&view, Params::default()).with_distance(true)).unwrap();
        assert!((field.distance(0, 0).unwrap().direction - expected).norm() < 1e-6);
    }
}

#[test]
fn deep_distances_match_direct_iteration() {
    let names = [
        "e24",
        "dendrite-e400",
        "tip-e100",
        "escaping-centre-e16",
        "flake",
        "liiiines",
        "glitch_test_5",
    ];
    for scene in scenes::deep()
        .into_iter()
        .chain(scenes::locations())
        .filter(|scene| names.contains(&&*scene.name))
    {
        let view = scene.view.resized(5, 4).unwrap().with_rotation(20.0).unwrap();
        let field =
            Cpu::new().compute(&Job::view(&view, scene.params).with_distance(true)).unwrap();
        let mut checked = 0;
        for pixel in view.region().tiles(1, 1) {
            let expected = direct::distance(
                &view,
                f64::from(pixel.x()) + 0.5,
                f64::from(pixel.y()) + 0.5,
                scene.params,
            );
            let actual = field.distance(pixel.x(), pixel.y());
            assert_eq!(actual.is_some(), expected.is_some(), "{} {pixel}", scene.name);
            // Nearer than this a pixel is chaotic.
            if let Some((actual, expected)) =
                actual.zip(expected).filter(|(_, way)| way.norm() > 1e-8)
            {
                let error = (actual.direction * actual.length / expected - 1.0).norm();
                assert!(error < 1e-4, "{} {pixel}: {actual:?}, not {expected}", scene.name);
                checked += 1;
            }
        }
        assert!(checked >= 8, "{}: {checked}", scene.name);
    }
}

#[test]
fn asking_for_distances_changes_no_result_and_border_tracing_keeps_them() {
    for view in
        [Viewport::default().scaled(0.1).unwrap(), Viewport::new("0,1", "1e-40", 90, 70).unwrap()]
    {
        let compute = |tracing, distance| {
            let job = Job::view(&view, Params::default().with_border_tracing(tracing));
            Cpu::new().compute(&job.with_distance(distance)).unwrap()
        };
        let (plain, with) = (compute(BorderTracing::Off, false), compute(BorderTracing::Off, true));
        assert!(plain.escapes() == with.escapes() && plain.slopes().is_empty());
        assert_eq!(compute(BorderTracing::Bands, true), with);
    }
}

#[test]
fn a_back_end_that_declares_no_distance_is_not_asked_for_one() {
    struct Plain;

    impl Backend for Plain {
        fn describe(&self) -> Description {
            Description::new("plain", &[Precision::F64])
        }

        fn run(&self, _: &Batch<'_>, _: &mut [Escape]) -> mandel::Result<()> {
            panic!("it was asked");
        }
    }

    let view = Viewport::default();
    let error =
        Plain.compute(&Job::view(&view, Params::default()).with_distance(true)).unwrap_err();
    assert!(matches!(error, Error::Unsupported { .. }) && error.to_string().contains("distance"));
}
