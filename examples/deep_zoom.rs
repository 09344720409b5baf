//! Draws a view 10^-400 wide to `deep_zoom.png`, with progress. Nothing has to be switched on.

use mandel::io::Export;
use mandel::{Control, Cpu, Look, Palette, Renderer, Scene, Viewport};

fn main() -> mandel::Result<()> {
    // Coordinates are text, with as many digits as they need. This is c = i, which needs none.
    let view = Viewport::new(("0", "1"), "1e-400", 1280, 720)?;
    // The iteration limit and the place of the palette are found from the view.
    let scene = Scene::new(view).with_auto_iterations().with_coloring(Look::Relief.into());
    let scene = scene.with_palette(Palette::named("glacier")?).with_supersample(2)?;

    // `control.cancel()`, from any thread, would stop the work and leave no file.
    let control =
        Control::new().on_progress(|p| eprint!("\r{:?}: {:3.0}%  ", p.stage, 100.0 * p.fraction()));
    let timings = Export::new(&scene)
        .save(&Renderer::new(&Cpu::new()).with_control(&control), "deep_zoom.png")?;
    eprintln!("\rdeep_zoom.png: {} precision, {:.2?}", scene.precision(), timings.compute);
    Ok(())
}
