//! One reference orbit, and the table that grows along it.

use mandel_core::{Anchor, Formula, Point, Result};

use crate::compensated::Compensated;
use crate::orbit::Orbit;
use crate::planner::{Request, Watch};
use crate::stream::OrbitStream;
use crate::table::{Builder, Segment, Start, Table};

/// What decides a view's reference orbits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subject {
    pub(crate) anchor: Anchor,
    pub(crate) formula: Formula,
    /// The c of a Julia set, with all its digits.
    pub(crate) julia: Option<Point>,
}

/// A table, and the orbit where it left off.
#[derive(Debug)]
pub(crate) struct Track {
    stream: OrbitStream,
    builder: Builder,
}

impl Track {
    /// The track of the anchor, for views whose |dc| is at most 2^`class`.
    pub(crate) fn of_anchor(subject: &Subject, class: f64) -> Self {
        let (formula, point) = (subject.formula, subject.anchor.point());
        let bits = subject.anchor.bits().into();
        let (start, stream) = match &subject.julia {
            None => {
                let orbit = Orbit::of_point(formula.power(), point, bits);
                (Start::Parameter, OrbitStream::new(orbit, formula))
            }
            Some(c) => {
                let orbit = Orbit::of_julia(formula, c, point, bits);
                (Start::Point, OrbitStream::new(orbit, formula).widening(c.clone()))
            }
        };
        Self { builder: Builder::new(start, formula.power(), stream.first(), class), stream }
    }

    /// The track of the critical orbit of the Julia set `formula`, whose exact constant is `c`.
    pub(crate) fn critical(formula: Formula, c: &Point, bits: i64) -> Self {
        let stream = OrbitStream::new(Orbit::of_julia(formula, c, c, bits), formula);
        let builder = Builder::new(Start::CriticalValue, formula.power(), stream.first(), 0.0);
        Self { stream, builder }
    }

    pub(crate) fn table(&self) -> &Table {
        &self.builder.table
    }

    /// About the most memory that the track takes.
    pub(crate) fn bytes(&self) -> usize {
        /// The series that are growing, the plans of a transform, and the anchor's cycles.
        const FIXED_BYTES: usize = 128 << 10;
        let Table { initial, rebased, bytes, .. } = self.table();
        let spare = (initial.capacity() - initial.len()) + (rebased.capacity() - rebased.len());
        FIXED_BYTES + bytes + spare * size_of::<Segment>() + self.stream.bytes()
    }

    /// The orbit's first value.
    pub(crate) fn first(&self) -> Compensated {
        self.table().initial[0].end
    }

    /// Extends the table until it has all segments that are valid for the view, or all of up to
    /// `max_length` iterations, or the view is inside. It fails if `watch` does.
    pub(crate) fn grow(
        &mut self,
        request: Request,
        max_length: u64,
        watch: Watch<'_>,
    ) -> Result<&Table> {
        let enough = |table: &Table| {
            table.reached.log2_dc_radius < request.log2_dc_radius
                || table.reached.length > max_length
                || request.is_inside(table)
        };
        let builder = &mut self.builder;
        self.stream.follow(request.threads, |values| {
            let needs_more = builder.take(values, enough);
            watch(needs_more.then_some(builder.table.reached.length)).map(|()| needs_more)
        })?;
        Ok(&builder.table)
    }
}
