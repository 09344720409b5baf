//! Draws three views in each look, with nothing set but the view, to `looks.jpg` or the file that is given.

#[path = "support/sheet.rs"]
mod sheet;

use mandel::Look;

fn main() -> mandel::Result<()> {
    let looks = [Look::ALL, &[Look::Silk, Look::Neon]].concat();
    let sheet = sheet::draw(looks.len(), |scene, column| {
        mandel::render(&scene.with_coloring(looks[column].into()))
    })?;
    mandel::io::save_image(&sheet, std::env::args_os().nth(1).unwrap_or("looks.jpg".into()))
}
