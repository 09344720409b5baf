//! What a service needs: callers that do not hold one another up, map tiles, a cache for many users, and limits.
#![cfg(feature = "io")]

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use mandel::io::{Export, Settings};
use mandel::{
    Backend, BackendKind, BackendOptions, Control, Cpu, Error, Look, MapTile, Mapping, Region,
    Renderer, RequestLimits, Scene, Stage, Viewport,
};

/// Only a test that would otherwise hang waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn within_patience<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (done, result) = channel();
    std::thread::spawn(move || done.send(work()));
    result.recv_timeout(PATIENCE).expect("it is held up")
}

/// Runs `test` while jobs on `cpu` hold every thread that they can get. `start` gives each its calling thread.
fn beside_stuck_jobs(cpu: &Cpu, start: fn(Box<dyn FnOnce() + Send>), test: impl FnOnce()) {
    let gate = Arc::new(Mutex::new(()));
    let _closed = gate.lock().unwrap();
    for _ in 0..rayon::current_num_threads() {
        let (cpu, gate, (stuck, is_stuck)) = (cpu.clone(), Arc::clone(&gate), channel());
        let control = Control::new().on_progress(move |_| _ = (stuck.send(()), gate.lock()));
        let scene = Scene::new(Viewport::default().resized(512, 256).unwrap());
        start(Box::new(move || _ = Renderer::new(&cpu).with_control(&control).render(&scene)));
        is_stuck.recv_timeout(PATIENCE).unwrap();
    }
    test();
}

fn on_a_thread(job: Box<dyn FnOnce() + Send>) {
    std::thread::spawn(job);
}

/// A file that takes every step that has threads: a large field, adaptive samples, shading and compression.
fn png(cpu: &Cpu) -> Vec<u8> {
    let scene = Scene::new(Viewport::default().resized(800, 700).unwrap())
        .with_coloring(Look::Relief.into())
        .with_supersample(2)
        .unwrap()
        .with_adaptive(true);
    let mut bytes = Vec::new();
    Export::new(&scene).write(&Renderer::new(cpu), &mut bytes).unwrap();
    bytes
}

#[test]
fn a_picture_is_finished_while_other_jobs_hold_all_threads() {
    let many = rayon::current_num_threads() + 1;
    let expected = png(&Cpu::new());
    for cpu in [Cpu::new(), Cpu::new().with_threads(many).unwrap()] {
        let own = cpu.clone();
        beside_stuck_jobs(&cpu, on_a_thread, || {
            assert!(within_patience(move || png(&own)) == expected)
        });
    }
    // Each of these takes one thread of rayon's global pool.
    let cpu = Cpu::new().with_threads(1).unwrap();
    beside_stuck_jobs(&cpu, rayon::spawn, || {
        assert!(within_patience(|| png(&Cpu::new())) == expected)
    });
}

#[test]
fn a_cancelled_job_returns_while_other_jobs_hold_all_threads() {
    beside_stuck_jobs(&Cpu::new(), on_a_thread, || {
        let handle = Control::new();
        let control = handle.clone().on_progress(move |_| handle.cancel());
        let scene = Scene::new(Viewport::default().resized(512, 256).unwrap());
        let result = within_patience(move || mandel::render_with_control(&scene, &control));
        assert!(matches!(result, Err(Error::Cancelled)));
    });
}

/// Without shortcuts, its reference orbit takes many minutes.
fn endless() -> Scene {
    let view = Viewport::new("-0.1,0.1", "1e-30", 8, 8).unwrap();
    Scene::new(view).with_iterations(4_000_000_000).unwrap()
}

#[test]
fn a_job_that_needs_little_of_an_orbit_does_not_wait_for_one_that_needs_much() {
    let (cpu, (began, has_begun)) = (Cpu::new().with_shortcuts(false), channel());
    let control = Control::new().on_progress(move |_| _ = began.send(()));
    let (own, handle) = (cpu.clone(), control.clone());
    let slow =
        std::thread::spawn(move || Renderer::new(&own).with_control(&control).render(&endless()));
    has_begun.recv().unwrap();
    let quick = endless().with_iterations(100_000).unwrap();
    let expected = mandel::render(&quick).unwrap();
    assert!(within_patience(move || Renderer::new(&cpu).render(&quick)).unwrap() == expected);
    // The slow job has given way, and goes on.
    has_begun.try_iter().for_each(drop);
    has_begun.recv_timeout(PATIENCE).unwrap();
    handle.cancel();
    assert!(matches!(slow.join().unwrap(), Err(Error::Cancelled)));
}

