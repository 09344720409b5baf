//! Tests that no kernel assumes which tiles a thread gets. Real threads take tiles in an order that
//! depends on timing. Here a seed deals them out, so that such a fault shows on every run.

use mandel_core::reference::Reference;
use mandel_core::{
    Backend, Batch, Complex, Description, Escape, Formula, Job, Params, Precision, Region, Result,
    Samples, Slope, Viewport,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Cpu, Simd, tile};

/// A back end whose workers run one after the other, each on the tiles that were dealt to it.
#[derive(Debug)]
struct Dealt {
    cpu: Cpu,
    tile_size: (u32, u32),
    /// For each tile in turn, its worker and the number of places by which the tile is delayed.
    deal: Vec<(usize, usize)>,
}

const WORKERS: usize = 3;

impl Backend for Dealt {
    fn describe(&self) -> Description {
        self.cpu.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        let Samples::Pixels { viewport, region, .. } = batch.samples() else { unreachable!() };
        let kernel = self.cpu.kernel(batch, !slopes.is_empty())?;
        let mirror_height = batch.is_symmetric().then(|| viewport.height());
        let tiles = tile::cut_region(
            region,
            tile::Results { escapes: out, slopes },
            self.tile_size,
            mirror_height,
        );
        let mut hands: [Vec<_>; WORKERS] = Default::default();
        for (index, (tile, &(worker, delay))) in tiles.zip(self.deal.iter().cycle()).enumerate() {
            hands[worker].push((index + delay, tile));
        }
        hands.into_iter().try_for_each(|mut hand| {
            hand.sort_by_key(|&(turn, _)| turn);
            kernel.run(&mut hand.into_iter().map(|(_, tile)| tile))
        })
    }
}

/// The back end that calls [`mandel_deep::escape`] for each pixel.
struct OneByOne;

impl Backend for OneByOne {
    fn describe(&self) -> Description {
        Cpu::new().describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.run_with_slopes(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        mandel_deep::escape_region(batch, out, slopes)
    }
}

/// Deals that are nearly in order find the most faults, since their vectors can pass for one block
/// of adjacent pixels.
fn dealt() -> impl Strategy<Value = Dealt> {
    let side =
        || prop_oneof![3 => Just(1), 2 => 2..5_u32, 1 => Just(8), 1 => Just(16), 1 => 5..70_u32];
    let deal = (1..=WORKERS, prop::sample::select(vec![1_usize, 4, 30, 10_000]))
        .prop_flat_map(|(workers, delay)| prop::collection::vec((0..workers, 0..delay), 1..200));
    (prop::sample::select(Simd::available()), (side(), side()), deal).prop_map(
        |(simd, tile_size, deal)| Dealt {
            cpu: Cpu::new().with_simd(simd).unwrap(),
            tile_size,
            deal,
        },
    )
}

fn view(places: Vec<(&'static str, &'static str)>) -> impl Strategy<Value = (Viewport, Region)> {
    let width = prop_oneof![1..4_u32, Just(8), Just(16), 4..50_u32];
    (prop::sample::select(places), width, 1..90_u32, 0..4_u32).prop_map(
        |((center, height_in_plane), width, height, cut)| {
            let view = Viewport::new(center, height_in_plane, width, height).unwrap();
            let view = view.zoomed_in(f64::from(height) / f64::from(width)).unwrap();
            let (x, y) = (cut * width / 16, cut * height / 8);
            (view, Region::new(x, y, width - x, height - y))
        },
    )
}

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1980);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn the_direct_kernel_takes_any_tiles_in_any_order(
        dealt in dealt(),
        distance in any::<bool>(),
        (view, region) in view(vec![("-0.7,0.1", "2.7"), ("-0.75,0", "1"), ("-2,0", "0.1"), ("-0.7435,0.1315", "0.002"), ("0.2925,0.0149", "0.004")]),
        precision in prop::sample::select(vec![Precision::F32, Precision::F64]),
        bailout in prop::sample::select(vec![2.0, 256.0]),
        limit in prop_oneof![3 => 1..400_u64, 1 => 400..1500_u64],
        power in prop_oneof![4 => Just(2), 1 => 3..=8_u32, 1 => 9..=64_u32],
        julia in prop::option::weighted(0.3, (-1.0..0.4, -0.3..0.3)),
    ) {
        let formula = Formula::MANDELBROT.with_power(power)?;
        let formula = julia.map_or(Ok(formula), |(re, im)| formula.with_julia(Complex::new(re, im)))?;
        let params = Params::new(limit)?.with_bailout(bailout)?.with_precision(precision).with_formula(formula);
        let job = Job::region(&view, region, params).with_distance(distance);
        prop_assert!(dealt.compute(&job)? == Reference.compute(&job)?);
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn the_deep_kernel_takes_any_tiles_in_any_order_and_equals_its_scalar_twin(
        dealt in dealt(),
        distance in any::<bool>(),
        (view, region) in view(vec![
            ("0,1", "1e-400"),
            ("-1.99999,0", "1e-14"),
            // A gate, and a spiral.
            ("-0.75,5e-4", "1e-7"),
            ("0.2500041326416138,1.3249754182709239e-8", "2e-13"),
            ("-1.75487766624669276005,0", "0.06"),
            ("-0.7145519151951202005147900563158532237480,0.3540207333231823206312024617103383149597", "2e-33"),
            ("-0.743643887037158870778064543493642575,0.131825904205312292821097354874767265", "3e-15"),
        ]),
        bailout in prop::sample::select(vec![2.0, 256.0]),
        limit in 1..9000_u64,
    ) {
        let params = Params::new(limit)?.with_bailout(bailout)?.with_precision(Precision::Deep);
        let job = Job::region(&view, region, params).with_distance(distance);
        prop_assert!(dealt.compute(&job)? == OneByOne.compute(&job)?);
    }
}
