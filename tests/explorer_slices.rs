//! An explorer without a thread. Its clock counts samples, so that no test depends on the machine's speed.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use mandel::reference::Reference;
use mandel::{
    Backend, Batch, BorderTracing, Coloring, Cpu, Description, Error, Escape, Explorer, Frame,
    InteriorStyle, Look, Mapping, Precision, Renderer, Result, Scene, Viewport,
};

/// The reference loop, on which each sample takes a microsecond.
struct Ticking(Arc<AtomicU64>);

impl Backend for Ticking {
    fn describe(&self) -> Description {
        Description::new("ticking", &[Precision::F64])
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.0.fetch_add(out.len() as u64, Ordering::Relaxed);
        Reference.run(batch, out)
    }
}

fn ticking(scene: Scene) -> (Explorer, impl Fn() -> u64) {
    let samples = Arc::new(AtomicU64::new(0));
    let backend = Ticking(Arc::clone(&samples));
    let count = move || samples.load(Ordering::Relaxed);
    let clock = count.clone();
    (Explorer::without_thread(backend, scene, move || Duration::from_micros(clock())), count)
}

/// An explorer whose time is up whenever it looks at the clock.
fn hurried(scene: Scene) -> Explorer {
    let looks = AtomicU64::new(0);
    let clock = move || Duration::from_micros(100 * looks.fetch_add(1, Ordering::Relaxed));
    Explorer::without_thread(Cpu::new(), scene, clock)
}

/// The full frame, and the number of slices that it took.
fn finish(explorer: &mut Explorer, slice: Duration) -> (Frame, usize) {
    for slices in 1..100_000 {
        explorer.work(slice);
        let frame = explorer.poll().unwrap().cloned();
        if !explorer.is_busy() {
            return (frame.unwrap(), slices);
        }
    }
    panic!("the work does not advance");
}

fn seahorse() -> Scene {
    Scene::new(Viewport::new((-0.7435, 0.1315), 0.002, 160, 120).unwrap())
}

#[test]
fn a_slice_is_kept_to_and_no_sample_is_computed_twice() {
    let scene = seahorse().with_auto_iterations();
    let (mut at_once, all_samples) = ticking(scene.clone());
    assert_eq!(all_samples(), 0);
    let (expected, slices) = finish(&mut at_once, Duration::MAX);
    assert_eq!(slices, 1);

    let (mut explorer, samples) = ticking(scene);
    let mut frames = Vec::new();
    while explorer.is_busy() {
        let before = samples();
        explorer.work(Duration::from_millis(2));
        assert!(samples() - before <= 2600, "{}", samples() - before);
        frames.extend(explorer.poll().unwrap().cloned());
    }
    assert!(frames[0].is_coarse());
    assert!(frames.last().unwrap().image() == expected.image());
    assert_eq!(samples(), all_samples());
    assert_eq!(frames.last().unwrap().time(), Duration::from_micros(samples()));
}

#[test]
fn the_shortest_slices_give_the_renderers_pixels() {
    let deep = Viewport::new(("0", "1"), "1e-900", 64, 48).unwrap();
    let inside = Coloring::from(Look::Silk).with_interior_style(InteriorStyle::Period);
    for scene in [
        seahorse()
            .with_coloring(Look::Relief.into())
            .with_supersample(2)
            .unwrap()
            .with_adaptive(true),
        seahorse().with_coloring(Coloring::default().with_mapping(Mapping::Histogram)),
        Scene::new(Viewport::default().resized(90, 60).unwrap()).with_coloring(inside),
        Scene::new(deep).with_auto_iterations().with_coloring(Look::Neon.into()),
    ] {
        let (frame, slices) = finish(&mut hurried(scene.clone()), Duration::ZERO);
        assert!(slices > 10, "{slices}");
        assert!(*frame.image() == Renderer::new(&Cpu::new()).render(&scene).unwrap(), "{scene:?}");
    }
}

#[test]
fn traced_blocks_are_not_cut() {
    let scene = seahorse();
    let scene = scene.clone().with_params(scene.params().with_border_tracing(BorderTracing::Bands));
    let (frame, slices) = finish(&mut hurried(scene.clone()), Duration::ZERO);
    assert!(*frame.image() == Renderer::new(&Cpu::new()).render(&scene).unwrap());
    assert!(slices < 12, "{slices}");
}

#[test]
fn a_change_gives_up_the_old_work_and_a_pan_computes_only_the_new_strip() {
    let (mut explorer, samples) = ticking(seahorse());
    explorer.work(Duration::from_millis(3));
    explorer.zoom_at(10.0, 20.0, 3.0).unwrap();
    let (frame, _) = finish(&mut explorer, Duration::from_millis(3));
    assert!(*frame.image() == Renderer::new(&Reference).render(explorer.scene()).unwrap());

    let before = samples();
    explorer.pan(10.0, 0.0).unwrap();
    finish(&mut explorer, Duration::ZERO);
    assert_eq!(samples() - before, 10 * 120);
}

#[test]
fn a_scene_that_cannot_be_drawn_fails_once() {
    let (mut explorer, _) = ticking(seahorse().with_precision(Precision::Deep));
    explorer.work(Duration::ZERO);
    assert!(matches!(explorer.poll(), Err(Error::Unsupported { .. })));
    assert!(!explorer.is_busy() && explorer.poll().unwrap().is_none());
    explorer.set_scene(seahorse());
    assert!(!finish(&mut explorer, Duration::MAX).0.is_coarse());
}
