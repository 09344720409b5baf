//! One back end with many callers: a quick tile beside slow pictures, deep tiles, and users who take turns.
//!
//! `cargo bench --bench service` prints the table. Every result is checked.

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/table.rs"]
mod table;

use std::time::{Duration, Instant};

use dashu_int::{IBig, UBig};
use mandel::{Control, Cpu, Decimal, Error, Image, MapTile, Region, Renderer, Scene, Viewport};

/// Each time is the median of this many runs.
const RUNS: usize = 3;
/// The side of a tile in pixels, and that of the deep picture in tiles.
const SIDE: u32 = 256;
const TILES: u32 = 4;

fn median(run: impl FnMut() -> Duration) -> Duration {
    let mut times: Vec<Duration> = std::iter::repeat_with(run).take(RUNS).collect();
    times.sort();
    times[RUNS / 2]
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn row(what: &str, time: Duration, base: Duration) -> Vec<String> {
    let ratio = time.as_secs_f64() / base.as_secs_f64();
    vec![what.into(), format!("{:.1} ms", 1e3 * time.as_secs_f64()), format!("{ratio:.1}")]
}

fn beside_slow_callers() -> Vec<Vec<String>> {
    let (cpu, stop) = (Cpu::new(), Control::new());
    let view = Viewport::new("-0.75,1e-5", "1e-6", SIDE, SIDE).unwrap();
    let slow = Scene::new(view).with_iterations(1_000_000).unwrap().with_supersample(4).unwrap();
    let quick = Scene::new(Viewport::new("-0.7435,0.1315", "0.002", SIDE, SIDE).unwrap());
    let expected = Renderer::new(&cpu).render(&quick).unwrap();
    let tile = || timed(|| assert!(Renderer::new(&cpu).render(&quick).unwrap() == expected));
    let alone = median(tile);
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| while Renderer::new(&cpu).with_control(&stop).render(&slow).is_ok() {});
        }
        std::thread::sleep(Duration::from_millis(100));
        let beside = median(tile);
        let cancelling = median(|| {
            let control = Control::new();
            std::thread::scope(|scope| {
                let job = scope.spawn(|| Renderer::new(&cpu).with_control(&control).render(&slow));
                std::thread::sleep(Duration::from_millis(100));
                control.cancel();
                timed(|| assert!(matches!(job.join().unwrap(), Err(Error::Cancelled))))
            })
        });
        stop.cancel();
        vec![
            row("a shallow tile, alone", alone, alone),
            row("the same beside two slow callers", beside, alone),
            row("from cancelling a third slow caller to its return", cancelling, alone),
        ]
    })
}

/// The whole part of `number` × 2^`bits`, for a number that is not whole.
fn scaled(number: &Decimal, bits: usize) -> IBig {
    let digits: IBig = number.digits().parse().unwrap();
    let size = (digits << bits) / UBig::from(10_u8).pow(-number.exponent() as usize);
    if number.is_negative() { -size } else { size }
}

fn deep_tiles(deep: &Scene) -> Vec<Vec<String>> {
    let (center, span) = (deep.viewport().center(), deep.viewport().span());
    let level = (4.0 - span.log10() * std::f64::consts::LOG2_10) as usize;
    let column = (scaled(center.re(), level - 2) + (IBig::from(11) << (level - 4))) / TILES * TILES;
    let line = ((IBig::ONE << (level - 1)) - scaled(center.im(), level - 2)) / TILES * TILES;
    let tile = |index: u32| {
        MapTile::new(level as u32, &column + index % TILES, &line + index / TILES).unwrap()
    };
    let tiles: Vec<MapTile> = (0..TILES * TILES).map(tile).collect();
    let (block, corner) = (tiles[0].scene(deep).unwrap(), tiles[0].region());
    let all = Region::new(corner.x(), corner.y(), TILES * SIDE, TILES * SIDE);
    let mut picture = Image::default();
    let whole = median(|| {
        timed(|| picture = Renderer::new(&Cpu::new()).render_region(&block, all).unwrap())
    });
    let draw_all = |draw: &dyn Fn(&Renderer<'_>, &MapTile) -> Image, least_share: f64| {
        let (cpu, mut images) = (Cpu::new(), Vec::new());
        let time =
            timed(|| images.extend(tiles.iter().map(|tile| draw(&Renderer::new(&cpu), tile))));
        for (image, tile) in images.iter().zip(&tiles) {
            let (x, y) = (tile.region().x() - all.x(), tile.region().y() - all.y());
            let part = picture.rows().skip(y as usize).map(|row| &row[x as usize..]);
            let pairs = image.rows().zip(part).flat_map(|(own, whole)| own.iter().zip(whole));
            let equal = pairs.filter(|(own, whole)| own == whole).count();
            assert!(equal as f64 >= least_share * f64::from(SIDE * SIDE));
        }
        time
    };
    let as_tile = |renderer: &Renderer<'_>, tile: &MapTile| {
        renderer.render_region(&tile.scene(deep).unwrap(), tile.region()).unwrap()
    };
    let as_view = |renderer: &Renderer<'_>, tile: &MapTile| {
        let middle = |start: u32| f64::from(start + SIDE / 2);
        let center =
            block.viewport().point_at(middle(tile.region().x()), middle(tile.region().y()));
        let span = block.viewport().reframed(SIDE, SIDE).unwrap().span().clone();
        let view = Viewport::new(center.unwrap(), span, SIDE, SIDE).unwrap();
        renderer.render(&deep.clone().with_viewport(view)).unwrap()
    };
    vec![
        row("a deep picture", whole, whole),
        row("the same as 16 of `MapTile`", median(|| draw_all(&as_tile, 1.0)), whole),
        // Another anchor changes the chaotic pixels.
        row("the same as 16 of `Viewport::new`", median(|| draw_all(&as_view, 0.5)), whole),
    ]
}

fn taking_turns(deep: &Scene) -> Vec<Vec<String>> {
    let per_request = |users: u32| {
        let cpu = Cpu::new();
        let view = deep.viewport().resized(64, 64).unwrap();
        let scene = |user: u32| {
            deep.clone().with_viewport(view.panned(user.into(), 0.0).unwrap().reanchored())
        };
        let scenes: Vec<Scene> = (0..users).map(scene).collect();
        let round = || {
            scenes
                .iter()
                .map(|scene| Renderer::new(&cpu).render(scene).unwrap())
                .collect::<Vec<_>>()
        };
        let first = round();
        median(|| timed(|| assert!(round() == first))) / users
    };
    let times = [4, 5, 20].map(|users| (users, per_request(users)));
    let what = |users: u32| format!("a small deep picture, for one of {users} users in turn");
    times.map(|(users, time)| row(&what(users), time, times[0].1)).to_vec()
}

fn main() {
    let deep = scenes::deep().into_iter().find(|scene| scene.name == "e1086").unwrap();
    let deep = Scene::new(deep.view).with_params(deep.params);
    let heads = vec![["what", "time", "ratio"].map(String::from).to_vec()];
    table::print_table(
        &[heads, beside_slow_callers(), deep_tiles(&deep), taking_turns(&deep)].concat(),
    );
}
