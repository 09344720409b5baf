//! Series approximations of the first n iterations of the reference orbit, for a choice of n. They
//! are all that is kept of the orbit.
//!
//! Perturbation iterates dz ← 2·Z·dz + dz² + dc. Let D be the product of 2·Z so far, and D′ = 2·Z·D
//! the next such product. The series are kept for y = dz / D, whose linear term stays the same from
//! one iteration to the next:
//!
//! ```text
//! y ← y + g·y² + dc / D′,   where g = D / (2·Z)
//! ```
//!
//! For z^N + c, D is the product of N·Z^(N-1), g is (N − 1)·D / (2·Z), and terms up to y^N follow. In a Julia set
//! there is no term in dc.
//!
//! So g·y is the *nonlinearity* of an iteration: the ratio of its square term to its
//! linear term. The *radius* of a series is the largest argument for which it is valid. It shrinks
//! where g is large, and just before it shrinks by much, the series so far goes into the table as a
//! [`Segment`].

mod attraction;
mod builder;
mod growing;
mod polynomial;
mod series;
mod spacing;
mod steps;

use mandel_core::Complex;

use crate::compensated::Compensated;
use crate::trail::Trail;
use crate::wide::{Wide, rough_log2_abs};
pub(crate) use builder::{Builder, Start};
pub(crate) use polynomial::TOLERANCE_LOG2;

/// The first `length` iterations along the reference orbit, as one polynomial in t = z^N +
/// `dc_factor`·dc and dc:
///
/// z ← `end` + 2^`dz_unit` · Σ `rows[m][k]` · (t / 2^`t_unit`)^k · (dc / 2^`dc_unit`)^m
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub(crate) length: u64,
    /// log2 of the largest |t| for which the polynomial is valid.
    pub(crate) log2_radius: f64,
    /// log2 of the largest |dc| for which the polynomial is valid.
    pub(crate) log2_dc_radius: f64,
    /// The reference orbit's value Z after `length` iterations.
    pub(crate) end: Compensated,
    /// The sum of 1/D over the iterations, or 1 in a segment from z = 0.
    pub(crate) dc_factor: Wide,
    pub(crate) t_unit: i64,
    pub(crate) dc_unit: i64,
    pub(crate) dz_unit: i64,
    pub(crate) rows: Vec<Vec<Complex<f64>>>,
    pub(crate) trail: Trail,
}

impl Segment {
    /// log2 of the magnitude of the derivative by t.
    pub(crate) fn log2_derivative(&self) -> f64 {
        rough_log2_abs(self.rows[0][1]) + (self.dz_unit - self.t_unit) as f64
    }
}

/// The bytes of heap memory that `rows` take.
pub(crate) fn bytes(rows: &Vec<Vec<Complex<f64>>>) -> usize {
    let terms: usize = rows.iter().map(Vec::capacity).sum();
    rows.capacity() * size_of::<Vec<Complex<f64>>>() + terms * size_of::<Complex<f64>>()
}

/// What is known of an anchor's orbit. Segments are only ever appended, with rising lengths and
/// falling radii, and none depends on the view that it was built for.
#[derive(Debug)]
pub(crate) struct Table {
    /// The segments that a pixel starts with: the classic series approximation, in which t is dc itself. The
    /// first is a single iteration, or in a Julia set none.
    pub(crate) initial: Vec<Segment>,
    /// The segments for a pixel that has come back near 0 and is rebased. The first is a single
    /// iteration.
    pub(crate) rebased: Vec<Segment>,
    /// How far the series from z = 0 has come. Once the orbit has escaped, it is valid for no dc.
    pub(crate) reached: Reach,
    /// How far that series had come when the orbit was found to be attracted to a cycle.
    pub(crate) attracted: Option<Reach>,
    /// The `log2_dc_radius` that it had reached after 1, 2, 4, … iterations.
    milestones: Vec<f64>,
    pub(crate) bytes: usize,
}

impl Table {
    /// The initial segments of up to `max_length` iterations that hold for |dc| up to 2^`log2_dc_radius`.
    pub(crate) fn initial_for(&self, log2_dc_radius: f64, max_length: u64) -> &[Segment] {
        let holds = |segment: &Segment| {
            segment.length <= max_length && log2_dc_radius <= segment.log2_dc_radius
        };
        &self.initial[..self.initial.partition_point(holds)]
    }

    /// Whether the series from z = 0 holds past `length` iterations for |dc| up to 2^`log2_dc_radius`. `length`
    /// must be a power of two, and the table must have grown past it, or until that series failed.
    pub(crate) fn holds_past(&self, length: u64, log2_dc_radius: f64) -> bool {
        self.milestones
            .get(length.ilog2() as usize)
            .is_some_and(|&radius: &f64| log2_dc_radius <= radius)
    }
}

/// Every pixel with |dc| up to 2^`log2_dc_radius` stays close to the orbit for `length` iterations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub(crate) length: u64,
    pub(crate) log2_dc_radius: f64,
}
