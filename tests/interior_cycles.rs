//! The attracting cycles of the points inside, against a plain loop and known answers.

use std::f64::consts::TAU;
use std::time::Duration;

use mandel::reference::Reference;
use mandel::{
    Backend, Complex, Control, Cpu, Cycle, Error, Field, Finder, Formula, Job, Minibrot, Params,
    Point, Precision, Region, Scene, Viewport, limits,
};

const RABBIT: &str = "-0.123,0.745";
const SEAHORSE: &str =
    "-0.7436438870371587047521915061147797782153,0.1318259042053119704931320563851406789730";

fn formula(power: u32) -> Formula {
    Formula::MANDELBROT.with_power(power).unwrap()
}

fn view(center: &str, span: &str, width: u32, height: u32) -> Viewport {
    Viewport::new(center.parse::<Point>().unwrap(), span, width, height).unwrap()
}

fn scene(power: u32, view: Viewport, limit: u64) -> Scene {
    Scene::new(view).with_params(Params::new(limit).unwrap().with_formula(formula(power)))
}

fn julia(scene: Scene, c: &str) -> Scene {
    scene.with_julia(c.parse::<Point>().unwrap()).unwrap()
}

fn job(scene: &Scene) -> Job<'_> {
    Job::view(scene.viewport(), scene.params()).with_cycles(true)
}

fn computed(scene: &Scene, precision: Precision) -> Field {
    let scene = scene.clone().with_params(scene.params().with_precision(precision));
    Cpu::new().compute(&job(&scene)).unwrap()
}

fn cycles_at(power: u32, points: &[Complex<f64>], limit: u64) -> Vec<Cycle> {
    let params = Params::new(limit).unwrap().with_formula(formula(power));
    Cpu::new().compute(&Job::points(points, params).with_cycles(true)).unwrap().cycles().to_vec()
}

/// The period and the multiplier of the cycle on which the orbit of 0 has clearly settled, if it has.
fn plain_cycle(power: u32, c: Complex<f64>) -> Option<(u32, Complex<f64>)> {
    let next = |z: Complex<f64>| z.powu(power) + c;
    let start = (0..5000).fold(Complex::ZERO, |z: Complex<f64>, _| next(z));
    let (mut z, mut multiplier) = (start, Complex::ONE);
    let period = (1..200).find(|_| {
        (z, multiplier) = (next(z), multiplier * f64::from(power) * z.powu(power - 1));
        (z - start).norm() < 1e-7
    })?;
    ((z - start).norm() < 1e-13).then_some((period, multiplier))
}

/// The point of the main component of z^`power` + c whose fixed point has the multiplier `root`^(`power` − 1).
fn in_main_component(power: u32, root: Complex<f64>) -> Complex<f64> {
    let z = root * f64::from(power).powf(-1.0 / f64::from(power - 1));
    z - z.powu(power)
}

/// The pixels that `expected` has a cycle for, a hundredth of a pixel from the edge or more, have the same in `actual`
/// with `periods` times its period. A `spared` share of them may have none. Multipliers may differ by `tolerance`, and
/// distances by that share of them plus that of a pixel.
#[track_caller]
fn assert_alike(actual: &Field, expected: &Field, periods: u32, tolerance: f64, spared: f64) {
    let pairs = actual.cycles().iter().zip(expected.cycles());
    let known: Vec<_> = pairs.filter(|(_, expected)| expected.distance() > 0.01).collect();
    let missed = known.iter().filter(|(actual, _)| actual.period() == 0).count();
    assert!(known.len() > 10, "{} cycles", known.len());
    assert!(missed as f64 <= spared * known.len() as f64, "{missed} of {}", known.len());
    for (actual, expected) in known.into_iter().filter(|(actual, _)| actual.period() > 0) {
        assert!(
            actual.period() == periods * expected.period()
                && (actual.multiplier() - expected.multiplier()).norm() <= tolerance
                && (actual.distance() - expected.distance()).abs()
                    <= tolerance.max(0.01) * (expected.distance() + 1.0),
            "{actual:?} is not {expected:?}"
        );
    }
}

