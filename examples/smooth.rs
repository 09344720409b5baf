//! The whole set in smooth `ultra` colours, as `smooth.bmp`.

use mandel::{Palette, Params, Scene, Viewport};

fn main() -> mandel::Result<()> {
    let scene = Scene::new(Viewport::new((-0.7, 0.0), 3.067, 800, 600)?)
        .with_params(Params::new(1000)?.with_bailout(16.0)?)
        .with_palette(Palette::named("ultra")?);
    mandel::save(&scene, "smooth.bmp")
}
