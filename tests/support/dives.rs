//! Small deep scenes of any formula, found by zooming in towards the boundary.

use mandel::{Backend, Cpu, Formula, Job, Params, Point, Precision, Scene, Viewport};
use proptest::prelude::*;

const LIMIT: u64 = 2000;

pub(crate) fn scene(power: u32, julia: Option<&Point>, view: Viewport) -> Scene {
    let formula = Formula::MANDELBROT.with_power(power).unwrap();
    let params = Params::new(LIMIT).unwrap().with_formula(formula).with_precision(Precision::Deep);
    let scene = Scene::new(view).with_params(params);
    julia.map_or(scene.clone(), |c| scene.with_julia(c.clone()).unwrap())
}

pub(crate) fn small(center: &Point, span: &str) -> Viewport {
    Viewport::new(center.clone(), span, 7, 5).unwrap()
}

/// Zooms in tenfold for each of the `choices`, each time on one of the escaped pixels that are nearest to the set.
pub(crate) fn dived(mut scene: Scene, choices: &[usize]) -> Scene {
    let cpu = Cpu::new();
    for choice in choices {
        let view = scene.viewport().resized(24, 24).unwrap();
        let field = cpu.compute(&Job::view(&view, scene.params()).with_distance(true)).unwrap();
        let mut pixels: Vec<(f64, u32, u32)> = (0..24 * 24)
            .filter_map(|at| Some((field.distance(at % 24, at / 24)?.length, at % 24, at / 24)))
            .filter(|&(_, x, y)| field.get(x, y).unwrap().count() < LIMIT / 2)
            .collect();
        pixels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&(_, x, y)) = pixels.get(*choice) else { break };
        let center = view.point_at(f64::from(x) + 0.5, f64::from(y) + 0.5).unwrap();
        let next =
            scene.viewport().with_center(center).unwrap().zoomed_in_at(3.5, 2.5, 10.0).unwrap();
        scene = scene.with_viewport(next.reanchored());
    }
    scene
}

/// A point within about 10^-`choices.len()` of the boundary of the set of z^`power` + c.
pub(crate) fn near_boundary(power: u32, choices: &[usize]) -> Point {
    dived(scene(power, None, small(&Point::default(), "3")), choices).viewport().center().clone()
}

pub(crate) fn power() -> impl Strategy<Value = u32> {
    prop_oneof![3 => Just(2), 4 => 3..=8_u32, 2 => 9..=64_u32]
}

pub(crate) fn choices(most: usize) -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(0..4_usize, 0..most)
}
