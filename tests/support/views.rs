//! Seeded random jobs, drawn where back ends are most likely to go wrong.
#![allow(dead_code, reason = "each test uses its own part")]

use mandel::{Complex, Formula, Params, Precision, Region, Viewport};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub(crate) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1980),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Views just outside the main cardioid or the period-2 bulb, beside the root of a bulb or the cusp. Their gates take
/// from a few hundred to tens of thousands of iterations, and their sizes decide which jumps pay.
pub(crate) fn valley() -> impl Strategy<Value = Viewport> {
    let fraction =
        prop::sample::select(vec![(0, 1), (1, 2), (1, 3), (3, 4), (2, 5), (3, 7), (4, 11)]);
    let size = prop::sample::select(vec![(24, 16), (160, 90), (640, 360)]);
    (fraction, any::<bool>(), -4.2..-2.0, 0.02..0.5, -9.0..0.0, size).prop_map(
        |((p, q), is_on_bulb, log_angle, outwards, log_span, (width, height)): (
            (u32, u32),
            bool,
            f64,
            f64,
            f64,
            _,
        )| {
            let angle = 10_f64.powf(log_angle);
            let size = 1.0 + outwards * angle * angle * f64::from(q);
            let multiplier = Complex::from_polar(
                size,
                std::f64::consts::TAU * f64::from(p) / f64::from(q) + angle / f64::from(q),
            );
            let c = if is_on_bulb {
                multiplier / 4.0 - 1.0
            } else {
                multiplier / 2.0 - multiplier * multiplier / 4.0
            };
            Viewport::new(c, angle * angle * 10_f64.powf(log_span), width, height).unwrap()
        },
    )
}

/// Points on the edges of the cardioid and the bulb, near -2, on and just off the axis, and far away.
pub(crate) fn center() -> impl Strategy<Value = Complex<f64>> {
    let turn = || (0.0..std::f64::consts::TAU).prop_map(Complex::cis);
    let tiny = (-18.0..-2.0).prop_map(|power: f64| 10_f64.powf(power));
    prop_oneof![
        3 => turn().prop_map(|w| w / 2.0 - w * w / 4.0),
        2 => turn().prop_map(|w| w / 4.0 - 1.0),
        2 => (-2.1..0.6, -1.2..1.2).prop_map(|(re, im)| Complex::new(re, im)),
        2 => (-2.0..0.3).prop_map(|re| Complex::new(re, 0.0)),
        2 => (-2.0..0.3, tiny).prop_map(|(re, im)| Complex::new(re, im)),
        2 => Just(Complex::new(-2.0, 0.0)),
        1 => (turn(), 0..300).prop_map(|(w, power)| w * 10_f64.powi(power)),
    ]
}

pub(crate) fn params(most: u64) -> impl Strategy<Value = Params> {
    let iterations = prop_oneof![1 => Just(1), 2 => 2..40_u64, 6 => 40..=most];
    let bailout = prop_oneof![3 => Just(2.0), 1 => 2.0..2.02, 3 => Just(256.0), 1 => Just(1e9)];
    let precision = prop_oneof![Just(Precision::F32), Just(Precision::F64)];
    (iterations, bailout, precision).prop_map(|(iterations, bailout, precision)| {
        Params::new(iterations).unwrap().with_bailout(bailout).unwrap().with_precision(precision)
    })
}

/// Half of them z² + c. The c of a Julia set is near an edge, or beyond a small bailout radius.
pub(crate) fn formula() -> impl Strategy<Value = Formula> {
    let c = prop_oneof![
        3 => center().prop_filter("within the limit", |c| c.l1_norm() < 1e9),
        1 => (-6.0..6.0, -6.0..6.0).prop_map(|(re, im)| Complex::new(re, im)),
    ];
    // The high powers are few, since a device compiles a kernel for each.
    let high = prop::sample::select(vec![13, 52, 63, 64]);
    let power = prop_oneof![2 => Just(2), 2 => 2..=8_u32, 1 => high];
    let other = (power, prop::option::weighted(0.6, c)).prop_map(|(power, c)| {
        let formula = Formula::MANDELBROT.with_power(power).unwrap();
        c.map_or(formula, |c| formula.with_julia(c).unwrap())
    });
    prop_oneof![Just(Formula::MANDELBROT), other]
}

/// A view of up to `side` pixels a side, and a region of it.
pub(crate) fn view(side: u32) -> impl Strategy<Value = (Viewport, Region)> {
    let size = prop_oneof![1 => Just((1, 1)), 1 => Just((7, 3)), 8 => (1..=side, 1..=side)];
    let rotation = prop_oneof![3 => Just(0.0), 1 => Just(180.0), 1 => 0.0..360.0];
    (center(), -15.0..1.0, size, rotation).prop_flat_map(
        |(center, power, (width, height), rotation)| {
            let view = Viewport::new(center, 10_f64.powf(power), width, height).unwrap();
            let part = (0..width, 0..height).prop_flat_map(move |(x, y)| {
                (1..=width - x, 1..=height - y)
                    .prop_map(move |(width, height)| Region::new(x, y, width, height))
            });
            (Just(view.with_rotation(rotation).unwrap()), prop_oneof![Just(view.region()), part])
        },
    )
}
