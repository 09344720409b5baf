//! The thread that computes frames, and those that save screenshots.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use mandel::io::Export;
use mandel::{
    Backend, BackendKind, BackendOptions, Control, Error, Image, Renderer, Result, Scene, Viewport,
    Zoom,
};
use winit::event_loop::EventLoopProxy;

use super::samples::Kept;
use crate::{engine, terminal};

/// A coarse frame has a pixel for so many on each side.
const COARSE: u32 = 6;

pub(super) struct Frame {
    pub(super) view: Viewport,
    pub(super) image: Image,
}

/// What the window hears from other threads.
pub(super) enum Report {
    Coarse(Frame),
    /// With the scene as it was asked for and as it was settled, the time it took, and the back end
    /// and precision in words.
    Full {
        frame: Frame,
        scene: Box<Scene>,
        settled: Box<Scene>,
        time: Duration,
        how: String,
    },
    Message(String),
}

enum Order {
    Draw { scene: Scene, playing: Option<Box<(Zoom, u32)>>, kind: BackendKind, control: Control },
    Save(Scene),
}

pub(super) struct Worker {
    orders: Sender<Order>,
    control: Control,
    thread: JoinHandle<()>,
}

impl Worker {
    pub(super) fn start(
        kind: BackendKind,
        backend: Arc<dyn Backend>,
        options: BackendOptions,
        window: EventLoopProxy<Report>,
    ) -> Self {
        let (orders, inbox) = channel();
        let opened = HashMap::from([(kind, Arc::clone(&backend))]);
        let desk = Desk { backend, kind, opened, options, window, kept: Kept::default() };
        Self {
            orders,
            control: Control::new(),
            thread: std::thread::spawn(move || desk.work(&inbox)),
        }
    }

    /// Asks for a frame, and cancels the one before. `playing` is the zoom and the frame that it is, if any.
    pub(super) fn draw(&mut self, scene: &Scene, playing: Option<(Zoom, u32)>, kind: BackendKind) {
        std::mem::take(&mut self.control).cancel();
        let _ = self.orders.send(Order::Draw {
            scene: scene.clone(),
            playing: playing.map(Box::new),
            kind,
            control: self.control.clone(),
        });
    }

    pub(super) fn save(&self, scene: &Scene) {
        let _ = self.orders.send(Order::Save(scene.clone()));
    }

    /// Stops drawing, and waits for the screenshots.
    pub(super) fn finish(self) {
        self.control.cancel();
        drop(self.orders);
        let _ = self.thread.join();
    }
}

struct Desk {
    backend: Arc<dyn Backend>,
    kind: BackendKind,
    opened: HashMap<BackendKind, Arc<dyn Backend>>,
    options: BackendOptions,
    window: EventLoopProxy<Report>,
    kept: Kept,
}

impl Desk {
    fn work(mut self, inbox: &Receiver<Order>) {
        std::thread::scope(|scope| {
            for order in inbox {
                match order {
                    Order::Draw { scene, playing, kind, control } => {
                        match self.draw(&scene, playing.as_deref(), kind, &control) {
                            Ok(()) | Err(Error::Cancelled) => {}
                            Err(error) => {
                                _ = self.window.send_event(Report::Message(error.to_string()))
                            }
                        }
                    }
                    Order::Save(scene) => {
                        let (backend, window) = (Arc::clone(&self.backend), self.window.clone());
                        scope.spawn(move || {
                            let message = screenshot(&scene, &*backend)
                                .unwrap_or_else(|error| format!("error: {error}"));
                            terminal::say(&message);
                            let _ = window.send_event(Report::Message(message));
                        });
                    }
                }
            }
        });
    }

    fn switch(&mut self, kind: BackendKind) -> Result<()> {
        if kind != self.kind {
            // The device that was chosen belongs to the first back end.
            self.options.device = Default::default();
            let backend = self
                .opened
                .get(&kind)
                .cloned()
                .map_or_else(|| kind.open_with(&self.options).map(Arc::from), Ok)?;
            self.opened.insert(kind, Arc::clone(&backend));
            (self.backend, self.kind) = (backend, kind);
            self.kept.forget();
        }
        Ok(())
    }

    fn draw(
        &mut self,
        asked: &Scene,
        playing: Option<&(Zoom, u32)>,
        kind: BackendKind,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        self.switch(kind)?;
        let (backend, start) = (&*self.backend, Instant::now());
        let renderer = Renderer::new(backend).with_control(control);
        let fit = |scene: &Scene| engine::in_f32(scene, backend).unwrap_or_else(|| scene.clone());
        let (wanted, view) = (fit(asked), asked.viewport().clone());
        renderer.check(&wanted, view.region())?;
        let mut scene = match playing.filter(|_| asked.coloring().fit().is_some()) {
            Some((zoom, frame)) => fit(&zoom.settled_frame(*frame, &renderer)?),
            None => renderer.settle(&wanted)?,
        };
        if asked.has_auto_iterations() {
            scene = self.kept.with_same_limit(scene);
        }
        if self.kept.shift_to(&scene).is_none() {
            let view =
                view.resized(view.width().div_ceil(COARSE), view.height().div_ceil(COARSE) + 1)?;
            let coarse = scene.clone().with_viewport(view.clone()).with_supersample(1)?;
            let image = renderer.render(&coarse)?;
            let _ = self.window.send_event(Report::Coarse(Frame { view, image }));
        }
        self.kept.update(backend, &scene, control)?;
        let image = self.kept.render(backend, &scene, control)?;
        let coarseness = if scene.is_resolved_by(scene.precision()) { "" } else { " (too coarse)" };
        let how = format!("{}, {}{coarseness}", backend.describe(), scene.precision());
        let limit = scene.params().iterations();
        let _ = self.window.send_event(Report::Full {
            frame: Frame { view, image },
            scene: Box::new(asked.clone()),
            settled: Box::new(scene.with_params(asked.params().with_iterations(limit)?)),
            time: start.elapsed(),
            how,
        });
        Ok(())
    }
}

/// Saves the scene under the first free name.
fn screenshot(scene: &Scene, backend: &dyn Backend) -> Result<String> {
    let export =
        Export::new(engine::in_f32(scene, backend).as_ref().unwrap_or(scene)).with_replace(false);
    let mut number: u64 = 0;
    loop {
        number += 1;
        let name = format!("mandel-{number:03}.png");
        match export.save(&Renderer::new(backend), &name) {
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::AlreadyExists => {}
            saved => return saved.map(|_| format!("saved {name}")),
        }
    }
}
