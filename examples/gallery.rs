//! Draws the pictures of the README into the folder that is given, or else the current one.

use std::path::PathBuf;

use mandel::{Coloring, Mapping, Palette, Scene, Viewport};

const PICTURES: [(&str, &str, &str, u64, &str); 4] = [
    ("home", "-0.7,0", "3.4", 1000, "ultra"),
    ("seahorse", "-0.7435,0.1315", "0.002", 2000, "ember"),
    ("spiral", "-0.743643887037151,0.131825904205330", "3e-10", 10_000, "orchid"),
    (
        "deep",
        "-0.813941992756098788751366262253695313288492842918571514515425,0.19409709836391555458706981763074883747563553726691656377332",
        "5e-24",
        200_000,
        "glacier",
    ),
];

fn main() -> mandel::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    for (name, center, span, iterations, palette) in PICTURES {
        let mut coloring = Coloring::new(Palette::named(palette)?);
        if name != "home" {
            coloring = coloring.with_mapping(Mapping::Histogram).with_period(1.15)?;
        }
        let scene = Scene::new(Viewport::new(center, span, 400, 300)?).with_coloring(coloring);
        mandel::save(
            &scene.with_iterations(iterations)?.with_supersample(4)?,
            folder.join(format!("{name}.jpg")),
        )?;
    }
    Ok(())
}
