//! Draws three views in each look, with nothing set but the view, to `looks.jpg` or the file that is given.

use mandel::{Image, Look, Scene, Viewport};

const VIEWS: [(&str, &str); 3] = [
    ("-0.7,0", "3.4"),
    ("-1.7598171308048478136108250,-0.0125933107997498653837466", "7e-14"),
    ("0,1", "1e-400"),
];
const WIDTH: u32 = 320;
const HEIGHT: u32 = 240;

fn main() -> mandel::Result<()> {
    let mut sheet: Image = Image::new(WIDTH * Look::ALL.len() as u32, HEIGHT * VIEWS.len() as u32)?;
    let stride = sheet.width() as usize;
    for (row, (center, span)) in VIEWS.into_iter().enumerate() {
        let scene = Scene::new(Viewport::new(center, span, WIDTH, HEIGHT)?).with_auto_iterations();
        let scene = scene.with_supersample(4)?.with_adaptive(true);
        for (column, &look) in Look::ALL.iter().enumerate() {
            let picture = mandel::render(&scene.clone().with_coloring(look.into()))?;
            let corner = row * HEIGHT as usize * stride + column * WIDTH as usize;
            for (to, from) in sheet.pixels_mut()[corner..].chunks_mut(stride).zip(picture.rows()) {
                to[..from.len()].copy_from_slice(from);
            }
        }
    }
    mandel::io::save_image(&sheet, std::env::args_os().nth(1).unwrap_or("looks.jpg".into()))
}
