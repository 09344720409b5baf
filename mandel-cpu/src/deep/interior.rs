//! Applies the [interior tests](crate::interior) of the direct kernel to the jumps of a deep view.
//!
//! A jump that can repeat is a map z ← a₀ + a₁·t + a₂·t² + … with t = z² + offset. In the variables
//! w = a₁·z and T = a₁²·t it becomes
//!
//! ```text
//! w ← b₀ + T + b₂·T² + …        T = w² + a₁²·offset
//! ```
//!
//! That is w² + k and a remainder. For a single iteration k is the pixel's c, and for the period of
//! a minibrot it is the pixel's place in that minibrot. Trapping discs follow the whole polynomial.
//! The tests for the cardioid and the bulb look at k, with a margin that covers the remainder.
//!
//! The pixel itself takes longer jumps where its z is small, and those round differently. So every
//! proof allows for an error in each step that is far larger than that of any jump.

use mandel_core::{Complex, Formula};
use mandel_deep::{Jump, Plan, unit_factor};

use super::group::{DC, Group, Lanes, WIDTH, Z, of_vector};
use super::number::Complexes;
use crate::interior::{Backoff, Map, Quadratic, Slack, in_cardioid_or_bulb, trapped};
use crate::simd::{Doubles, Isa, Mask};

/// The error that a proof allows in each step, relative to the largest terms of k in the view. It
/// is a thousand times the tolerance of a jump.
const RELATIVE_ERROR: f64 = 1e-12;
/// The η of the discs' [`Slack`]. It is smaller than in the direct kernel: a step costs more here,
/// so the slowly attracting cycles at the edges of bulbs are worth proving.
const ETA: f64 = 1.0 / 8192.0;
/// The margin of the cardioid and the bulb for each unit of the remainder. By Rouché's theorem the
/// fixed point still attracts with a margin of 3, and the cycle of period 2 needs about 8.
const MARGIN_PER_REMAINDER: f64 = 16.0;
/// An orbit of w² + k that never escapes keeps |w|² within this.
const BOUNDED_NORM: f64 = 4.0;
/// The largest |w|² at which a disc is followed. The remainder can take a cycle past
/// `BOUNDED_NORM`.
const MAX_NORM: f64 = 16.0;
/// A group is checked after a run in which a pixel repeated its jump this often.
const LONG_RUN: f64 = 100.0;
/// After a short run, only one run in this many is looked at to see whether it was long.
const RUNS_PER_LOOK: u32 = 4;
/// A cycle of several different jumps has only short runs, so a check also follows this many of
/// those. The number is prime, so that the checks meet each jump of the cycle in turn.
const SHORT_RUNS: u32 = 61;
/// The most checks that are skipped after a failure: of the tests for the cardioid and the bulb on
/// fresh pixels, of those tests later on, and of the discs. Each kind of failure then takes less
/// than 1% of the time.
const MAX_SKIPPED_FRESH: u32 = 127;
const MAX_SKIPPED_BULBS: u32 = 15;
const MAX_SKIPPED_DISCS: u32 = 1000;
/// The index of the jump that is a single iteration.
const SINGLE: usize = 0;

type Vectors<V> = [Complexes<V>; WIDTH];

/// One thread's search for pixels that never escape.
pub(super) struct Interior<'k> {
    /// The jumps that |z| picks after a rebase, or none if there are no tests.
    jumps: &'k [Jump],
    /// Whether k alone can tell that a pixel is inside, which it cannot in a Julia set.
    has_bulbs: bool,
    /// The index of the jump that pixels begin with.
    first: usize,
    /// The normal forms of those jumps that have been needed so far.
    forms: Vec<Option<Box<NormalForm>>>,
    /// The runs since the last check.
    runs: u32,
    /// The tests for the cardioid and the bulb: right after the first jump, and at later checks.
    fresh: Backoff<MAX_SKIPPED_FRESH>,
    bulbs: Backoff<MAX_SKIPPED_BULBS>,
    discs: Backoff<MAX_SKIPPED_DISCS>,
}

impl<'k> Interior<'k> {
    pub(super) fn new(plan: &'k Plan, formula: Formula, shortcuts: bool) -> Self {
        let last = plan.keys().1.last().map_or(SINGLE, |&index: &u32| index as usize);
        let has_tests = shortcuts && formula.power() == 2;
        let has_bulbs = has_tests && formula.has_interior_tests();
        let jumps = if has_tests { &plan.jumps()[..=last] } else { &[] };
        let (forms, runs, fresh, bulbs, discs) = Default::default();
        Self { jumps, has_bulbs, first: plan.jumps().len() - 1, forms, runs, fresh, bulbs, discs }
    }

