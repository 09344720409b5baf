//! The runs of an orbit from its start, as power series. They are all that is kept of it.
//!
//! With D the product of 2Z over a run, a pixel's difference dz is D·y, and one iteration is
//! y ← y + g·y² + dc/D′ for g = D/2Z and the next product D′. Wherever the orbit is about to take
//! the series past its radius, the series so far goes into the table.

mod builder;
mod growing;
mod polynomial;
mod series;
mod spacing;
mod steps;

use mandel_core::Complex;

use crate::compensated::Compensated;
use crate::wide::Wide;
pub(crate) use builder::Builder;
pub(crate) use polynomial::TOLERANCE_LOG2;

/// The iterations from 0 to `length` as one polynomial in t = z² + `drift`·dc and dc:
///
/// z ← `end` + 2^`dz_unit` · Σ `rows[m][k]` · (t / 2^`t_unit`)^k · (dc / 2^`dc_unit`)^m
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) length: u64,
    /// log2 of the largest |t| for which it holds.
    pub(crate) log2_radius: f64,
    /// log2 of the largest |dc| for which it holds.
    pub(crate) log2_dc_radius: f64,
    /// The reference orbit's value after it.
    pub(crate) end: Compensated,
    pub(crate) drift: Wide,
    pub(crate) t_unit: i64,
    pub(crate) dc_unit: i64,
    pub(crate) dz_unit: i64,
    pub(crate) rows: Vec<Vec<Complex<f64>>>,
}

/// The memory that `rows` point to.
pub(crate) fn bytes(rows: &[Vec<Complex<f64>>]) -> usize {
    rows.iter().map(|row| size_of_val(row) + size_of_val(&row[..])).sum()
}

/// What is known of an anchor's orbit. Runs are only ever added, ever longer and with ever smaller
/// radii, and none depends on the view that it was built for.
#[derive(Debug)]
pub(crate) struct Table {
    /// The runs for a pixel that sets out from z = 0. In them t is dc itself.
    pub(crate) starts: Vec<Run>,
    /// The runs for a pixel that has come back near 0. The first is a single iteration.
    pub(crate) returns: Vec<Run>,
    /// How far the series from z = 0 has come. Once the orbit has escaped, it holds for no dc.
    pub(crate) reached: Reach,
    /// How far the series had come when the orbit proved to be drawn to a cycle.
    pub(crate) attracted: Option<Reach>,
    pub(crate) bytes: usize,
}

/// Every pixel with |dc| up to 2^`log2_dc_radius` stays close to the orbit for `length` iterations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub(crate) length: u64,
    pub(crate) log2_dc_radius: f64,
}
