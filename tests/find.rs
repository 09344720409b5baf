//! The finder of minibrots, against published nuclei and direct iteration.

#[path = "support/direct.rs"]
mod direct;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use mandel::{
    Backend, Complex, Control, Cpu, Error, Finder, Formula, Job, Minibrot, Params, Point, Scene,
    Stage, Viewport,
};
use proptest::prelude::*;

fn find(center: &str, span: &str) -> mandel::Result<Minibrot> {
    Minibrot::find(&Viewport::new(center, span, 160, 90).unwrap(), &Control::new())
}

#[test]
fn known_nuclei_are_found_from_beside_them() {
    for (period, nucleus, size, span) in [
        (1, "0,0", 1.0, "3"),
        (2, "-1,0", 0.5, "0.5"),
        (3, "-1.75487766624669276005,0", 1.903552e-2, "0.1"),
        (3, "-0.12256116687665361998,0.74486176661974423659", 0.1889138, "0.3"),
        (4, "-1.31070264133683288356,0", 0.1179602, "0.2"),
        (4, "-1.94079980652948475223,0", 9.916278e-4, "0.05"),
        (4, "-0.15652016683375506180,1.03224710892283180167", 8.482859e-3, "0.1"),
        (
            998,
            "-0.743643887037158870778064543493642575,0.131825904205312292821097354874767265",
            6.260265e-16,
            "1e-12",
        ),
        (
            8007,
            "-0.7436438870371587047521915061147797782153,0.1318259042053119704931320563851406789730",
            8.946086e-33,
            "1e-25",
        ),
        (
            448,
            "-0.7145519151951202005147900563158532237480,0.3540207333231823206312024617103383149597",
            1.930825e-34,
            "1e-20",
        ),
    ] {
        let view = Viewport::new(nucleus, span, 160, 90).unwrap().with_rotation(20.0).unwrap();
        let found = Minibrot::find(&view.panned(50.0, -30.0).unwrap(), &Control::new()).unwrap();
        assert_eq!(found.period(), period, "{nucleus}");
        // A wider view has lower periods too. At the centre, the nucleus is found whatever the span.
        let wider = view.zoomed_out(100.0).unwrap().panned(5.0, -3.0).unwrap();
        for view in [wider, view.with_span(4.0).unwrap()].iter().skip(usize::from(period < 5)) {
            let asked = Finder::default().find_with_period(view, period, &Control::new()).unwrap();
            assert_eq!((asked.period(), asked.size()), (period, found.size()), "{nucleus}");
        }
        assert!((found.size().to_f64() / size - 1.0).abs() < 1e-6, "{nucleus}: {}", found.size());
        let (x, y) = Viewport::new(nucleus, size, 2, 2).unwrap().position_of(found.nucleus());
        assert!((x - 1.0).hypot(y - 1.0) < 1e-6, "{nucleus}: {}", found.nucleus());
    }
}

/// Where the angle and the size put the cusp and the tip, direct iteration finds the inside and the outside.
#[test]
fn deep_ones_lie_where_their_size_and_angle_say() {
    let views = scenes::deep()
        .into_iter()
        .filter(|scene| ["e50", "dendrite-e400", "tip-e100"].contains(&&*scene.name));
    for scene in views {
        let found = Minibrot::find(&scene.view, &Control::new()).unwrap();
        let (x, y) = scene.view.position_of(found.nucleus());
        assert!(
            (0.0..=scene.view.width().into()).contains(&x)
                && (0.0..=scene.view.height().into()).contains(&y)
        );
        let own = Viewport::new(found.nucleus(), found.size(), 1, 1)
            .unwrap()
            .with_rotation(found.angle())
            .unwrap();
        let params = Params::new(40 * found.period()).unwrap();
        for (re, im, is_inside) in
            [(0.2, 0.0, true), (0.45, 0.05, false), (-1.0, 0.0, true), (-1.0, 0.5, false)]
        {
            assert_eq!(
                direct::count(&own, 0.5 + re, 0.5 - im, params) == 0,
                is_inside,
                "{} at {re},{im}",
                scene.name
            );
        }
    }
}

