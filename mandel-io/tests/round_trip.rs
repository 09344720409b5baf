//! Every scene that the API can build is the same after it is written and read.

use mandel_core::{
    Anchor, BorderTracing, Coloring, Complex, Formula, Gradient, InteriorStyle, Interpolation,
    Mapping, Palette, Params, Pattern, Precision, Region, Renderer, Rgb, Scene, Shading,
    SlopeSource, Trap, Viewport,
};
use mandel_cpu::Cpu;
use mandel_io::{Export, Format, SceneFile};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use proptest::{collection, num, option};

fn text(scene: &Scene) -> String {
    SceneFile::from(scene.clone()).to_string()
}

#[test]
fn only_a_gradient_with_slopes_of_its_own_needs_version_2() {
    for (index, palette) in Palette::builtins().iter().enumerate() {
        let version = format!("version = {}\n", if index < 8 { 1 } else { 2 });
        assert!(text(&Scene::default().with_palette(palette.clone())).starts_with(&version));
        let Some(gradient) = palette.gradient() else { continue };
        let scene = Scene::default().with_palette(gradient.clone());
        let version = if palette.name() == Some("ultra") { 2 } else { 1 };
        assert!(text(&scene).starts_with(&format!("version = {version}\n")), "{}", text(&scene));
        assert_eq!(*text(&scene).parse::<SceneFile>().unwrap().scene(), scene);
    }
}

#[test]
fn the_stops_of_ultra_in_a_version_1_file_keep_their_monotone_slopes() {
    let stops = Palette::default().gradient().unwrap().stops().to_vec();
    let scene = Scene::default().with_palette(Gradient::new(stops, Interpolation::Cubic).unwrap());
    assert!(text(&scene).starts_with("version = 1\n"));
    assert_eq!(*text(&scene).parse::<SceneFile>().unwrap().scene(), scene);
}