#[test]
fn every_power_has_the_cycles_of_a_plain_loop() {
    let views = [(2, "-0.7,0.03", "3"), (2, "-0.75,0.1", "0.1"), (2, "-1.77,0", "0.06")];
    let others = [(3, "0.1,0.3", "2"), (8, "0.7,0.4", "0.6"), (64, "0.93,0.4", "0.15")];
    for (power, center, span) in views.into_iter().chain(others) {
        let scene = scene(power, view(center, span, 40, 30), 1000);
        let (field, grid) = (computed(&scene, Precision::F64), scene.viewport().grid::<f64>());
        let mut periods = std::collections::HashSet::new();
        for (index, (cycle, count)) in (0..).zip(field.cycles().iter().zip(field.counts())) {
            let c = grid.point(index % 40, index / 40);
            if count > 0 {
                assert_eq!(*cycle, Cycle::NONE);
            } else if let Some((period, multiplier)) = plain_cycle(power, c) {
                assert_eq!(cycle.period(), period, "z^{power} at {c}");
                assert!((cycle.multiplier() - multiplier).norm() < 1e-5, "z^{power} at {c}");
                periods.insert(period);
            }
        }
        assert!(periods.len() >= 4, "z^{power} at {center}: {periods:?}");
    }
}

#[test]
fn the_period_changes_at_the_root_of_a_bulb_and_is_never_a_multiple() {
    for power in [2, 3, 7] {
        for (p, q) in [(1, 2), (1, 3), (2, 5), (1, 12), (13, 60), (100, 301)] {
            let turn = f64::from(p) / f64::from(q * (power - 1));
            let at = |size: f64| in_main_component(power, Complex::from_polar(size, TAU * turn));
            for gap in [0.1 / f64::from(q * q * power), 1e-7 / f64::from(q)] {
                let cycles = cycles_at(power, &[at(1.0 - gap), at(1.0 + gap)], 10_000);
                let periods = [cycles[0].period(), cycles[1].period()];
                assert_eq!(periods, [1, q], "z^{power}, {p}/{q}, {gap}");
            }
        }
    }
}

#[test]
fn a_point_on_the_edge_has_no_cycle() {
    let points = [(0.25, 0.0), (-0.75, 0.0), (-1.25, 0.0), (-1.75, 0.0), (-2.0, 0.0), (0.0, 1.0)];
    let cycles = cycles_at(2, &points.map(|(re, im)| Complex::new(re, im)), 100_000);
    assert_eq!(cycles, [Cycle::NONE; 6]);
}

#[test]
fn the_distance_is_within_a_factor_of_two_and_exact_near_the_edge() {
    for power in [2, 3, 8, 64] {
        let at =
            |size: f64, turn: f64| in_main_component(power, Complex::from_polar(size, TAU * turn));
        let edge: Vec<_> = (0..50_000).map(|k: u32| at(1.0, f64::from(k) / 50_000.0)).collect();
        let smooth = 0.4 / f64::from(power - 1);
        for (size, turn) in [0.0, 1e-9, 0.01, 0.5, 0.9, 0.999].map(|size: f64| (size, smooth)) {
            let c = at(size, turn);
            let exact = edge.iter().map(|point| (point - c).norm()).fold(f64::INFINITY, f64::min);
            let ratio = cycles_at(power, &[c], 100)[0].distance() / exact;
            let allowed = if size > 0.99 { 0.95..1.05 } else { 0.5..2.0 };
            assert!(allowed.contains(&ratio), "z^{power} at {c}: {ratio}");
        }
    }
}

