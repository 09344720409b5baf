//! Live exploration.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use mandel::{
    Backend, Batch, Canvas, Coloring, Complex, Cpu, Description, Error, Escape, Explorer, Formula,
    Frame, Image, InteriorStyle, Look, Mapping, Palette, Pattern, Precision, Renderer, Result,
    Scene, Shading, Slope, Viewport, Zoom,
};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The CPU, counting its samples.
struct Counting(Cpu, Arc<AtomicU64>);

impl Backend for Counting {
    fn describe(&self) -> Description {
        self.0.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.1.fetch_add(out.len() as u64, Ordering::Relaxed);
        self.0.run_with_slopes(batch, out, slopes)
    }
}

struct Rig {
    explorer: Explorer,
    woken: Receiver<()>,
    computed: Arc<AtomicU64>,
}

impl Rig {
    fn new(scene: Scene) -> Self {
        let ((wake, woken), computed) = (channel(), Arc::default());
        let backend = Counting(Cpu::new().with_shortcuts(false), Arc::clone(&computed));
        Self {
            explorer: Explorer::new(backend, scene, move || _ = wake.send(())).unwrap(),
            woken,
            computed,
        }
    }

    /// The full frame, and the samples computed since the last.
    fn finish(&mut self) -> Result<(Frame, u64)> {
        loop {
            self.woken.recv_timeout(PATIENCE).expect("no frame came");
            let frame = self.explorer.poll()?.cloned();
            if !self.explorer.is_busy() {
                return Ok((frame.unwrap(), self.computed.swap(0, Ordering::Relaxed)));
            }
        }
    }

    fn frame(&mut self) -> Frame {
        self.finish().unwrap().0
    }

    /// The settled scene after a zoom about the middle.
    fn zoom(&mut self, factor: f64) -> Scene {
        self.explorer.zoom_at(32.0, 24.0, factor).unwrap();
        self.frame().scene().clone()
    }

    /// The samples that the present scene took, which has to have the pixels of a renderer.
    fn cost(&mut self) -> u64 {
        let (frame, computed) = self.finish().unwrap();
        assert_eq!(
            *frame.image(),
            Renderer::new(&Cpu::new()).render(self.explorer.scene()).unwrap()
        );
        computed
    }

    fn shown(&self) -> Image {
        let mut bytes = vec![0; 4 * 64 * 48];
        self.explorer.draw(&mut Canvas::rgba(&mut bytes, 64, 48, 4 * 64).unwrap());
        let rgb: Vec<u8> = bytes.chunks(4).flat_map(|pixel| pixel[..3].to_vec()).collect();
        Image::from_raw(&rgb, 64, 48).unwrap()
    }
}

/// The CPU, which never ends a batch that `is_long`, given the number of its samples and its limit.
struct Stalling {
    is_long: fn(u64, u64) -> bool,
    has_stalled: Sender<()>,
}

impl Stalling {
    /// An explorer on this back end, and the channel on which each stall is reported.
    fn rig(is_long: fn(u64, u64) -> bool, scene: Scene) -> (Rig, Receiver<()>) {
        let ((wake, woken), (has_stalled, stalls)) = (channel(), channel());
        let backend = Self { is_long, has_stalled };
        let explorer = Explorer::new(backend, scene, move || _ = wake.send(())).unwrap();
        (Rig { explorer, woken, computed: Arc::default() }, stalls)
    }
}

