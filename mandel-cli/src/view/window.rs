//! The window and its events.

use std::error::Error;
use std::num::NonZeroU32;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use mandel::{Backend, BackendKind, BackendOptions, Canvas, Explorer, Finder, Scene};
use softbuffer::{Context, Surface};
use winit::application::ApplicationHandler;
use winit::dpi::{PhysicalPosition, PhysicalSize};
use winit::event::{MouseButton, MouseScrollDelta, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use super::controls::{Controls, HELP};
use super::overlay::Overlay;
use super::preview::Preview;
use super::screenshot::Screenshot;
use super::tasks::{Report, Tasks};
use crate::engine;
use crate::failure::{Failure, Outcome};
use crate::terminal::duration;

/// The zoom of one notch of the wheel, and the pixels of a touchpad that count as a notch.
const WHEEL_ZOOM: f64 = 1.25;
const NOTCH_PIXELS: f64 = 40.0;
/// A zoom plays at no more than 60 frames a second.
const FRAME_TIME: Duration = Duration::from_micros(16_667);
/// A coarse frame waits this long for the full one, since showing it would hold that up.
const COARSE_DELAY: Duration = Duration::from_millis(40);
/// Digits of the centre in the status; a screenshot has them all.
const MAX_DIGITS: usize = 40;
/// The size of the screen that is assumed if the system does not report one.
const UNKNOWN_SCREEN: PhysicalSize<u32> = PhysicalSize::new(3840, 2160);

const SEARCHING: &str = "looking for a minibrot...";

type Screen = Surface<Rc<Window>, Rc<Window>>;

/// What was last asked for, and when.
struct Asked {
    scene: Scene,
    backend: BackendKind,
    time: Instant,
}

struct App {
    controls: Controls,
    explorer: Explorer,
    backend: Arc<dyn Backend>,
    tasks: Tasks,
    screen: Option<Screen>,
    asked: Asked,
    /// The scene of the newest frame, coarse or full, unless a later scene has failed.
    on_screen: Option<Scene>,
    /// How the last frame was computed, and the last message.
    how: String,
    message: String,
    shows_status: bool,
    shows_help: bool,
    pointer: PhysicalPosition<f64>,
    is_pointing: bool,
    is_dragging: bool,
    preview: Preview,
    failure: Option<Box<dyn Error>>,
}

pub(super) fn run(
    events: EventLoop<Report>,
    controls: Controls,
    backend: Arc<dyn Backend>,
    options: BackendOptions,
) -> Outcome {
    let scene = controls.scene().clone();
    let kind = controls.backend();
    let window = events.create_proxy();
    let wake = move || _ = window.send_event(Report::Drawn);
    let mut app = App {
        controls,
        explorer: Explorer::new(
            Arc::clone(&backend),
            engine::in_supported_precision(&scene, &backend),
            wake,
        )?,
        tasks: Tasks::new(kind, Arc::clone(&backend), options, events.create_proxy()),
        backend,
        screen: None,
        asked: Asked { scene, backend: kind, time: Instant::now() },
        on_screen: None,
        how: String::new(),
        message: "h for help".to_owned(),
        shows_status: true,
        shows_help: false,
        pointer: PhysicalPosition::default(),
        is_pointing: false,
        is_dragging: false,
        preview: Preview::default(),
        failure: None,
    };
    let failure = events.run_app(&mut app).err().map(Into::into).or(app.failure);
    drop((app.screen, app.explorer));
    app.tasks.finish();
    failure.map_or(Ok(()), |error| Err(Failure::other(format!("the window failed: {error}"))))
}

impl App {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<(), Box<dyn Error>> {
        let view = self.controls.scene().viewport();
        let (width, height) = (f64::from(view.width()), f64::from(view.height()));
        let room =
            events.primary_monitor().map(|monitor| monitor.size()).filter(|room| room.width > 0);
        let room = room.unwrap_or(UNKNOWN_SCREEN);
        let shrink = (f64::from(room.width) / width).min(f64::from(room.height) / height).min(1.0);
        let size =
            PhysicalSize::new(((width * shrink) as u32).max(1), ((height * shrink) as u32).max(1));
        self.controls.resize(size.width, size.height, true)?;
        let window = Rc::new(events.create_window(
            Window::default_attributes().with_title("mandel").with_inner_size(size),
        )?);
        self.screen = Some(Surface::new(&Context::new(Rc::clone(&window))?, window)?);
        Ok(())
    }

    fn status(&self) -> String {
        let view = self.controls.scene().viewport();
        let digits = ((6.0 - view.span().log10()).max(4.0) as usize).min(MAX_DIGITS);
        let busy = if self.explorer.is_busy() { "  computing..." } else { "" };
        format!(
            "centre {:.digits$}  span {:.4}\n{}\n{}{busy}\n{}",
            view.center(),
            view.span(),
            self.controls.summary(),
            self.how,
            self.message
        )
    }

    fn redraw(&mut self) -> Result<(), Box<dyn Error>> {
        let (status, view) = (self.status(), self.controls.scene().viewport());
        let Some(screen) = &mut self.screen else { return Ok(()) };
        screen.window().set_title(&format!("mandel: {}", status.trim_end().replace('\n', " | ")));
        screen.resize(NonZeroU32::try_from(view.width())?, NonZeroU32::try_from(view.height())?)?;
        let mut pixels = screen.buffer_mut()?;
        self.explorer.draw(&mut Canvas::xrgb(
            &mut pixels,
            view.width(),
            view.height(),
            view.width() as usize,
        )?);
        let mut overlay = Overlay { pixels: &mut pixels, view };
        let julia = self.controls.julia_at(self.pointer.x, self.pointer.y);
        if let Some(julia) = julia.filter(|_| self.shows_status && self.is_pointing) {
            overlay.inset(self.preview.of(julia)?);
        }
        let parts = [(self.shows_status, status.as_str()), (self.shows_help, HELP)];
        overlay.write(&parts.map(|(shown, text)| if shown { text } else { "" }).join("\n"));
        Ok(pixels.present()?)
    }

    fn press(&mut self, events: &ActiveEventLoop, key: &Key) -> mandel::Result<()> {
        let key = match key {
            Key::Character(text) => text.chars().next().unwrap_or_default(),
            Key::Named(NamedKey::ArrowUp) => 'w',
            Key::Named(NamedKey::ArrowLeft) => 'a',
            Key::Named(NamedKey::ArrowDown) => 's',
            Key::Named(NamedKey::ArrowRight) => 'd',
            Key::Named(NamedKey::F1) => 'h',
            Key::Named(NamedKey::Escape) => 'x',
            _ => return Ok(()),
        };
        self.message.clear();
        match if key == 'P' { key } else { key.to_ascii_lowercase() } {
            'x' => events.exit(),
            'h' | '?' => self.shows_help ^= true,
            'j' => self.controls.switch_julia(self.pointer.x, self.pointer.y)?,
            'f' => {
                let finder = Finder::new(self.controls.scene().params().formula())?;
                let view = self.controls.scene().viewport().clone();
                let middle = (f64::from(view.width()) / 2.0, f64::from(view.height()) / 2.0);
                let (x, y) = if self.is_pointing { self.pointer.into() } else { middle };
                self.tasks.find(finder, view, x, y);
                self.message = SEARCHING.to_owned();
            }
            't' => self.shows_status ^= true,
            'c' => self.take_screenshot(),
            key => self.controls.press(key)?,
        }
        Ok(())
    }

    fn take_screenshot(&mut self) {
        let mut asked = engine::in_supported_precision(self.controls.scene(), &self.backend);
        if self.controls.playing().is_some() {
            // The frames of a zoom have fits of their own, and not that of its target.
            asked = asked.clone().with_coloring(asked.coloring().clone().without_fit());
        }
        let is_finished = !self.explorer.is_busy() && self.asked.scene == *self.controls.scene();
        let on_screen = self.on_screen.clone();
        self.tasks.save(Screenshot { asked, on_screen, is_finished }, Arc::clone(&self.backend));
    }

    /// Acts on an event. Returns whether the window may have to be drawn again.
    fn handle(&mut self, events: &ActiveEventLoop, event: WindowEvent) -> mandel::Result<bool> {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::Resized(PhysicalSize { width, height }) if width > 0 && height > 0 => {
                let view = self.controls.scene().viewport();
                if (width, height) != (view.width(), view.height()) {
                    self.controls.resize(width, height, false)?;
                }
            }
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() =>
            {
                self.press(events, &event.logical_key)?;
            }
            WindowEvent::MouseInput { state, button: MouseButton::Left, .. } => {
                self.is_dragging = state.is_pressed()
            }
            WindowEvent::CursorMoved { position, .. } => {
                // The position is rounded to whole pixels, so that the samples of the last frame
                // can be used again.
                let to = PhysicalPosition::new(position.x.round(), position.y.round());
                let from = std::mem::replace(&mut self.pointer, to);
                self.is_pointing = true;
                if !self.is_dragging {
                    return Ok(self.shows_status);
                }
                self.controls.navigate(|view| view.panned(from.x - to.x, from.y - to.y))?;
            }
            WindowEvent::CursorLeft { .. } => self.is_pointing = false,
            WindowEvent::MouseWheel { delta, .. } => {
                let notches = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => lines.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
                };
                let PhysicalPosition { x, y } = self.pointer;
                self.controls.navigate(|view| view.zoomed_in_at(x, y, WHEEL_ZOOM.powf(notches)))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes in what the explorer has drawn. Returns whether it is to be shown at once.
    fn poll(&mut self, events: &ActiveEventLoop) -> mandel::Result<bool> {
        let polled = self.explorer.poll().inspect_err(|_| self.on_screen = None);
        let Some(frame) = polled? else { return Ok(false) };
        self.on_screen = Some(frame.scene().clone());
        if frame.is_coarse() {
            events.set_control_flow(ControlFlow::WaitUntil(self.asked.time + COARSE_DELAY));
            return Ok(false);
        }
        let scene = frame.scene();
        let coarseness = if scene.is_resolved_by(scene.precision()) { "" } else { " (too coarse)" };
        let (backend, time) = (self.backend.describe(), duration(frame.time()));
        self.how = format!("{backend}, {}{coarseness}: {time}", scene.precision());
        let params = scene.params().with_precision(self.controls.scene().params().precision());
        self.controls.set_shown(scene.clone().with_params(params));
        if !self.explorer.is_busy() {
            let next = self.controls.playing().map(|_| self.asked.time + FRAME_TIME);
            events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        }
        Ok(true)
    }

    /// Asks the explorer for the scene of the controls.
    fn order(&mut self) -> mandel::Result<bool> {
        let scene = self.controls.scene();
        (self.asked.scene, self.asked.time) = (scene.clone(), Instant::now());
        match self
            .controls
            .playing()
            .filter(|_| engine::in_supported_precision(scene, &self.backend) == *scene)
        {
            Some((zoom, frame)) => self.explorer.set_zoom_frame(zoom, *frame)?,
            None => self.explorer.set_scene(engine::in_supported_precision(scene, &self.backend)),
        }
        Ok(true)
    }

    /// Shows the outcome of something that the user did.
    fn conclude(&mut self, outcome: mandel::Result<bool>) {
        let changed = outcome.map_err(|error| self.message = error.to_string()).unwrap_or(true);
        self.screen.iter().filter(|_| changed).for_each(|screen| screen.window().request_redraw());
    }

    fn stop_if_failed(&mut self, events: &ActiveEventLoop, outcome: Result<(), Box<dyn Error>>) {
        if let Err(error) = outcome {
            self.failure = Some(error);
            events.exit();
        }
    }
}

impl ApplicationHandler<Report> for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let outcome = self.open(events);
        self.stop_if_failed(events, outcome);
    }

    fn new_events(&mut self, events: &ActiveEventLoop, cause: StartCause) {
        if matches!(cause, StartCause::ResumeTimeReached { .. }) {
            events.set_control_flow(ControlFlow::Wait);
            let outcome = if self.explorer.is_busy() { Ok(()) } else { self.controls.advance() };
            self.conclude(outcome.map(|()| true));
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if event == WindowEvent::RedrawRequested {
            let outcome = self.redraw();
            return self.stop_if_failed(events, outcome);
        }
        let outcome = self.handle(events, event);
        self.conclude(outcome);
    }

    fn user_event(&mut self, events: &ActiveEventLoop, report: Report) {
        let outcome = match report {
            Report::Drawn => self.poll(events),
            Report::Opened(kind, backend) => {
                self.tasks.opened.insert(kind, Arc::clone(&backend));
                if kind == self.controls.backend() {
                    self.explorer.set_backend(Arc::clone(&backend));
                    self.backend = backend;
                }
                self.order()
            }
            Report::Found(minibrot) => {
                self.message = format!("period {}, size {:.3}", minibrot.period(), minibrot.size());
                self.controls.go_to_minibrot(&minibrot).map(|()| true)
            }
            Report::Message(message) => {
                self.message = message;
                Ok(true)
            }
        };
        self.conclude(outcome);
    }

    /// All waiting events have been seen, so one frame is ordered for the lot.
    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        if self.asked.backend != self.controls.backend() {
            self.asked.backend = self.controls.backend();
            self.tasks.open(self.asked.backend);
        }
        if self.asked.scene.viewport() != self.controls.scene().viewport() {
            self.tasks.stop_finding();
            if self.message == SEARCHING {
                self.message.clear();
            }
        }
        if self.asked.scene != *self.controls.scene() {
            let outcome = self.order();
            self.conclude(outcome);
        }
    }
}
