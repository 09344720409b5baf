//! Drag to move, scroll or pinch to zoom. Run it from this folder with `cargo run --release`.

use eframe::egui::{self, Color32, ColorImage, Rect, Sense, TextureHandle, TextureOptions, Ui};
use mandel::{Auto, Canvas, Explorer, Look, Scene};

struct App {
    explorer: Explorer,
    texture: TextureHandle,
    look: Look,
    error: String,
}

impl App {
    fn picture(&mut self, ui: &mut Ui) -> mandel::Result<()> {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::drag());
        let scale = ui.pixels_per_point();
        let size = (response.rect.size() * scale).max(egui::Vec2::splat(1.0));
        let (width, height) = (size.x as u32, size.y as u32);
        self.explorer.resize(width, height)?;

        let drag = response.drag_delta() * scale;
        self.explorer.pan((-drag.x).into(), (-drag.y).into())?;
        let zoom =
            ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 200.0).exp());
        if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
            self.error.clear();
            let at = (pointer - response.rect.min) * scale;
            self.explorer.zoom_at(at.x.into(), at.y.into(), zoom.into())?;
        }

        self.explorer.poll()?;
        let size = [width as usize, height as usize];
        let mut bytes = vec![0; 4 * size[0] * size[1]];
        self.explorer.draw(&mut Canvas::rgba(&mut bytes, width, height, 4 * size[0])?);
        self.texture
            .set(ColorImage::from_rgba_premultiplied(size, &bytes), TextureOptions::NEAREST);
        let whole = Rect::from_min_max(egui::pos2(0.0, 0.0), egui::pos2(1.0, 1.0));
        painter.image(self.texture.id(), response.rect, whole, Color32::WHITE);
        Ok(())
    }
}

impl eframe::App for App {
    fn update(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        egui::TopBottomPanel::top("looks").show(context, |ui| {
            ui.horizontal(|ui| {
                for &look in Look::ALL {
                    if ui.selectable_value(&mut self.look, look, look.to_string()).changed() {
                        self.explorer.set_coloring(look.into());
                    }
                }
                ui.label(format!(
                    "span {:.3}  {}",
                    self.explorer.scene().viewport().span(),
                    self.error
                ));
            });
        });
        egui::CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| {
            if let Err(error) = self.picture(ui) {
                self.error = error.to_string();
            }
        });
    }
}

fn main() -> eframe::Result {
    eframe::run_native(
        "mandel",
        eframe::NativeOptions::default(),
        Box::new(|creation| {
            let context = creation.egui_ctx.clone();
            let texture =
                context.load_texture("picture", ColorImage::example(), TextureOptions::NEAREST);
            let scene =
                Scene::default().with_viewport(mandel::Viewport::default().resized(800, 600)?);
            let explorer = Explorer::new(Auto::new(), scene.with_auto_iterations(), move || {
                context.request_repaint()
            })?;
            Ok(Box::new(App { explorer, texture, look: Look::Classic, error: String::new() }))
        }),
    )
}
