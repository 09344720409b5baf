//! The thread that draws an explorer's frames.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Instant;

use super::frame::Frame;
use super::kept::Kept;
use crate::{Backend, Control, Error, Renderer, Result, Scene, Zoom};

/// A coarse frame has a pixel for so many on each side.
const COARSE: u32 = 6;

pub(super) struct Order {
    pub(super) number: u64,
    pub(super) scene: Scene,
    /// The zoom and the frame that the scene is, if any.
    pub(super) zoom: Option<(Zoom, u32)>,
    pub(super) backend: Arc<dyn Backend>,
}

/// The newest of each kind, with the number of its order. A coarse frame is newer than the full one.
#[derive(Default)]
pub(super) struct News {
    pub(super) coarse: Option<Frame>,
    pub(super) full: Option<(u64, Frame)>,
    pub(super) failure: Option<(u64, Error)>,
}

fn lock(news: &Mutex<News>) -> MutexGuard<'_, News> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}

type Orders = Sender<(Order, Control)>;

pub(super) struct Worker {
    /// `None` once it is dropped.
    thread: Option<(Orders, JoinHandle<()>)>,
    /// That of the last order.
    control: Control,
    news: Arc<Mutex<News>>,
}

impl Worker {
    pub(super) fn start(wake: impl Fn() + Send + 'static) -> Result<Self> {
        let ((orders, inbox), news) =
            (channel::<(Order, Control)>(), Arc::<Mutex<News>>::default());
        let outbox = Arc::clone(&news);
        let work = move || {
            let mut kept = Kept::default();
            for (order, control) in inbox {
                let show_coarse = |frame: Frame| {
                    lock(&outbox).coarse = Some(frame);
                    wake();
                };
                match draw(&order, &control, &mut kept, show_coarse) {
                    Ok(frame) => {
                        *lock(&outbox) =
                            News { full: Some((order.number, frame)), ..News::default() }
                    }
                    Err(_) if control.is_cancelled() => continue,
                    Err(error) => lock(&outbox).failure = Some((order.number, error)),
                }
                wake();
            }
        };
        let thread = std::thread::Builder::new().name("mandel explorer".to_owned()).spawn(work);
        let thread = thread.map_err(|cause| Error::io("start the explorer's thread", cause))?;
        Ok(Self { thread: Some((orders, thread)), control: Control::new(), news })
    }

    /// Cancels the order before.
    pub(super) fn order(&mut self, order: Order) {
        std::mem::take(&mut self.control).cancel();
        let number = order.number;
        if self
            .thread
            .as_ref()
            .is_some_and(|thread| thread.0.send((order, self.control.clone())).is_err())
        {
            let error = Error::device("explorer's", "it panicked, and no more frames will come");
            lock(&self.news).failure = Some((number, error));
        }
    }

    pub(super) fn news(&self) -> News {
        std::mem::take(&mut lock(&self.news))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.control.cancel();
        if let Some((orders, thread)) = self.thread.take() {
            drop(orders);
            // A panic there has been printed, and must not become a second one here.
            let _ = thread.join();
        }
    }
}

fn draw(
    order: &Order,
    control: &Control,
    kept: &mut Kept,
    show_coarse: impl Fn(Frame),
) -> Result<Frame> {
    control.check()?;
    let (start, view) = (Instant::now(), order.scene.viewport());
    let renderer = Renderer::new(&*order.backend).with_control(control);
    renderer.check(&order.scene, view.region())?;
    kept.use_backend(&order.backend);
    let mut scene = match &order.zoom {
        Some((zoom, index)) => zoom.settled_frame(*index, &renderer)?,
        None => renderer.settle(&order.scene)?,
    };
    if order.scene.has_auto_iterations() {
        scene = kept.with_same_limit(scene);
    }
    if kept.shift_to(&scene).is_none() {
        let view =
            view.resized(view.width().div_ceil(COARSE), view.height().div_ceil(COARSE) + 1)?;
        let scene = scene.clone().with_viewport(view).with_supersample(1)?;
        let image = renderer.render(&scene)?;
        show_coarse(Frame { scene, image, is_coarse: true, time: start.elapsed() });
    }
    let image = match kept.update(&*order.backend, &scene, control)? {
        Some(field) => renderer.paint(&scene, field)?,
        None => renderer.render(&scene)?,
    };
    Ok(Frame { scene, image, is_coarse: false, time: start.elapsed() })
}
