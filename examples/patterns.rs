//! Draws three views with the built-in patterns and with an orbit trap of its own, to `patterns.jpg` or the file that
//! is given.

#[path = "support/sheet.rs"]
mod sheet;

use mandel::{Coloring, Complex, Cpu, Look, Palette, Pattern, Renderer, Tail};

const BUILT_IN: [&str; 5] = ["stripes", "triangle", "trap", "trap:circle", "angle"];

/// An orbit trap of beads: a square lattice of round spots, each brightest in its middle.
fn beads(tail: Tail<'_>) -> f64 {
    let bead = |z: &Complex<f64>| {
        let offset = Complex::new(z.re - z.re.round(), z.im - z.im.round());
        if z.norm() < 3.5 { (1.0 - offset.norm_sqr() / 0.06).max(0.0).sqrt() } else { 0.0 }
    };
    tail.points.iter().zip(tail.weights).map(|(z, weight)| bead(z) * weight).fold(0.2, f64::max)
}

fn main() -> mandel::Result<()> {
    let (cpu, coloring) =
        (Cpu::new(), Coloring::from(Look::Fitted).with_palette(Palette::named("glacier")?));
    let sheet = sheet::draw(BUILT_IN.len() + 1, |scene, column| {
        let (renderer, scene) = (Renderer::new(&cpu), scene.with_coloring(coloring.clone()));
        let Some(name) = BUILT_IN.get(column) else {
            return renderer.with_pattern(&beads).render(&scene);
        };
        renderer
            .render(&scene.with_coloring(coloring.clone().with_pattern(name.parse::<Pattern>()?)))
    })?;
    mandel::io::save_image(&sheet, std::env::args_os().nth(1).unwrap_or("patterns.jpg".into()))
}
