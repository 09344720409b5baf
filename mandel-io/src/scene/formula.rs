//! The formulas of other programs.

use std::fmt::Display;

use mandel_core::limits::POWER;
use mandel_core::{Error, Formula};

/// The formula z^`power` + c, if `power` is a whole number within [`POWER`].
pub(crate) fn of_power(power: f64) -> Option<Formula> {
    Formula::MANDELBROT.with_power(power as u32).ok().filter(|_| power.fract() == 0.0)
}

/// The error for a formula, called `name`, that cannot be drawn.
pub(crate) fn other_formula(name: impl Display) -> Error {
    let (min, max) = POWER.into_inner();
    let reason = format!("only z^N + c, for N from {min} to {max}, can be drawn");
    Error::invalid("formula", name, reason)
}
