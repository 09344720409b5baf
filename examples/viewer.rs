//! The library in a window of your own: `w` `a` `s` `d` move, `e` and `q` zoom, `x` exits. It takes
//! the arguments of `cuda_benchmark`, and uses CUDA if it can. For one that never blocks, see
//! `mandel view`.

#[path = "support/arguments.rs"]
mod arguments;

use std::error::Error;
use std::rc::Rc;
use std::time::Instant;

use mandel::{Backend, BackendKind, Renderer, Scene};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

struct Viewer {
    backend: Box<dyn Backend>,
    scene: Scene,
    surface: Option<softbuffer::Surface<Rc<Window>, Rc<Window>>>,
    outcome: Result<(), Box<dyn Error>>,
}

impl Viewer {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<(), Box<dyn Error>> {
        let side = self.scene.viewport().width();
        let attributes =
            Window::default_attributes().with_inner_size(PhysicalSize::new(side, side));
        let window = Rc::new(events.create_window(attributes.with_resizable(false))?);
        let surface =
            softbuffer::Surface::new(&softbuffer::Context::new(Rc::clone(&window))?, window)?;
        Ok(self.surface.insert(surface).resize(side.try_into()?, side.try_into()?)?)
    }

    fn draw(&mut self) -> Result<(), Box<dyn Error>> {
        let (surface, start) = (self.surface.as_mut().ok_or("no window")?, Instant::now());
        let image = Renderer::new(&self.backend).render(&self.scene)?;
        surface.window().set_title(&format!(
            "{}: {:.1?}",
            self.backend.describe(),
            start.elapsed()
        ));
        let mut buffer = surface.buffer_mut()?;
        for (pixel, &[r, g, b]) in buffer.iter_mut().zip(image.pixels()) {
            *pixel = u32::from_be_bytes([0, r, g, b]);
        }
        Ok(buffer.present()?)
    }

    fn press(&mut self, key: &str) -> Result<(), Box<dyn Error>> {
        let (view, step) = (self.scene.viewport(), f64::from(self.scene.viewport().width() / 8));
        let view = match key {
            "w" => view.panned(0.0, -step),
            "a" => view.panned(-step, 0.0),
            "s" => view.panned(0.0, step),
            "d" => view.panned(step, 0.0),
            "e" => view.zoomed_in(1.5),
            "q" => view.zoomed_out(1.5),
            _ => return Ok(()),
        };
        self.scene = self.scene.clone().with_viewport(view?);
        self.draw()
    }
}

impl ApplicationHandler for Viewer {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.outcome = self.open(events).inspect_err(|_| events.exit());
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
        let mut viewer = Viewer { backend, scene, surface: None, outcome: Ok(()) };
        EventLoop::new()
            .map_err(|_| "there is no display to open a window on")?
            .run_app(&mut viewer)?;
        viewer.outcome
    })
}