/// All nuclei up to the period 9, by Newton's method from a fine grid.
fn nuclei() -> Vec<(u64, Complex<f64>)> {
    let mut all: Vec<(u64, Complex<f64>)> = Vec::new();
    for period in 1..=9 {
        for start in 0..4000 {
            let mut c = Complex::from_polar(2.1, f64::from(start) * std::f64::consts::TAU / 4000.0);
            let mut step = c;
            for _ in 0..600 {
                let (z, slope) = (1..period).fold((c, Complex::from(1.0)), |(z, slope), _| {
                    (z * z + c, 2.0 * z * slope + 1.0)
                });
                step = z.fdiv(slope);
                c -= step;
                if step.norm_sqr() < 1e-28 {
                    break;
                }
            }
            if step.norm() < 1e-12 && all.iter().all(|known| (known.1 - c).norm_sqr() > 1e-18) {
                all.push((period, c));
            }
        }
    }
    assert_eq!(all.len(), 1 + 1 + 3 + 6 + 15 + 27 + 63 + 120 + 252);
    all
}

#[test]
fn the_period_is_the_lowest_in_the_view() {
    let all = nuclei();
    let inputs =
        (prop::sample::select(all.clone()), -3.0..0.3, (-39.0..39.0, -19.0..19.0), 0.0..360.0);
    let outcome = proptest::test_runner::TestRunner::new(views::config(300)).run(
        &inputs,
        |((_, c), depth, (right, down), turn)| {
            let view = Viewport::new(c, 10_f64.powf(depth), 80, 40)?
                .with_rotation(turn)?
                .panned(right, down)?;
            let is_within = |&&(_, c): &&(u64, Complex<f64>)| {
                let (x, y) = view.position_of(&Point::try_from(c).unwrap());
                (0.0..=80.0).contains(&x) && (0.0..=40.0).contains(&y)
            };
            prop_assert_eq!(
                Minibrot::find(&view, &Control::new())?.period(),
                all.iter().find(is_within).unwrap().0
            );
            Ok(())
        },
    );
    outcome.unwrap();
}

#[test]
fn a_given_period_is_found_exactly_if_the_view_has_it() {
    let all = nuclei();
    let offset = prop_oneof![Just((0.0, 0.0)), (-39.0..39.0, -19.0..19.0)];
    let inputs = (prop::sample::select(all.clone()), -3.0..0.6, offset, 0.0..360.0);
    let outcome = proptest::test_runner::TestRunner::new(views::config(100)).run(
        &inputs,
        |((_, c), depth, (right, down), turn)| {
            let view = Viewport::new(c, 10_f64.powf(depth), 80, 40)?
                .with_rotation(turn)?
                .panned(right, down)?;
            for period in 1..=9 {
                let shown = all.iter().filter(|&&(own, c)| {
                    let (x, y) = view.position_of(&Point::try_from(c).unwrap());
                    own == period && (0.0..=80.0).contains(&x) && (0.0..=40.0).contains(&y)
                });
                let shown: Vec<_> = shown.map(|known| known.1).collect();
                match Finder::default().find_with_period(&view, period, &Control::new()) {
                    Ok(found) => {
                        let nucleus = found.nucleus().to_complex();
                        prop_assert_eq!(found.period(), period);
                        prop_assert!(shown.iter().any(|c| (c - nucleus).norm() < 1e-11));
                    }
                    Err(error) => prop_assert!(
                        shown.is_empty() && error.to_string().contains("this view has none"),
                        "{error}"
                    ),
                }
            }
            Ok(())
        },
    );
    outcome.unwrap();
}