    /// Attempts the proofs that are due, after the pixels of `group` took jump `index` `repeats`
    /// times. Returns those of the `lanes` that it proves to be interior.
    #[inline(always)]
    pub(super) fn check<V: Doubles, const SLOPES: bool>(
        &mut self,
        isa: V::Isa,
        group: &Group<SLOPES>,
        index: usize,
        repeats: &[V; WIDTH],
        lanes: Lanes,
    ) -> Lanes {
        if index == self.first {
            if !self.has_bulbs || self.fresh.check().is_none() {
                return 0;
            }
            // In a view of a whole minibrot, the last jump is its period.
            let found = self.in_bulbs::<V, SLOPES>(isa, group, self.jumps.len() - 1) & lanes;
            self.fresh.record(found != 0);
            return found;
        }
        self.runs += 1;
        if self.runs % RUNS_PER_LOOK != 1 {
            return 0;
        }
        let mut is_long = V::mask(isa, 0);
        for i in 0..WIDTH {
            is_long = is_long.or(V::splat(isa, LONG_RUN).le(repeats[i]));
        }
        if is_long.bits() == 0 && self.runs < SHORT_RUNS {
            return 0;
        }
        self.runs = 0;
        if index >= self.jumps.len() || lanes == 0 {
            return 0;
        }
        let mut found = 0;
        if self.has_bulbs && self.bulbs.check().is_some() {
            found = self.in_bulbs::<V, SLOPES>(isa, group, index) & lanes;
            self.bulbs.record(found != 0);
        }
        if found != lanes
            && let Some(checks) = self.discs.check()
        {
            let more = isa.outline(
                #[inline(always)]
                || self.in_discs::<V, SLOPES>(isa, group, index, lanes & !found, checks),
            );
            self.discs.record(more != 0);
            found |= more;
        }
        found
    }

    /// The pixels in the cardioid or the bulb of the whole set, or in those of jump `index`.
    #[inline(always)]
    fn in_bulbs<V: Doubles, const SLOPES: bool>(
        &mut self,
        isa: V::Isa,
        group: &Group<SLOPES>,
        index: usize,
    ) -> Lanes {
        isa.outline(
            #[inline(always)]
            || {
                let mut found = self.form(SINGLE).in_bulbs::<V, SLOPES>(isa, group);
                if index != SINGLE && can_repeat(&self.jumps[index]) {
                    found |= self.form(index).in_bulbs::<V, SLOPES>(isa, group);
                }
                found
            },
        )
    }

    /// The `lanes` that discs trap. The discs follow jump `index` if it still holds for some of
    /// those pixels, and single iterations otherwise.
    #[inline(always)]
    fn in_discs<V: Doubles, const SLOPES: bool>(
        &mut self,
        isa: V::Isa,
        group: &Group<SLOPES>,
        index: usize,
        lanes: Lanes,
        checks: u32,
    ) -> Lanes {
        let (jump, mut holds) = (&self.jumps[index], 0);
        for i in 0..WIDTH {
            let norm = group.complexes::<V>(isa, Z, i).norm();
            holds |= norm.le(V::splat(isa, jump.repeat_norms.1)).bits() << (i * V::LANES);
        }
        let followed = if can_repeat(jump) && holds & lanes != 0 { index } else { SINGLE };
        let unit = unit_factor(jump.unit_out, self.jumps[followed].unit_in);
        self.form(followed).in_discs::<V, SLOPES>(isa, group, unit, lanes, checks)
    }

    #[inline(always)]
    fn form(&mut self, index: usize) -> &NormalForm {
        if self.forms.len() <= index {
            self.forms.resize_with(index + 1, Default::default);
        }
        let jump = &self.jumps[index];
        let largest_norm = if index == SINGLE { jump.bailout } else { jump.repeat_norms.1 };
        self.forms[index].get_or_insert_with(|| Box::new(NormalForm::new(jump, largest_norm)))
    }
}

/// Whether a pixel can take `jump` twice in a row, in the same unit and with no escape on the way.
fn can_repeat(jump: &Jump) -> bool {
    jump.repeat_norms.0 <= jump.repeat_norms.1
}

