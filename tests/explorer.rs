//! Live exploration.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use mandel::{
    Backend, Batch, Canvas, Coloring, Complex, Cpu, Description, Error, Escape, Explorer, Formula,
    Frame, Image, Look, Mapping, Palette, Renderer, Result, Scene, Shading, Slope, Viewport, Zoom,
};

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
            self.woken.recv_timeout(Duration::from_secs(60)).expect("no frame came");
            let frame = self.explorer.poll()?.cloned();
            if !self.explorer.is_busy() {
                return Ok((frame.unwrap(), self.computed.swap(0, Ordering::Relaxed)));
            }
        }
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
    rig.cost();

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
    let mut rig =
        Rig::new(Scene::new(Viewport::new((0, 1), 1e-30, 64, 48).unwrap()).with_formula(julia));
    assert!(matches!(rig.finish(), Err(Error::Invalid { .. })) && !rig.explorer.is_busy());
    rig.explorer.set_scene(scene().with_formula(julia));
    assert!(rig.explorer.zoom_at(0.0, 0.0, 1e30).is_err());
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
