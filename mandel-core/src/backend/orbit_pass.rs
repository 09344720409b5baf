//! The second pass over a batch, which follows its orbits again once their counts are known.
//!
//! The kernels of the first pass skip, defer and repack iterations, and keep nothing of an orbit. They would all
//! be slower if they did. Knowing the count, a second pass can go straight to an orbit's tail, and can run on
//! the CPU whichever device found that count.

use super::{Backend, Batch};
use crate::error::{Error, Result};
use crate::field::{Cycle, Escape, Extras, Fold, Trace};

/// Finds what patterns and the interior need. Both methods get a whole job with its `escapes`, check for
/// cancellation themselves, and overwrite all of `out`.
pub trait OrbitPass: Sync {
    /// Applies `fold` to the tail of each escaping orbit, and reports its progress.
    fn trace(
        &self,
        batch: &Batch<'_>,
        escapes: &[Escape],
        fold: &Fold<'_>,
        out: &mut [Trace],
    ) -> Result<()>;

    /// Finds the attracting cycle of each point that is inside.
    fn cycles(&self, batch: &Batch<'_>, escapes: &[Escape], out: &mut [Cycle]) -> Result<()>;
}

/// The second pass of `backend`, or `None` if `extras` need none. It fails if they do and there is none.
pub(crate) fn orbit_pass_for<'b, B: Backend + ?Sized>(
    backend: &'b B,
    extras: &Extras<'_>,
) -> Result<Option<&'b dyn OrbitPass>> {
    let feature = match extras {
        Extras { fold, .. } if fold.has_pattern() => "patterns (the back end `cpu` has them)",
        Extras { fold, .. } if fold.angle => "final angles (the back end `cpu` has them)",
        Extras { cycles: true, .. } => "the cycles of the interior (the back end `cpu` has them)",
        _ => return Ok(None),
    };
    let lacking = || Error::unsupported(backend.describe().name(), feature);
    backend.orbit_pass().ok_or_else(lacking).map(Some)
}