#[test]
fn a_view_of_the_whole_set_yields_high_periods_too() {
    for period in [30, 97] {
        let found =
            Finder::default().find_with_period(&Viewport::default(), period, &Control::new());
        let c = found.unwrap().nucleus().to_complex();
        let mut orbit = std::iter::successors(Some(c), |z| Some(z * z + c)).take(200);
        assert_eq!(orbit.position(|z| z.norm() < 1e-8), Some(period as usize - 1));
    }
}

#[test]
fn a_nucleus_is_not_taken_for_a_multiple_of_its_period() {
    let deep = "-0.743643887037158870778064543493642575,0.131825904205312292821097354874767265";
    for (center, span, period) in [
        ("0,0", "0.1", 6),
        ("-1,0", "0.1", 4),
        ("-1.7548776662,0", "1e-3", 9),
        (deep, "1e-17", 1996),
    ] {
        let view = Viewport::new(center, span, 160, 90).unwrap();
        let error = Finder::default().find_with_period(&view, period, &Control::new()).unwrap_err();
        assert!(error.to_string().contains("this view has none"), "{center}: {error}");
    }
}

#[test]
fn a_view_without_one_says_so() {
    for (center, span) in [
        ("1,1", "0.1"),
        ("-0.4,0.1", "0.05"),
        ("-0.1,0.1", "1e-300"),
        ("0.3,0", "1e-40"),
        ("1e50,0", "1"),
    ] {
        assert!(matches!(find(center, span), Err(Error::NotFound { .. })), "{center}");
    }
}

#[test]
fn the_search_reports_progress_and_can_be_cancelled() {
    let handle = Control::new();
    let control = handle.clone().on_progress(move |progress| {
        assert!(progress.stage == Stage::Period && progress.done <= progress.total);
        handle.cancel();
    });
    let gate = Viewport::new("-0.75,1e-8", "1e-40", 16, 9).unwrap();
    assert!(matches!(Minibrot::find(&gate, &control), Err(Error::Cancelled)));
}

#[test]
fn the_framing_scene_shows_all_of_it_and_half_way_the_shapes_are_doubled() {
    let start = Scene::new(Viewport::new("0,1", "1e-30", 60, 40).unwrap());
    let found = Minibrot::find_near(start.viewport(), 40.0, 10.0, &Control::new()).unwrap();
    let counts = |scene: Scene| {
        let params =
            scene.params().with_iterations(scene.params().iterations().min(1_000_000)).unwrap();
        Cpu::new()
            .compute(&Job::view(scene.viewport(), params))
            .unwrap()
            .counts()
            .collect::<Vec<u64>>()
    };
    // The set has an area of 1.507, and the frame one of 4.4 x 6.6.
    let inside = counts(found.framed(&start).unwrap()).iter().filter(|&&count| count == 0).count();
    assert!((115..140).contains(&inside), "{inside}");
    let alike =
        |counts: Vec<u64>| counts.iter().zip(counts.iter().rev()).filter(|(a, b)| a == b).count();
    assert!(alike(counts(found.doubled(&start, 1).unwrap())) > 2300 && alike(counts(start)) < 1200);
}

fn of_power(power: u32) -> (Formula, Finder) {
    let formula = Formula::MANDELBROT.with_power(power).unwrap();
    (formula, Finder::new(formula).unwrap())
}