#[test]
fn a_gradient_that_cannot_be_had_is_refused() {
    for (text, cause) in [
        ("gradient = \"hsv\"", "formula"),
        ("gradient = \"ultra\"\npalette = \"moss\"", "not both"),
        ("gradient = \"ultra\"\nhue = 5", "only the hsv palette"),
    ] {
        assert!(text.parse::<SceneFile>().unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn a_region_that_could_not_be_read_back_is_not_written() {
    let export = Export::new(&Scene::default()).with_region(Region::new(1600, 0, 1, 1));
    let error = export.check(&Renderer::new(&Cpu::new()), Format::Scene).unwrap_err();
    assert!(error.to_string().contains("within the 1600x1200 view"), "{error}");
}

#[test]
fn serde_fills_in_what_a_scene_file_does_and_names_a_wrong_key() {
    for text in
        ["version = 1", "span = 0.5\nsize = \"30x20\"", "julia = \"0,1\"\niterations = \"auto\""]
    {
        assert_eq!(
            toml::from_str::<Scene>(text).unwrap(),
            text.parse::<SceneFile>().unwrap().into_scene()
        );
    }
    for (json, cause) in
        [(r#"{"zom": 1}"#, "zom"), (r#"{"version": 4}"#, "version"), (r#"{"span": -1}"#, "span")]
    {
        assert!(
            serde_json::from_str::<Scene>(json).unwrap_err().to_string().contains(cause),
            "{json}"
        );
    }
}

#[test]
fn json_has_as_text_only_the_numbers_that_its_default_reader_might_change() {
    // This fails if a feature of serde_json makes its reader exact, which would hide the fault from every test here.
    assert_ne!(serde_json::from_str::<f64>("245.78837650941387").unwrap(), 245.788_376_509_413_87);
    for (degrees, written) in [
        (245.788_376_509_413_87, r#""rotate":"245.78837650941387""#),
        (1e-30, r#""rotate":"1e-30""#),
        (1.0 / 3.0, r#""rotate":0.3333333333333333"#),
        (22.5, r#""rotate":22.5"#),
        (0.0, r#""rotate":0.0"#),
    ] {
        let view = Viewport::default().with_rotation(degrees).unwrap();
        let json = serde_json::to_string(&view).unwrap();
        assert!(json.contains(written), "{json}");
        assert_eq!(serde_json::from_str::<Viewport>(&json).unwrap(), view);
    }
}

#[test]
fn serde_and_scene_files_take_and_refuse_the_same_values() {
    for (text, is_right) in [
        ("mapping = 'log'\nkalles = 'ColorMethod=1'", false),
        ("mapping = 'log'\nfit = '1,2,3'", false),
        ("iterations = 'auto5000'", false),
        ("palette = 'ember'\nhue = 3", false),
        ("iterations = 'best:5000'\nlook = 'best'\npalette = 'magma'", true),
        ("zoom = '10^3'\nsize = '720p'\nlook = 'ink'\niter = '1e4'", true),
        ("julia = -1\nfade = true\nhue = 3", true),
    ] {
        let (by_serde, by_file) =
            (toml::from_str::<Scene>(text).ok(), text.parse::<SceneFile>().ok());
        assert_eq!(by_file.is_some(), is_right, "{text}");
        assert_eq!(by_serde, by_file.clone().map(SceneFile::into_scene), "{text}");
        assert_eq!(
            by_file.as_ref().map(|file| file
                .to_string()
                .parse::<SceneFile>()
                .unwrap()
                .into_scene()),
            by_serde
        );
    }
    assert!(
        toml::from_str::<Scene>("bits = 16").is_err()
            && toml::from_str::<Viewport>("iter = 5").is_err()
    );
}

fn color() -> impl Strategy<Value = Rgb> {
    any::<[u8; 3]>().prop_map(Rgb::from)
}

/// Mostly a number of everyday size, and sometimes any at all.
fn positive() -> impl Strategy<Value = f64> {
    prop_oneof![3 => 0.01..400.0, 1 => num::f64::POSITIVE | num::f64::NORMAL | num::f64::SUBNORMAL]
}

fn finite() -> impl Strategy<Value = f64> {
    (positive(), select(&[-1.0, 0.0, 1.0])).prop_map(|(size, sign)| size * sign)
}

fn palette() -> impl Strategy<Value = Palette> {
    let position = prop_oneof![0.0..=1.0, select(&[0.0, 1e-300, 0.5, 1.0])];
    let own = (collection::vec((position, color()), 1..9), any::<bool>());
    prop_oneof![
        select(Palette::builtins()),
        select(Palette::builtins())
            .prop_filter_map("a formula", |palette| Some(palette.gradient()?.clone().into())),
        finite().prop_map(|hue| Palette::hsv(hue).unwrap()),
        own.prop_map(|(mut stops, is_cubic): (Vec<(f64, Rgb)>, bool)| {
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            let curve = if is_cubic { Interpolation::Cubic } else { Interpolation::Linear };
            Gradient::new(stops, curve).unwrap().into()
        }),
    ]
}

prop_compose! {
    fn shading()(
        (outline, light, angle) in (0.0..5.0, 0.0..1.0, finite()),
        (strength, slopes) in (0.0..=1.0, option::of(select(&[SlopeSource::Derivative, SlopeSource::Neighbours]))),
    ) -> Shading {
        let shading = Shading::default().with_outline(outline).unwrap().with_light(light).unwrap();
        let shading = shading.with_outline_strength(strength).unwrap();
        slopes.into_iter().fold(shading, Shading::with_slopes).with_light_angle(angle).unwrap()
    }
}

const STYLES: &[InteriorStyle] =
    &[InteriorStyle::Period, InteriorStyle::Multiplier, InteriorStyle::Distance];

fn pattern() -> impl Strategy<Value = Pattern> {
    let shape = select(&[Trap::Point, Trap::Cross, Trap::Circle]);
    let trap = (shape, 1e-3..1e3, option::of((-2.0..2.0, -2.0..2.0)));
    prop_oneof![
        select(&[Pattern::STRIPES, Pattern::TRIANGLE, Pattern::TRAP, Pattern::ANGLE]),
        (1..=32_u32).prop_map(|density| Pattern::stripes(density).unwrap()),
        trap.prop_map(|(shape, size, center)| {
            let (re, im) = center.unwrap_or_default();
            Pattern::trap(shape, size, Complex::new(re, im)).unwrap()
        }),
    ]
}

prop_compose! {
    fn coloring()(
        palette in palette(),
        mapping in option::of(select(&[Mapping::Linear, Mapping::Sqrt, Mapping::Log, Mapping::Histogram, Mapping::Fitted, Mapping::Distance])),
        (period, offset) in (option::of(positive()), option::of(finite())),
        (smooth, interior) in (any::<Option<bool>>(), option::of(color())),
        (shading, dither) in (option::of(shading()), any::<bool>()),
        kalles in option::weighted(0.2, (0..12, 0..8, finite())),
        fit in option::weighted(0.2, (finite(), positive(), positive())),
        (pattern, strength, style) in (option::weighted(0.3, pattern()), option::weighted(0.2, 0.0..=1.0), option::weighted(0.3, select(STYLES))),
    ) -> Coloring {
        let coloring = mapping.into_iter().fold(Coloring::new(palette), Coloring::with_mapping);
        let coloring = period.into_iter().try_fold(coloring, Coloring::with_period).unwrap();
        let coloring = offset.into_iter().try_fold(coloring, Coloring::with_offset).unwrap();
        let coloring = smooth.into_iter().fold(coloring, Coloring::with_smooth);
        let fit = fit.map(|(origin, width, turn)| format!("{origin},{width},{turn}").parse().unwrap());
        let coloring = fit.into_iter().fold(coloring, Coloring::with_fit).with_dither(dither);
        let kalles = kalles.map(|(method, kind, angle)| format!("ColorMethod={method} Differences={kind} SlopeAngle={angle}").parse().unwrap());
        let coloring = kalles.into_iter().fold(coloring, Coloring::with_kalles);
        let coloring = coloring.with_shading(shading.unwrap_or_default());
        let coloring = strength.into_iter().try_fold(coloring, Coloring::with_pattern_strength).unwrap();
        let coloring = coloring.with_pattern(pattern).with_interior_style(style.unwrap_or_default());
        interior.into_iter().fold(coloring, Coloring::with_interior)
    }
}

prop_compose! {
    /// A view at any depth, as navigation leaves it.
    fn any_view()(
        (re, im) in ("-?[01]\\.[0-9]{1,80}", "-?[01]\\.[0-9]{1,80}"),
        span in "[1-9]\\.[0-9]{0,20}e-[0-9]{1,3}",
        (width, height) in (1..5000_u32, 1..5000_u32),
        (angle, pan, bits) in (finite(), 0.0..900.0_f64, option::of(64..5000_u32)),
    ) -> Viewport {
        let view = Viewport::new((re.as_str(), im.as_str()), span.as_str(), width, height).unwrap();
        let anchor = bits.map(|bits| Anchor::new(view.center().clone(), bits).unwrap());
        let view = anchor.into_iter().fold(view, Viewport::with_anchor).with_rotation(angle).unwrap();
        view.panned(pan, 0.0).unwrap().zoomed_out(pan.powi(4) + 1.0).unwrap()
    }
}

prop_compose! {
    /// A few pixels at the edge of the set, shallow or deep, and panned off their anchor.
    fn small_view()(
        span in "[1-4]\\.[0-9]{0,9}e-(0|3|14|40)",
        (width, height, angle, pan) in (4..14_u32, 4..14_u32, finite(), -2.0..2.0),
    ) -> Viewport {
        let view = Viewport::new("0,1", span.as_str(), width, height).unwrap();
        view.with_rotation(angle).unwrap().panned(pan, pan).unwrap()
    }
}

prop_compose! {
    fn scene(view: impl Strategy<Value = Viewport>, most: (u64, u32))(
        (view, coloring, precision) in (view, coloring(), select(PRECISIONS)),
        (iterations, samples, bailout) in (1..=most.0, 1..=most.1, 2.0..=1e9),
        tracing in select(&[BorderTracing::Off, BorderTracing::Interior, BorderTracing::Bands]),
        (is_auto, is_adaptive) in any::<(bool, bool)>(),
    ) -> Scene {
        let params = Params::new(iterations).unwrap().with_bailout(bailout).unwrap();
        let params = params.with_precision(precision).with_border_tracing(tracing);
        let scene = Scene::new(view).with_adaptive(is_adaptive);
        let scene = if is_auto { scene.with_auto_iterations() } else { scene };
        scene.with_params(params).with_coloring(coloring).with_supersample(samples).unwrap()
    }
}

const PRECISIONS: &[Precision] =
    &[Precision::Auto, Precision::F32, Precision::F64, Precision::Deep];

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_formula_comes_back_equal(
        scene in scene(any_view(), (1000, 1)),
        power in 2..=64_u32,
        julia in option::of((finite(), finite())),
    ) {
        let formula = Formula::MANDELBROT.with_power(power)?;
        let of_julia = julia.and_then(|(re, im)| formula.with_julia(Complex::new(re, im)).ok());
        let scene = scene.with_formula(of_julia.unwrap_or(formula));
        prop_assert_eq!(text(&scene).parse::<SceneFile>()?.into_scene(), scene);
    }

    #[test]
    fn a_long_c_comes_back_with_every_digit(c in "-?[01]\\.[0-9]{18,80}1,0\\.[0-9]{1,80}") {
        let scene = Scene::default().with_julia(c.as_str())?;
        prop_assert_eq!(text(&scene).parse::<SceneFile>()?.scene().julia(), Some(c.parse()?));
        prop_assert_eq!(serde_json::from_str::<Scene>(&serde_json::to_string(&scene)?)?, scene);
    }

    #[test]
    fn serde_has_the_form_of_a_scene_file_and_works_in_any_format(
        scene in scene(any_view(), (u32::MAX.into(), 32)),
        (power, c) in (2..5_u32, option::of(-1.0..1.0)),
    ) {
        let formula = Formula::MANDELBROT.with_power(power)?;
        let scene = scene.with_formula(c.map_or(Ok(formula), |c| formula.with_julia(Complex::new(c, 0.1)))?);
        prop_assert_eq!(toml::to_string(&scene)?.parse::<SceneFile>()?.into_scene(), scene.clone());
        prop_assert_eq!(text(&toml::from_str(&text(&scene))?), text(&scene));
        let all = (scene.clone(), scene.viewport().clone(), scene.coloring().clone());
        prop_assert_eq!(&serde_json::from_str::<(Scene, Viewport, Coloring)>(&serde_json::to_string(&all)?)?, &all);
        prop_assert_eq!(postcard::from_bytes(&postcard::to_allocvec(&all).unwrap()), Ok(all));
    }

    #[test]
    fn a_number_of_any_length_and_size_comes_back_from_json(number in "-?[0-9]{1,18}e-?[0-3]?[0-9]") {
        let coloring = Coloring::default().with_offset(number.parse()?)?;
        prop_assert_eq!(serde_json::from_str::<Coloring>(&serde_json::to_string(&coloring)?)?, coloring);
    }

    #[test]
    fn any_scene_comes_back_equal(scene in scene(any_view(), (u32::MAX.into(), 32))) {
        let back = text(&scene).parse::<SceneFile>()?.into_scene();
        prop_assert!(scene.precision() != Precision::Deep || back.viewport().anchor() == scene.viewport().anchor());
        prop_assert_eq!(back, scene);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_scene_in_a_picture_draws_the_same_pixels(
        scene in scene(small_view(), (300, 2)),
        format in select(&[Format::Png, Format::Jpeg, Format::Scene]),
    ) {
        let cpu = Cpu::new();
        let (renderer, mut bytes) = (Renderer::new(&cpu), Vec::new());
        Export::new(&scene).with_format(format).write(&renderer, &mut bytes)?;
        let (drawn, again) = (renderer.render(&scene)?, renderer.render(SceneFile::from_bytes(&bytes)?.scene())?);
        prop_assert!(drawn.as_raw() == again.as_raw());
    }
}
