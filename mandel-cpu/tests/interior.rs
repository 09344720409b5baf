//! The deep kernel's interior tests against its scalar twin, which has none.

use mandel_core::{
    Backend, Batch, Complex, Description, Escape, Job, Params, Precision, Result, Viewport,
};
use mandel_cpu::{Cpu, Simd};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The back end that calls [`mandel_deep::escape`] for each pixel.
struct Twin;

impl Backend for Twin {
    fn describe(&self) -> Description {
        Cpu::new().describe().with_distance(false)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        mandel_deep::escape_region(batch, out, &mut [])
    }
}

const WIDTH: u32 = 12;
const HEIGHT: u32 = 8;

fn deep(limit: u64) -> Params {
    Params::new(limit).unwrap().with_precision(Precision::Deep)
}

/// Zooms in once for each of the `picks`, on an interior pixel whose neighbour escapes.
fn towards_an_edge(mut view: Viewport, params: Params, picks: &[usize]) -> Result<Viewport> {
    for pick in picks {
        let field = Cpu::new().with_shortcuts(false).compute(&Job::view(&view, params))?;
        let inside: Vec<bool> = field.counts().map(|count| count == 0).collect();
        let edge: Vec<u32> = (1..WIDTH * HEIGHT)
            .filter(|&at| at % WIDTH > 0 && inside[at as usize] != inside[at as usize - 1])
            .collect();
        let Some(at) = edge.get(pick % edge.len().max(1)) else { break };
        view = view.zoomed_in_at(f64::from(at % WIDTH), f64::from(at / WIDTH) + 0.5, 8.0)?;
    }
    Ok(view.reanchored())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1980),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_edges_of_bulbs_and_minibrots_equal_the_scalar_twin(
        (center, span, period) in prop::sample::select(vec![
            ("-0.75,0.02", "0.007", 1),
            ("-0.12,0.75", "0.3", 1),
            ("-0.87093,-0.22969", "0.002", 1),
            ("-1.76,0", "0.05", 3),
            ("0.271743159228663032475,-0.004861827620970871336", "4e-10", 114),
            ("-0.743643887037158870778,0.131825904205312292821", "2e-15", 998),
            ("-0.7436438870371587047521915061147797782153,0.1318259042053119704931320563851406789730", "4e-32", 8007),
        ]),
        picks in prop::collection::vec(0..100_usize, 0..4),
        bailout in prop::sample::select(vec![2.0, 256.0]),
        simd in prop::sample::select(Simd::available()),
    ) {
        let params = deep(if period == 1 { 20_000 } else { 3000 * period }).with_bailout(bailout)?;
        let view = towards_an_edge(Viewport::new(center, span, WIDTH, HEIGHT)?, params, &picks)?;
        let job = Job::view(&view, params);
        prop_assert!(Cpu::new().with_simd(simd)?.compute(&job)? == Twin.compute(&job)?);
    }

    /// The root of a bulb is where the fixed point's multiplier is a root of unity. The first two
    /// are the cusp and -3/4, and -7/4 is the cusp of a minibrot.
    #[test]
    fn slow_passages_at_cusps_and_the_roots_of_bulbs_equal_the_scalar_twin(
        turn in prop::option::weighted(0.8, prop::sample::select(vec![0.0, 0.5, 1.0 / 3.0, 0.4, 1.0 / 7.0])),
        depth in 2..9,
        (right, down) in (-3.0..3.0, -3.0..3.0),
        simd in prop::sample::select(Simd::available()),
    ) {
        let root = turn.map_or(Complex::new(-1.75, 0.0), |turn| {
            let fixed_point = Complex::from_polar(0.5, turn * std::f64::consts::TAU);
            fixed_point - fixed_point * fixed_point
        });
        let view = Viewport::new(root, format!("1e-{depth}"), 8, 5)?.panned(right, down)?;
        let job = Job::view(&view, deep(40_000));
        prop_assert!(Cpu::new().with_simd(simd)?.compute(&job)? == Twin.compute(&job)?);
    }
}

/// These orbits take hundreds of millions of iterations to repeat exactly, so without the tests for
/// the cardioid and the bulb the job would run for hours.
#[test]
fn the_largest_limit_costs_nothing_just_within_the_cardioid_and_the_bulb() {
    // The left pixel is 1e-7 from -3/4, and the anchor escapes at once.
    for center in ["0.7500001,0", "0.7499999,0"] {
        let view = Viewport::new(center, "6", 2, 1).unwrap();
        let pixels = vec![(0, 0); 100_000];
        let field = Cpu::new().compute(&Job::pixels(&view, &pixels, deep(u32::MAX.into())));
        assert!(field.unwrap().counts().all(|count| count == 0), "{center}");
    }
}