#[test]
fn jobs_that_take_turns_at_an_orbit_get_the_pixels_that_they_would_alone() {
    let scenes =
        [(16, 64, 400_000), (32, 16, 500_000), (8, 8, 600_000)].map(|(width, height, limit)| {
            let view = Viewport::new("-0.75,1e-5", "1e-18", width, height).unwrap();
            Scene::new(view).with_iterations(limit).unwrap()
        });
    let counts = |cpu: &Cpu, scene: &Scene| {
        cpu.compute(&mandel::Job::view(scene.viewport(), scene.params())).unwrap()
    };
    let cpu = Cpu::new();
    std::thread::scope(|scope| {
        for scene in &scenes {
            scope.spawn(|| assert!(counts(&cpu, scene) == counts(&Cpu::new(), scene)));
        }
    });
}

#[test]
fn julia_jobs_whose_critical_orbits_differ_in_precision_both_finish() {
    let (cpu, control) = (Cpu::new(), Control::new());
    control.cancel_after(PATIENCE).unwrap();
    std::thread::scope(|scope| {
        for (span, side) in [("1e-16", 32), ("1e-22", 16)] {
            let scene = Scene::new(Viewport::new("0,0", span, side, side).unwrap());
            let scene = scene.with_julia("-0.75,1.1e-5").unwrap().with_iterations(400_000).unwrap();
            let renderer = Renderer::new(&cpu).with_control(&control);
            scope.spawn(move || assert!(renderer.render(&scene).is_ok()));
        }
    });
}

/// Whether drawing `region` of `scene` takes any work on a reference orbit.
fn computes_an_orbit(backend: &dyn Backend, scene: &Scene, region: Region) -> bool {
    let seen = Arc::new(AtomicBool::new(false));
    let sink = Arc::clone(&seen);
    let control = Control::new().on_progress(move |progress| {
        _ = sink.fetch_or(progress.stage == Stage::Orbit, Ordering::Relaxed)
    });
    Renderer::new(backend).with_control(&control).render_region(scene, region).unwrap();
    seen.load(Ordering::Relaxed)
}

#[test]
fn deep_tiles_of_one_block_share_their_orbit() {
    // The point i is the top left corner of this tile.
    let (cpu, column, row) = (Cpu::new(), 11_u128 << 96, 1_u128 << 98);
    let computed = [(0, 0), (1, 0), (63, 63), (64, 0)].map(|(right, down)| {
        let tile = MapTile::new(100, column + right, row + down).unwrap();
        computes_an_orbit(&cpu, &tile.scene(&Scene::default()).unwrap(), tile.region())
    });
    assert_eq!(computed, [true, false, false, true]);
}

#[test]
fn a_tile_has_the_pixels_of_its_part_of_the_whole_map() {
    let whole = Scene::new(Viewport::new((-0.75, 0.0), 4.0, 1024, 1024).unwrap());
    let (cpu, tile) = (Cpu::new(), MapTile::new(2, 1, "2").unwrap());
    let renderer = Renderer::new(&cpu);
    let drawn = renderer.render_region(&tile.scene(&Scene::default()).unwrap(), tile.region());
    assert!(
        drawn.unwrap() == renderer.render_region(&whole, Region::new(256, 512, 256, 256)).unwrap()
    );
}

