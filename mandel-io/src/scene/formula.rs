//! The formulas of other programs.

use std::fmt::Display;

use mandel_core::{Error, Formula};

/// z^N + c, if `power` is an N that there is.
pub(crate) fn of_power(power: f64) -> Option<Formula> {
    Formula::MANDELBROT.with_power(power as u32).ok().filter(|_| power.fract() == 0.0)
}

pub(crate) fn other_formula(name: impl Display) -> Error {
    Error::invalid("formula", name, "only z^N + c, for N from 2 to 8, can be drawn")
}
