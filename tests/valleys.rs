//! Slow passages in valleys and beside cusps, and the precision `Best`.

#[path = "support/direct.rs"]
mod direct;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use std::f64::consts::PI;

use mandel::{
    Backend, Complex, Cpu, Formula, Job, Look, Params, Precision, Region, Renderer, Scene, Viewport,
};
use proptest::prelude::*;
use rayon::prelude::*;

fn deep(limit: u64) -> Params {
    Params::new(limit).unwrap().with_precision(Precision::Deep)
}

/// A few pixels of `view` must be right, unless a millionth of a pixel changes their counts.
fn assert_direct(view: &Viewport, params: Params) {
    let pixels: Vec<(u32, u32)> =
        (1..=8).map(|k| (k * 211 % view.width(), k * 97 % view.height())).collect();
    let field = Cpu::new().compute(&Job::pixels(view, &pixels, params)).unwrap();
    pixels.par_iter().zip(field.escapes()).for_each(|(&(x, y), escape)| {
        let count = |dx: f64, dy: f64| {
            direct::count(view, f64::from(x) + 0.5 + dx, f64::from(y) + 0.5 + dy, params)
        };
        let expected = count(0.0, 0.0);
        let is_chaotic = || {
            [(1e-6, 0.0), (0.0, 1e-6), (-1e-6, 0.0), (0.0, -1e-6)]
                .iter()
                .any(|&(dx, dy)| count(dx, dy) != expected)
        };
        assert!(
            escape.count() == expected || is_chaotic(),
            "({x}, {y}) of {view:?} is {}, not {expected}",
            escape.count()
        );
    });
}

proptest! {
    #![proptest_config(views::config(48))]

    #[test]
    fn valleys_of_any_rotation_number_match_direct_iteration(
        view in views::valley(),
        bailout in prop::sample::select(vec![2.0, 256.0]),
    ) {
        assert_direct(&view, deep(100_000).with_bailout(bailout)?);
    }
}

#[test]
fn the_cusps_and_valleys_of_a_minibrot_match_direct_iteration() {
    // The minibrot of period 3 has its cusp at -7/4, and its first doubling near -1.76853.
    for (center, span) in [
        ("-1.749999999,0", "1e-13"),
        ("-1.7499999,1e-11", "1e-12"),
        ("-1.74999999,2e-13", "1e-18"),
        ("-1.768529152467685,1e-6", "1e-12"),
        ("-1.76852915,2e-5", "1e-10"),
    ] {
        for (width, height) in [(16, 9), (480, 270)] {
            assert_direct(&Viewport::new(center, span, width, height).unwrap(), deep(200_000));
        }
    }
}

#[test]
fn the_longest_passages_count_pi() {
    for (center, expected) in [
        ("0.250000000000000001,0", PI * 1e9),
        ("0.2500000000000001,0", PI * 1e8),
        ("-0.75,1e-9", PI * 1e9),
    ] {
        let view = Viewport::new(center, "1e-40", 1, 1).unwrap();
        let count = Cpu::new().compute(&Job::view(&view, deep(4_000_000_000))).unwrap().escapes()
            [0]
        .count();
        assert!((count as f64 - expected).abs() < 5.0, "{center}: {count}");
    }
}

#[test]
fn a_view_on_either_side_of_a_root_is_inside_without_following_its_orbit() {
    for center in ["-0.7500001,0", "-0.7499999,0"] {
        let (view, control) =
            (Viewport::new(center, "1e-30", 16, 16).unwrap(), mandel::Control::new());
        control.cancel_after(std::time::Duration::from_secs(60)).unwrap();
        let job = Job::view(&view, deep(4_000_000_000)).with_control(&control);
        assert!(Cpu::new().compute(&job).unwrap().counts().all(|count| count == 0));
    }
}

