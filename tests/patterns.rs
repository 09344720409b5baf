//! Patterns, against their definitions on a plain loop in high precision, and through every way of drawing.

#[path = "support/direct.rs"]
mod direct;
#[path = "support/dives.rs"]
mod dives;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use std::f64::consts::TAU;
use std::sync::Mutex;

use dives::{choices, dived, near_boundary, power, scene, small};
use mandel::reference::Reference;
use mandel::{
    Auto, Backend, Batch, Coloring, Complex, Control, Cpu, Description, Error, Escape, Image,
    InteriorStyle, Job, Look, Need, Params, Pattern, Point, Precision, Region, Renderer, Result,
    Sample, Scene, Simd, Strips, Tail, Team, Viewport, Zoom,
};
use proptest::prelude::*;

const PATTERNS: [&str; 7] =
    ["stripes", "stripes:2", "triangle", "trap:point", "trap", "trap:circle:0.7:-0.2,0.3", "angle"];

fn patterns() -> [Pattern; 7] {
    PATTERNS.map(|text| text.parse().unwrap())
}

/// The values of all `PATTERNS` at a position of the view, as the manual defines them, if it escapes.
fn defined(view: &Viewport, x: f64, y: f64, params: Params) -> Option<[f64; 7]> {
    let logs = direct::ln_tail(view, x, y, params, 33)?;
    let (julia, power) = (params.formula().julia(), f64::from(params.formula().power()));
    let c = julia.unwrap_or(view.point_at(x, y).unwrap().to_complex());
    let last = logs[logs.len() - 1];
    let last_age = (1.0 - (last.re / params.bailout().ln()).log(power)).clamp(0.0, 1.0);
    // The weight of each z, its logarithm, and that of the z before.
    let points = logs.windows(2).rev().zip(0..).map(|(pair, back)| {
        let age = last_age + f64::from(back);
        (age.min(1.0) * (1.0 - age / 32.0).powi(2), pair[1], pair[0])
    });
    let wave = |gain: f64, sum: f64| (1.0 + (gain * sum).sin()) / 2.0;
    let stripes = |density: f64| {
        wave(0.5, points.clone().map(|(weight, z, _)| weight * (density * z.im).sin()).sum())
    };
    let triangle =
        points.clone().filter(|point| point.2.re.is_finite()).map(|(weight, _, before)| {
            // Sizes that are further apart than this give the same, and would cancel.
            let size = (power * before.re - c.norm().ln()).clamp(-14.0, 14.0).exp();
            let sum = Complex::from_polar(size, power * before.im - c.arg()) + 1.0;
            weight * ((sum.norm() - (size - 1.0).abs()) / size.min(1.0) - 1.0)
        });
    let trap = |distance: &dyn Fn(Complex<f64>) -> f64, width: f64| {
        let near = |z: Complex<f64>| 1.0 / (1.0 + (distance(z) / width).powi(2));
        points.clone().map(|(weight, z, _)| weight.sqrt() * near(z.exp())).fold(0.0, f64::max)
    };
    Some([
        stripes(5.0),
        stripes(2.0),
        wave(0.75, triangle.sum()),
        trap(&|z| z.norm(), 0.5),
        trap(&|z| z.re.abs().min(z.im.abs()), 0.1),
        trap(&|z| ((z - Complex::new(-0.2, 0.3)).norm() - 0.7).abs(), 0.07),
        f64::from(u8::from(last.im >= 0.0)),
    ])
}

/// Compares the `pixels` with the definitions, and returns how many it compared. It leaves out those that are so
/// chaotic that a millionth of a pixel changes them.
fn assert_defined(view: &Viewport, params: Params, pixels: &[(u32, u32)], tolerance: f64) -> usize {
    let cpu = Cpu::new();
    let job = |pattern| Job::pixels(view, pixels, params).with_pattern(pattern);
    let fields = patterns().map(|pattern| cpu.compute(&job(pattern)).unwrap());
    let is_near =
        |a: [f64; 7], b: [f64; 7], most: f64| (0..7).all(|at| (a[at] - b[at]).abs() <= most);
    let is_compared = |&(at, &(x, y)): &(u32, &(u32, u32))| {
        let (x, y) = (f64::from(x) + 0.5, f64::from(y) + 0.5);
        let Some(expected) = defined(view, x, y, params) else { return false };
        let actual = fields.each_ref().map(|field| field.pattern(at, 0).unwrap_or(f64::NAN));
        if is_near(actual, expected, tolerance) {
            return true;
        }
        let is_steady = [(1e-6, 0.0), (0.0, 1e-6)].iter().all(|(dx, dy)| {
            defined(view, x + dx, y + dy, params)
                .is_some_and(|moved| is_near(moved, expected, tolerance / 4.0))
        });
        assert!(
            !is_steady,
            "({x}, {y}) of {view:?} with {params:?}:\n{actual:?}, not\n{expected:?}"
        );
        false
    };
    (0..).zip(pixels).filter(is_compared).count()
}

