//! Builds the table from the values of the reference orbit, one iteration at a time.

use std::collections::VecDeque;

use mandel_core::Complex;
use multiversion::multiversion;

use super::attraction::Attraction;
use super::growing::GrowingSeries;
use super::polynomial::{NEGLIGIBLE_LOG2, Polynomial};
use super::series::{InitialSeries, RebasedSeries};
use super::spacing::Spacing;
use super::{Reach, Segment, Table, bytes};
use crate::compensated::Compensated;
use crate::orbit::ATTRACTED_LOG2;
use crate::stream::OrbitValue;
use crate::trail::{Recent, Trail};
use crate::wide::{Wide, rough_log2};

/// The sum of 1/D can cancel. The units and radii treat it as no more than this many bits below its
/// peak.
const CANCELLED_BITS: f64 = 4.0;
/// The series start with a radius in dc this many bits larger than any view's, so that a segment
/// ends before the radius is too small for the view.
const HEADROOM_BITS: f64 = 6.0;

/// Where a reference orbit starts, which decides the series that follow it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    /// At Z₁ = c, where the pixels differ in c. The table has both kinds of segments.
    Parameter,
    /// At Z₀, a point of a Julia set's view. The table has only initial segments.
    Point,
    /// At Z₁ = c, in a Julia set. The table has only rebased segments, and their radius in t takes the place of
    /// the one in dc.
    CriticalValue,
}

/// A table, and the state that is needed to extend it.
#[derive(Debug)]
pub(crate) struct Builder {
    pub(crate) table: Table,
    start: Start,
    power: u32,
    attraction: Attraction,
    recent: Recent,
    /// D, the product of N·Z^(N-1) so far.
    derivative: Compensated,
    /// The sum of 1/D so far, which is the factor of dc in t, and log2 of its largest magnitude.
    dc_factor: Compensated,
    log2_peak_dc_factor: f64,
    initial: GrowingSeries<InitialSeries>,
    initial_spacing: Spacing,
    rebased: GrowingSeries<RebasedSeries>,
    rebased_spacing: Spacing,
}

impl Builder {
    /// Starts the table of the orbit of z^`power` + c whose first value is `end`, for views whose |dc| is at most
    /// 2^`log2_dc_radius`. With a `log2_dc_radius` of 0 it serves views of any size.
    pub(crate) fn new(start: Start, power: u32, end: Compensated, log2_dc_radius: f64) -> Self {
        let length = u64::from(start != Start::Point);
        let log2_dc_radius = (log2_dc_radius + HEADROOM_BITS).min(0.0);
        let first = Segment {
            length,
            log2_radius: f64::INFINITY,
            log2_dc_radius: f64::INFINITY,
            end,
            dc_factor: Wide::ONE,
            t_unit: 0,
            dc_unit: 0,
            dz_unit: 0,
            rows: vec![vec![0.0.into(), 1.0.into()]],
            trail: Trail::default(),
        };
        let (initial, rebased) = (vec![first.clone()], vec![first]);
        let reached = Reach { length, log2_dc_radius: f64::INFINITY };
        let log2_radius = end.rounded().log2() - 1.0 - rough_log2(f64::from(power - 1));
        Self {
            table: Table {
                initial,
                rebased,
                reached,
                attracted: None,
                milestones: vec![f64::INFINITY],
                bytes: 0,
            },
            start,
            power,
            attraction: Attraction::default(),
            recent: Recent::new(),
            derivative: Wide::ONE.into(),
            dc_factor: Wide::ONE.into(),
            log2_peak_dc_factor: 0.0,
            initial: GrowingSeries::new(InitialSeries(Polynomial::identity()), log2_dc_radius),
            initial_spacing: Spacing::new(log2_radius.min(log2_dc_radius), false),
            rebased: GrowingSeries::new(
                RebasedSeries(vec![Polynomial::identity()]),
                log2_dc_radius,
            ),
            rebased_spacing: Spacing::new(log2_radius, true),
        }
    }