#[test]
fn distances_through_a_passage_are_those_of_f64() {
    for (center, span) in [("-0.75,1e-4", "1e-9"), ("-0.481261595144093,0.532025178946479", "3e-9")]
    {
        let view = Viewport::new(center, span, 160, 90).unwrap();
        let [deep, direct] = [Precision::Deep, Precision::F64].map(|precision| {
            let params = deep(1_000_000).with_precision(precision);
            Cpu::new()
                .compute(&Job::region(&view, Region::new(0, 0, 40, 1), params).with_distance(true))
                .unwrap()
        });
        // Nearer to the set, the rounding of `f64` shows.
        let lengths = (0..40)
            .filter_map(|x| Some((deep.distance(x, 0)?.length, direct.distance(x, 0)?.length)));
        let errors: Vec<f64> = lengths
            .filter(|&(_, theirs)| theirs > 0.02)
            .map(|(ours, theirs)| (ours / theirs - 1.0).abs())
            .collect();
        assert!(
            errors.len() >= 15 && errors.iter().all(|&error| error < 0.01),
            "{center}: {errors:?}"
        );
    }
}

#[test]
fn every_listed_pixel_is_right_in_the_best_precision() {
    for scene in scenes::valleys() {
        let field = Cpu::new().compute(&scene.job(Precision::Best)).unwrap();
        assert_eq!(scene.misses(&field), 0, "{}", scene.name);
    }
}

#[test]
fn the_best_precision_depends_on_the_scene_alone() {
    let warm = Cpu::new();
    for known in scenes::valleys() {
        let scene = Scene::new(known.view.clone())
            .with_params(known.params)
            .with_precision(Precision::Best);
        let chosen = |cpu: &Cpu| Renderer::new(cpu).settle(&scene).unwrap().params().precision();
        let expected = if ["z14", "z20"].contains(&&known.name[..]) {
            Precision::F64
        } else {
            Precision::Deep
        };
        assert_eq!(chosen(&warm), expected, "{}", known.name);

        let region = Region::new(0, 0, known.view.width(), 2);
        let compute = |cpu: &Cpu, precision| {
            cpu.compute(&Job::region(&known.view, region, known.params.with_precision(precision)))
                .unwrap()
        };
        let plain = Cpu::new().with_shortcuts(false).with_threads(1).unwrap();
        assert!(compute(&warm, Precision::Best) == compute(&plain, expected), "{}", known.name);
        assert_eq!((chosen(&warm), chosen(&plain)), (expected, expected), "{}", known.name);
    }
}

#[test]
fn the_best_precision_is_f64_where_there_is_no_deep_one() {
    let known = scenes::valleys().into_iter().find(|known| known.name == "z37").unwrap();
    let scene = Scene::new(known.view).with_params(known.params).with_precision(Precision::Best);
    let julia = Formula::MANDELBROT.with_julia(Complex::new(-0.74, 0.1)).unwrap();
    let chosen = |backend: &dyn Backend, scene: &Scene| {
        Renderer::new(backend).settle(scene).unwrap().params().precision()
    };
    assert_eq!(chosen(&mandel::reference::Reference, &scene), Precision::F64);
    let scene = scene.with_formula(julia);
    assert_eq!(chosen(&mandel::reference::Reference, &scene), Precision::F64);
    assert_eq!(chosen(&Cpu::new(), &scene), Precision::Deep);
}

#[test]
fn an_automatic_scene_leaves_the_limit_the_look_and_the_precision_to_its_view() {
    let settled =
        |view: Viewport| Renderer::new(&Cpu::new()).settle(&Scene::automatic(view)).unwrap();
    assert_eq!(settled(Viewport::default()), Scene::default().with_precision(Precision::F64));

    let valley =
        settled(scenes::valleys().into_iter().find(|known| known.name == "z37").unwrap().view);
    assert!(valley.params().iterations() > 16_758 && !valley.has_auto_iterations());
    assert_eq!(valley.params().precision(), Precision::Deep);
    assert_eq!(valley.coloring().mapping(), mandel::Coloring::from(Look::Relief).mapping());
}