/// About `side` × `side` pixels from all over the view.
fn spread(view: &Viewport, side: u32) -> Vec<(u32, u32)> {
    let cells = view.region().tiles(view.width().div_ceil(side), view.height().div_ceil(side));
    cells.map(|cell| (cell.x() + cell.width() / 3, cell.y() + cell.height() / 3)).collect()
}

#[test]
fn shallow_views_match_the_definitions_in_both_methods() {
    for known in scenes::shallow() {
        // In a narrower view, the rounding of `f64` shows.
        let in_f64 = (known.view.span().to_f64() > 1e-6).then_some(Precision::F64);
        for precision in in_f64.into_iter().chain([Precision::Deep]) {
            let params = known.params.with_bailout(256.0).unwrap().with_precision(precision);
            let compared = assert_defined(&known.view, params, &spread(&known.view, 9), 1e-4);
            assert!(compared >= 10, "{}: {compared}", known.name);
        }
    }
}

#[test]
fn deep_views_of_every_formula_and_valleys_match_the_definitions() {
    let all = [scenes::deep(), scenes::locations(), scenes::valleys(), scenes::formulas()];
    for known in all.iter().flatten().filter(|known| known.view.span().log10() > -500.0) {
        let most = known.pixels().iter().map(|pixel| pixel.2).max().unwrap();
        let side = match most {
            ..5000 => 7,
            5000..40_000 => 3,
            40_000..120_000 => 2,
            120_000..500_000 if known.view.span().log10() > -20.0 => 1,
            // Exact iteration would take too long.
            _ => continue,
        };
        let params = known.params.with_bailout(256.0).unwrap().with_precision(Precision::Deep);
        let params = params.with_iterations(2 * most).unwrap();
        let compared = assert_defined(&known.view, params, &spread(&known.view, side), 1e-3);
        assert!(compared > 0, "{}", known.name);
    }
}

proptest! {
    #![proptest_config(views::config(24))]

    #[test]
    fn dives_match_the_definitions(power in power(), to_c in prop::option::of(choices(25)), dive in choices(40)) {
        let c = to_c.map(|to_c| near_boundary(power, &to_c));
        let scene = dived(scene(power, c.as_ref(), small(&Point::default(), "3")), &dive);
        // A high power magnifies the error of an angle.
        let tolerance = 1e-3 * f64::from(power);
        prop_assume!(assert_defined(scene.viewport(), scene.params(), &spread(scene.viewport(), 4), tolerance) > 0);
    }

    #[test]
    fn valleys_match_the_definitions(view in views::valley()) {
        let params = Params::new(30_000)?.with_precision(Precision::Deep);
        prop_assume!(assert_defined(&view, params, &spread(&view, 2), 1e-3) > 0);
    }

    #[test]
    fn every_vector_level_gives_the_bits_of_the_reference(
        (view, region) in views::view(70), params in views::params(600), formula in views::formula(),
        pattern in prop::sample::select(patterns().to_vec()),
    ) {
        let job = Job::region(&view, region, params.with_formula(formula)).with_pattern(pattern);
        let expected = Reference.compute(&job)?;
        for simd in Simd::available() {
            prop_assert!(Cpu::new().with_simd(simd)?.compute(&job)? == expected, "{simd}");
        }
        let values = region.rows().zip(0..).filter_map(|(_, y)| expected.pattern(0, y));
        values.for_each(|value| assert!((0.0..=1.0).contains(&value), "{value}"));
    }
}

/// The scenes of several depths and kinds, small, with a pattern and a coloured interior.
fn assorted() -> Vec<Scene> {
    let known = [scenes::shallow(), scenes::deep(), scenes::valleys(), scenes::formulas()];
    let names = ["home", "seahorse", "dendrite-e400", "z47", "power4_e40", "julia_rabbit_e60"];
    let wanted = known.iter().flatten().filter(|known| names.contains(&known.name.as_str()));
    let coloring = Coloring::from(Look::Relief).with_pattern(Pattern::STRIPES);
    let scene = |known: &scenes::Known| {
        Scene::new(known.view.resized(61, 38).unwrap())
            .with_params(known.params.with_bailout(256.0).unwrap())
            .with_coloring(coloring.clone().with_interior_style(InteriorStyle::Multiplier))
    };
    wanted.map(scene).collect()
}

