//! Deep views of Julia sets and higher powers, against direct iteration in high precision.

#[path = "support/direct.rs"]
mod direct;
#[path = "support/dives.rs"]
mod dives;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use dives::{choices, dived, near_boundary, power, scene, small};
use mandel::{
    Backend, Batch, Cpu, Description, Error, Escape, Formula, Job, Point, Precision, Renderer,
    Result, Scene, Simd, Viewport,
};
use proptest::prelude::*;

/// The scalar specification of the deep kernel.
struct Scalar;

impl Backend for Scalar {
    fn describe(&self) -> Description {
        let all = Description::new("scalar", &[Precision::Deep])
            .with_self_paced(true)
            .with_distance(true);
        all.with_julia(true).with_highest_power(64).with_deep_formulas(true)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        mandel_deep::escape_region(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [mandel::Slope],
    ) -> Result<()> {
        mandel_deep::escape_region(batch, out, slopes)
    }
}

/// The counts are those of direct iteration, and every vector level has the bits of the scalar kernel.
fn assert_right(scene: &Scene, bailout: f64) {
    let params = scene.params().with_bailout(bailout).unwrap();
    direct::assert_counts(scene.viewport(), params);
    let job = Job::view(scene.viewport(), params).with_distance(true);
    let expected = Scalar.compute(&job).unwrap();
    for simd in Simd::available() {
        assert!(
            Cpu::new().with_simd(simd).unwrap().compute(&job).unwrap() == expected,
            "{simd}: {scene:?}"
        );
    }
}

fn bailout() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![2.0, 4.0, 256.0, 1e9])
}

proptest! {
    #![proptest_config(views::config(16))]

    #[test]
    fn dives_into_higher_powers_match_direct_iteration(power in 3..=64_u32, dive in choices(45), bailout in bailout()) {
        let power = if dive.len() % 3 == 0 { power } else { 3 + power % 6 };
        assert_right(&dived(scene(power, None, small(&Point::default(), "3")), &dive), bailout);
    }

    #[test]
    fn dives_into_julia_sets_of_a_c_near_the_boundary_match_direct_iteration(
        power in power(), to_c in choices(25), dive in choices(30), bailout in bailout(),
    ) {
        let c = near_boundary(power, &to_c);
        prop_assume!(c.to_complex().norm() <= 2.0);
        assert_right(&dived(scene(power, Some(&c), small(&Point::default(), "3")), &dive), bailout);
    }

    /// The dive leaves the preimage, so that the anchor's orbit passes near 0 and no longer through it.
    #[test]
    fn views_whose_orbits_pass_through_zero_match_direct_iteration(
        power in 2..=6_u32, to_c in prop::collection::vec(0..4_usize, 30), depth in 1..12_u32,
        branches in prop::collection::vec(0..6_u32, 0..30), dive in prop_oneof![Just(vec![]), choices(12)], bailout in bailout(),
    ) {
        let c = near_boundary(power, &to_c);
        let center = direct::preimage_of_zero(&c, power, &branches, 400);
        let span = format!("3e-{}", 2 * depth / power + branches.len() as u32 / 3);
        assert_right(&dived(scene(power, Some(&c), small(&center, &span)), &dive), bailout);
    }

    /// These centres escape, lie inside, or lie on the set, and the orbits of some are exact.
    #[test]
    fn views_of_special_points_match_direct_iteration(
        power in prop_oneof![Just(2), 2..=5_u32],
        c in prop::option::weighted(0.8, prop::sample::select(vec!["0,0", "0,1", "-1,0", "-2,0", "0.25,0", "-0.75,0", "-0.123,0.745", "1,1"])),
        center in prop::sample::select(vec!["0,0", "0,1", "1,0", "0.5,0", "0.6,0.8", "-1,1", "2,0", "0.3,0.1", "3,3", "-900,0"]),
        depth in prop_oneof![0..20, 20..100],
        (right, down) in prop_oneof![Just((0.0, 0.0)), (-3.0..3.0, -3.0..3.0)],
        bailout in prop::sample::select(vec![4.0, 256.0, 1e9]),
    ) {
        let view = small(&center.parse()?, &format!("2.7e-{depth}")).with_rotation(20.0)?.panned(right, down)?;
        let c: Option<Point> = c.map(|c| c.parse().unwrap());
        assert_right(&scene(power, c.as_ref(), view).with_iterations(900)?, bailout);
    }

    #[test]
    fn julia_sets_of_a_large_c_match_direct_iteration(
        power in 2..=9_u32, size in 0.5..8.9_f64, branches in prop::collection::vec(0..9_u32, 1..40), bailout in 1.05..4.0_f64,
    ) {
        let c: Point = (-0.6 * 10_f64.powf(size), 0.8 * 10_f64.powf(size)).try_into()?;
        let radius = 10_f64.powf(size / f64::from(power));
        let magnification = (f64::from(power) * radius.powi(power as i32 - 1)).log10();
        let span = format!("{radius}e-{}", (magnification * (branches.len() - 1) as f64) as u32);
        let center = direct::preimage_of_zero(&c, power, &branches, 1500);
        assert_right(&scene(power, Some(&c), small(&center, &span)), (bailout * radius + 1.0).ceil());
    }
}