    /// Consumes `values` until `enough` accepts the table. Returns true if they ran out before
    /// that.
    pub(crate) fn take(
        &mut self,
        values: &mut VecDeque<OrbitValue>,
        enough: impl Fn(&Table) -> bool,
    ) -> bool {
        #[multiversion(targets("x86_64+avx2+fma"))]
        fn step(builder: &mut Builder, value: &OrbitValue) {
            builder.step(value);
        }
        while !enough(&self.table) {
            let Some(value) = values.pop_front() else { return true };
            step(self, &value);
        }
        false
    }

    #[inline(always)]
    fn step(&mut self, &OrbitValue { z, derivative }: &OrbitValue) {
        let length = self.table.reached.length;
        let is_attracted = self.start == Start::Point
            && self.attraction.shows_at(z.rounded(), self.power, length, self.derivative.exponent);
        if is_attracted {
            self.table.attracted = Some(self.table.reached);
        }
        let Some(derivative) = derivative.filter(|_| !is_attracted) else { return self.end_at(z) };
        let twice_z = z.doubled();
        // N - 1 is at most 2 to this power.
        let factor_exponent = i64::from((self.power - 1).next_power_of_two().ilog2());
        let g_exponent = self.derivative.exponent - twice_z.exponent + factor_exponent;
        if (self.has_initial() && !self.initial.ignores(g_exponent))
            || (self.has_rebased() && !self.rebased.ignores(g_exponent))
        {
            let mut g = self.derivative.rounded().over(twice_z.rounded());
            if self.power > 2 {
                g = Wide::new(g.mantissa * f64::from(self.power - 1), g.exponent);
            }
            self.add_square_term(g, z);
        }
        self.derivative = derivative;
        self.recent.push(z.to_complex());
        if self.start == Start::Parameter
            && -self.derivative.exponent - self.dc_factor.exponent >= NEGLIGIBLE_LOG2
        {
            let step = Wide::ONE.over(self.derivative.rounded());
            self.dc_factor = self.dc_factor.plus(step);
            let log2_factor = self.dc_factor.rounded().log2();
            self.log2_peak_dc_factor = self.log2_peak_dc_factor.max(log2_factor);
            let log2_factor = log2_factor.max(self.log2_peak_dc_factor - CANCELLED_BITS);
            self.initial.add_dc_term(step, log2_factor);
            self.rebased.add_dc_term(step, log2_factor);
        }
        let (length, log2_dc_radius) = match self.has_initial() {
            true => (length + 1, self.initial.log2_dc_radius),
            false => (length + 1, self.rebased.log2_y_radius),
        };
        self.table.reached = Reach { length, log2_dc_radius };
        if length.is_power_of_two() {
            self.table.milestones.push(log2_dc_radius);
        }
        if self.start != Start::Point && self.derivative.exponent < ATTRACTED_LOG2 {
            self.table.attracted.get_or_insert(self.table.reached);
        }
    }

    fn has_initial(&self) -> bool {
        self.start != Start::CriticalValue
    }

    fn has_rebased(&self) -> bool {
        self.start != Start::Point
    }

    /// Ends the table with the segments up to `z`, the orbit's last value.
    #[cold]
    fn end_at(&mut self, z: Compensated) {
        let has_grown = self.table.reached.length > self.table.initial[0].length;
        if has_grown && self.has_initial() {
            self.push_initial(z);
        }
        if has_grown && self.has_rebased() {
            self.push_rebased(z);
        }
        self.table.reached.log2_dc_radius = f64::NEG_INFINITY;
    }

    /// Adds g·y² to the series. Each may first put a segment that ends at `z` into the table.
    #[inline(always)]
    fn add_square_term(&mut self, g: Wide, z: Compensated) {
        if self.has_initial() && !self.initial.try_add_square_term(g) {
            let log2_radius = self.initial.log2_dc_radius - self.initial.fall(g.log2());
            if self.initial_spacing.is_due(log2_radius, g.log2(), self.initial.log2_y_radius) {
                self.push_initial(z);
                self.initial_spacing.restart(log2_radius, false, self.table.bytes);
            }
            self.initial.add_square_term(g, self.power);
        }
        if self.has_rebased() && !self.rebased.try_add_square_term(g) {
            let log2_radius = self.rebased.log2_y_radius - self.rebased.fall(g.log2());
            if self.rebased_spacing.is_due(log2_radius, g.log2(), self.rebased.log2_y_radius) {
                // The segment is a cycle if it ends at a z that is about small enough to take it
                // again.
                let is_cycle =
                    f64::from(self.power) * z.rounded().log2() < self.rebased.log2_y_radius + 2.0;
                self.push_rebased(z);
                self.rebased_spacing.restart(log2_radius, is_cycle, self.table.bytes);
            }
            self.rebased.add_square_term(g, self.power);
        }
    }

