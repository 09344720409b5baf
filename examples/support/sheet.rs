//! A contact sheet of a shallow, a middle and a deep view.

use mandel::{Image, Result, Scene, Viewport};

const VIEWS: [(&str, &str); 3] = [
    ("-0.7,0", "3.4"),
    ("-1.7598171308048478136108250,-0.0125933107997498653837466", "7e-14"),
    ("0,1", "1e-400"),
];
const WIDTH: u32 = 256;
const HEIGHT: u32 = 192;

/// A row for each view, in which `picture` draws the scene of that view for each of the `columns`.
pub(crate) fn draw(
    columns: usize,
    picture: impl Fn(Scene, usize) -> Result<Image>,
) -> Result<Image> {
    let mut sheet: Image = Image::new(WIDTH * columns as u32, HEIGHT * VIEWS.len() as u32)?;
    let stride = sheet.width() as usize;
    for (row, (center, span)) in VIEWS.into_iter().enumerate() {
        let scene = Scene::new(Viewport::new(center, span, WIDTH, HEIGHT)?).with_auto_iterations();
        let scene = scene.with_supersample(4)?.with_adaptive(true);
        for column in 0..columns {
            let picture = picture(scene.clone(), column)?;
            let corner = row * HEIGHT as usize * stride + column * WIDTH as usize;
            for (to, from) in sheet.pixels_mut()[corner..].chunks_mut(stride).zip(picture.rows()) {
                to[..from.len()].copy_from_slice(from);
            }
        }
    }
    Ok(sheet)
}
