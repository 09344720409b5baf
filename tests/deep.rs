//! Deep views against direct iteration in high precision.

#[path = "support/direct.rs"]
mod direct;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dashu_int::IBig;
use mandel::{
    Backend, Control, Cpu, Error, Job, Params, Precision, Region, Schedule, Simd, Stage, Viewport,
};
use proptest::prelude::*;
use rayon::prelude::*;

#[test]
fn every_listed_pixel_has_its_count() {
    for scene in scenes::deep().into_iter().chain(scenes::locations()) {
        let field = Cpu::new().compute(&scene.job(Precision::Auto)).unwrap();
        assert_eq!(scene.misses(&field), 0, "{}", scene.name);
    }
}

/// With `--nocapture` it prints the figures that the manual gives.
#[test]
fn random_pixels_match_direct_iteration_chaotic_ones_included() {
    for (scene, least) in scenes::deep().iter().zip([98, 99]) {
        let field = Cpu::new().compute(&scene.job(Precision::Auto)).unwrap();
        let is_right = |&k: &u64| {
            let random = k
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                .wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let (x, y) =
                ((random >> 40) as u32 % field.width(), (random >> 16) as u32 % field.height());
            field.get(x, y).unwrap().count()
                == direct::count(&scene.view, f64::from(x) + 0.5, f64::from(y) + 0.5, scene.params)
        };
        let right = (1..=100).into_par_iter().filter(is_right).count();
        println!("{}: {right} of 100", scene.name);
        assert!(right >= least);
    }
}

proptest! {
    #![proptest_config(views::config(80))]

    #[test]
    fn views_of_special_points_match_direct_iteration_at_any_depth(
        center in prop::sample::select(vec!["0,1", "0,1", "-2,0", "-2,0", "-1,0", "0,0", "0.25,0", "-0.75,0.1", "0.3,0.6", "3,3"]),
        depth in prop_oneof![0..10, 10..17, 17..290, 290..331, 331..700],
        (width, height) in (1..8_u32, 1..6_u32),
        rotation in prop_oneof![Just(0.0), 0.0..360.0],
        (right, down) in prop_oneof![Just((0.0, 0.0)), (-3.0..3.0, -3.0..3.0)],
        bailout in prop::sample::select(vec![4.0, 256.0, 1e9]),
    ) {
        let view = Viewport::new(center, format!("2.7e-{depth}"), width, height)?.with_rotation(rotation)?.panned(right, down)?;
        let view = if depth % 2 == 0 { view.reanchored() } else { view };
        // The axis left of -1.4 is chaotic, and the pixels on it have no count that means anything.
        let view = if center == "-2,0" { view.panned(0.0, 0.3)? } else { view };
        direct::assert_counts(&view, Params::new(2500)?.with_bailout(bailout)?);
    }

    #[test]
    fn views_of_the_boundary_match_direct_iteration(center in views::center(), depth in 1..20, limit in 1..3000_u64) {
        prop_assume!(center.norm() < 1.9 && center.im.abs() > 0.01);
        direct::assert_counts(&Viewport::new(center, format!("1e-{depth}"), 5, 4)?, Params::new(limit)?.with_bailout(2.0)?);
    }
}

/// Their z rounds to 2, which `f64` would never leave.
#[test]
fn points_just_left_of_minus_two_escape_from_a_radius_of_two() {
    let params = Params::new(600).unwrap().with_bailout(2.0).unwrap();
    for span in ["1e-20", "1e-40", "1e-300"] {
        let view = Viewport::new("-2,0", span, 5, 1).unwrap();
        let field = Cpu::new().compute(&Job::view(&view, params)).unwrap();
        let inside: Vec<bool> = field.counts().map(|count| count == 0).collect();
        assert_eq!(inside, [false, false, true, true, true], "{span}");
    }
}

/// The orbit comes within 1e-4 to 1e-20 of the radius, so pixels pass that in the middle of a jump.
#[test]
fn a_small_bailout_radius_is_noticed_at_its_own_iteration() {
    for (center, span) in [
        ("-1.9999,0", "1e-14"),
        ("-1.99999999,0", "1e-40"),
        ("-1.999999999999,0", "1e-13"),
        ("-2.0000000001,0", "1e-100"),
        ("-2.00000000000000000001,0", "1e-100"),
        ("0,1", "1e-60"),
    ] {
        let view = Viewport::new(center, span, 12, 8).unwrap();
        for (limit, bailout) in [(600, 2.0), (600, 2.031_25), (600, 3.0), (60, 2.0)] {
            direct::assert_counts(
                &view,
                Params::new(limit).unwrap().with_bailout(bailout).unwrap(),
            );
        }
    }
}

/// Orbits crawl through these places, and a pixel's difference shrinks as they do. The spans cross
/// the sizes at which another table is built.
#[test]
fn views_beside_the_roots_of_bulbs_match_direct_iteration() {
    for center in [
        "0.343660079059944015228832051010768521279,0.3792662245609594527444249780737401171105",
        "-1.776633349227292622935483457379848306649,0.002213020446312507880269570361570148729534",
        "-1.759457783627583140285583786150,0.0153007856278978512978724946595",
    ] {
        for span in ["5e-8", "1.8e-10", "1.4e-15", "2.7e-16", "2e-33"] {
            direct::assert_counts(
                &Viewport::new(center, span, 4, 3).unwrap(),
                Params::new(30_000).unwrap(),
            );
        }
    }
}

