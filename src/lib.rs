//! The Mandelbrot set: fast, bit-exact across CPU and GPU back ends, at any depth.
//!
//! ```no_run
//! # #[cfg(feature = "io")] {
//! let view = mandel::Viewport::new((-0.7435, 0.1315), 0.002, 1920, 1080)?;
//! mandel::save(&mandel::Scene::automatic(view), "seahorse.png")?;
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
//! | pixels in your own buffer | a [`Scene`] | [`Renderer::render_to`] and a [`Canvas`] |
//! | the tiles of a web map | an address z/x/y | a [`MapTile`], and [`RequestLimits`] for what strangers ask |
//! | frames for a window or a web page | pans and zooms | an [`Explorer`] |
//! | the frames of a film | a [`Zoom`] | [`Strips`], and `io::Video` for the file |
//! | the next minibrot | a [`Viewport`] | [`Minibrot::find`], or a [`Finder`] for a higher power |
//! | the fate of one point | its coordinates | [`escape`] |
//!
//! `docs/guide.md` in the repository goes through these task by task.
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
//! | `exr` | writing OpenEXR, with the raw channels of Fraktaler 3 and Kalles Fraktaler |
//! | `conformance` | the module `conformance`, to test a back end of your own |
//! | `serde` | `Serialize` and `Deserialize` for a [`Scene`], a [`Viewport`] and a [`Coloring`] |
//! | `image` | conversion of an [`Image`] to the `image` crate's buffers |
#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod auto;
mod devices;
mod kind;
mod open;
mod options;
mod shorthand;

#[cfg(feature = "conformance")]
pub use mandel_core::conformance;
#[doc(inline)]
pub use mandel_core::{
    Agreement, Anchor, Backend, Batch, BorderTracing, Canvas, Channel, Coloring, Complex, Control,
    Cycle, Decimal, Description, DeviceChoice, DeviceKind, Distance, Error, Escape, Explorer,
    Field, Fit, Float, Formula, Frame, Gradient, Grid, Image, InteriorStyle, Interpolation, Job,
    KallesMethod, Look, MapTile, Mapping, Need, Palette, Params, Pattern, Point, Precision,
    Progress, Region, Renderer, RequestLimits, Result, Rgb, Sample, Samples, Scene, Shading, Slope,
    SlopeSource, Stage, Stop, Strips, Tail, Team, Trap, Viewport, Zoom, limits, reference,
    shortcuts,
};
#[doc(inline)]
pub use mandel_cpu::{Cpu, Schedule, Simd};
#[cfg(feature = "cuda")]
#[doc(inline)]
pub use mandel_cuda::Cuda;
#[doc(inline)]
pub use mandel_deep::{Finder, Minibrot};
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
#[cfg(feature = "io")]
pub use crate::shorthand::save;
pub use crate::shorthand::{escape, render, render_with_control};

#[cfg(all(doctest, feature = "io"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "io", feature = "serde"))]
#[doc = include_str!("../docs/guide.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("../docs/interior.md")]
struct InteriorPage;