#[test]
fn the_cpu_has_the_bits_of_the_reference() {
    let whole = |power: u32| scene(power, view("0,0", "4", 75, 41), 300);
    let turned = scene(2, view("-0.7,0.2", "2", 1100, 3).with_rotation(30.0).unwrap(), 300);
    let scenes = [whole(2), whole(5), turned, julia(whole(2), RABBIT), julia(whole(3), "0.3,0")];
    for (scene, precision) in
        scenes.iter().flat_map(|scene| [(scene, Precision::F32), (scene, Precision::F64)])
    {
        let (view, params) = (scene.viewport(), scene.params().with_precision(precision));
        let pixels: Vec<_> =
            (0..1500).map(|k: u32| (k * 7 % view.width(), k % view.height())).collect();
        let points: Vec<_> = pixels.iter().map(|&(x, y)| view.grid::<f64>().point(x, y)).collect();
        let region = Region::new(9, view.height() / 3, 50, view.height() / 2);
        let jobs = [
            Job::view(view, params),
            Job::region(view, region, params),
            Job::pixels(view, &pixels, params),
            Job::points(&points, params),
        ];
        for job in jobs.map(|job: Job<'_>| job.with_cycles(true)) {
            let expected = Reference.compute(&job).unwrap();
            for cpu in [Cpu::new(), Cpu::new().with_shortcuts(false).with_threads(1).unwrap()] {
                assert!(cpu.compute(&job).unwrap().cycles() == expected.cycles(), "{scene:?}");
            }
        }
    }
}

#[test]
fn deep_precision_has_the_cycles_of_f64() {
    let cases = [
        (2, "-0.7,0.03", "3", 1000),
        (2, "-1.401,0", "0.005", 3000),
        (2, "0.271743159228663,-0.004861827620971", "4.4e-10", 5000),
        // Across the edges of the cardioid and of a bulb, where the series of the table hold for many periods.
        (2, "-0.15,0.6403882032022076", "1e-9", 1000),
        (2, "-0.85,0.2", "1e-10", 5000),
        (2, "-1.75,0", "1e-9", 1000),
        // The bulbs of a valley, whose orbits take a slow passage.
        (2, "-0.75,0.001", "2e-6", 20_000),
        (3, "0.1,0.3", "2", 1000),
        (64, "0.93,0.4", "0.15", 500),
    ];
    for (power, center, span, limit) in cases {
        println!("z^{power} at {center}");
        let scene = scene(power, view(center, span, 32, 24), limit);
        let (deep, direct) = (computed(&scene, Precision::Deep), computed(&scene, Precision::F64));
        assert_alike(&deep, &direct, 1, 1e-3, 0.01);
    }
}

fn minibrot(power: u32, center: &str, span: &str) -> Minibrot {
    let finder = Finder::new(formula(power)).unwrap();
    finder.find(&view(center, span, 16, 16), &Control::new()).unwrap()
}

/// The view of `minibrot` that looks as `like` does in the whole set.
fn copied(minibrot: &Minibrot, like: &Viewport) -> Viewport {
    let unit = Viewport::new(minibrot.nucleus().clone(), minibrot.size().clone(), 1, 1).unwrap();
    let unit = unit.with_rotation(minibrot.angle()).unwrap();
    let at = like.center().to_complex();
    let moved = unit.with_center(unit.point_at(0.5 + at.re, 0.5 - at.im).unwrap()).unwrap();
    let sized = moved.zoomed_in(like.span().to_f64().recip()).unwrap();
    sized.resized(like.width(), like.height()).unwrap().reanchored()
}

#[test]
fn a_deep_minibrot_has_the_cycles_of_the_whole_set_with_its_period() {
    let square = [
        ("0,0", "3"),
        ("-1,0", "0.7"),
        ("-0.12,0.74", "0.3"),
        ("1.5,1.5", "6"),
        ("-1.76,0", "0.05"),
    ];
    let higher = [("0,0", "2.5"), ("0.5,0.7", "0.8"), ("1.5,1.5", "6")];
    let tiny = [("0.1,0.2", "1e-5"), ("-1.1,0.1", "1e-30"), ("-0.12,0.74", "1e-12")];
    let cases = [
        (minibrot(2, SEAHORSE, "1e-30"), [&square[..], &tiny].concat()),
        (minibrot(2, "0,1", "1e-25"), [&square[..], &tiny].concat()),
        (minibrot(2, "0,1", "1e-200"), [&square[..], &tiny].concat()),
        (
            minibrot(
                3,
                "-0.65785123824149473967922718635491937,-0.50054078147020273602176730242918968",
                "1e-25",
            ),
            [&higher[..], &tiny[..1]].concat(),
        ),
        (
            minibrot(4, "-1.2599210498948731647672106072782283505702514647,0", "1e-40"),
            [&higher[..], &tiny[..1]].concat(),
        ),
    ];
    for ((minibrot, places), power) in cases.into_iter().zip([2, 2, 2, 3, 4]) {
        for (center, span) in places {
            println!("size {}, at {center}", minibrot.size());
            let like = view(center, span, 25, 19);
            let deep = scene(power, copied(&minibrot, &like), 200 * minibrot.period());
            let expected = computed(&scene(power, like, 200), Precision::F64);
            let periods = minibrot.period() as u32;
            assert_alike(&computed(&deep, Precision::Deep), &expected, periods, 0.01, 0.01);
        }
    }
}

