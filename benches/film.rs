//! A zoom from strips beside the same zoom frame by frame.
//!
//! `cargo bench --bench film` prints the table. It runs each once, in turns of a halving, and checks that
//! frames from strips are no further from supersampled ones than plain frames are.

#[path = "support/table.rs"]
mod table;

use std::time::{Duration, Instant};

use mandel::{Cpu, Image, Look, Renderer, Scene, Strips, Viewport, Zoom};

const CENTER: &str = "-0.743643887037158704752191506114774,0.131825904205311970493132056385139";
/// The frames of a turn, and those between two that are checked.
const TURN: usize = 30;
const CHECKED: u32 = 355;

/// The root of the mean square difference, in levels.
fn error(image: &Image, truth: &Image) -> f64 {
    let squares =
        image.as_raw().iter().zip(truth.as_raw()).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2));
    (squares.sum::<f64>() / truth.as_raw().len() as f64).sqrt()
}

fn main() {
    let cpu = Cpu::new();
    let renderer = Renderer::new(&cpu);
    let mut rows = vec![
        ["look", "frames", "strips", "speed-up", "error against a plain frame's"]
            .map(String::from)
            .to_vec(),
    ];
    for look in [Look::Classic, Look::Relief] {
        if std::env::args()
            .skip(1)
            .any(|filter| !filter.starts_with('-') && filter != look.to_string())
        {
            continue;
        }
        let target =
            Scene::new(Viewport::new(CENTER, 1e-10, 1280, 720).unwrap()).with_coloring(look.into());
        let target = renderer.settle(&target.with_iterations(10_000).unwrap()).unwrap();
        let zoom = Zoom::new(target, 5.0).unwrap();
        let (mut strips, mut image, region) = (
            Strips::new(&zoom, &renderer).unwrap(),
            Image::default(),
            zoom.frame(0).unwrap().viewport().region(),
        );
        let plain = |index: u32, image: &mut Image| {
            renderer
                .render_into(&zoom.settled_frame(index, &renderer).unwrap(), region, image)
                .unwrap()
        };
        let mut times = [Duration::ZERO; 2];
        for turn in (0..zoom.frames()).collect::<Vec<u32>>().chunks(TURN) {
            let start = Instant::now();
            turn.iter().for_each(|&index| plain(index, &mut image));
            let middle = Instant::now();
            turn.iter().for_each(|&index| strips.render_into(index, &mut image).unwrap());
            times = [times[0] + (middle - start), times[1] + middle.elapsed()];
        }
        let mut worst: f64 = 0.0;
        for index in (1..zoom.frames()).step_by(CHECKED as usize) {
            let truth = renderer
                .render(&strips.scene(index).unwrap().with_supersample(4).unwrap())
                .unwrap();
            strips.render_into(index, &mut image).unwrap();
            let own = error(&image, &truth);
            plain(index, &mut image);
            worst = worst.max(own / error(&image, &truth));
        }
        assert!(worst <= 1.0, "{look}: {worst}");
        let [frames, strips] = times.map(|time| format!("{:.1} s", time.as_secs_f64()));
        let ratio = format!("{:.1}x", times[0].div_duration_f64(times[1]));
        rows.push(vec![look.to_string(), frames, strips, ratio, format!("at most {worst:.2}")]);
    }
    table::print_table(&rows);
}
