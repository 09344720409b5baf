//! Draws three views in each look, with nothing set but the view, to `looks.jpg` or the file that is given.

#[path = "support/sheet.rs"]
mod sheet;

use mandel::Look;

fn main() -> mandel::Result<()> {
    let sheet = sheet::draw(Look::ALL.len(), |scene, column| {
        mandel::render(&scene.with_coloring(Look::ALL[column].into()))
    })?;
    mandel::io::save_image(&sheet, std::env::args_os().nth(1).unwrap_or("looks.jpg".into()))
}