#[test]
fn regions_threads_and_vector_levels_give_the_same_picture() {
    let (cpu, region) = (Cpu::new(), Region::new(9, 7, 33, 22));
    for scene in assorted() {
        let scene = Renderer::new(&cpu).settle(&scene.with_supersample(2).unwrap()).unwrap();
        for scene in [scene.clone().with_adaptive(true), scene] {
            let whole = Renderer::new(&cpu).render(&scene).unwrap();
            let rows = whole.rows().skip(7).take(22);
            let expected: Vec<[u8; 3]> = rows.flat_map(|row| row[9..42].to_vec()).collect();
            for simd in Simd::available() {
                let other = Cpu::new().with_simd(simd).unwrap().with_threads(3).unwrap();
                let part = Renderer::new(&other).render_region(&scene, region).unwrap();
                assert!(part.pixels() == expected, "{simd}: {scene:?}");
            }
        }
    }
}

#[test]
fn the_averages_keep_their_contrast_at_any_depth() {
    for scene in assorted() {
        for pattern in [Pattern::STRIPES, Pattern::TRIANGLE] {
            let job = Job::view(scene.viewport(), scene.params()).with_pattern(pattern);
            let field = Cpu::new().compute(&job).unwrap();
            let mut values: Vec<f64> =
                (0..61 * 38).filter_map(|at| field.pattern(at % 61, at / 61)).collect();
            values.sort_by(f64::total_cmp);
            let range = values[values.len() * 19 / 20] - values[values.len() / 20];
            assert!(range > 0.25, "{pattern} spans {range} in {scene:?}");
        }
    }
}

#[test]
fn the_averages_and_the_traps_have_no_step_between_bands() {
    for power in [2, 3, 8] {
        let view = Viewport::new((1.9, 0.85), 2.0, 20_000, 1).unwrap();
        let params = scene(power, None, view.clone()).params().with_precision(Precision::F64);
        for pattern in &patterns()[..6] {
            let field =
                Cpu::new().compute(&Job::view(&view, params).with_pattern(*pattern)).unwrap();
            let is_edge =
                |&x: &u32| field.get(x, 0).unwrap().count() != field.get(x - 1, 0).unwrap().count();
            let step =
                |x: u32| (field.pattern(x, 0).unwrap() - field.pattern(x - 1, 0).unwrap()).abs();
            let largest = (1..20_000).filter(is_edge).map(step).reduce(f64::max).unwrap();
            assert!(largest < 0.01, "{pattern} of the power {power} has a step of {largest}");
        }
    }
}

#[test]
fn no_period_looks_like_the_black_of_an_unknown_cycle() {
    let view = Viewport::new((-0.1, 0.8), 0.5, 120, 120).unwrap();
    let field = Cpu::new().compute(&Job::view(&view, Params::default()).with_cycles(true)).unwrap();
    for palette in mandel::Palette::builtins().iter().filter(|palette| palette.gradient().is_some())
    {
        let coloring = Coloring::new(palette.clone()).with_interior_style(InteriorStyle::Period);
        let image = coloring.paint(&field).unwrap();
        let known =
            image.pixels().iter().zip(field.cycles()).filter(|(_, cycle)| cycle.period() > 0);
        let darkest = known.map(|(pixel, _)| pixel.iter().copied().max().unwrap()).min().unwrap();
        assert!(darkest >= 32, "{:?} has the level {darkest}", palette.name());
    }
}

#[test]
fn a_raised_limit_and_a_painted_field_have_the_pattern_too() {
    let (cpu, scene) = (Cpu::new(), assorted().remove(0));
    let scene = Renderer::new(&cpu).settle(&scene).unwrap();
    let plain = |limit| Job::view(scene.viewport(), scene.params().with_iterations(limit).unwrap());
    let job =
        |limit| plain(limit).with_distance(true).with_pattern(Pattern::STRIPES).with_cycles(true);
    let (mut field, limit) = (cpu.compute(&job(10)).unwrap(), scene.params().iterations());
    assert!(field.raise_limit(&cpu, &job(limit).with_pattern(Pattern::TRAP)).is_err());
    field.raise_limit(&cpu, &job(limit)).unwrap();
    assert!(field == cpu.compute(&job(limit)).unwrap());
    assert!(scene.coloring().paint(&field).unwrap() == Renderer::new(&cpu).render(&scene).unwrap());
    let error = scene.coloring().paint(&cpu.compute(&plain(limit)).unwrap()).unwrap_err();
    assert!(error.to_string().contains("pattern"), "{error}");
}