/// Through its size and its angle, a minibrot has the inside and the outside of the whole set of its power.
#[test]
fn deep_minibrots_of_higher_powers_are_found_with_their_size_and_angle() {
    let scenes = scenes::formulas().into_iter();
    for scene in scenes.filter(|scene| scene.name.starts_with("power") && scene.name.contains("_e"))
    {
        let power = scene.params.formula().power();
        let (formula, finder) = of_power(power);
        let beside = scene.view.zoomed_out(10.0).unwrap().panned(200.0, -100.0).unwrap();
        let found = finder.find(&beside, &Control::new()).unwrap();
        let (x, y) = scene.view.position_of(found.nucleus());
        assert!((x - 480.0).hypot(y - 270.0) < 1.0, "{}: {x}, {y}", scene.name);
        let asked = finder.find_with_period(&beside, found.period(), &Control::new()).unwrap();
        assert_eq!(asked.size(), found.size());
        // A minibrot of a high power is distorted by more than the width of a bulb.
        if power > 8 {
            continue;
        }

        let own = Viewport::new(found.nucleus(), found.size(), 1, 1).unwrap();
        let own = own.with_rotation(found.angle()).unwrap();
        let params = Params::new(30 * found.period()).unwrap().with_formula(formula);
        // The main component has a cusp on the positive real axis, and a bulb half a sector further round.
        let bulb = Complex::cis(std::f64::consts::PI / f64::from(power - 1));
        for (c, is_inside) in
            [(Complex::from(0.3), true), (bulb, true), (1.0.into(), false), (1.5 * bulb, false)]
        {
            let count = direct::count(&own, 0.5 + c.re, 0.5 - c.im, params);
            assert_eq!(count == 0, is_inside, "{} at {c}", scene.name);
        }
    }
}

#[test]
fn no_pixel_leads_to_a_nucleus_of_a_lower_period_at_any_power() {
    let inputs = (prop_oneof![3..=8_u32, 9..=64_u32], 0.0..std::f64::consts::TAU, -2.5..-0.5);
    let outcome = proptest::test_runner::TestRunner::new(views::config(60)).run(
        &inputs,
        |(power, angle, depth)| {
            // Newton's method in `f64` leads from a point to a nucleus whose period divides the given one.
            let nucleus = |start: Complex<f64>, period: u64| {
                let step = |c: Complex<f64>| {
                    let next = |(z, slope): (Complex<f64>, Complex<f64>), _| {
                        (z.powu(power) + c, f64::from(power) * z.powu(power - 1) * slope + 1.0)
                    };
                    let (z, slope) = (1..period).fold((c, 1.0.into()), next);
                    z.fdiv(slope)
                };
                Some((0..40).fold(start, |c, _| c - step(c))).filter(|&c| step(c).norm() < 1e-13)
            };
            let (formula, finder) = of_power(power);
            let params = Params::new(50)?.with_formula(formula);
            let mut ray = (0..1500).map(|at| Complex::from_polar(f64::from(at) / 1000.0, angle));
            let edge = ray.find(|&c| !mandel::reference::escape(c, &params).is_inside()).unwrap();
            let view = Viewport::new(edge, 10_f64.powf(depth), 12, 8)?;
            let found = finder.find(&view, &Control::new())?;
            let c = found.nucleus().to_complex();
            prop_assert!(
                nucleus(c, found.period()).is_some_and(|exact| (exact - c).norm() < 1e-12)
            );
            for (x, y) in (0..12).flat_map(|x| (0..8).map(move |y| (x, y))) {
                let start = view.point_at(x.into(), y.into())?.to_complex();
                for lower in (1..found.period().min(12)).filter_map(|period| nucleus(start, period))
                {
                    let (x, y) = view.position_of(&lower.try_into()?);
                    prop_assert!(
                        !((0.0..=12.0).contains(&x) && (0.0..=8.0).contains(&y)),
                        "{lower}"
                    );
                }
            }
            Ok(())
        },
    );
    outcome.unwrap();
}

#[test]
fn a_julia_set_has_no_finder_and_a_minibrot_frames_only_its_own_formula() {
    let (cubic, finder) = of_power(3);
    let error = Finder::new(cubic.with_julia(Complex::I).unwrap()).unwrap_err();
    assert!(error.to_string().contains("a Julia set has no minibrots"), "{error}");
    let found = finder.find(&Viewport::default(), &Control::new()).unwrap();
    assert!(found.framed(&Scene::default().with_formula(cubic)).is_ok());
    let error = found.framed(&Scene::default()).unwrap_err();
    assert!(error.to_string().contains("belongs to z^3 + c"), "{error}");
}
