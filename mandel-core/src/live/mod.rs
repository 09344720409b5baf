//! Exploring live: an [`Explorer`] hands each new scene to its [`worker`]'s thread, or works on it in [`slices`] of its
//! caller's time. Either drives the scene's [`refinement`] from a first glimpse to the full picture, using the samples
//! in the [`cache`] where it can. Until that answers, the older [`frame`]s stand in.

mod cache;
mod frame;
mod kept_batch;
mod refinement;
mod results;
mod resumable;
mod slices;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use crate::{Backend, Canvas, Coloring, Result, Scene, Zoom};
pub use frame::Frame;
use refinement::Request;
use slices::Slices;
use worker::Worker;

/// The colour of the parts of the window that no frame covers yet.
const BACKGROUND: [u8; 3] = [0x10; 3];
/// The most frames that are drawn over one another: a full one, a coarse one, and the newest.
const MAX_FRAMES: usize = 3;

/// A view that follows its user and never makes the caller wait, for any window or game loop.
///
/// Each change cancels the work for the one before and starts new frames, on a thread of its own or
/// [in slices of your time](Self::without_thread): first a tiny one whose work is bounded, then finer ones, then the full one. A pan computes only the
/// new strip, a higher limit computes only the points inside, and a change of colours computes nothing.
///
/// What the scene leaves open, such as an [automatic limit](Scene::with_auto_iterations) or a fitted
/// look, [stays steady](crate::Renderer::settle_after): a feature keeps its colour under a pan and changes it
/// gradually under a zoom, while a jump to an unrelated view gets choices of its own.
///
/// A full frame has the pixels that a [`Renderer`](crate::Renderer) gives [its scene](Frame::scene), but for a few
/// chaotic ones after a pan, since the kept samples were rounded around the old centre.
///
/// ```
/// use mandel::{Canvas, Explorer, Scene, Viewport, reference::Reference};
///
/// let (wake, woken) = std::sync::mpsc::channel();
/// let scene = Scene::new(Viewport::default().resized(80, 60)?);
/// let mut explorer = Explorer::new(Reference, scene, move || _ = wake.send(()))?;
/// explorer.zoom_at(20.0, 30.0, 2.0)?;
///
/// let mut window = vec![0; 80 * 60];
/// while explorer.is_busy() {
///     woken.recv().unwrap();
///     explorer.poll()?;
///     explorer.draw(&mut Canvas::xrgb(&mut window, 80, 60, 80)?);
/// }
/// # Ok::<(), mandel::Error>(())
/// ```
pub struct Explorer {
    scene: Scene,
    backend: Arc<dyn Backend>,
    driver: Driver,
    /// The serial numbers of the last request and of the last one that is finished.
    asked: u64,
    answered: u64,
    /// The frames on show, from the oldest to the newest, which is also from the sharpest to the coarsest.
    frames: Vec<Frame>,
    /// The parts of a pixel, to the right and down, by which the view has yet to be panned.
    unpanned: (f64, f64),
}

/// What does the work.
enum Driver {
    Thread(Worker),
    Slices(Box<Slices>),
}