#[test]
fn a_view_that_is_all_inside_is_quick_at_the_highest_limit() {
    let cases = [(2, "0.1,0.2", 1), (2, "-0.7499999,0", 1), (2, "-1,0", 2), (2, "-1.755,0", 3)];
    for (power, center, period) in cases.into_iter().chain([(3, "0,1", 2), (64, "0,0", 1)]) {
        for span in ["1e-9", "1e-30", "1e-1000"] {
            let scene = scene(power, view(center, span, 9, 7), *limits::ITERATIONS.end());
            let c = scene.viewport().center().to_complex();
            let expected = cycles_at(power, &[c], 100)[0];
            let distance = expected.distance() * 9.0 / scene.viewport().span().to_f64();
            for cycle in computed(&scene, Precision::Deep).cycles() {
                assert!(
                    cycle.period() == period
                        && (cycle.multiplier() - expected.multiplier()).norm() < 1e-6
                        && (cycle.distance() / distance.min(f32::MAX.into()) - 1.0).abs() < 0.01,
                    "{center}, {span}: {cycle:?}"
                );
            }
        }
    }
}

#[test]
fn a_deep_result_depends_on_no_region_cache_or_setting() {
    let minibrot = minibrot(2, "0,1", "1e-25");
    let copy = |center: &str, span: &str| {
        scene(2, copied(&minibrot, &view(center, span, 24, 18)), 300 * minibrot.period())
    };
    let rabbit = julia(scene(2, view("0.2,0.3", "0.5", 24, 18), 500), RABBIT);
    let valley = scene(2, view("-0.75,0.001", "2e-6", 24, 18), 20_000);
    for scene in
        [copy("-0.5,0", "3"), copy("-0.75,0", "1e-7"), copy("0.1,0", "1e-9"), rabbit, valley]
    {
        let (view, params) = (scene.viewport(), scene.params().with_precision(Precision::Deep));
        let whole = computed(&scene, Precision::Deep);
        assert!(whole.cycles().iter().any(|cycle: &Cycle| cycle.period() > 0));
        // Other views have taken its table further.
        let used = Cpu::new().with_shortcuts(false).with_threads(1).unwrap();
        let longer = params.with_iterations(3 * params.iterations()).unwrap();
        let closer = view.zoomed_in(16.0).unwrap().resized(4, 3).unwrap();
        used.compute(&Job::view(&closer, longer).with_cycles(true)).unwrap();
        let job = Job::region(view, Region::new(5, 3, 15, 11), params).with_cycles(true);
        let part = used.compute(&job).unwrap();
        let pixels: Vec<_> = (0..15 * 11).map(|k: u32| (5 + k % 15, 3 + k / 15)).collect();
        let listed = used.compute(&Job::pixels(view, &pixels, params).with_cycles(true)).unwrap();
        let expected: Vec<Cycle> =
            pixels.iter().map(|&(x, y)| whole.cycle(x, y).unwrap_or(Cycle::NONE)).collect();
        assert!(part.cycles() == expected && listed.cycles() == expected, "{scene:?}");
    }
}

