//! The pace of a film, and what moves in it besides the span.

use mandel::{
    Coloring, Cpu, Error, Look, Palette, Point, Renderer, Result, Scene, Strips, Viewport, Zoom,
};

fn spiral() -> Scene {
    Scene::new(Viewport::new((-0.7435, 0.1315), 5e-6, 48, 27).unwrap())
}

fn zoom(target: Scene, frames: u32) -> Zoom {
    Zoom::new(target, 5.0).unwrap().with_frames(frames).unwrap()
}

fn frames(zoom: &Zoom) -> Vec<Scene> {
    (0..zoom.frames()).map(|index| zoom.frame(index).unwrap()).collect()
}

/// The decades by which each frame is deeper than the one before.
fn steps(zoom: &Zoom) -> Vec<f64> {
    let depth = |frame: &Scene| -frame.viewport().span().log10();
    frames(zoom).windows(2).map(|pair| depth(&pair[1]) - depth(&pair[0])).collect()
}

#[test]
fn an_eased_zoom_starts_and_ends_at_rest_and_is_steady_between() {
    let zoom = zoom(spiral(), 101).with_ease(20).unwrap();
    // Each ease goes half as far as steady frames would, so the six decades take 80 steady steps.
    let (steps, steady) = (steps(&zoom), 6.0 / 80.0);
    assert!(steps[0] > 0.0 && steps[0] < steady / 100.0);
    assert!(
        steps[..21].windows(2).all(|pair| pair[0] < pair[1] && pair[1] - pair[0] < steady / 10.0)
    );
    assert!(steps[20..80].iter().all(|step| (step - steady).abs() < 1e-7));
    assert!(steps.iter().zip(steps.iter().rev()).all(|(a, b)| (a - b).abs() < 1e-7));
    assert_eq!(zoom.frame(0).unwrap().viewport().span().to_string(), "5");
    assert_eq!(zoom.frame(100).unwrap(), spiral());
}

#[test]
fn a_hold_adds_copies_of_the_last_frame_to_a_shorter_film() {
    let moving =
        |frames: u32| zoom(spiral(), frames).with_ease(3)?.with_spin(40.0)?.with_cycle(0.5);
    let held = frames(&moving(14).unwrap().with_hold(4).unwrap());
    assert_eq!(held[..10], frames(&moving(10).unwrap()));
    assert!(held[9..].iter().all(|frame| *frame == spiral()) && held[8] != spiral());
}

#[test]
fn every_ease_and_hold_that_fits_gives_a_film_that_never_goes_back() {
    for (count, ease, hold) in
        (1..8).flat_map(|n| (0..5).flat_map(move |e| (0..9).map(move |h| (n, e, h))))
    {
        match zoom(spiral(), count).with_hold(hold).and_then(|zoom| zoom.with_ease(ease)) {
            Ok(zoom) => {
                assert!(steps(&zoom).iter().all(|&step| step >= 0.0), "{count} {ease} {hold}");
                assert_eq!(zoom.frame(count - 1 - hold).unwrap(), spiral());
            }
            Err(_) => assert!(2 * ease + hold > count || hold >= count, "{count} {ease} {hold}"),
        }
    }
}

#[test]
fn a_spin_and_a_cycle_end_on_the_target_and_leave_its_fit_alone() {
    let cpu = Cpu::new();
    let renderer = Renderer::new(&cpu);
    let view = Viewport::new("0,1", "1e-20", 48, 27).unwrap().with_rotation(10.0).unwrap();
    let plain = zoom(Scene::automatic(view), 5);
    let moving = plain.clone().with_spin(-720.0).unwrap().with_cycle(3.0).unwrap();
    for (index, rotation) in (0..5).zip([10.0, 190.0, 10.0, 190.0, 10.0]) {
        let [plain, moving] =
            [&plain, &moving].map(|zoom| zoom.settled_frame(index, &renderer).unwrap());
        assert_eq!(moving.viewport().rotation(), rotation);
        // The look that is chosen has a fit, whose period is 1.
        assert!(
            plain.coloring().fit().is_some() && moving.coloring().fit() == plain.coloring().fit()
        );
        assert_eq!(
            plain.coloring().offset() - moving.coloring().offset(),
            0.75 * f64::from(4 - index)
        );
        assert_eq!(moving == plain, index == 4);
    }
}

#[test]
fn c_moves_in_a_line_however_many_digits_its_ends_share() {
    let c = |tail: &str| format!("-0.75{}{tail},0.1", "0".repeat(60)).parse::<Point>().unwrap();
    let zoom = zoom(spiral().with_julia(c("1")).unwrap(), 5).with_julia_to(c("3")).unwrap();
    let passed: Vec<Point> = frames(&zoom).iter().filter_map(Scene::julia).collect();
    assert_eq!(passed, ["1", "15", "2", "25", "3"].map(c));
}

#[test]
fn a_moving_julia_set_has_a_limit_for_all_its_frames_and_ends_on_its_still() {
    let cpu = Cpu::new();
    let renderer = Renderer::new(&cpu);
    let view = Viewport::new((0, 0), 3.0, 48, 27).unwrap();
    let julia = |c: &str| {
        Scene::new(view.clone()).with_coloring(Look::Fitted.into()).with_julia(c).unwrap()
    };
    let film = |target: Scene| Zoom::new(target, 3.0)?.with_frames(3)?.with_julia_to("-0.75,-0.98");
    let last = film(julia("-0.75,1")).unwrap().settled_frame(2, &renderer).unwrap();
    assert_eq!(last, renderer.settle(&julia("-0.75,-0.98")).unwrap());
    // Only the middle frame is near the set.
    let film = film(julia("-0.75,0.982").with_auto_iterations()).unwrap();
    let [first, middle] = [0, 1].map(|index| film.settled_frame(index, &renderer).unwrap());
    let fixed = Zoom::new(julia("-0.75,0.982"), 3.0).unwrap().with_frames(3).unwrap();
    let blackest =
        |zoom: &Zoom| zoom.blackest_frame(0..3, &renderer).unwrap().map(|(index, _)| index);
    assert_eq!(blackest(&fixed.with_julia_to("-0.75,-0.98").unwrap()), Some(1));
    assert!(blackest(&film).is_none() && first.params().iterations() > 1000);
    assert_ne!(first.coloring().fit(), middle.coloring().fit());
    assert!(Strips::new(&film, &renderer).unwrap_err().to_string().contains("c moves"));
}

#[test]
fn a_camera_that_cannot_work_is_refused_with_its_cause() {
    let of = |target: Scene| zoom(target, 10);
    let blue = spiral().with_coloring(Coloring::new(Palette::named("blue").unwrap()));
    let cases: [(Result<Zoom>, &str); 8] = [
        (of(spiral()).with_ease(u32::MAX), "an ease of"),
        (of(spiral()).with_hold(10), "at least 11"),
        (of(spiral()).with_hold(5).and_then(|zoom| zoom.with_frames(5)), "a hold of 5"),
        (of(spiral()).with_spin(f64::NAN), "spin"),
        (of(spiral()).with_cycle(f64::INFINITY), "cycle"),
        (of(blue).with_cycle(1.0), "give it a period"),
        (of(spiral()).with_julia_to("0,1"), "no Julia set"),
        (of(spiral().with_julia("0,1").unwrap()).with_julia_to("1e20,0"), "must be from"),
    ];
    for (result, cause) in cases {
        let error = result.unwrap_err();
        assert!(
            matches!(error, Error::Invalid { .. }) && error.to_string().contains(cause),
            "{error}"
        );
    }
}
