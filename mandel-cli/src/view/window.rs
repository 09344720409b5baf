//! The window and its events.

use std::error::Error;
use std::num::NonZeroU32;
use std::rc::Rc;
use std::time::{Duration, Instant};

use softbuffer::{Context, Surface};
use winit::application::ApplicationHandler;
use winit::dpi::{PhysicalPosition, PhysicalSize};
use winit::event::{MouseButton, MouseScrollDelta, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use super::canvas::Canvas;
use super::explorer::{Explorer, HELP};
use super::preview::Preview;
use super::worker::{Frame, Report, Worker};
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

type Screen = Surface<Rc<Window>, Rc<Window>>;

struct App {
    explorer: Explorer,
    worker: Worker,
    screen: Option<Screen>,
    coarse: Option<Frame>,
    full: Option<Frame>,
    /// The scene and back end last asked for, and when.
    asked: Option<((mandel::Scene, mandel::BackendKind), Instant)>,
    is_busy: bool,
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

pub(super) fn run(events: EventLoop<Report>, explorer: Explorer, worker: Worker) -> Outcome {
    let mut app = App {
        explorer,
        worker,
        screen: None,
        coarse: None,
        full: None,
        asked: None,
        is_busy: false,
        how: String::new(),
        message: "h for help".to_owned(),
        shows_status: true,
        shows_help: false,
        pointer: PhysicalPosition::default(),
        is_pointing: false,
        is_dragging: false,
        preview: Preview::new().map_err(|error| Failure::other(format!("no thread: {error}")))?,
        failure: None,
    };
    let failure = events.run_app(&mut app).err().map(Into::into).or(app.failure);
    drop(app.screen);
    app.worker.finish();
    failure.map_or(Ok(()), |error| Err(Failure::other(format!("the window failed: {error}"))))
}

impl App {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<(), Box<dyn Error>> {
        let view = self.explorer.scene().viewport();
        let (width, height) = (f64::from(view.width()), f64::from(view.height()));
        let room =
            events.primary_monitor().map(|monitor| monitor.size()).filter(|room| room.width > 0);
        let room = room.unwrap_or(PhysicalSize::new(3840, 2160));
        let shrink = (f64::from(room.width) / width).min(f64::from(room.height) / height).min(1.0);
        let size =
            PhysicalSize::new(((width * shrink) as u32).max(1), ((height * shrink) as u32).max(1));
        self.explorer.resize(size.width, size.height, true)?;
        let window = Rc::new(events.create_window(
            Window::default_attributes().with_title("mandel").with_inner_size(size),
        )?);
        self.screen = Some(Surface::new(&Context::new(Rc::clone(&window))?, window)?);
        Ok(())
    }

    fn status(&self) -> String {
        let view = self.explorer.scene().viewport();
        let digits = ((6.0 - view.span().log10()).max(4.0) as usize).min(MAX_DIGITS);
        let busy = if self.is_busy { "  computing..." } else { "" };
        format!(
            "centre {:.digits$}  span {:.4}\n{}\n{}{busy}\n{}",
            view.center(),
            view.span(),
            self.explorer.summary(),
            self.how,
            self.message
        )
    }

    fn redraw(&mut self) -> Result<(), Box<dyn Error>> {
        let (status, view) = (self.status(), self.explorer.scene().viewport());
        let Some(screen) = &mut self.screen else { return Ok(()) };
        screen.window().set_title(&format!("mandel: {}", status.trim_end().replace('\n', " | ")));
        screen.resize(NonZeroU32::try_from(view.width())?, NonZeroU32::try_from(view.height())?)?;
        let mut pixels = screen.buffer_mut()?;
        let mut canvas = Canvas { pixels: &mut pixels, view };
        canvas.show(self.coarse.as_ref(), self.full.as_ref());
        let julia = self.explorer.julia_at(self.pointer.x, self.pointer.y);
        if let Some(julia) = julia.filter(|_| self.shows_status && self.is_pointing) {
            canvas.inset(self.preview.of(julia)?);
        }
        let parts = [(self.shows_status, status.as_str()), (self.shows_help, HELP)];
        canvas.write(&parts.map(|(shown, text)| if shown { text } else { "" }).join("\n"));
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
            'j' => {
                self.explorer.switch_julia(self.pointer.x, self.pointer.y)?;
                (self.coarse, self.full) = (None, None);
            }
            't' => self.shows_status ^= true,
            'c' => self.worker.save(if self.is_busy {
                self.explorer.scene()
            } else {
                self.explorer.settled()
            }),
            key => self.explorer.press(key)?,
        }
        Ok(())
    }

    /// Acts on an event. Returns whether the window may have to be drawn again.
    fn handle(&mut self, events: &ActiveEventLoop, event: WindowEvent) -> mandel::Result<bool> {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::Resized(PhysicalSize { width, height }) if width > 0 && height > 0 => {
                let view = self.explorer.scene().viewport();
                if (width, height) != (view.width(), view.height()) {
                    self.explorer.resize(width, height, false)?;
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
                // Whole pixels, so that the samples of the last frame can be used again.
                let to = PhysicalPosition::new(position.x.round(), position.y.round());
                let from = std::mem::replace(&mut self.pointer, to);
                self.is_pointing = true;
                if !self.is_dragging {
                    return Ok(self.shows_status);
                }
                self.explorer.navigate(|view| view.panned(from.x - to.x, from.y - to.y))?;
            }
            WindowEvent::CursorLeft { .. } => self.is_pointing = false,
            WindowEvent::MouseWheel { delta, .. } => {
                let notches = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => lines.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
                };
                let PhysicalPosition { x, y } = self.pointer;
                self.explorer.navigate(|view| view.zoomed_in_at(x, y, WHEEL_ZOOM.powf(notches)))?;
            }
            _ => return Ok(false),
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
            let outcome = if self.is_busy { Ok(()) } else { self.explorer.advance() };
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
        match report {
            Report::Coarse(frame) => {
                self.coarse = Some(frame);
                let since = self.asked.as_ref().map_or_else(Instant::now, |asked| asked.1);
                return events.set_control_flow(ControlFlow::WaitUntil(since + COARSE_DELAY));
            }
            Report::Full { frame, scene, settled, time, how } => {
                self.explorer.set_shown(*settled);
                (self.full, self.how) = (Some(frame), format!("{how}: {}", duration(time)));
                if let Some((_, since)) =
                    self.asked.as_ref().filter(|((asked, _), _)| *asked == *scene)
                {
                    (self.is_busy, self.coarse) = (false, None);
                    let next = self.explorer.playing().map(|_| *since + FRAME_TIME);
                    events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
                }
            }
            Report::Message(message) => (self.message, self.is_busy) = (message, false),
        }
        self.conclude(Ok(true));
    }

    /// All waiting events have been seen, so one frame is ordered for the lot.
    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        let wanted = (self.explorer.scene().clone(), self.explorer.backend());
        if self.asked.as_ref().is_none_or(|(asked, _)| *asked != wanted) {
            self.worker.draw(&wanted.0, self.explorer.playing().cloned(), wanted.1);
            (self.asked, self.is_busy) = (Some((wanted, Instant::now())), true);
            self.conclude(Ok(true));
        }
    }
}