#[test]
fn a_long_way_through_a_gate_has_its_known_count() {
    let params = Params::new(400_000).unwrap().with_bailout(2.0).unwrap();
    let view = Viewport::new("-0.75,1e-5", "1e-17", 1, 4).unwrap();
    assert!(Cpu::new().compute(&Job::view(&view, params)).unwrap().counts().all(|n| n == 314_160));
}

/// An orbit of a million digits would take minutes.
#[test]
fn a_view_well_inside_the_set_needs_no_orbit_at_its_own_precision() {
    let params = Params::new(u32::MAX.into()).unwrap();
    for center in ["-0.7,0", "-1.2,0.1", "-0.12,0.8", "-1.76,0"] {
        let view = Viewport::new(center, "1e-999999", 8, 8).unwrap();
        assert!(Cpu::new().compute(&Job::view(&view, params)).unwrap().counts().all(|n| n == 0));
    }
}

/// The nucleus of the minibrot of this period that is nearest to -2, by Newton's method. The
/// minibrot is about 16^-period wide.
fn nucleus(period: usize) -> String {
    let bits = 8 * period + 200;
    let one = IBig::ONE << bits;
    let mut c = ((&one * 59) >> (2 * period + 2)) - &one * 2;
    for _ in 0..14 {
        let (mut z, mut slope) = (IBig::ZERO, IBig::ZERO);
        for _ in 0..period {
            (z, slope) = (((&z * &z) >> bits) + &c, ((&z * &slope) >> (bits - 1)) + &one);
        }
        c -= (z << bits) / slope;
    }
    format!("{}e-{},0", (c * IBig::from(10).pow(2 * period + 40)) >> bits, 2 * period + 40)
}

#[test]
fn minibrots_seen_from_their_nucleus_and_from_beside_it_match_direct_iteration() {
    for period in [15, 60, 270, 600] {
        let span = format!(
            "{}e-{}",
            300.0 / 10_f64.powf((1.204_12 * period as f64).fract()),
            (1.204_12 * period as f64) as u32
        );
        let view = Viewport::new(nucleus(period), span.as_str(), 7, 4).unwrap();
        let params = Params::new(25 * period as u64).unwrap();
        let field = Cpu::new().compute(&Job::view(&view, params)).unwrap();
        assert!(
            field.counts().any(|n| n == 0) && field.counts().any(|n| n > 0),
            "period {period} misses its minibrot"
        );
        direct::assert_counts(&view, params);
        direct::assert_counts(&view.panned(1.3, 1.6).unwrap().reanchored(), params);
    }
}

#[test]
fn the_result_does_not_depend_on_simd_threads_cuts_or_what_was_computed_before() {
    for scene in scenes::deep().iter().filter(|scene| {
        ["e24", "e50", "dendrite-e400", "escaping-centre-e16"].contains(&&*scene.name)
    }) {
        let (view, cpu) = (scene.view.resized(70, 50).unwrap(), Cpu::new());
        let whole = cpu.compute(&Job::view(&view, scene.params)).unwrap();
        for (simd, schedule) in Simd::available().into_iter().zip([
            Schedule::Row,
            Schedule::Sequential,
            Schedule::Pixel,
        ]) {
            let other = cpu
                .clone()
                .with_simd(simd)
                .unwrap()
                .with_schedule(schedule)
                .with_threads(3)
                .unwrap();
            assert_eq!(
                other.compute(&Job::view(&view, scene.params)).unwrap(),
                whole,
                "{} {simd}",
                scene.name
            );
        }
        let fresh = Cpu::new().with_shortcuts(false);
        fresh.compute(&Job::view(&view, scene.params.with_iterations(700).unwrap())).unwrap();
        let part =
            fresh.compute(&Job::region(&view, Region::new(0, 17, 70, 3), scene.params)).unwrap();
        assert!(part.rows().eq(whole.rows().skip(17).take(3)), "{}", scene.name);
    }
}

#[test]
fn pans_and_zooms_reuse_the_orbit_and_a_new_one_can_be_cancelled() {
    let (scene, cpu) = (&scenes::deep()[1], Cpu::new());
    let view = scene.view.resized(32, 18).unwrap();
    let saw_orbit = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&saw_orbit);
    let control = Control::new()
        .on_progress(move |p| _ = flag.fetch_or(p.stage == Stage::Orbit, Ordering::Relaxed));
    let computes_orbit = |view: &Viewport| {
        cpu.compute(&Job::view(view, scene.params).with_control(&control)).unwrap();
        saw_orbit.swap(false, Ordering::Relaxed)
    };
    assert!(computes_orbit(&view));
    for moved in [
        view.panned(20.0, -9.0),
        view.zoomed_out(1e20),
        view.zoomed_in_at(3.0, 4.0, 2.0),
        view.scaled(2.0),
    ] {
        assert!(!computes_orbit(&moved.unwrap()));
    }

    let handle = Control::new();
    let control = handle.clone().on_progress(move |p| {
        if p.stage == Stage::Orbit && p.done > 1000 {
            handle.cancel()
        }
    });
    let job = scenes::deep().remove(4);
    assert!(matches!(
        cpu.compute(&job.job(Precision::Auto).with_control(&control)),
        Err(Error::Cancelled)
    ));
}

#[test]
fn the_largest_limit_costs_no_more_than_the_pixels_need() {
    let params = Params::new(u32::MAX.into()).unwrap();
    for (center, inside) in [("0,1", false), ("-1,0", true), ("-0.1,0.1", true)] {
        let view = Viewport::new(center, "1e-500", 16, 16).unwrap();
        assert!(
            Cpu::new()
                .compute(&Job::view(&view, params))
                .unwrap()
                .counts()
                .all(|n| (n == 0) == inside)
        );
    }
}
