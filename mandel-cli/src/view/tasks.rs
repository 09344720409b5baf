//! What takes too long for the window's thread: opening a back end, finding a minibrot, and saving a screenshot.

use std::collections::HashMap;
use std::sync::Arc;
use std::thread::JoinHandle;

use mandel::{
    Backend, BackendKind, BackendOptions, Control, Error, Finder, Minibrot, Result, Viewport,
};
use winit::event_loop::EventLoopProxy;

use super::screenshot::Screenshot;
use crate::terminal;

/// What the window hears from other threads.
pub(super) enum Report {
    /// The explorer has something to be polled.
    Drawn,
    Opened(BackendKind, Arc<dyn Backend>),
    Found(Minibrot),
    Message(String),
}

pub(super) struct Tasks {
    pub(super) opened: HashMap<BackendKind, Arc<dyn Backend>>,
    options: BackendOptions,
    window: EventLoopProxy<Report>,
    threads: Vec<JoinHandle<()>>,
    search: Control,
}

impl Tasks {
    pub(super) fn new(
        first_kind: BackendKind,
        first_backend: Arc<dyn Backend>,
        mut options: BackendOptions,
        window: EventLoopProxy<Report>,
    ) -> Self {
        // The device that was chosen belongs to the first back end.
        options.device = Default::default();
        Self {
            opened: HashMap::from([(first_kind, first_backend)]),
            options,
            window,
            threads: Vec::new(),
            search: Control::new(),
        }
    }

    fn start(&mut self, task: impl FnOnce() -> Result<Report> + Send + 'static) {
        let window = self.window.clone();
        self.threads.retain(|thread| !thread.is_finished());
        self.threads.push(std::thread::spawn(move || match task() {
            Err(Error::Cancelled) => {}
            outcome => {
                _ = window
                    .send_event(outcome.unwrap_or_else(|error| Report::Message(error.to_string())))
            }
        }));
    }

    pub(super) fn open(&mut self, kind: BackendKind) {
        let (known, options) = (self.opened.get(&kind).cloned(), self.options.clone());
        self.start(move || {
            let backend = known.map_or_else(|| kind.open_with(&options).map(Arc::from), Ok)?;
            Ok(Report::Opened(kind, backend))
        });
    }

    /// Looks for the minibrot near a position of `view`, in place of any search before.
    pub(super) fn find(&mut self, finder: Finder, view: Viewport, x: f64, y: f64) {
        self.stop_finding();
        let control = self.search.clone();
        self.start(move || finder.find_near(&view, x, y, &control).map(Report::Found));
    }

    pub(super) fn stop_finding(&mut self) {
        std::mem::take(&mut self.search).cancel();
    }

    pub(super) fn save(&mut self, screenshot: Screenshot, backend: Arc<dyn Backend>) {
        self.start(move || {
            let message =
                screenshot.save(&*backend).unwrap_or_else(|error| format!("error: {error}"));
            terminal::say(&message);
            Ok(Report::Message(message))
        });
    }

    /// Waits for the screenshots.
    pub(super) fn finish(mut self) {
        self.stop_finding();
        self.threads.into_iter().for_each(|thread| _ = thread.join());
    }
}
