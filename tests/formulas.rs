//! Julia sets and higher powers, against what is known of them.

use mandel::io::{SceneFile, Settings};
use mandel::{
    Backend, Batch, Complex, Cpu, Description, Error, Escape, Field, Formula, Job, Params,
    Precision, Renderer, Scene, Team, Viewport,
};

fn julia(power: u32, re: f64, im: f64) -> Formula {
    Formula::MANDELBROT.with_power(power).unwrap().with_julia(Complex::new(re, im)).unwrap()
}

fn at(formula: Formula, bailout: f64, points: &[(f64, f64)]) -> Field {
    let points: Vec<_> = points.iter().map(|&(re, im)| Complex::new(re, im)).collect();
    let params = Params::new(500).unwrap().with_bailout(bailout).unwrap().with_formula(formula);
    Cpu::new().compute(&Job::points(&points, params).with_distance(true)).unwrap()
}

fn with(base: Scene, keys: &[(&str, &str)]) -> SceneFile {
    let mut settings = Settings::new();
    keys.iter().for_each(|(key, value)| settings.set(key, value).unwrap());
    settings.apply(base).unwrap()
}

#[test]
fn the_julia_set_of_zero_is_the_unit_disc_at_every_power() {
    for power in 2..=64 {
        let formula = julia(power, 0.0, 0.0);
        let field = at(formula, 1000.0, &[(0.6, 0.799), (0.6, 0.801), (0.0, -1.5)]);
        assert!(field.get(0, 0).unwrap().is_inside() && !field.get(1, 0).unwrap().is_inside());
        let distance = field.distance(2, 0).unwrap();
        assert!((distance.length / (1.5 * 1.5_f64.ln()) - 1.0).abs() < 1e-5, "{power}");
        assert!((distance.direction - Complex::new(0.0, -1.0)).norm() < 1e-5, "{power}");
        // |z| is the start's to the power N^count, so the count cancels.
        let expected = -1.5_f64.log2().log2() / f64::from(power).log2();
        let smooth = formula.smooth(field.get(2, 0).unwrap()).unwrap();
        assert!((smooth - expected).abs() < 1e-5, "{power}: {smooth}");
    }
}

#[test]
fn the_julia_sets_of_minus_two_and_i_have_their_known_points() {
    let segment = at(julia(2, -2.0, 0.0), 1e9, &[(1.0, 0.0), (1.0, 1e-3), (2.5, 0.0)]);
    assert_eq!(segment.counts().map(|count| count == 0).collect::<Vec<_>>(), [true, false, false]);
    assert!((segment.distance(2, 0).unwrap().length - 1.5 * 2_f64.ln()).abs() < 1e-6);
    let dendrite = at(julia(2, 0.0, 1.0), 2.0, &[(0.0, 0.0), (0.0, 1.0), (-1.0, 1.0), (1.0, 1.0)]);
    let inside: Vec<bool> = dendrite.counts().map(|count| count == 0).collect();
    assert_eq!(inside, [true, true, true, false]);
}

#[test]
fn the_whole_view_holds_all_of_a_shape_and_little_else() {
    let powers =
        (3..=9).chain([21, 52, 64]).map(|power| Formula::MANDELBROT.with_power(power).unwrap());
    for formula in powers.chain([
        julia(2, -1.0, 0.0),
        julia(2, -0.12, 0.75),
        julia(5, 0.3, 0.2),
        julia(31, 0.3, 0.7),
        julia(64, -0.5, 0.1),
    ]) {
        for (width, height) in [(160, 90), (90, 160)] {
            let view = formula.whole_view(width, height).unwrap();
            let params = Params::new(60).unwrap().with_formula(formula);
            let field = Cpu::new().compute(&Job::view(&view, params)).unwrap();
            let inside = (0..).zip(field.counts()).filter(|&(_, count)| count == 0);
            let margin = |i: u32| {
                let (x, y) = (i % width, i / width);
                x.min(y).min(width - 1 - x).min(height - 1 - y)
            };
            let least = inside.map(|(i, _)| margin(i)).min().unwrap();
            assert!((1..20).contains(&least), "{formula}: {least} pixels");
        }
    }
}

/// Declares deep precision and all formulas, but not their combination.
struct Separate;