#[test]
fn every_listed_pixel_has_its_count() {
    for scene in scenes::formulas() {
        let field = Cpu::new().compute(&scene.job(Precision::Auto)).unwrap();
        assert_eq!(scene.misses(&field), 0, "{}", scene.name);
    }
}

#[test]
fn distances_match_direct_iteration() {
    for scene in scenes::formulas() {
        let (view, mut checked) = (&scene.view, 0);
        let pixels: Vec<(u32, u32)> = scene
            .pixels()
            .iter()
            .filter(|pixel| pixel.2 > 0)
            .map(|&(x, y, _)| (x, y))
            .take(4)
            .collect();
        let field = Cpu::new()
            .compute(&Job::pixels(view, &pixels, scene.params).with_distance(true))
            .unwrap();
        for (at, (x, y)) in (0..).zip(pixels) {
            let expected =
                direct::distance(view, f64::from(x) + 0.5, f64::from(y) + 0.5, scene.params)
                    .unwrap();
            let actual = field.distance(at, 0).unwrap();
            assert!(
                (actual.direction * actual.length / expected - 1.0).norm() < 1e-3,
                "{} at ({x}, {y})",
                scene.name
            );
            checked += 1;
        }
        assert_eq!(checked, 4, "{}", scene.name);
    }
}

#[test]
fn a_julia_set_does_not_depend_on_what_was_computed_before() {
    let shared = Cpu::new();
    let known =
        scenes::formulas().into_iter().find(|scene| scene.name == "julia_long_c_e12").unwrap();
    for (span, side, limit) in [
        ("3e-13", 200, 100_000),
        ("1e-9", 16, 20_000),
        ("1e-9", 300, 3000),
        ("2e-13", 8, 100_000),
        ("1e-3", 64, 9000),
    ] {
        let view = known.view.with_span(span).unwrap().resized(side, side).unwrap();
        let job = Job::view(
            &view,
            known.params.with_iterations(limit).unwrap().with_precision(Precision::Deep),
        );
        assert!(shared.compute(&job).unwrap() == Cpu::new().compute(&job).unwrap(), "{span}");
    }
}

#[test]
fn the_digits_of_c_follow_a_scene_and_tell_it_from_another() {
    let known =
        scenes::formulas().into_iter().find(|scene| scene.name == "julia_long_c_e12").unwrap();
    let long = Scene::new(known.view.resized(12, 8).unwrap())
        .with_params(known.params)
        .with_precision(Precision::Deep);
    let c = long.julia().unwrap();
    assert_eq!(c.re().digits().len(), 33);
    let moved = long.clone().with_viewport(Viewport::new("0,0", "2e-13", 12, 8).unwrap());
    assert_eq!(moved.julia(), Some(c.clone()));
    let rounded = long.clone().with_julia(c.to_complex()).unwrap();
    assert!(rounded.params() == long.params() && rounded != long);
    let cpu = Cpu::new();
    assert!(
        Renderer::new(&cpu).render(&rounded).unwrap() != Renderer::new(&cpu).render(&long).unwrap()
    );
}

/// Without a test for attraction, each of these would follow its centre for billions of iterations.
#[test]
fn a_deep_view_in_an_attracting_basin_ends_early() {
    for (power, c, center) in [
        (2, "0,0", "0.5,0.1"),
        (2, "-1,0", "0.1,0.1"),
        (2, "0.24,0", "0.2,0.1"),
        (2, "-0.12,0.7", "0.1,0"),
        (30, "0.3,0.3", "0.9,0"),
    ] {
        let scene =
            scene(power, Some(&c.parse().unwrap()), small(&center.parse().unwrap(), "1e-300"));
        let job =
            Job::view(scene.viewport(), scene.params().with_iterations(4_000_000_000).unwrap());
        assert!(Cpu::new().compute(&job).unwrap().counts().all(|count| count == 0), "{c}");
    }
}

#[test]
fn input_past_a_limit_is_refused_with_its_cause() {
    let refusal = |scene: Scene| Renderer::new(&Cpu::new()).render(&scene).unwrap_err().to_string();
    let too_deep =
        scene(8, Some(&"0.3,0.6".parse().unwrap()), small(&Point::default(), "1e-200000"));
    assert!(refusal(too_deep).contains("zoom in less far"));
    let comes_back = scene(2, Some(&"1e6,0".parse().unwrap()), small(&Point::default(), "1e-20"));
    assert!(refusal(comes_back).contains("needs a larger one, such as 1001"));
}

#[test]
fn a_back_end_gets_deep_formulas_only_if_it_declares_them() {
    struct Undeclared;
    impl Backend for Undeclared {
        fn describe(&self) -> Description {
            Scalar.describe().with_deep_formulas(false)
        }

        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            assert_eq!(batch.params().formula(), Formula::MANDELBROT);
            Scalar.run(batch, out)
        }
    }
    let compute = |power: u32, c: Option<&Point>| {
        let scene = scene(power, c, small(&Point::default(), "1e-20"));
        Undeclared.compute(&Job::view(scene.viewport(), scene.params()))
    };
    assert!(compute(2, None).is_ok());
    assert!(matches!(compute(3, None), Err(Error::Unsupported { .. })));
    assert!(matches!(compute(2, Some(&Point::default())), Err(Error::Unsupported { .. })));
}
