//! The cache of deep tables keeps to its size. The test is alone in its program, which counts the memory in use.
#![allow(unsafe_code, reason = "an allocator that counts")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use mandel::{Backend, Cpu, Job, Params, Precision, Viewport};

static IN_USE: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller keeps the contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Ordering::Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_cache_keeps_to_its_size_with_every_kind_of_table() {
    // Each case has enough views to fill its cache several times.
    for (kind, center, span, megabytes, views) in [
        ("short orbits", "0,1", "1e-40", 1, 40),
        ("many bits", "0,1", "1e-3000", 4, 12),
        ("slow passages", "-0.75,5e-4", "1e-7", 2, 16),
        ("long orbits", "-0.75,1e-5", "1e-40", 16, 8),
    ] {
        let cpu = Cpu::new().with_threads(2).unwrap().with_cache_bytes(megabytes << 20);
        let params = Params::new(1_000_000).unwrap().with_precision(Precision::Deep);
        let first = Viewport::new(center, span, 16, 16).unwrap();
        for view in 0..views {
            let view = first.panned(view.into(), 0.0).unwrap().reanchored();
            cpu.compute(&Job::view(&view, params)).unwrap();
        }
        let with_cache = IN_USE.load(Ordering::Relaxed);
        drop(cpu);
        let held = with_cache - IN_USE.load(Ordering::Relaxed);
        assert!(held <= megabytes << 20, "{kind}: {held} bytes");
    }
}
