//! The thread that draws an explorer's frames.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Instant;

use super::cache::SampleCache;
use super::frame::Frame;
use crate::sync::lock;
use crate::{Backend, Control, Error, Renderer, Result, Scene, Zoom};

/// A coarse frame's width and height are the full frame's divided by this factor.
const COARSE_FACTOR: u32 = 6;

pub(super) struct Request {
    pub(super) number: u64,
    pub(super) scene: Scene,
    /// The zoom and the frame that the scene is, if any.
    pub(super) zoom: Option<(Zoom, u32)>,
    pub(super) backend: Arc<dyn Backend>,
}

/// The newest results. The full frame and the failure come with the number of their request. A
/// coarse frame, if there is one, is newer than the full frame.
#[derive(Default)]
pub(super) struct Results {
    pub(super) coarse: Option<Frame>,
    pub(super) full: Option<(u64, Frame)>,
    pub(super) failure: Option<(u64, Error)>,
}

type Requests = Sender<(Request, Control)>;

pub(super) struct Worker {
    /// The channel to the thread, and its handle; `None` only while the worker is dropped.
    thread: Option<(Requests, JoinHandle<()>)>,
    /// Cancels the last request.
    control: Control,
    results: Arc<Mutex<Results>>,
}

impl Worker {
    pub(super) fn start(wake: impl Fn() + Send + 'static) -> Result<Self> {
        let ((requests, inbox), results) =
            (channel::<(Request, Control)>(), Arc::<Mutex<Results>>::default());
        let outbox = Arc::clone(&results);
        let work = move || {
            let mut cache = SampleCache::default();
            for (request, control) in inbox {
                let show_coarse = |frame: Frame| {
                    lock(&outbox).coarse = Some(frame);
                    wake();
                };
                let work = AssertUnwindSafe(|| draw(&request, &control, &mut cache, show_coarse));
                let drawn = catch_unwind(work).unwrap_or_else(|_| {
                    cache = SampleCache::default();
                    Err(Error::device(request.backend.describe().name(), "it panicked"))
                });
                match drawn {
                    Ok(frame) => {
                        *lock(&outbox) =
                            Results { full: Some((request.number, frame)), ..Results::default() }
                    }
                    Err(_) if control.is_cancelled() => continue,
                    Err(error) => lock(&outbox).failure = Some((request.number, error)),
                }
                wake();
            }
        };
        let thread = std::thread::Builder::new().name("mandel explorer".to_owned()).spawn(work);
        let thread = thread.map_err(|cause| Error::io("start the explorer's thread", cause))?;
        Ok(Self { thread: Some((requests, thread)), control: Control::new(), results })
    }

    /// Sends `request` to the thread, and cancels the previous one.
    pub(super) fn request(&mut self, request: Request) {
        std::mem::take(&mut self.control).cancel();
        let number = request.number;
        if self
            .thread
            .as_ref()
            .is_some_and(|thread| thread.0.send((request, self.control.clone())).is_err())
        {
            let error = Error::io(
                "wake the explorer's caller",
                std::io::Error::other("the callback panicked"),
            );
            lock(&self.results).failure = Some((number, error));
        }
    }

    pub(super) fn results(&self) -> Results {
        std::mem::take(&mut lock(&self.results))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.control.cancel();
        if let Some((requests, thread)) = self.thread.take() {
            drop(requests);
            // A panic there has been printed, and must not become a second one here.
            let _ = thread.join();
        }
    }
}

fn draw(
    request: &Request,
    control: &Control,
    cache: &mut SampleCache,
    show_coarse: impl Fn(Frame),
) -> Result<Frame> {
    control.check()?;
    let (start, view) = (Instant::now(), request.scene.viewport());
    let renderer = Renderer::new(&*request.backend).with_control(control);
    renderer.check(&request.scene, view.region())?;
    cache.use_backend(&request.backend);
    let mut scene = match &request.zoom {
        Some((zoom, index)) => zoom.settled_frame(*index, &renderer)?,
        None => renderer.settle(&request.scene)?,
    };
    if request.scene.has_auto_iterations() {
        scene = cache.with_same_limit(scene, request.scene.params().iterations());
    }
    if cache.shift_to(&scene).is_none() {
        let view = view.resized(
            view.width().div_ceil(COARSE_FACTOR),
            view.height().div_ceil(COARSE_FACTOR) + 1,
        )?;
        let scene = scene.clone().with_viewport(view).with_supersample(1)?;
        let image = renderer.render(&scene)?;
        show_coarse(Frame { scene, image, is_coarse: true, time: start.elapsed() });
    }
    let image = match cache.update(&*request.backend, &scene, control)? {
        Some(field) => renderer.paint(&scene, field)?,
        None => renderer.render(&scene)?,
    };
    Ok(Frame { scene, image, is_coarse: false, time: start.elapsed() })
}
