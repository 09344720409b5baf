//! An `Explorer` under a script of zooms and pans, with an automatic limit and the look `relief`.
//!
//! `cargo bench --bench dive` prints the table. Each move waits for its finished picture, and the last picture of
//! each script is checked against a `Renderer`.

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/table.rs"]
mod table;

use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use mandel::{Canvas, Cpu, Explorer, Frame, Look, Renderer, Scene, Viewport};

const WIDTH: u32 = 640;
const HEIGHT: u32 = 360;
/// The zoom of one step, as of a notch of the wheel, and the pixels of one pan.
const ZOOM: f64 = 1.25;
const PAN: f64 = 17.0;
/// The zoom steps of the dive, which take it from the whole set to a span of about 1e-29.
const DIVE_STEPS: usize = 300;
/// The dive pans there and back after this many zoom steps.
const STEPS_BETWEEN_PANS: usize = 20;
/// A move that takes longer than this counts with this time, and the script goes on.
const PATIENCE: Duration = Duration::from_secs(5);
/// Colours are compared as the means of squares with this side, so that finer detail does not count as a change.
const BLOCK: usize = 20;

#[derive(Clone, Copy)]
enum Move {
    Zoom(f64),
    Pan(f64),
}

/// One value for each move.
#[derive(Default)]
struct Measures {
    first_seconds: Vec<f64>,
    finished_seconds: Vec<f64>,
    /// How much the mean colour of the whole window changed, as a share of full scale.
    mean_steps: Vec<f64>,
    /// How much the colours changed at the same places in the plane, as a share of full scale.
    feature_steps: Vec<f64>,
}

/// The mean colours of the blocks of the window, row by row.
fn blocks(explorer: &Explorer) -> Vec<[f64; 3]> {
    let (width, height) = (WIDTH as usize, HEIGHT as usize);
    let mut bytes = vec![0; 4 * width * height];
    explorer.draw(&mut Canvas::rgba(&mut bytes, WIDTH, HEIGHT, 4 * width).unwrap());
    let mut means = vec![[0.0; 3]; width * height / (BLOCK * BLOCK)];
    for (at, pixel) in bytes.chunks(4).enumerate() {
        let mean = &mut means[at / width / BLOCK * (width / BLOCK) + at % width / BLOCK];
        for (channel, &level) in mean.iter_mut().zip(pixel) {
            *channel += f64::from(level) / (255 * BLOCK * BLOCK) as f64;
        }
    }
    means
}

fn difference(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 3.0
}

fn mean_color(blocks: &[[f64; 3]]) -> [f64; 3] {
    [0, 1, 2].map(|c| blocks.iter().map(|block| block[c]).sum::<f64>() / blocks.len() as f64)
}

/// The mean difference between the blocks in the middle of the window, which no move uncovers.
fn middle_difference(a: &[[f64; 3]], b: &[[f64; 3]]) -> f64 {
    let (columns, rows) = (WIDTH as usize / BLOCK, HEIGHT as usize / BLOCK);
    let middle = |count: usize| count / 6..count - count / 6;
    let places = middle(rows).flat_map(|y| middle(columns).map(move |x| y * columns + x));
    places.clone().map(|at| difference(&a[at], &b[at])).sum::<f64>() / places.count() as f64
}

impl Measures {
    /// Times the pictures of the move that began at `start`, and returns the finished one.
    fn wait(
        &mut self,
        explorer: &mut Explorer,
        woken: &Receiver<()>,
        start: Instant,
    ) -> Option<Frame> {
        let (mut first, mut last) = (None, None);
        let view = explorer.scene().viewport().clone();
        while explorer.is_busy()
            && woken.recv_timeout(PATIENCE.saturating_sub(start.elapsed())).is_ok()
        {
            let is_present = |frame: &&Frame| {
                let own = frame.scene().viewport();
                (own.center(), own.span()) == (view.center(), view.span())
            };
            if let Some(frame) = explorer.poll().unwrap().filter(is_present) {
                first = first.or(Some(start.elapsed()));
                last = Some(frame.clone());
            }
        }
        self.first_seconds.push(first.unwrap_or(PATIENCE).as_secs_f64());
        self.finished_seconds.push(start.elapsed().as_secs_f64());
        last.filter(|_| !explorer.is_busy())
    }

