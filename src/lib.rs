//! The Mandelbrot set: fast, bit-exact across CPU and GPU back ends, at any depth.
//!
//! ```no_run
//! # #[cfg(feature = "io")] {
//! let view = mandel::Viewport::new((-0.7435, 0.1315), 0.002, 1920, 1080)?;
//! mandel::save(&mandel::Scene::new(view), "seahorse.png")?;
//! # }
//! # Ok::<(), mandel::Error>(())
//! ```
//!
//! Data flows one way, and you can step in anywhere:
//!
//! | to get | from | use |
//! |---|---|---|
//! | a file | a [`Scene`] | `save`, or `io::Export` |
//! | an [`Image`] | a [`Scene`] | [`render`], or a [`Renderer`] for regions, progress and a back end of your choice |
//! | a [`Field`] of counts | a [`Viewport`] or a list of points | a [`Job`] and [`Backend::compute`] |
//! | an [`Image`] | a [`Field`] | [`Coloring::paint`] |
//!
//! # Tiles, from many threads
//!
//! ```
//! use mandel::{Cpu, Renderer, Scene};
//!
//! let (cpu, scene) = (Cpu::new(), Scene::default());
//! let renderer = Renderer::new(&cpu);
//! std::thread::scope(|scope| {
//!     for tile in scene.viewport().region().tiles(800, 600) {
//!         let (renderer, scene) = (&renderer, &scene);
//!         scope.spawn(move || assert_eq!(renderer.render_region(scene, tile).unwrap().width(), 800));
//!     }
//! });
//! ```
//!
//! # A deep view, with progress and cancellation
//!
//! ```
//! use mandel::{Control, Cpu, Renderer, Scene, Viewport};
//!
//! let scene = Scene::new(Viewport::new("0,1", "1e-400", 320, 180)?).with_iterations(5000)?;
//! let control = Control::new().on_progress(|p| eprintln!("{:?} {:.0}%", p.stage, 100.0 * p.fraction()));
//! // `control.cancel()`, on a clone in any thread, ends this with `Error::Cancelled`.
//! let image = Renderer::new(&Cpu::new()).with_control(&control).render(&scene)?;
//! # Ok::<(), mandel::Error>(())
//! ```
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `io` (default) | `save` and the module `io`: image, data, scene and palette files |
//! | `opencl`, `cuda`, `wgpu` | the back ends `OpenCl`, `Cuda` and `Wgpu` |
//! | `conformance` | the module `conformance`, to test a back end of your own |
//! | `image` | conversion of an [`Image`] to the `image` crate's buffers |
#![forbid(unsafe_code)]

mod auto;
mod devices;
mod kind;
mod open;
mod options;

#[cfg(feature = "conformance")]
pub use mandel_core::conformance;
#[doc(inline)]
pub use mandel_core::{
    Agreement, Anchor, Backend, Batch, BorderTracing, Channel, Coloring, Complex, Control, Decimal,
    Description, DeviceChoice, DeviceKind, Distance, Error, Escape, Field, Fit, Float, Formula,
    Gradient, Grid, Image, Interpolation, Job, Look, Mapping, Palette, Params, Point, Precision,
    Progress, Region, Renderer, Result, Rgb, Samples, Scene, Shading, Slope, Slopes, Stage, Stop,
    Team, Viewport, Zoom, limits, reference, shortcuts,
};
#[doc(inline)]
pub use mandel_cpu::{Cpu, Schedule, Simd};
#[cfg(feature = "cuda")]
#[doc(inline)]
pub use mandel_cuda::Cuda;
#[cfg(feature = "io")]
#[doc(inline)]
pub use mandel_io as io;
#[cfg(feature = "opencl")]
#[doc(inline)]
pub use mandel_opencl::OpenCl;
#[cfg(feature = "wgpu")]
#[doc(inline)]
pub use mandel_wgpu::Wgpu;

pub use crate::auto::Auto;
pub use crate::kind::BackendKind;
pub use crate::options::BackendOptions;

/// The back end of [`render`] and `save`. It keeps its devices and orbits between calls.
static SHARED: std::sync::LazyLock<Auto> = std::sync::LazyLock::new(Auto::new);

/// It is never dropped, so no device may be left busy in case the program ends.
fn with_shared<T>(work: impl FnOnce(Renderer<'_>) -> T) -> T {
    let outcome = work(Renderer::new(&*SHARED));
    SHARED.wait();
    outcome
}

/// Draws a scene with the [`Auto`] back end.
pub fn render(scene: &Scene) -> Result<Image> {
    with_shared(|renderer| renderer.render(scene))
}

/// Draws a scene with the [`Auto`] back end and saves it in the [format](io::Format) that the
/// extension names.
#[cfg(feature = "io")]
pub fn save(scene: &Scene, path: impl AsRef<std::path::Path>) -> Result<()> {
    with_shared(|renderer| io::Export::new(scene).save(&renderer, path).map(drop))
}

#[cfg(all(doctest, feature = "io"))]
#[doc = include_str!("../README.md")]
struct Readme;
