//! Random jobs on a back end and on the reference loop.
#![allow(dead_code, reason = "each test uses its own part")]

use mandel::reference::Reference;
use mandel::{Backend, Cpu, Job, Params, Precision, Viewport};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::{scenes, views};

/// Runs random views and point lists on `cases` random back ends.
pub(crate) fn assert_agreement<B: Backend + std::fmt::Debug>(
    backends: impl Strategy<Value = B>,
    cases: u32,
    side: u32,
    iterations: u64,
) {
    let points = prop::collection::vec(views::center(), 0..200);
    let inputs = (
        backends,
        views::view(side),
        points,
        views::params(iterations),
        views::formula(),
        any::<bool>(),
    );
    let outcome = TestRunner::new(views::config(cases)).run(
        &inputs,
        |(backend, (view, region), points, params, formula, distance)| {
            let other = params.with_formula(formula);
            let of_view = if Precision::F64.resolves(&view) { other } else { params };
            for job in [Job::region(&view, region, of_view), Job::points(&points, other)] {
                let job = job.with_distance(distance);
                let (actual, expected) = (backend.compute(&job)?, Reference.compute(&job)?);
                prop_assert_eq!(
                    actual.escapes().iter().zip(expected.escapes()).find(|(a, b)| a != b),
                    None
                );
                prop_assert!(actual.slopes() == expected.slopes());
            }
            Ok(())
        },
    );
    outcome.unwrap();
}

/// Runs `cases` random deep views of up to `side` pixels a side, some of other formulas and some valleys, on `backend` and on
/// the CPU.
pub(crate) fn assert_deep_agreement(backend: &dyn Backend, cases: u32, side: u32) {
    let places = prop::sample::select(vec![
        ("0,1", "1e-400"),
        ("-2,0", "1e-40"),
        ("-1.99999,0", "1e-14"),
        ("-0.1,0.1", "1e-30"),
        ("0,0", "1e11"),
        ("-1.75487766624669276005,0", "0.06"),
        (
            "-0.7145519151951202005147900563158532237480,0.3540207333231823206312024617103383149597",
            "2e-33",
        ),
        ("-0.743643887037158870778064543493642575,0.131825904205312292821097354874767265", "3e-15"),
    ]);
    let rotation = prop_oneof![Just(0.0), 0.0..360.0];
    let bailout = prop::sample::select(vec![2.0, 256.0, 1e9]);
    let inputs = (places, (1..=side, 1..=side), rotation, bailout, 1..30_000_u64, any::<bool>());
    let cpu = Cpu::new();
    let outcome = TestRunner::new(views::config(cases)).run(
        &inputs,
        |((center, span), (width, height), rotation, bailout, limit, distance)| {
            let view = Viewport::new(center, span, width, height)?.with_rotation(rotation)?;
            let params = Params::new(limit)?.with_bailout(bailout)?.with_precision(Precision::Deep);
            let pixels = [(width - 1, 0), (0, height - 1), (width / 2, height / 3)];
            for job in [Job::view(&view, params), Job::pixels(&view, &pixels, params)] {
                let job = job.with_distance(distance);
                prop_assert!(backend.compute(&job)? == cpu.compute(&job)?);
            }
            Ok(())
        },
    );
    outcome.unwrap();

    let known = scenes::formulas();
    let inputs = (
        0..known.len(),
        (1..=side, 1..=side),
        prop::sample::select(vec![2.0, 256.0, 1e9]),
        any::<bool>(),
    );
    let outcome = TestRunner::new(views::config(cases)).run(
        &inputs,
        |(index, (width, height), bailout, distance)| {
            let view = known[index].view.resized(width, height)?;
            let params = known[index].params.with_iterations(25_000)?.with_bailout(bailout)?;
            let job =
                Job::view(&view, params.with_precision(Precision::Deep)).with_distance(distance);
            prop_assert!(backend.compute(&job)? == cpu.compute(&job)?, "{}", known[index].name);
            Ok(())
        },
    );
    outcome.unwrap();

    let inputs = (views::valley(), any::<bool>());
    let outcome = TestRunner::new(views::config(cases / 4)).run(&inputs, |(view, distance)| {
        let params = Params::new(60_000)?.with_precision(Precision::Deep);
        let job = Job::region(&view, mandel::Region::new(0, 0, side.min(24), 1), params)
            .with_distance(distance);
        prop_assert!(backend.compute(&job)? == cpu.compute(&job)?);
        Ok(())
    });
    outcome.unwrap();
}