#[test]
fn the_points_of_a_julia_set_share_the_cycle_of_c_and_know_their_distance_roughly() {
    let cases =
        [(2, RABBIT), (2, "0,0"), (2, "-1,0.1"), (2, "-0.7,0.1"), (3, "0.1,1"), (24, "0.85,0.3")];
    for (power, c) in cases {
        let scene = julia(scene(power, view("0.01,0.02", "3", 96, 72), 2000), c);
        let (period, multiplier) = plain_cycle(power, scene.julia().unwrap().to_complex()).unwrap();
        let field = computed(&scene, Precision::F64);
        let pixels = (0..).map(|k: u32| Complex::new(f64::from(k % 96), f64::from(k / 96)));
        let (inside, outside): (Vec<_>, Vec<_>) =
            pixels.zip(field.counts()).zip(field.cycles()).partition(|((_, count), _)| *count == 0);
        for ((pixel, _), cycle) in inside {
            assert!(cycle.period() == period && (cycle.multiplier() - multiplier).norm() < 1e-5);
            let gaps = outside.iter().map(|((other, _), _)| (other - pixel).norm_sqr());
            let gap = gaps.fold(f64::INFINITY, f64::min).sqrt();
            // The edge between two parts that touch has no pixel outside.
            let least = if period == 1 { (gap - 1.5) / 4.0 } else { 0.0 };
            assert!((least..6.0 * gap).contains(&cycle.distance()), "{c}, {gap}: {cycle:?}");
        }
        assert_alike(&computed(&scene, Precision::Deep), &field, 1, 1e-3, 0.0);
    }
}

#[test]
fn a_julia_set_has_no_step_where_deep_precision_begins() {
    for center in ["0.2863907076811622778,-0.8701212063156318902", "0.1,0.1", "0,0"] {
        for span in ["1e-3", "1e-7", "1e-11"] {
            let scene = julia(scene(2, view(center, span, 24, 18), 2000), RABBIT);
            let (deep, direct) =
                (computed(&scene, Precision::Deep), computed(&scene, Precision::F64));
            assert_alike(&deep, &direct, 1, 1e-3, 0.0);
        }
    }
}

#[test]
fn a_deep_julia_set_takes_its_cycle_from_all_digits_of_c() {
    let minibrot = minibrot(2, "0,1", "1e-200");
    for (like, periods) in [("0.1,0.2", 1), (RABBIT, 3)] {
        let c = copied(&minibrot, &view(like, "1e-9", 1, 1)).center().to_string();
        let expected = cycles_at(2, &[like.parse::<Point>().unwrap().to_complex()], 100)[0];
        let field =
            computed(&julia(scene(2, view("0,0", "1e-200", 33, 33), 100_000), &c), Precision::Deep);
        let cycle = field.cycle(16, 16).unwrap();
        assert_eq!(u64::from(cycle.period()), periods * minibrot.period());
        assert!((cycle.multiplier() - expected.multiplier()).norm() < 1e-3);
        assert!((0.1..16.0).contains(&cycle.distance()), "{cycle:?}");
    }
}

#[test]
fn a_julia_set_without_an_attracting_cycle_has_none() {
    for (c, precision) in
        [("-0.75,0", Precision::F64), ("0.25,0", Precision::Deep), ("0,1", Precision::Deep)]
    {
        let field = computed(&julia(scene(2, view("0,0", "1", 9, 9), 500), c), precision);
        assert!(field.get(4, 4).unwrap().is_inside());
        assert!(field.cycles().iter().all(|cycle: &Cycle| *cycle == Cycle::NONE));
    }
}

#[test]
fn the_search_can_be_cancelled() {
    // The counts are known at once. Each pixel would then look for a cycle for a millisecond.
    let scene = scene(2, view("-0.75,1e-7", "1e-10", 1000, 1000), 200_000);
    let (control, params) = (Control::new(), scene.params().with_precision(Precision::Deep));
    control.cancel_after(Duration::from_millis(300)).unwrap();
    let job = Job::view(scene.viewport(), params).with_cycles(true).with_control(&control);
    assert!(matches!(Cpu::new().compute(&job), Err(Error::Cancelled)));
}
