//! The suite that every back end has to pass. It needs the feature `conformance`. Call it from a
//! test:
//!
//! ```no_run
//! # let backend = mandel::reference::Reference;
//! mandel::conformance::check(&backend).unwrap();
//! ```
//!
//! It runs about a hundred million iterations. In `f32` and `f64`, a back end that describes itself
//! as exact must give the counts and norms of the [`reference`](crate::reference) loop; any other
//! is held to the tolerance of [`Agreement::is_close`](crate::Agreement::is_close).
//! Deep Julia sets and powers, if it declares them, are compared with plain perturbation around
//! exactly known orbits. Every back end must also give regions that equal the whole view, overwrite
//! a reused field, report progress, stop when cancelled, and work from several threads at once.

mod behaviour;
mod cases;
mod deep_formulas;

use crate::backend::Backend;
use crate::formula::Precision;

/// The first check that a back end failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{check} ({precision}): {detail}")]
#[non_exhaustive]
pub struct Failure {
    /// The promise that was broken.
    pub check: &'static str,
    /// The precision in which it was broken.
    pub precision: Precision,
    /// What happened.
    pub detail: String,
}

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;
type Check = fn(&dyn Backend, Precision) -> Outcome;

const CHECKS: [(&str, Check); 11] = [
    ("views match the reference", cases::views),
    ("point lists match the reference", cases::points),
    ("distances match the reference, if it has them", cases::distances),
    ("its other formulas match the reference", cases::formulas),
    ("its other formulas are right in deep views, or are refused there", deep_formulas::check),
    ("scattered pixels equal the whole view", behaviour::scattered),
    ("regions equal the whole view", behaviour::regions),
    ("a reused field is overwritten", behaviour::reuse),
    ("progress rises to the total", behaviour::progress),
    ("cancellation stops the work", behaviour::cancellation),
    ("threads can share the back end", behaviour::threads),
];

/// Runs every check in every precision that `backend` declares.
///
/// # Errors
///
/// Returns the first check that the back end fails.
pub fn check(backend: &dyn Backend) -> Result<(), Failure> {
    let description = backend.describe();
    if description.precisions().is_empty() || description.supports(Precision::Auto) {
        let detail = "it must list at least one precision, and not `Auto`".to_owned();
        return Err(Failure {
            check: "the description is sound",
            precision: Precision::Auto,
            detail,
        });
    }
    for &precision in description.precisions() {
        for (check, run) in CHECKS {
            run(backend, precision).map_err(|error| Failure {
                check,
                precision,
                detail: error.to_string(),
            })?;
        }
    }
    Ok(())
}