#[test]
fn strips_show_the_pattern_and_the_interior_of_a_frame() {
    let cpu = Cpu::new();
    let renderer = Renderer::new(&cpu);
    let view = Viewport::new((-0.2, 0.7), 0.7, 96, 64).unwrap();
    let coloring = Coloring::default()
        .with_pattern(Pattern::TRIANGLE)
        .with_interior_style(InteriorStyle::Distance);
    let target = Scene::new(view).with_coloring(coloring).with_supersample(2).unwrap();
    let zoom = Zoom::new(target, "3").unwrap().with_frames(5).unwrap();
    let (mut strips, mut image) = (Strips::new(&zoom, &renderer).unwrap(), Image::<u8>::default());
    for index in 0..5 {
        strips.render_into(index, &mut image).unwrap();
        let frame = strips.scene(index).unwrap();
        let error = |scene: &Scene| {
            let other = renderer.render(scene).unwrap();
            let pairs = image.pixels().as_flattened().iter().zip(other.pixels().as_flattened());
            pairs.map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>()
        };
        let coloring = frame.coloring().clone();
        for lacking in
            [coloring.clone().with_pattern(None), coloring.with_interior_style(InteriorStyle::Flat)]
        {
            assert!(
                2 * error(&frame) < error(&frame.clone().with_coloring(lacking)),
                "frame {index}"
            );
        }
    }
}

#[test]
fn a_pattern_of_your_own_sees_what_the_built_in_ones_do() {
    let own = |tail: Tail<'_>| {
        assert_eq!(tail.points.len() as u64, tail.escape.count().min(Tail::LENGTH as u64));
        let sum: f64 =
            tail.points.iter().zip(tail.weights).map(|(z, w)| w * (5.0 * z.arg()).sin()).sum();
        (1.0 + (0.5 * sum).sin()) / 2.0
    };
    let cpu = Cpu::new();
    for scene in assorted() {
        let scene = scene.with_supersample(2).unwrap();
        let expected = Renderer::new(&cpu).render(&scene).unwrap();
        let without = scene.clone().with_coloring(scene.coloring().clone().with_pattern(None));
        let actual = Renderer::new(&cpu).with_pattern(&own).render(&without).unwrap();
        let mut pairs = actual.pixels().as_flattened().iter().zip(expected.pixels().as_flattened());
        assert!(pairs.all(|(a, b)| a.abs_diff(*b) <= 1), "{scene:?}");
        assert!(actual != Renderer::new(&cpu).render(&without).unwrap());
    }
}

#[test]
fn a_sample_has_what_its_colours_need_and_no_more() {
    let view = Viewport::new((-0.5, 0.1), 3.0, 24, 16).unwrap();
    let (cpu, scene) = (Cpu::new(), Scene::new(view.clone()).with_supersample(3).unwrap());
    let samples_of = |needs: &[Need], scene: &Scene| {
        let seen = Mutex::new(Vec::new());
        let color = |sample: Sample| {
            seen.lock().unwrap().push(sample);
            [0.0; 3]
        };
        let renderer = Renderer::new(&cpu).with_float_colors(needs, &color);
        renderer.render_region(scene, Region::new(4, 2, 16, 10)).unwrap();
        seen.into_inner().unwrap()
    };
    for sample in samples_of(&[], &scene) {
        assert_eq!(
            (sample.angle, sample.pattern, sample.cycle, sample.position),
            (None, None, None, None)
        );
    }
    let patterned = scene.clone().with_coloring(Coloring::default().with_pattern(Pattern::STRIPES));
    let all = samples_of(&[Need::Angle, Need::Cycle, Need::Position, Need::Distance], &patterned);
    assert_eq!(all.len(), 16 * 10 * 9);
    for sample in all {
        let ((x, y), c) = (sample.position.unwrap(), sample.point.unwrap());
        assert!((view.point_at(x, y).unwrap().to_complex() - c).norm() < 1e-12);
        if let Some(tail) =
            direct::ln_tail(&view, x, y, scene.params(), 1).filter(|_| sample.escape.count() < 30)
        {
            let turns = tail[0].im / TAU - sample.angle.unwrap();
            assert!((turns - turns.round()).abs() < 1e-5);
            assert!(
                (sample.pattern.unwrap() - defined(&view, x, y, scene.params()).unwrap()[0]).abs()
                    < 1e-4
            );
            assert!(sample.cycle.is_none() && sample.distance.is_some());
        } else if (c + 1.0).norm() < 0.24 {
            let cycle = sample.cycle.unwrap();
            assert!(cycle.period() == 2 && (cycle.multiplier() - 4.0 * (c + 1.0)).norm() < 1e-6);
        }
    }
}