    fn push_initial(&mut self, end: Compensated) {
        let (derivative, slope) =
            (self.derivative.rounded(), self.derivative.times(self.dc_factor).rounded());
        let (InitialSeries(series), units) = self.initial.flushed();
        let (mut row, dz_unit) =
            (series.to_vec(derivative.mantissa), derivative.exponent + units.y);
        // The series' own linear term has gathered rounding errors.
        row.resize(row.len().max(2), Complex::default());
        row[1] = slope.in_units(dz_unit - units.dc);
        let segment = Segment {
            length: self.table.reached.length,
            log2_radius: self.initial.log2_dc_radius,
            log2_dc_radius: self.initial.log2_dc_radius.min(self.table.reached.log2_dc_radius),
            end,
            dc_factor: Wide::ONE,
            t_unit: units.dc,
            dc_unit: units.dc,
            dz_unit,
            rows: vec![row],
            trail: self.recent.trail(self.power, end.to_complex()),
        };
        self.table.bytes += size_of::<Segment>() + bytes(&segment.rows) + segment.trail.bytes();
        self.table.initial.push(segment);
    }

    fn push_rebased(&mut self, end: Compensated) {
        let derivative = self.derivative.rounded();
        let (RebasedSeries(rows), units) = self.rebased.flushed();
        let mut rows: Vec<_> = rows.iter().map(|row| row.to_vec(derivative.mantissa)).collect();
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).map_or(0, |last| last + 1));
        let segment = Segment {
            length: self.table.reached.length,
            log2_radius: self.rebased.log2_y_radius,
            // A view that would have stopped the table earlier must not get this segment, or its
            // pixels would depend on what is cached.
            log2_dc_radius: self.rebased.log2_dc_radius.min(self.table.reached.log2_dc_radius),
            end,
            dc_factor: self.dc_factor.rounded(),
            t_unit: units.y,
            dc_unit: units.dc,
            dz_unit: derivative.exponent + units.y,
            rows,
            trail: self.recent.trail(self.power, end.to_complex()),
        };
        self.table.bytes += size_of::<Segment>() + bytes(&segment.rows) + segment.trail.bytes();
        self.table.rebased.push(segment);
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::Formula;

    use super::*;
    use crate::orbit::Orbit;
    use crate::stream::OrbitStream;

    /// The table for a view whose largest |dc| is 2^`log2_dc_radius`.
    fn table(center: &str, bits: i64, log2_dc_radius: f64) -> Table {
        let mut stream = OrbitStream::new(
            Orbit::of_point(2, &center.parse().unwrap(), bits),
            Formula::MANDELBROT,
        );
        let mut builder = Builder::new(Start::Parameter, 2, stream.first(), -50.0);
        let enough = |table: &Table| table.reached.log2_dc_radius < log2_dc_radius;
        stream.follow(2, |values| Ok(builder.take(values, enough))).unwrap();
        builder.table
    }

    #[test]
    fn the_orbit_ends_at_the_period_of_the_minibrot_in_view() {
        let nucleus = "-0.7436438870371587047521915061147797782153,0.1318259042053119704931320563851406789730";
        let table = table(nucleus, 256, -104.0);
        assert_eq!(table.reached.length, 8008);
        assert_eq!(table.rebased.last().unwrap().length, 8007);
    }

    #[test]
    fn a_table_grows_with_the_depth_and_not_with_the_length_of_the_orbit() {
        let table = table("-0.75,1e-6", 192, -58.0);
        assert!(table.reached.length > 3_000_000 && table.bytes < 100_000, "{} bytes", table.bytes);
    }
}
