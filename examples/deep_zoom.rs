//! Draws a view 10^-400 wide to `deep_zoom.png`, with progress. Nothing has to be switched on.

use mandel::io::Export;
use mandel::{Coloring, Control, Cpu, Mapping, Palette, Renderer, Scene, Viewport};

fn main() -> mandel::Result<()> {
    // Coordinates are text, with as many digits as they need. This is c = i, which needs none.
    let view = Viewport::new(("0", "1"), "1e-400", 1280, 720)?;
    // Its counts lie close together, so the palette goes round quickly.
    let coloring = Coloring::new(Palette::named("glacier")?)
        .with_mapping(Mapping::Linear)
        .with_period(14.0)?;
    let scene =
        Scene::new(view).with_iterations(5000)?.with_coloring(coloring).with_supersample(2)?;

    // `control.cancel()`, from any thread, would stop the work and leave no file.
    let control =
        Control::new().on_progress(|p| eprint!("\r{:?}: {:3.0}%  ", p.stage, 100.0 * p.fraction()));
    let timings = Export::new(&scene)
        .save(&Renderer::new(&Cpu::new()).with_control(&control), "deep_zoom.png")?;
    eprintln!("\rdeep_zoom.png: {} precision, {:.2?}", scene.precision(), timings.compute);
    Ok(())
}