#[test]
fn a_wrong_address_and_colours_that_would_leave_seams_are_refused() {
    for (level, column, cause) in [
        (1, "2", "below 2^1"),
        (3, "-1", "tile column"),
        (3, "0.5", "whole"),
        (u32::MAX, "0", "tile level"),
    ] {
        let error = MapTile::new(level, column, 0).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let histogram = mandel::Coloring::default().with_mapping(Mapping::Histogram);
    for coloring in [Look::Best.into(), Look::Relief.into(), histogram] {
        let style = Scene::default().with_coloring(coloring);
        let error = MapTile::new(0, 0, 0).unwrap().scene(&style).unwrap_err();
        assert!(error.to_string().contains("seams"), "{error}");
    }
}

/// Whether `backend` computes an orbit for each of these `users` in turn. Each has a deep view of their own.
fn orbits_for(backend: &dyn Backend, users: impl IntoIterator<Item = u32>) -> Vec<bool> {
    let turn = |user: u32| {
        let view = Viewport::new(format!("{user}e-40,1"), "1e-40", 8, 8).unwrap();
        computes_an_orbit(backend, &Scene::new(view.clone()), view.region())
    };
    users.into_iter().map(turn).collect()
}

#[test]
fn many_users_who_take_turns_keep_their_orbits() {
    let cpu = Cpu::new();
    assert_eq!(orbits_for(&cpu, 0..40), [true; 40]);
    assert_eq!(orbits_for(&cpu, 0..40), [false; 40]);
}

#[test]
fn a_full_cache_drops_the_least_recently_used_orbit_but_never_the_latest() {
    let cpu = Cpu::new().with_cache_bytes(2 << 20);
    orbits_for(&cpu, (1..40).flat_map(|user| [0, user]));
    assert_eq!(orbits_for(&cpu, [0, 39, 1]), [false, false, true]);

    let mut options = BackendOptions::default();
    options.cache_bytes = Some(0);
    let backend = BackendKind::Auto.open_with(&options).unwrap();
    assert_eq!(orbits_for(&backend, [0, 0, 1, 0]), [true, false, true, true]);
}

fn scene_of(key: &str, value: &str) -> Scene {
    let mut settings = Settings::new();
    settings.set(key, value).unwrap();
    settings.apply(Scene::default()).unwrap().into_scene()
}

#[test]
fn a_request_past_a_limit_is_refused_with_its_cause() {
    let limits = RequestLimits::default();
    let long = format!("0.{},0", "3".repeat(12_001));
    for (key, value, cause) in [
        ("span", "1e-999999", "exponent in span"),
        ("zoom", "10^999999", "exponent in zoom"),
        ("center", "1 + 1e999999i", "exponent in center"),
        ("center", &long, "digits in center"),
    ] {
        let error = limits.check_value(key, value).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    for (key, value, cause) in [
        ("span", "1e-999999", "anchor bits"),
        ("supersample", "5", "number of samples"),
        ("iterations", "5000001", "iterations"),
    ] {
        let scene = scene_of(key, value);
        let error = limits.admit(&scene, scene.viewport().region()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(limits.check_tile_level(12_000).is_ok() && limits.check_tile_level(12_001).is_err());
}

#[test]
fn a_request_within_the_limits_changes_only_in_how_far_an_automatic_limit_looks() {
    for (key, value, admitted) in [
        ("span", "1e-12000", "1e-12000"),
        ("iterations", "5e6", "5e6"),
        ("iterations", "auto", "auto:5000000"),
        ("iterations", "best:2000", "best:2000"),
    ] {
        let (limits, scene) = (RequestLimits::default(), scene_of(key, value));
        limits.check_value(key, value).unwrap();
        assert_eq!(
            limits.admit(&scene, scene.viewport().region()).unwrap(),
            scene_of(key, admitted)
        );
    }
}

#[test]
fn a_time_out_stops_pixels_an_orbit_and_the_search_for_a_limit_at_any_depth() {
    let shallow = endless().with_viewport(Viewport::new((0.0, 0.0), 0.1, 256, 256).unwrap());
    let deepest = Scene::automatic(Viewport::new("-0.7,0.1", "1e-999999", 64, 64).unwrap());
    for scene in [shallow, endless(), deepest] {
        let (cpu, control) = (Cpu::new().with_shortcuts(false), Control::new());
        control.cancel_after(Duration::from_millis(100)).unwrap();
        let result =
            within_patience(move || Renderer::new(&cpu).with_control(&control).render(&scene));
        assert!(matches!(result, Err(Error::Cancelled)));
    }
    let control = Control::new();
    control.cancel_after(Duration::MAX).unwrap();
    assert!(mandel::render_with_control(&scene_of("size", "64x64"), &control).is_ok());
}
