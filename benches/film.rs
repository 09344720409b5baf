//! Zooms from strips beside the same zooms frame by frame.
//!
//! `cargo bench --bench film` prints the table; names after `--` pick films. Both methods
//! run in turns of [`TURN`] frames. Strips draw every frame. Plain frames would take an hour, so a few from the middle
//! of each turn stand for it. They follow one that is not timed, which spares them the surveys and the reference
//! orbit. The run checks that frames from strips are no further from supersampled ones than plain frames are.

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/table.rs"]
mod table;

use std::time::Instant;

use mandel::{Cpu, Image, Look, Precision, Renderer, Result, Scene, Strips, Viewport, Zoom};

const SPIRAL: &str = "-0.743643887037158704752191506114774,0.131825904205311970493132056385139";
const TURN: usize = 30;
/// The plain frames that are timed in each turn.
const TIMED: usize = 3;
/// The frames of each film that are compared with supersampled ones.
const CHECKED: u32 = 4;

/// A target, and what is set on the zoom to it.
struct Film {
    name: &'static str,
    target: Scene,
    camera: fn(Zoom) -> Result<Zoom>,
}

fn films() -> Result<Vec<Film>> {
    let spiral = |look: Look, width: u32, height: u32| {
        let view = Viewport::new(SPIRAL, 1e-10, width, height)?;
        Scene::new(view).with_coloring(look.into()).with_iterations(10_000)
    };
    let best = |scene: Scene| scene.with_precision(Precision::Best);
    let e227 = scenes::deep().into_iter().find(|known| known.name == "e227").unwrap();
    let e227 = Scene::new(e227.view.resized(320, 180)?).with_params(e227.params);
    let film = |name: &'static str, target: Scene| Film { name, target, camera: Ok };
    Ok(vec![
        film("classic", spiral(Look::Classic, 1280, 720)?),
        film("relief", spiral(Look::Relief, 1280, 720)?),
        film("best", best(spiral(Look::Relief, 1280, 720)?)),
        Film {
            camera: |zoom| zoom.with_spin(360.0)?.with_cycle(3.0),
            ..film("camera", best(spiral(Look::Relief, 1280, 720)?))
        },
        film("1080p", best(spiral(Look::Relief, 1920, 1080)?)),
        Film {
            camera: |zoom| zoom.with_frames(900),
            ..film("360p", Scene::automatic(Viewport::new(SPIRAL, 1e-9, 640, 360)?))
        },
        film("e227", best(e227.with_coloring(Look::Relief.into()))),
    ])
}

/// The root of the mean square difference, in levels.
fn error(image: &Image, truth: &Image) -> f64 {
    let squares =
        image.as_raw().iter().zip(truth.as_raw()).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2));
    (squares.sum::<f64>() / truth.as_raw().len() as f64).sqrt()
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

/// The film's row of the table.
fn measure(Film { name, target, camera }: Film) -> Result<Vec<String>> {
    // Each method has its own back end, so that neither finds the other's reference orbit.
    let cpus = [Cpu::new(), Cpu::new()];
    let renderer = Renderer::new(&cpus[0]);
    let (region, precision) = (target.viewport().region(), target.params().precision());
    let unsettled = camera(Zoom::new(target, 5.0)?)?;
    let last = unsettled.settled_frame(unsettled.frames() - 1, &renderer)?;
    let zoom = camera(Zoom::new(last.with_precision(precision), 5.0)?)?;
    let (mut strips, mut image) = (Strips::new(&zoom, &Renderer::new(&cpus[1]))?, Image::default());
    let plain = |index: u32, image: &mut Image| {
        renderer.render_into(&zoom.settled_frame(index, &renderer)?, region, image)
    };

    let (mut by_frames, mut by_strips, mut slowest_rate) = (0.0, 0.0, f64::INFINITY);
    for turn in (0..zoom.frames()).collect::<Vec<u32>>().chunks(TURN) {
        let first = turn.len().saturating_sub(TIMED) / 2;
        let timed = &turn[first..turn.len().min(first + TIMED)];
        plain(timed[0].saturating_sub(1), &mut image)?;
        let time = seconds(|| timed.iter().try_for_each(|&index| plain(index, &mut image)))?;
        by_frames += time * turn.len() as f64 / timed.len() as f64;
        let time =
            seconds(|| turn.iter().try_for_each(|&index| strips.render_into(index, &mut image)))?;
        by_strips += time;
        slowest_rate = slowest_rate.min(turn.len() as f64 / time);
    }

    let mut errors = Vec::new();
    for index in (0..CHECKED).map(|at| 1 + at * ((zoom.frames() - 2) / (CHECKED - 1))) {
        let truth = renderer
            .render(&strips.scene(index)?.with_supersample(4)?.with_precision(precision))?;
        strips.render_into(index, &mut image)?;
        let own = error(&image, &truth);
        plain(index, &mut image)?;
        errors.push(own / error(&image, &truth));
    }
    assert!(errors.iter().all(|&error| error <= 1.0), "{name}: {errors:?}");
    let (mean, worst) = (
        errors.iter().sum::<f64>() / f64::from(CHECKED),
        errors.iter().fold(0.0, |a, &b| b.max(a)),
    );
    Ok(vec![
        name.to_owned(),
        format!("{by_frames:.0} s"),
        format!("{by_strips:.1} s"),
        format!("{:.1}x", by_frames / by_strips),
        format!("{:.0} ({slowest_rate:.0})", f64::from(zoom.frames()) / by_strips),
        format!("{mean:.2} ({worst:.2})"),
    ])
}

fn main() -> Result<()> {
    let names: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let heads =
        ["film", "frames", "strips", "speed-up", "frames a second (slowest turn)", "error (worst)"];
    let mut rows = vec![heads.map(String::from).to_vec()];
    for film in films()? {
        if names.is_empty() || names.iter().any(|name| name == film.name) {
            rows.push(measure(film)?);
        }
    }
    table::print_table(&rows);
    Ok(())
}
