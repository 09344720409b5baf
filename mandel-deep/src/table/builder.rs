//! From the orbit to the table, one iteration at a time.

use std::collections::VecDeque;

use mandel_core::Complex;
use multiversion::multiversion;

use super::growing::GrowingSeries;
use super::polynomial::{NEGLIGIBLE_LOG2, Polynomial};
use super::series::{Return, Start};
use super::spacing::Spacing;
use super::{Reach, Run, Table, bytes};
use crate::compensated::Compensated;
use crate::orbit::ATTRACTED_LOG2;
use crate::stream::Value;
use crate::wide::Wide;

/// The units allow for dc's factor to fall by this many bits as its terms cancel.
const CANCELLED_BITS: f64 = 4.0;
/// The series start out this much wider than the views, so that a run ends before they are too narrow.
const HEADROOM_BITS: f64 = 6.0;

/// A table, and all that it takes to go on with it.
#[derive(Debug)]
pub(crate) struct Builder {
    pub(crate) table: Table,
    /// D, the product of 2Z so far.
    derivative: Compensated,
    /// The sum of 1/D so far, and log2 of its largest size.
    drift: Compensated,
    most_drift: f64,
    start: GrowingSeries<Start>,
    start_spacing: Spacing,
    returning: GrowingSeries<Return>,
    return_spacing: Spacing,
}

impl Builder {
    /// For the orbit whose first value is `end`, and views whose |dc| is at most 2^`log2_dc_radius`. With
    /// a `log2_dc_radius` of 0 it serves views of any size.
    pub(crate) fn new(end: Compensated, log2_dc_radius: f64) -> Self {
        let log2_dc_radius = (log2_dc_radius + HEADROOM_BITS).min(0.0);
        let first = Run {
            length: 1,
            log2_radius: f64::INFINITY,
            log2_dc_radius: f64::INFINITY,
            end,
            drift: Wide::ONE,
            t_unit: 0,
            dc_unit: 0,
            dz_unit: 0,
            rows: vec![vec![0.0.into(), 1.0.into()]],
        };
        let (starts, returns) = (vec![first.clone()], vec![first]);
        let reached = Reach { length: 1, log2_dc_radius: f64::INFINITY };
        let log2_radius = end.rounded().log2() - 1.0;
        Self {
            table: Table { starts, returns, reached, attracted: None, bytes: 0 },
            derivative: Wide::ONE.into(),
            drift: Wide::ONE.into(),
            most_drift: 0.0,
            start: GrowingSeries::new(Start(Polynomial::identity()), log2_dc_radius),
            start_spacing: Spacing::new(log2_radius.min(log2_dc_radius), false),
            returning: GrowingSeries::new(Return(vec![Polynomial::identity()]), log2_dc_radius),
            return_spacing: Spacing::new(log2_radius, true),
        }
    }

    /// Takes `values` until the table is `enough`. Returns whether it needs more.
    pub(crate) fn take(
        &mut self,
        values: &mut VecDeque<Value>,
        enough: impl Fn(&Table) -> bool,
    ) -> bool {
        #[multiversion(targets("x86_64+avx2+fma"))]
        fn step(builder: &mut Builder, value: &Value) {
            builder.step(value);
        }
        while !enough(&self.table) {
            let Some(value) = values.pop_front() else { return true };
            step(self, &value);
        }
        false
    }

    #[inline(always)]
    fn step(&mut self, &Value { z, derivative }: &Value) {
        let Some(derivative) = derivative else {
            if self.table.reached.length > 1 {
                self.add_start(z);
                self.add_return(z);
            }
            self.table.reached.log2_dc_radius = f64::NEG_INFINITY;
            return;
        };
        let twice_z = Compensated { exponent: z.exponent + 1, ..z };
        let g_exponent = self.derivative.exponent - twice_z.exponent;
        if !(self.start.ignores(g_exponent) && self.returning.ignores(g_exponent)) {
            self.add_square_term(self.derivative.rounded().over(twice_z.rounded()), z);
        }
        self.derivative = derivative;
        if -self.derivative.exponent - self.drift.exponent >= NEGLIGIBLE_LOG2 {
            let step = Wide::ONE.over(self.derivative.rounded());
            self.drift = self.drift.plus(step);
            let drift = self.drift.rounded().log2();
            self.most_drift = self.most_drift.max(drift);
            let drift = drift.max(self.most_drift - CANCELLED_BITS);
            self.start.add_drift(step, drift);
            self.returning.add_drift(step, drift);
        }
        let length = self.table.reached.length + 1;
        self.table.reached = Reach { length, log2_dc_radius: self.start.log2_dc_radius };
        if self.derivative.exponent < ATTRACTED_LOG2 {
            self.table.attracted.get_or_insert(self.table.reached);
        }
    }

