//! Julia sets and higher powers, against what is known of them.

use mandel::io::{SceneFile, Settings};
use mandel::{
    Backend, Batch, Complex, Cpu, Description, Error, Escape, Field, Formula, Job, Params,
    Precision, Scene, Viewport,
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
    for power in 2..=8 {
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
    let powers = (3..=8).map(|power| Formula::MANDELBROT.with_power(power).unwrap());
    for formula in powers.chain([julia(2, -1.0, 0.0), julia(2, -0.12, 0.75), julia(5, 0.3, 0.2)]) {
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

#[test]
fn a_view_past_f64_is_refused() {
    let view = Viewport::new((0.3, 0.1), 1e-15, 64, 48).unwrap();
    for precision in [Precision::Auto, Precision::F64, Precision::Deep] {
        let params = Params::default().with_formula(julia(2, -1.0, 0.0)).with_precision(precision);
        let error = Cpu::new().compute(&Job::view(&view, params)).unwrap_err().to_string();
        assert!(error.contains("only the Mandelbrot set goes deeper"), "{error}");
    }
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
fn a_julia_view_is_drawn_just_as_deep_as_f64_resolves_it() {
    let draw = |formula: Formula, view: Viewport| {
        let scene = Scene::new(view).with_formula(formula).with_auto_iterations();
        mandel::render(&scene.with_coloring(mandel::Look::Relief.into()))
    };
    // Its survey has more pixels, which would be too fine.
    draw(julia(2, -0.8, 0.156), Viewport::new((0.1, 0.1), 1e-12, 48, 48).unwrap()).unwrap();
    let far_out = Viewport::new((31_623.276_605_636, 0.0), 2e-11, 1000, 1).unwrap();
    assert!(
        draw(julia(2, -1e9, 0.0), far_out).unwrap_err().to_string().contains("down to 2.27e-7")
    );
}