impl Explorer {
    /// Starts to draw `scene`. `wake` is called on the explorer's thread whenever there is
    /// something to [`poll`](Self::poll); it should only signal your own loop.
    ///
    /// # Errors
    ///
    /// Fails if no thread can be started, as in a browser; see [`without_thread`](Self::without_thread).
    pub fn new(
        backend: impl Backend + 'static,
        scene: Scene,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Self> {
        Ok(Self::with_driver(Arc::new(backend), scene, Driver::Thread(Worker::start(wake)?)))
    }

    /// An explorer that draws only within [`work`](Self::work), for a program that has no threads, such as one in
    /// a browser. `clock` gives the time since any fixed moment; in a browser, that is `performance.now()`.
    ///
    /// ```
    /// use std::time::{Duration, Instant};
    /// use mandel::{Cpu, Explorer, Scene, Viewport};
    ///
    /// let (scene, start) = (Scene::new(Viewport::default().resized(80, 60)?), Instant::now());
    /// let mut explorer = Explorer::without_thread(Cpu::new(), scene, move || start.elapsed());
    /// while explorer.is_busy() {
    ///     // Once for each frame of the display:
    ///     explorer.work(Duration::from_millis(8));
    ///     explorer.poll()?;
    /// }
    /// # Ok::<(), mandel::Error>(())
    /// ```
    #[doc(alias("wasm", "WebAssembly", "browser"))]
    pub fn without_thread(
        backend: impl Backend + 'static,
        scene: Scene,
        clock: impl Fn() -> Duration + Send + Sync + 'static,
    ) -> Self {
        let slices = Box::new(Slices::new(Arc::new(clock)));
        Self::with_driver(Arc::new(backend), scene, Driver::Slices(slices))
    }

    fn with_driver(backend: Arc<dyn Backend>, scene: Scene, driver: Driver) -> Self {
        let mut explorer = Self {
            scene,
            backend,
            driver,
            asked: 0,
            answered: 0,
            frames: Vec::new(),
            unpanned: (0.0, 0.0),
        };
        explorer.request(None);
        explorer
    }

    /// Draws for about `slice`, or until the full frame is ready to [`poll`](Self::poll). Every call makes progress,
    /// however short. Colouring a frame is not interrupted, so the call that does it takes that much longer.
    ///
    /// It does nothing for an explorer that has a thread of its own.
    pub fn work(&mut self, slice: Duration) {
        if let Driver::Slices(slices) = &mut self.driver {
            slices.work(slice);
        }
    }

    /// The scene that was asked for last.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Goes to any scene. The same scene again starts nothing.
    pub fn set_scene(&mut self, scene: Scene) {
        if scene != self.scene {
            self.scene = scene;
            self.request(None);
        }
    }

    /// Goes to a frame of `zoom`, with [its steady colours](Zoom::settled_frame).
    ///
    /// # Errors
    ///
    /// Fails if the zoom has no such frame.
    pub fn set_zoom_frame(&mut self, zoom: &Zoom, index: u32) -> Result<()> {
        self.scene = zoom.frame(index)?;
        self.request(Some((zoom.clone(), index)));
        Ok(())
    }

    /// Draws the scene again, and all later ones, with another back end.
    pub fn set_backend(&mut self, backend: impl Backend + 'static) {
        self.backend = Arc::new(backend);
        self.request(None);
    }

    /// Changes the colours alone.
    pub fn set_coloring(&mut self, coloring: Coloring) {
        self.set_scene(self.scene.clone().with_coloring(coloring));
    }

    /// Moves the view `right` and `down`, in pixels. The picture moves the other way.
    ///
    /// The view moves by whole pixels, so that its samples can be used again. What is left over counts towards the
    /// next pan, so pass on each motion as it comes, however small.
    ///
    /// # Errors
    ///
    /// Fails if a distance is not finite, or if the new view is past the [limits](crate::limits).
    /// The view then stays as it was.
    pub fn pan(&mut self, right: f64, down: f64) -> Result<()> {
        let (right, down) = (self.unpanned.0 + right, self.unpanned.1 + down);
        // Half a pixel that is left over has to round to 0, or the view would tremble.
        let (columns, rows) = (right.round_ties_even(), down.round_ties_even());
        self.show(self.scene.viewport().panned(columns, rows)?);
        self.unpanned = (right - columns, down - rows);
        Ok(())
    }

    /// Zooms in by `factor`, or out if that is below 1, keeping the point at this position where it is.
    ///
    /// # Errors
    ///
    /// Fails if the position is not finite, if `factor` is not finite and positive, or if the new
    /// view is past the [limits](crate::limits). The view then stays as it was.
    pub fn zoom_at(&mut self, x: f64, y: f64, factor: f64) -> Result<()> {
        self.scene.viewport().zoomed_in_at(x, y, factor).map(|view| self.show(view))
    }

    /// Follows the size of a window; a pixel keeps its size in the plane. A side of 0, as of a
    /// minimised window, leaves the view as it is.
    ///
    /// # Errors
    ///
    /// Fails if a side is above [`limits::SIDE`](crate::limits::SIDE).
    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        let view = self.scene.viewport();
        if width == 0 || height == 0 || (width, height) == (view.width(), view.height()) {
            return Ok(());
        }
        view.reframed(width, height).map(|view| self.show(view))
    }

    fn show(&mut self, view: crate::Viewport) {
        self.set_scene(self.scene.clone().with_viewport(view));
    }

    fn request(&mut self, zoom: Option<(Zoom, u32)>) {
        self.asked += 1;
        let (scene, backend) = (self.scene.clone(), Arc::clone(&self.backend));
        let request = Request { scene, zoom, backend };
        match &mut self.driver {
            Driver::Thread(worker) => worker.request(self.asked, request),
            Driver::Slices(slices) => slices.request(self.asked, request),
        }
    }

    /// Takes over what has been drawn since the last call, and returns the newest of those frames.
    ///
    /// # Errors
    ///
    /// Fails once if the present scene cannot be drawn. The explorer goes on with the next change.
    pub fn poll(&mut self) -> Result<Option<&Frame>> {
        let results = match &mut self.driver {
            Driver::Thread(worker) => worker.results(),
            Driver::Slices(slices) => std::mem::take(&mut slices.results),
        };
        let has_frame = results.full.is_some() || results.coarse.is_some();
        if let Some((number, frame)) = results.full {
            (self.answered, self.frames) = (number, vec![frame]);
        }
        results.coarse.into_iter().for_each(|frame| self.add_coarse(frame));
        if let Some((number, error)) = results.failure.filter(|failure| failure.0 == self.asked) {
            self.answered = number;
            return Err(error);
        }
        Ok(self.frames.last().filter(|_| has_frame))
    }

    /// Adds a coarse frame, and keeps the older frames that are sharper.
    fn add_coarse(&mut self, frame: Frame) {
        self.frames.retain(|old| old.log10_pixel_size() < frame.log10_pixel_size());
        self.frames.truncate(MAX_FRAMES - 1);
        self.frames.push(frame);
    }

    /// Whether the last [`poll`](Self::poll) has not yet brought the full frame of the present scene.
    pub fn is_busy(&self) -> bool {
        self.answered != self.asked
    }

    /// Shows the frames that were polled, moved and scaled to where they belong in the present view, the
    /// sharper over the other. The view is stretched to the size of `canvas`.
    pub fn draw(&self, canvas: &mut Canvas<'_>) {
        let formula = self.scene.params().formula();
        let frames =
            self.frames.iter().rev().filter(|frame| frame.scene().params().formula() == formula);
        canvas.fill(BACKGROUND);
        frames.for_each(|frame| frame.place(self.scene.viewport(), canvas));
    }
}

impl std::fmt::Debug for Explorer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Explorer").field("scene", &self.scene).finish_non_exhaustive()
    }
}