/// A jump in the variables w and T, with bounds that hold for every pixel of the view. If a number
/// is beyond the range of `f64`, the bounds are not finite and no proof succeeds.
struct NormalForm {
    /// a₁, the factor from z to w.
    scale: Complex<f64>,
    /// T = w² + `dc_factor`·dc + `shift`.
    dc_factor: Complex<f64>,
    shift: Complex<f64>,
    /// For each power of dc, a polynomial in T, constant term first.
    rows: Vec<Vec<Complex<f64>>>,
    /// The largest |w|² for which the jump holds, up to `MAX_NORM`.
    largest_norm: f64,
    /// The error that a proof allows in each step.
    error: f64,
    /// A bound on the second derivative of the polynomial by T.
    curvature: f64,
    /// The margin of the tests for the cardioid and the bulb.
    margin: f64,
}

impl NormalForm {
    /// `jump` must keep its unit, and hold for |z|² up to `largest_norm`.
    #[cold]
    fn new(jump: &Jump, largest_norm: f64) -> Self {
        let scale = jump.rows[0][1];
        let square = scale * scale;
        let (dc_factor, shift) = (jump.dc_factor * square, jump.shift * square);
        let (mut rows, inverse) = (jump.rows.clone(), scale.inv());
        for row in &mut rows {
            let mut factor = scale;
            for term in row {
                (*term, factor) = (*term * factor, factor * inverse * inverse);
            }
        }
        let largest_norm = (largest_norm * scale.norm_sqr()).min(MAX_NORM);
        // In its unit, |dc| is below 1.
        let (constant, largest_offset) = (rows[0][0].norm(), dc_factor.norm() + shift.norm());
        let error = RELATIVE_ERROR * (1.0 + constant + largest_offset);
        // Within the cardioid and the bulb |k| is below 2, which bounds the offset too.
        let (t_in_bulbs, t_in_discs) =
            (BOUNDED_NORM + largest_offset.min(constant + 2.0), largest_norm + largest_offset);
        let (mut remainder, mut curvature) = (0.0, 0.0);
        for (m, row) in rows.iter().enumerate() {
            for (k, term) in (0..).zip(row) {
                if m > 0 || k > 1 {
                    remainder += term.norm() * t_in_bulbs.powi(k);
                }
                if k > 1 {
                    curvature += term.norm() * f64::from(k * (k - 1)) * t_in_discs.powi(k - 2);
                }
            }
        }
        // Errors that vary from step to step do most harm beside -3/4. At a distance d from there,
        // an orbit withstands errors of about d^(3/2).
        let margin = match largest_norm >= BOUNDED_NORM {
            true => error.powf(2.0 / 3.0) + MARGIN_PER_REMAINDER * remainder,
            false => f64::INFINITY,
        };
        Self { scale, dc_factor, shift, rows, largest_norm, error, curvature, margin }
    }

    /// T - w² for the pixels at `dc`.
    #[inline(always)]
    fn offset<V: Doubles>(&self, isa: V::Isa, dc: Complexes<V>) -> Complexes<V> {
        dc.times_plus(Complexes::splat(isa, self.dc_factor), Complexes::splat(isa, self.shift))
    }

    /// The k of the pixels at `dc`.
    #[inline(always)]
    fn parameter<V: Doubles>(&self, isa: V::Isa, dc: Complexes<V>) -> (V, V) {
        let k = self.offset(isa, dc).plus(Complexes::splat(isa, self.rows[0][0]));
        (k.re, k.im)
    }

    /// The pixels whose k lies well within the main cardioid or the period-2 bulb.
    #[inline(always)]
    fn in_bulbs<V: Doubles, const SLOPES: bool>(
        &self,
        isa: V::Isa,
        group: &Group<SLOPES>,
    ) -> Lanes {
        let mut found = 0;
        for i in 0..WIDTH {
            let k = self.parameter::<V>(isa, group.complexes(isa, DC, i));
            found |= in_cardioid_or_bulb(isa, k, V::splat(isa, self.margin)) << (i * V::LANES);
        }
        found
    }

