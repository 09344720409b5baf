//! The thread that drives the refinement of an explorer's scenes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Instant;

use super::frame::Frame;
use super::refinement::{Memory, Refinement, Request};
use super::results::Results;
use crate::sync::lock;
use crate::{Control, Error, Result};

/// A request with its serial number, and the control that cancels it.
struct Order {
    number: u64,
    request: Request,
    control: Control,
}

pub(super) struct Worker {
    /// The channel to the thread, and its handle; `None` only while the worker is dropped.
    thread: Option<(Sender<Order>, JoinHandle<()>)>,
    /// Cancels the last request.
    control: Control,
    results: Arc<Mutex<Results>>,
}

impl Worker {
    pub(super) fn start(wake: impl Fn() + Send + 'static) -> Result<Self> {
        let ((requests, inbox), results) = (channel::<Order>(), Arc::<Mutex<Results>>::default());
        let outbox = Arc::clone(&results);
        let work = move || {
            let mut memory = Memory::default();
            for Order { number, request, control } in inbox {
                let backend = Arc::clone(&request.backend);
                let show_coarse = |frame: Frame| {
                    lock(&outbox).coarse = Some(frame);
                    wake();
                };
                let work = AssertUnwindSafe(|| draw(request, &control, &mut memory, show_coarse));
                let drawn = catch_unwind(work).unwrap_or_else(|_| {
                    memory = Memory::default();
                    Err(Error::device(backend.describe().name(), "it panicked"))
                });
                match drawn {
                    Ok(frame) => lock(&outbox).set_full(number, frame),
                    Err(_) if control.is_cancelled() => continue,
                    Err(error) => lock(&outbox).failure = Some((number, error)),
                }
                wake();
            }
        };
        let thread = std::thread::Builder::new().name("mandel explorer".to_owned()).spawn(work);
        let thread = thread.map_err(|cause| Error::io("start the explorer's thread", cause))?;
        Ok(Self { thread: Some((requests, thread)), control: Control::new(), results })
    }

    /// Sends `request` to the thread, and cancels the previous one.
    pub(super) fn request(&mut self, number: u64, request: Request) {
        std::mem::take(&mut self.control).cancel();
        let order = Order { number, request, control: self.control.clone() };
        if self.thread.as_ref().is_some_and(|thread| thread.0.send(order).is_err()) {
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

/// Takes `request` through all its stages, and returns the full frame.
fn draw(
    request: Request,
    control: &Control,
    memory: &mut Memory,
    show_coarse: impl Fn(Frame),
) -> Result<Frame> {
    let backend = Arc::clone(&request.backend);
    let (start, mut refinement) = (Instant::now(), Refinement::new(request));
    loop {
        match refinement
            .step(&*backend, memory, control)?
            .map(|frame| Frame { time: start.elapsed(), ..frame })
        {
            Some(frame) if frame.is_coarse => show_coarse(frame),
            Some(frame) => return Ok(frame),
            None => {}
        }
    }
}
