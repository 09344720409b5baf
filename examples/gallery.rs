//! Draws the pictures of the README into the folder that is given, or else the current one.

use std::path::PathBuf;

use mandel::{Coloring, Look, Palette, Scene, Viewport};

/// Each with its name, centre, span, look, and palette if it is not the look's.
const PICTURES: [(&str, &str, &str, Look, Option<&str>); 6] = [
    ("home", "-0.7,0", "3.4", Look::Classic, None),
    ("seahorse", "-0.7435,0.1315", "0.002", Look::Relief, Some("ember")),
    (
        "silk",
        "-1.7598171308048478136108250,-0.0125933107997498653837466",
        "7e-14",
        Look::Silk,
        None,
    ),
    ("neon", "-0.1592,1.0317", "0.035", Look::Neon, None),
    ("spiral", "-0.743643887037151,0.131825904205330", "3e-10", Look::Fitted, Some("magma")),
    (
        "deep",
        "-0.813941992756098788751366262253695313288492842918571514515425,0.19409709836391555458706981763074883747563553726691656377332",
        "5e-24",
        Look::Relief,
        None,
    ),
];

fn main() -> mandel::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    for (name, center, span, look, palette) in PICTURES {
        let palette = palette.map(Palette::named).transpose()?;
        let coloring = palette.into_iter().fold(look.into(), Coloring::with_palette);
        let scene = Scene::new(Viewport::new(center, span, 400, 300)?).with_coloring(coloring);
        let scene = scene.with_auto_iterations().with_supersample(4)?;
        mandel::save(&scene, folder.join(format!("{name}.jpg")))?;
    }
    Ok(())
}