    /// The `lanes` that discs trap. `unit` converts their z to the unit of this jump.
    #[inline(always)]
    fn in_discs<V: Doubles, const SLOPES: bool>(
        &self,
        isa: V::Isa,
        group: &Group<SLOPES>,
        unit: f64,
        lanes: Lanes,
        checks: u32,
    ) -> Lanes {
        let zero = V::splat(isa, 0.0);
        let mut dc = [Complexes { re: zero, im: zero }; WIDTH];
        let (mut w, mut by_vector) = ([(zero, zero); WIDTH], [0; WIDTH]);
        for i in 0..WIDTH {
            let z = group.complexes::<V>(isa, Z, i);
            let Complexes { re, im } = z.times(Complexes::splat(isa, self.scale * unit));
            (w[i], dc[i]) = ((re, im), group.complexes(isa, DC, i));
            by_vector[i] = of_vector::<V>(lanes, i);
        }
        // A check of this kernel stands for twice as many steps as one of the direct kernel.
        let (slack, checks) = (Slack { error: self.error, eta: ETA }, checks.saturating_mul(2));
        let has_no_remainder = matches!(&self.rows[..], [row] if row.len() == 2);
        let found = if has_no_remainder && self.largest_norm >= BOUNDED_NORM {
            let (mut cr, mut ci) = ([zero; WIDTH], [zero; WIDTH]);
            for i in 0..WIDTH {
                (cr[i], ci[i]) = self.parameter(isa, dc[i]);
            }
            let map = Quadratic { cr: &cr, ci: &ci };
            trapped(isa, &map, &w, &by_vector, slack, checks)
        } else {
            trapped(isa, &Polynomial::new(isa, self, &dc), &w, &by_vector, slack, checks)
        };
        (0..WIDTH).fold(0, |all: Lanes, i: usize| all | found[i] << (i * V::LANES))
    }
}

/// A normal form for the pixels of one group, with its powers of dc summed.
struct Polynomial<'a, V: Doubles> {
    isa: V::Isa,
    form: &'a NormalForm,
    offsets: Vectors<V>,
    /// The coefficients of the powers of T, constant term first.
    terms: Vec<Vectors<V>>,
}

impl<'a, V: Doubles> Polynomial<'a, V> {
    #[inline(always)]
    fn new(isa: V::Isa, form: &'a NormalForm, dc: &Vectors<V>) -> Self {
        let len = form.rows.iter().map(Vec::len).fold(0, usize::max);
        let mut terms = vec![[Complexes::splat(isa, Complex::default()); WIDTH]; len];
        let mut offsets = *dc;
        for i in 0..WIDTH {
            offsets[i] = form.offset(isa, dc[i]);
            for row in form.rows.iter().rev() {
                for k in 0..len {
                    let term = Complexes::splat(isa, row.get(k).copied().unwrap_or_default());
                    terms[k][i] = terms[k][i].times_plus(dc[i], term);
                }
            }
        }
        Self { isa, form, offsets, terms }
    }

    /// The value of the polynomial, and its derivative by T, for the `w` of vector `i`.
    #[inline(always)]
    fn at(&self, i: usize, w: Complexes<V>) -> (Complexes<V>, Complexes<V>) {
        let (t, last) = (w.square_plus(self.offsets[i]), self.terms.len() - 1);
        let mut value = self.terms[last][i];
        let mut slope = Complexes::splat(self.isa, Complex::default());
        for term in self.terms[..last].iter().rev() {
            (value, slope) = (value.times_plus(t, term[i]), slope.times_plus(t, value));
        }
        (value, slope)
    }
}

impl<V: Doubles> Map<V> for Polynomial<'_, V> {
    #[inline(always)]
    fn apply(&self, i: usize, (re, im): (V, V)) -> (V, V) {
        let (value, _) = self.at(i, Complexes { re, im });
        (value.re, value.im)
    }

    /// Over a disc of T with the radius ρ, the derivative is at most its size at the centre plus ρ
    /// times the curvature.
    #[inline(always)]
    fn growth(&self, i: usize, (re, im): (V, V), radius2: V, by_squaring: V) -> V {
        let (isa, form, w) = (self.isa, self.form, Complexes { re, im });
        let (major, minor) = (V::splat(isa, 1.0 + ETA), V::splat(isa, 1.01 / ETA));
        let bend2 = radius2 * by_squaring * V::splat(isa, form.curvature * form.curvature);
        let slope2 = self.at(i, w).1.norm().fma(major, bend2 * minor);
        let holds = w.norm().fma(major, radius2 * minor).le(V::splat(isa, form.largest_norm));
        (by_squaring * slope2).when(holds, V::splat(isa, f64::INFINITY))
    }
}
