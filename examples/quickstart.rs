//! Draws the seahorse valley to `seahorse.png`.

fn main() -> mandel::Result<()> {
    let view = mandel::Viewport::new((-0.7435, 0.1315), 0.002, 1920, 1080)?;
    let scene = mandel::Scene::automatic(view).with_supersample(2)?;
    mandel::save(&scene, "seahorse.png")
}