impl Backend for Separate {
    fn describe(&self) -> Description {
        Cpu::new().describe().with_deep_formulas(false)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> mandel::Result<()> {
        let params = batch.params();
        assert!(params.precision() != Precision::Deep || params.formula() == Formula::MANDELBROT);
        Cpu::new().run(batch, out)
    }
}

#[test]
fn a_deep_formula_goes_only_to_a_back_end_that_declares_the_combination() {
    let view = Viewport::new((0, 1), 1e-30, 64, 48).unwrap();
    let team = Team::new(vec![Box::new(Separate), Box::new(Cpu::new())]).unwrap();
    for formula in [julia(2, 0.0, 1.0), Formula::MANDELBROT.with_power(6).unwrap()] {
        let job = Job::view(&view, Params::default().with_formula(formula));
        assert!(matches!(Separate.compute(&job), Err(Error::Unsupported { .. })), "{formula}");
        assert_eq!(team.compute(&job).unwrap(), Cpu::new().compute(&job).unwrap());
    }
    let shallow = Scene::automatic(view.with_span(1e-6).unwrap()).with_formula(julia(2, 0.0, 1.0));
    assert_eq!(Renderer::new(&Separate).settle(&shallow).unwrap().precision(), Precision::F64);
}

#[test]
fn the_conformance_suite_fails_a_back_end_that_rounds_a_long_c() {
    struct Rounding;
    impl Backend for Rounding {
        fn describe(&self) -> Description {
            let deep = Description::new("rounding", &[Precision::Deep]);
            deep.with_julia(true).with_deep_formulas(true)
        }
        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> mandel::Result<()> {
            let mandel::Samples::Pixels { viewport, region, .. } = batch.samples() else {
                return Cpu::new().run(batch, out);
            };
            let bare = Viewport::new(viewport.center(), viewport.span(), 1, 1)?
                .resized(viewport.width(), viewport.height())?
                .with_rotation(viewport.rotation())?;
            let field = Cpu::new().compute(&Job::region(&bare, region, *batch.params()))?;
            out.copy_from_slice(field.escapes());
            Ok(())
        }
    }
    let failure = mandel::conformance::check(&Rounding).unwrap_err();
    assert!(failure.detail.contains("Julia set of z^2 + c at c = 1,1"), "{failure}");
}

#[test]
fn a_scene_is_of_version_3_only_if_version_2_would_draw_another_picture() {
    for (key, value, version) in [
        ("power", "8", 2),
        ("power", "9", 3),
        ("julia", "-1.0,1e-7", 2),
        ("julia", "-1.00000000000000000001,0.5", 3),
    ] {
        let text = with(Scene::default(), &[(key, value)]).to_string();
        assert!(text.starts_with(&format!("version = {version}\n")), "{text}");
        assert!(text.contains(value), "{text}");
    }
}

#[test]
fn the_far_digits_of_c_stay_until_c_is_set_again() {
    let c = "0.1000000000000000000000000000001,0.5";
    let long = Scene::default().with_julia(c).unwrap();
    let moved = with(long.clone(), &[("zoom", "1e40"), ("power", "3"), ("size", "9x9")]);
    assert_eq!(moved.scene().julia(), Some(c.parse().unwrap()));
    let short = long.clone().with_julia("0.1,0.5").unwrap();
    assert_ne!(short, long);
    assert_eq!(short.clone().with_viewport(long.viewport().clone()), short);
}

#[test]
fn a_back_end_that_declares_no_formula_is_handed_none() {
    struct Plain;
    impl Backend for Plain {
        fn describe(&self) -> Description {
            Description::new("plain", &[Precision::F64])
        }
        fn run(&self, _: &Batch<'_>, _: &mut [Escape]) -> mandel::Result<()> {
            panic!("it was handed a job");
        }
    }
    for formula in [julia(2, 0.0, 0.0), Formula::MANDELBROT.with_power(3).unwrap()] {
        let params = Params::default().with_formula(formula);
        let outcome = Plain.compute(&Job::view(&Viewport::default(), params));
        assert!(matches!(outcome, Err(Error::Unsupported { .. })), "{formula}");
    }
}

#[test]
fn a_new_formula_brings_its_whole_view_unless_the_place_still_means_something() {
    let formula = julia(3, 0.1, -1e-7);
    let keys = [("julia", "0.1,-1e-7"), ("power", "3"), ("size", "300x100")];
    let file = with(Scene::default(), &keys);
    assert_eq!(file.scene().params().formula(), formula);
    assert_eq!(*file.scene().viewport(), formula.whole_view(300, 100).unwrap());
    assert!(file.to_string().starts_with("version = 2\n"));
    assert_eq!(file.to_string().parse::<SceneFile>().unwrap().scene(), file.scene());

    let close = with(file.into_scene(), &[("span", "0.01")]).into_scene();
    assert_eq!(with(close.clone(), &[("julia", "0.2,0")]).scene().viewport(), close.viewport());
    let back = with(close, &[("julia", "off"), ("power", "2")]).into_scene();
    assert_eq!(back, Scene::new(Viewport::default().resized(300, 100).unwrap()));
}

#[test]
fn a_julia_set_that_lies_far_out_needs_deep_precision_sooner() {
    let view = Viewport::new((31_623.276_605_636, 0.0), 2e-10, 1000, 1).unwrap();
    let scene = Scene::new(view).with_formula(julia(2, -1e9, 0.0));
    assert_eq!(scene.precision(), Precision::Deep);
    let error = mandel::render(&scene).unwrap_err().to_string();
    assert!(error.contains("bailout radius") && error.contains("such as 31624"), "{error}");
    mandel::render(&scene.clone().with_params(scene.params().with_bailout(31624.0).unwrap()))
        .unwrap();
}
