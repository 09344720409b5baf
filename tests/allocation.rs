//! Drawing frame after frame takes no fresh memory. The test is alone in its program, which counts.
#![allow(unsafe_code, reason = "an allocator that counts")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use mandel::{Canvas, Cpu, Image, Look, Renderer, Scene, Viewport};

static LARGEST: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.fetch_max(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller keeps the contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_warm_frame_allocates_nothing_large() {
    let scene = Scene::new(Viewport::default().resized(1920, 1080).unwrap())
        .with_coloring(Look::Relief.into());
    let (cpu, region) = (Cpu::new(), scene.viewport().region());
    let (mut bytes, mut image) = (vec![0; 4 * 1920 * 1080], Image::<u8>::default());
    for is_warm in [false, true] {
        LARGEST.store(0, Ordering::Relaxed);
        let mut canvas = Canvas::bgra(&mut bytes, 1920, 1080, 4 * 1920).unwrap();
        Renderer::new(&cpu).render_to(&scene, region, &mut canvas).unwrap();
        Renderer::new(&cpu).render_into(&scene, region, &mut image).unwrap();
        assert_eq!(LARGEST.load(Ordering::Relaxed) < 1 << 20, is_warm);
    }
}
