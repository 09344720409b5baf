//! The library in a window of your own: `w` `a` `s` `d` move, `e` and `q` zoom, `x` exits. It takes
//! the arguments of `cuda_benchmark`, and uses CUDA if it can.

#[path = "support/arguments.rs"]
mod arguments;

use std::error::Error;
use std::rc::Rc;

use mandel::{BackendKind, Canvas, Explorer};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

struct Viewer {
    explorer: Explorer,
    side: u32,
    surface: Option<softbuffer::Surface<Rc<Window>, Rc<Window>>>,
    outcome: Result<(), Box<dyn Error>>,
}

impl Viewer {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<(), Box<dyn Error>> {
        let side = self.side;
        let attributes =
            Window::default_attributes().with_inner_size(PhysicalSize::new(side, side));
        let window = Rc::new(events.create_window(attributes.with_resizable(false))?);
        let surface =
            softbuffer::Surface::new(&softbuffer::Context::new(Rc::clone(&window))?, window)?;
        Ok(self.surface.insert(surface).resize(side.try_into()?, side.try_into()?)?)
    }

    fn draw(&mut self) -> Result<(), Box<dyn Error>> {
        let surface = self.surface.as_mut().ok_or("no window")?;
        if let Some(frame) = self.explorer.poll()? {
            surface.window().set_title(&format!("{:.1?}", frame.time()));
        }
        let mut buffer = surface.buffer_mut()?;
        self.explorer.draw(&mut Canvas::xrgb(
            &mut buffer,
            self.side,
            self.side,
            self.side as usize,
        )?);
        Ok(buffer.present()?)
    }

    fn press(&mut self, key: &str) -> Result<(), Box<dyn Error>> {
        let (step, middle) = (f64::from(self.side) / 8.0, f64::from(self.side) / 2.0);
        match key {
            "w" => self.explorer.pan(0.0, -step)?,
            "a" => self.explorer.pan(-step, 0.0)?,
            "s" => self.explorer.pan(0.0, step)?,
            "d" => self.explorer.pan(step, 0.0)?,
            "e" => self.explorer.zoom_at(middle, middle, 1.5)?,
            "q" => self.explorer.zoom_at(middle, middle, 1.0 / 1.5)?,
            _ => return Ok(()),
        }
        self.draw()
    }
}

impl ApplicationHandler for Viewer {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.outcome = self.open(events).inspect_err(|_| events.exit());
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.surface.iter().for_each(|surface| surface.window().request_redraw());
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = match event {
            WindowEvent::RedrawRequested => self.draw(),
            WindowEvent::CloseRequested => return events.exit(),
            WindowEvent::KeyboardInput { event, .. } => match event.text.as_deref() {
                Some("x") => return events.exit(),
                key => self.press(key.unwrap_or_default()),
            },
            _ => return,
        };
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

fn main() -> std::process::ExitCode {
    arguments::run_with(|options, scene| {
        let backend = match BackendKind::Cuda.open_with(options) {
            Err(error @ mandel::Error::Unavailable { .. }) => {
                eprintln!("{error}; using the CPU, so blocks and threads have no effect");
                BackendKind::Cpu.open()?
            }
            cuda => cuda?,
        };
        let events = EventLoop::new().map_err(|_| "there is no display to open a window on")?;
        let (window, side) = (events.create_proxy(), scene.viewport().width());
        let explorer = Explorer::new(backend, scene, move || _ = window.send_event(()))?;
        let mut viewer = Viewer { explorer, side, surface: None, outcome: Ok(()) };
        events.run_app(&mut viewer)?;
        viewer.outcome
    })
}