    /// Adds g·y² to both series, each of which may first end a run at `z`.
    #[inline(always)]
    fn add_square_term(&mut self, g: Wide, z: Compensated) {
        if !self.start.try_add_square_term(g) {
            let log2_radius = self.start.log2_dc_radius - self.start.fall(g.log2());
            if self.start_spacing.is_due(log2_radius, g.log2(), self.start.log2_y_radius) {
                self.add_start(z);
                self.start_spacing.restart(log2_radius, false, self.table.bytes);
            }
            self.start.add_square_term(g);
        }
        if !self.returning.try_add_square_term(g) {
            let log2_radius = self.returning.log2_y_radius - self.returning.fall(g.log2());
            if self.return_spacing.is_due(log2_radius, g.log2(), self.returning.log2_y_radius) {
                // The run ends about where it can begin again.
                let is_cycle = 2.0 * z.rounded().log2() < self.returning.log2_y_radius + 2.0;
                self.add_return(z);
                self.return_spacing.restart(log2_radius, is_cycle, self.table.bytes);
            }
            self.returning.add_square_term(g);
        }
    }

    fn add_start(&mut self, end: Compensated) {
        let (derivative, slope) =
            (self.derivative.rounded(), self.derivative.times(self.drift).rounded());
        let (Start(series), units) = self.start.settled();
        let (mut row, dz_unit) =
            (series.to_vec(derivative.mantissa), derivative.exponent + units.y);
        // The series' own linear term has gathered rounding errors.
        row.resize(row.len().max(2), Complex::default());
        row[1] = slope.in_units(dz_unit - units.dc);
        let run = Run {
            length: self.table.reached.length,
            log2_radius: self.start.log2_dc_radius,
            log2_dc_radius: self.start.log2_dc_radius.min(self.table.reached.log2_dc_radius),
            end,
            drift: Wide::ONE,
            t_unit: units.dc,
            dc_unit: units.dc,
            dz_unit,
            rows: vec![row],
        };
        self.table.bytes += size_of::<Run>() + bytes(&run.rows);
        self.table.starts.push(run);
    }

    fn add_return(&mut self, end: Compensated) {
        let derivative = self.derivative.rounded();
        let (Return(rows), units) = self.returning.settled();
        let mut rows: Vec<_> = rows.iter().map(|row| row.to_vec(derivative.mantissa)).collect();
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).map_or(0, |last| last + 1));
        let run = Run {
            length: self.table.reached.length,
            log2_radius: self.returning.log2_y_radius,
            // A view for which the table need not have come so far must not get this run.
            log2_dc_radius: self.returning.log2_dc_radius.min(self.table.reached.log2_dc_radius),
            end,
            drift: self.drift.rounded(),
            t_unit: units.y,
            dc_unit: units.dc,
            dz_unit: derivative.exponent + units.y,
            rows,
        };
        self.table.bytes += size_of::<Run>() + bytes(&run.rows);
        self.table.returns.push(run);
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::Anchor;

    use super::*;
    use crate::stream::OrbitStream;

    /// The table for a view of this radius, in log2.
    fn table(center: &str, bits: u32, log2_dc_radius: f64) -> Table {
        let mut stream = OrbitStream::new(&Anchor::new(center.parse().unwrap(), bits).unwrap());
        let mut builder = Builder::new(stream.first(), -50.0);
        let enough = |table: &Table| table.reached.log2_dc_radius < log2_dc_radius;
        stream.follow(2, |values| Ok(builder.take(values, enough))).unwrap();
        builder.table
    }

    #[test]
    fn the_orbit_ends_at_the_period_of_the_minibrot_in_view() {
        let nucleus = "-0.7436438870371587047521915061147797782153,0.1318259042053119704931320563851406789730";
        let table = table(nucleus, 256, -104.0);
        assert_eq!(table.reached.length, 8008);
        assert_eq!(table.returns.last().unwrap().length, 8007);
    }

    #[test]
    fn a_table_grows_with_the_depth_and_not_with_the_length_of_the_orbit() {
        let table = table("-0.75,1e-6", 192, -58.0);
        assert!(table.reached.length > 3_000_000 && table.bytes < 100_000, "{} bytes", table.bytes);
    }
}
