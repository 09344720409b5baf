//! Random jobs on a back end and on the reference loop.

use mandel::reference::Reference;
use mandel::{Backend, Job, Precision};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::views;

/// Runs random views and point lists on `cases` random back ends.
pub(crate) fn assert_agreement<B: Backend + std::fmt::Debug>(
    backends: impl Strategy<Value = B>,
    cases: u32,
    side: u32,
    iterations: u64,
) {
    let points = prop::collection::vec(views::center(), 0..200);
    let inputs = (backends, views::view(side), points, views::params(iterations), views::formula());
    let outcome = TestRunner::new(views::config(cases)).run(
        &inputs,
        |(backend, (view, region), points, params, formula)| {
            let other = params.with_formula(formula);
            let of_view = if Precision::F64.resolves(&view) { other } else { params };
            for job in [Job::region(&view, region, of_view), Job::points(&points, other)] {
                let (actual, expected) = (backend.compute(&job)?, Reference.compute(&job)?);
                prop_assert_eq!(
                    actual.escapes().iter().zip(expected.escapes()).find(|(a, b)| a != b),
                    None
                );
            }
            Ok(())
        },
    );
    outcome.unwrap();
}
