//! Draws a Julia set to `julia.png`, and the set of z^5 + c to `power.png`.

use mandel::{Coloring, Complex, Formula, Look, Scene};

fn main() -> mandel::Result<()> {
    let julia = Formula::MANDELBROT.with_julia(Complex::new(-0.8, 0.156))?;
    let power = Formula::MANDELBROT.with_power(5)?;
    for (formula, file) in [(julia, "julia.png"), (power, "power.png")] {
        let scene = Scene::new(formula.whole_view(1200, 900)?).with_formula(formula);
        let coloring = Coloring::from(Look::Relief).with_fade(true);
        mandel::save(&scene.with_coloring(coloring).with_supersample(3)?, file)?;
    }
    Ok(())
}