#[test]
fn float_colours_keep_sixteen_bits() {
    let ramp = |sample: Sample| [sample.position.unwrap().0 / 5000.0, f64::NAN, 7.0];
    let (cpu, scene) = (Cpu::new(), Scene::new(Viewport::default().resized(5000, 1).unwrap()));
    let mut image = Image::<u16>::default();
    let renderer = Renderer::new(&cpu).with_float_colors(&[Need::Position], &ramp);
    renderer.render_into(&scene, scene.viewport().region(), &mut image).unwrap();
    for (x, pixel) in (0..).zip(image.pixels()) {
        assert!((f64::from(pixel[0]) - (f64::from(x) + 0.5) / 5000.0 * 65535.0).abs() < 1.0, "{x}");
        assert_eq!(pixel[1..], [0, u16::MAX]);
    }
}

/// Counts alone, as a GPU or a back end of an earlier release has them.
struct CountsOnly;

impl Backend for CountsOnly {
    fn describe(&self) -> Description {
        Description::new("counts", &[Precision::F64])
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        Reference.run(batch, out)
    }
}

#[test]
fn a_back_end_without_patterns_says_so_and_a_team_uses_its_cpu() {
    let scene = Scene::new(Viewport::default().resized(64, 48).unwrap());
    let team = Team::new(vec![Box::new(CountsOnly), Box::new(Cpu::new())]).unwrap();
    for (coloring, word) in [
        (Coloring::default().with_pattern(Pattern::ANGLE), "patterns"),
        (Coloring::default().with_interior_style(InteriorStyle::Period), "interior"),
    ] {
        let scene = scene.clone().with_coloring(coloring);
        let error =
            Renderer::new(&CountsOnly).check(&scene, scene.viewport().region()).unwrap_err();
        assert!(
            matches!(error, Error::Unsupported { .. }) && error.to_string().contains(word),
            "{error}"
        );
        let draw = |backend: &dyn Backend| Renderer::new(backend).render(&scene).unwrap();
        assert!(draw(&team) == draw(&Reference) && draw(&Auto::new()) == draw(&Reference));
    }
}

#[test]
fn progress_covers_both_passes_and_the_second_can_be_cancelled() {
    for scene in assorted() {
        let job = Job::view(scene.viewport(), scene.params()).with_pattern(Pattern::STRIPES);
        let shares = std::sync::Arc::new(Mutex::new(Vec::new()));
        let sink = shares.clone();
        let control = Control::new().on_progress(move |progress| {
            if progress.stage == mandel::Stage::Samples {
                sink.lock().unwrap().push(progress.done as f64 / progress.total as f64);
            }
        });
        Cpu::new().compute(&job.with_control(&control)).unwrap();
        let shares = shares.lock().unwrap();
        assert!(
            shares.is_sorted() && shares.contains(&0.5) && shares.last() == Some(&1.0),
            "{shares:?}"
        );

        let control = Control::new();
        let cancelling = |_: Tail<'_>| {
            control.cancel();
            0.0
        };
        let result = Renderer::new(&Cpu::new())
            .with_control(&control)
            .with_pattern(&cancelling)
            .render(&scene);
        assert!(matches!(result, Err(Error::Cancelled)));
    }
}

#[test]
fn a_pattern_survives_as_text_and_bad_text_names_its_fault() {
    for pattern in patterns() {
        assert_eq!(pattern.to_string().parse::<Pattern>().unwrap(), pattern);
    }
    for (text, word) in [
        ("stripe", "choose from"),
        ("stripes:0", "density"),
        ("stripes:2.5", "whole"),
        ("trap:star", "point, cross, circle"),
        ("trap:cross:nan", "size"),
        ("trap:cross:1:0,inf", "centre"),
        ("trap:cross:1:0", "RE,IM"),
    ] {
        let error = text.parse::<Pattern>().unwrap_err().to_string();
        assert!(error.contains(word), "{text}: {error}");
    }
}