impl Backend for Stalling {
    fn describe(&self) -> Description {
        Cpu::new().describe().with_distance(false)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        if !(self.is_long)(out.len() as u64, batch.params().iterations()) {
            return Cpu::new().run(batch, out);
        }
        _ = self.has_stalled.send(());
        loop {
            batch.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// A power of two as the step, so that a panned point rounds as it did before.
fn scene() -> Scene {
    Scene::new(Viewport::new((-0.75, 0.125), 2.0, 64, 48).unwrap())
}

#[test]
fn a_pan_computes_only_the_new_strips_a_higher_limit_the_inside_and_new_colours_nothing() {
    let lit = Coloring::default().with_shading(Shading::default().with_light(0.5).unwrap());
    let mut rig = Rig::new(scene().with_coloring(lit.clone()).with_supersample(2).unwrap());
    assert!(rig.cost() > 4 * 64 * 48);
    for (right, down) in [(5_i32, 0_i32), (0, -7), (-3, 4), (9, 2), (-1, -1)] {
        rig.explorer.pan(right.into(), down.into()).unwrap();
        assert_eq!(rig.cost(), 4 * (64 * 48 - (64 - right.abs()) * (48 - down.abs())) as u64);
        rig.explorer.set_coloring(lit.clone().with_palette(Palette::hsv(right.into()).unwrap()));
        assert_eq!(rig.cost(), 0);
    }
    rig.explorer.set_scene(rig.explorer.scene().clone().with_iterations(3000).unwrap());
    assert!((1..3 * 64 * 48).contains(&rig.cost()));
}

#[test]
fn every_kind_of_scene_has_the_pixels_of_a_renderer() {
    let mut rig = Rig::new(scene());
    let deep = Viewport::new("0,1", "1e-50", 64, 48).unwrap();
    for scene in [
        scene().with_supersample(2).unwrap(),
        scene().with_supersample(2).unwrap().with_adaptive(true),
        scene().with_coloring(Coloring::default().with_mapping(Mapping::Histogram)),
        scene().with_coloring(Look::Ink.into()),
        Scene::new(deep).with_coloring(Look::Relief.into()).with_auto_iterations(),
    ] {
        rig.explorer.set_scene(scene);
        rig.cost();
    }
    rig.explorer.resize(30, 70).unwrap();
    rig.explorer.zoom_at(3.0, 4.0, 0.5).unwrap();
    let frame = rig.frame();
    assert_eq!(*frame.image(), Renderer::new(&Cpu::new()).render(frame.scene()).unwrap());

    let zoom = Zoom::new(scene().with_coloring(Look::Fitted.into()), 5.0).unwrap();
    rig.explorer.set_zoom_frame(&zoom, 7).unwrap();
    assert_eq!(
        *rig.finish().unwrap().0.scene(),
        zoom.settled_frame(7, &Renderer::new(&Cpu::new())).unwrap()
    );
}

#[test]
fn until_the_next_frame_comes_the_last_is_shown_where_it_belongs() {
    let mut rig = Rig::new(scene());
    let before = rig.finish().unwrap().0;
    assert_eq!(rig.shown(), *before.image());
    rig.explorer.pan(10.0, -5.0).unwrap();
    let moved = rig.shown();
    assert!((0..54).all(|x| (5..48).all(|y| moved.get(x, y) == before.image().get(x + 10, y - 5))));
    assert_eq!(moved.get(63, 0), Some([16; 3]));
}

/// Uncancelled, the first scene would take hours.
#[test]
fn stale_work_is_cancelled_by_a_change_and_by_a_drop() {
    let inside = Scene::new(Viewport::new((0, 0), 0.1, 900, 900).unwrap())
        .with_iterations(u32::MAX.into())
        .unwrap();
    let mut rig = Rig::new(inside.clone());
    while rig.computed.load(Ordering::Relaxed) == 0 {
        std::thread::yield_now();
    }
    rig.explorer.set_scene(scene());
    rig.cost();
    rig.explorer.set_scene(inside);
    std::thread::spawn(move || drop(rig)).join().unwrap();
}

#[test]
fn a_scene_that_cannot_be_drawn_is_an_error_and_the_next_is_drawn() {
    let julia = Formula::MANDELBROT.with_julia(Complex::new(0.0, 1.0)).unwrap();
    // This c could bring escaped orbits back within the bailout radius.
    let deep = Scene::new(Viewport::new((0, 1), 1e-30, 64, 48).unwrap());
    let mut rig = Rig::new(deep.with_julia((1_000_000, 0)).unwrap());
    assert!(matches!(rig.finish(), Err(Error::Invalid { .. })) && !rig.explorer.is_busy());
    rig.explorer.set_scene(scene().with_formula(julia));
    rig.explorer.zoom_at(0.0, 0.0, 1e30).unwrap();
    rig.cost();
}

#[test]
fn a_back_end_that_panics_is_an_error_and_the_explorer_goes_on() {
    struct Panicking;

    impl Backend for Panicking {
        fn describe(&self) -> Description {
            Cpu::new().describe()
        }

        fn run(&self, _: &Batch<'_>, _: &mut [Escape]) -> Result<()> {
            panic!("as this test expects")
        }
    }

    let mut rig = Rig::new(Scene::new(Viewport::default().resized(16, 12).unwrap()));
    rig.finish().unwrap();
    rig.explorer.set_backend(Panicking);
    assert!(rig.finish().unwrap_err().to_string().contains("panicked"));
    rig.explorer.set_backend(Cpu::new());
    rig.cost();
}

/// A view in Seahorse Valley with an automatic limit. Its step is a power of two, like that of `scene`.
fn seahorse(look: Look) -> Scene {
    let dyadic = |x: f64| (x * 2_f64.powi(45)).round() / 2_f64.powi(45);
    let center = (dyadic(-0.743_643_887_037_158_7), dyadic(0.131_825_904_205_312));
    let view = Viewport::new(center, 1.0 / 1024.0, 64, 48).unwrap();
    Scene::new(view).with_auto_iterations().with_coloring(look.into())
}

fn limit(scene: &Scene) -> u64 {
    scene.params().iterations()
}

fn own_settled(scene: &Scene) -> Scene {
    Renderer::new(&Cpu::new()).settle(scene).unwrap()
}

/// The mean difference between the channels of two pictures, in levels.
fn difference(a: &Image, b: &Image) -> f64 {
    let levels = a.as_raw().iter().zip(b.as_raw()).map(|(&a, &b)| f64::from(a.abs_diff(b)));
    levels.sum::<f64>() / a.as_raw().len() as f64
}

#[test]
fn a_first_picture_takes_bounded_work_whatever_the_limit_and_the_size() {
    let large =
        |scene: Scene| scene.clone().with_viewport(scene.viewport().resized(1920, 1080).unwrap());
    for scene in [
        large(seahorse(Look::Best)),
        large(seahorse(Look::Fitted)).with_iterations(1 << 30).unwrap(),
    ] {
        let (mut rig, stalls) =
            Stalling::rig(|samples, limit| samples * limit > 100_000_000, scene);
        for step in 0..3 {
            stalls.recv_timeout(PATIENCE).unwrap();
            let view = rig.explorer.scene().viewport().clone();
            let frame = rig.explorer.poll().unwrap().expect("no picture came before the long work");
            let shown = frame.scene().viewport();
            assert!(
                frame.is_coarse() && (shown.center(), shown.span()) == (view.center(), view.span())
            );
            match step {
                0 => rig.explorer.pan(17.0, 0.0).unwrap(),
                _ => rig.explorer.zoom_at(100.0, 100.0, 1.25).unwrap(),
            }
        }
    }
}

#[test]
fn pans_keep_the_colour_of_each_feature_and_the_limit_and_need_no_survey() {
    let mut rig = Rig::new(seahorse(Look::Relief));
    let mut before = rig.frame();
    for _ in 0..6 {
        rig.explorer.pan(3.0, 0.0).unwrap();
        let (after, computed) = rig.finish().unwrap();
        assert_eq!((computed, limit(after.scene())), (3 * 48, limit(before.scene())));
        assert!(
            (0..61)
                .all(|x| (0..48).all(|y| after.image().get(x, y) == before.image().get(x + 3, y)))
        );
        before = after;
    }
    assert_eq!(*before.image(), Renderer::new(&Cpu::new()).render(before.scene()).unwrap());
    assert_ne!(before.scene().coloring(), own_settled(rig.explorer.scene()).coloring());
}

#[test]
fn a_pan_that_needs_a_higher_limit_shows_the_old_one_first_and_then_continues_the_black_pixels() {
    let start = seahorse(Look::Classic)
        .with_viewport(seahorse(Look::Classic).viewport().with_span(2_f64.powi(-30)).unwrap());
    let low = start.clone().with_iterations(1000).unwrap();
    let panned = start.clone().with_viewport(start.viewport().panned(1.0, 0.0).unwrap());
    let mut rig = Rig::new(low.clone());
    let black =
        rig.frame().image().pixels().iter().filter(|&&pixel| pixel == [0; 3]).count() as u64;
    rig.explorer.set_scene(panned.clone());
    let (frame, computed) = rig.finish().unwrap();
    let doublings = u64::from((limit(frame.scene()) / 1000).ilog2());
    assert!(
        doublings > 0 && computed <= 48 + doublings * (black + 48),
        "{doublings} {computed} {black}"
    );
    assert_eq!(*frame.image(), Renderer::new(&Cpu::new()).render(frame.scene()).unwrap());

    // Only the raise has a limit above 1000, and here it never ends.
    let (mut rig, stalls) = Stalling::rig(|_, limit| limit > 1000, low.clone());
    rig.frame();
    rig.explorer.set_scene(panned);
    stalls.recv_timeout(PATIENCE).unwrap();
    let frame = rig.explorer.poll().unwrap().unwrap();
    assert!(frame.is_coarse() && (frame.image().width(), limit(frame.scene())) == (64, 1000));
    rig.explorer.set_scene(low);
    rig.cost();
}

#[test]
fn a_zoom_changes_the_colours_gently_and_they_still_follow_the_view() {
    let cpu = Cpu::new();
    let draw = |scene: &Scene, colors: &Scene| {
        Renderer::new(&cpu).render(&scene.clone().with_coloring(colors.coloring().clone())).unwrap()
    };
    let mut rig = Rig::new(seahorse(Look::Fitted));
    let first = rig.frame().scene().clone();
    let (mut before, mut largest, mut largest_unsteadied) = (first.clone(), 0.0_f64, 0.0_f64);
    let mut own_before = first.clone();
    for _ in 0..40 {
        let (after, own) = (rig.zoom(1.1), own_settled(rig.explorer.scene()));
        largest = largest.max(difference(&draw(&after, &before), &draw(&after, &after)));
        largest_unsteadied =
            largest_unsteadied.max(difference(&draw(&own, &own_before), &draw(&own, &own)));
        (before, own_before) = (after, own);
    }
    assert!(largest < 20.0 && largest < largest_unsteadied, "{largest} {largest_unsteadied}");
    for factor in [0.9, 1.0 / 0.9].repeat(40) {
        before = rig.zoom(factor);
    }
    let origin = |scene: &Scene| -> f64 {
        scene.coloring().fit().unwrap().to_string().split(',').next().unwrap().parse().unwrap()
    };
    let lag = |scene: &Scene| (origin(scene) - origin(&own_before)).abs();
    assert!(lag(&before) < 0.25 * lag(&first), "{} {}", lag(&before), lag(&first));
}

#[test]
fn the_best_look_and_the_limit_follow_a_dive_and_its_return_without_going_to_and_fro() {
    let start = seahorse(Look::Best);
    let mut rig = Rig::new(start.clone().with_viewport(start.viewport().with_span(2.0).unwrap()));
    let is_relief = |scene: &Scene| scene.coloring().mapping() == Mapping::Fitted;
    let mut scenes = vec![rig.frame().scene().clone()];
    // Each step goes forth, and a part of the way back.
    for factor in [[3.0, 0.9]; 21].concat() {
        scenes.push(rig.zoom(factor));
    }
    let deepest = scenes.last().unwrap().clone();
    assert!(
        is_relief(&deepest) && 4 * limit(&deepest) >= limit(&own_settled(rig.explorer.scene()))
    );
    for factor in [[1.0 / 3.0, 1.0 / 0.9]; 21].concat() {
        scenes.push(rig.zoom(factor));
    }
    assert_eq!(
        scenes.windows(2).filter(|pair| is_relief(&pair[0]) != is_relief(&pair[1])).count(),
        2
    );
    assert!(limit(scenes.last().unwrap()) <= 2000 && limit(&deepest) > 2000);
}

#[test]
fn the_best_precision_stays_under_a_pan_and_returns_to_f64_only_on_the_way_out() {
    let cpu = Cpu::new();
    let scene =
        Scene::new(Viewport::new("0,1", 1e-6, 64, 48).unwrap()).with_precision(Precision::Best);
    let previous = scene.clone().with_precision(Precision::Deep);
    let after = |view: Result<Viewport>| {
        Renderer::new(&cpu)
            .settle_after(&scene.clone().with_viewport(view.unwrap()), &previous)
            .unwrap()
            .precision()
    };
    let view = scene.viewport();
    assert_eq!(
        [view.panned(5.0, 0.0), view.zoomed_in(2.0), view.zoomed_out(2.0)].map(after),
        [Precision::Deep, Precision::Deep, Precision::F64]
    );
}

#[test]
fn a_jump_and_a_choice_that_is_left_open_again_are_settled_afresh() {
    let start = seahorse(Look::Relief);
    let moved = |view: Result<Viewport>| start.clone().with_viewport(view.unwrap());
    let odd_fit = start.coloring().clone().with_fit("1,2,3".parse().unwrap());
    let mut rig = Rig::new(scene());
    for scene in [
        start.clone(),
        moved(start.viewport().zoomed_in(1000.0)),
        start.clone().with_coloring(odd_fit).with_iterations(77_777).unwrap(),
        start.clone(),
        moved(start.viewport().panned(0.0, 200.0)),
    ] {
        rig.explorer.set_scene(scene.clone());
        assert_eq!(*rig.frame().scene(), own_settled(&scene));
    }
}

#[test]
fn a_view_that_is_all_black_leaves_neither_its_fit_nor_its_limit_to_the_next() {
    let open = seahorse(Look::Fitted);
    let open = open.clone().with_viewport(open.viewport().with_span(1e-12).unwrap());
    let mut rig = Rig::new(open.clone().with_iterations(1000).unwrap());
    assert!(rig.frame().image().pixels().iter().all(|&pixel| pixel == [0; 3]));
    let panned = open.clone().with_viewport(open.viewport().panned(1.0, 0.0).unwrap());
    rig.explorer.set_scene(panned.clone());
    assert_eq!(*rig.frame().scene(), own_settled(&panned));
}

#[test]
fn a_zoom_replaces_a_fit_that_is_of_no_use_to_the_view() {
    let open = seahorse(Look::Fitted);
    let zoomed = open.clone().with_viewport(open.viewport().zoomed_in(1.25).unwrap());
    let after = |fit: &str| {
        let previous =
            own_settled(&open).with_coloring(Coloring::default().with_fit(fit.parse().unwrap()));
        Renderer::new(&Cpu::new()).settle_after(&zoomed, &previous).unwrap()
    };
    assert_eq!(after("1e9,1,2"), after("1e308,1e-308,1"));
}

#[test]
fn pans_by_parts_of_a_pixel_add_up() {
    let mut rig = Rig::new(scene());
    assert!(rig.explorer.pan(f64::NAN, f64::INFINITY).is_err());
    (0..100).for_each(|_| rig.explorer.pan(0.4, -0.25).unwrap());
    assert_eq!(*rig.explorer.scene().viewport(), scene().viewport().panned(40.0, -25.0).unwrap());
    rig.explorer.pan(0.0, 0.5).unwrap();
    let view = rig.explorer.scene().viewport().clone();
    rig.explorer.pan(0.0, 0.0).unwrap();
    assert_eq!(*rig.explorer.scene().viewport(), view);
}

#[test]
fn a_minimised_window_keeps_its_view_and_its_picture() {
    let mut rig = Rig::new(scene());
    let frame = rig.frame();
    for (width, height) in [(0, 0), (64, 0), (64, 48)] {
        rig.explorer.resize(width, height).unwrap();
        assert!(!rig.explorer.is_busy() && rig.shown() == *frame.image());
    }
}

#[test]
fn patterns_and_the_interior_follow_pans_and_changes_of_colour() {
    let (wake, woken) = channel();
    // The pixels have a size that is a power of two, so that a pan changes no bit of any point.
    let scene = Scene::new(Viewport::new((-0.5, 0.25), 2.0, 64, 48).unwrap());
    let explorer = Explorer::new(Cpu::new(), scene, move || _ = wake.send(())).unwrap();
    let mut rig = Rig { explorer, woken, computed: Arc::default() };
    rig.cost();
    let inside = Coloring::default().with_interior_style(InteriorStyle::Distance);
    for pattern in [None, Some(Pattern::STRIPES), Some(Pattern::TRAP), None] {
        rig.explorer.set_coloring(inside.clone().with_pattern(pattern));
        rig.cost();
        rig.explorer.pan(5.0, -3.0).unwrap();
        rig.cost();
    }
}