    /// Opens `view` on a new back end, and makes the moves of `script`, whose last has to be a zoom.
    fn of(view: &Viewport, script: &[Move]) -> Self {
        let scene = Scene::automatic(view.resized(WIDTH, HEIGHT).unwrap());
        let scene = scene.with_auto_iterations().with_coloring(Look::Relief.into());
        let ((wake, woken), cpu, start) = (channel(), Cpu::new(), Instant::now());
        let mut explorer = Explorer::new(cpu.clone(), scene, move || _ = wake.send(())).unwrap();
        let mut measures = Self::default();
        let mut last = measures.wait(&mut explorer, &woken, start);
        for &step in script {
            let (before, start) = (blocks(&explorer), Instant::now());
            match step {
                Move::Zoom(by) => explorer.zoom_at((WIDTH / 2).into(), (HEIGHT / 2).into(), by),
                Move::Pan(right) => explorer.pan(right, 0.0),
            }
            .unwrap();
            let moved = blocks(&explorer);
            let had_finished = last.is_some();
            last = measures.wait(&mut explorer, &woken, start);
            if had_finished && last.is_some() {
                let after = blocks(&explorer);
                measures.mean_steps.push(difference(&mean_color(&before), &mean_color(&after)));
                measures.feature_steps.push(middle_difference(&moved, &after));
            }
        }
        if let Some(frame) = last {
            assert!(*frame.image() == Renderer::new(&cpu).render(frame.scene()).unwrap());
        }
        measures
    }

    fn row(self, name: &str) -> Vec<String> {
        let summary = |mut values: Vec<f64>, scale: f64, unit: &str| {
            values.sort_by(f64::total_cmp);
            let at = |index: usize| values.get(index).map_or(f64::NAN, |value| value * scale);
            format!("{:.0} / {:.0}{unit}", at(values.len() / 2), at(values.len().saturating_sub(1)))
        };
        let jolts = self.mean_steps.iter().filter(|&&step| step > 0.1).count();
        vec![
            name.to_owned(),
            summary(self.first_seconds, 1e3, " ms"),
            summary(self.finished_seconds, 1e3, " ms"),
            summary(self.feature_steps, 100.0, "%"),
            summary(self.mean_steps, 100.0, "%"),
            jolts.to_string(),
        ]
    }
}

fn main() {
    let filters: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| filter == name);
    let header = [
        "median / worst",
        "first picture",
        "finished",
        "step of features",
        "step of the mean",
        "over 10%",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];

    let (zoom_in, zoom_out) = (Move::Zoom(ZOOM), Move::Zoom(ZOOM.recip()));
    let pans = [Move::Pan(PAN), Move::Pan(-PAN)];
    if is_wanted("dive") {
        let target = scenes::deep().into_iter().find(|known| known.name == "e227").unwrap();
        let script = [&pans[..], &[zoom_in; STEPS_BETWEEN_PANS]]
            .concat()
            .repeat(DIVE_STEPS / STEPS_BETWEEN_PANS);
        rows.push(Measures::of(&target.view.with_span(4.0).unwrap(), &script).row("dive"));
    }
    // The names of the visitors' views begin with their zoom level, as in `z14`.
    for known in scenes::valleys().iter().filter(|known| known.name.starts_with('z')) {
        if is_wanted(&known.name) {
            let script = [pans[0], pans[0], zoom_in, zoom_in, pans[1], zoom_out];
            rows.push(Measures::of(&known.view, &script).row(&known.name));
        }
    }
    table::print_table(&rows);
}
