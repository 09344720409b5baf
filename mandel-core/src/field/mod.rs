//! What a back end finds: a [`Field`] is a rectangle of [`Escape`]s, and of the extras that were asked for:
//! [`Slope`]s, the values of a [`Pattern`], and [`Cycle`]s.

mod agreement;
mod cycle;
mod escape;
mod extras;
pub(crate) mod logarithm;
mod pattern;
mod slope;

pub use agreement::Agreement;
pub use cycle::Cycle;
pub use escape::Escape;
pub(crate) use extras::{Buffers, Extras, Place};
pub(crate) use pattern::OwnPattern;
pub use pattern::{Fold, Pattern, Tail, Tails, Trace, Trap};
pub use slope::{Distance, Slope};

use std::ops::Range;

use crate::error::{Error, Result};
use crate::formula::{Formula, Params};
use crate::{limits, memory};

/// The [`Escape`]s of a rectangle of pixels, row by row from the top, or of a list of points (one
/// row). Pass the same field to [`Backend::compute_into`](crate::Backend::compute_into) again to
/// reuse its memory.
#[doc(alias = "iteration buffer")]
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Field {
    width: u32,
    height: u32,
    iterations: u64,
    formula: Formula,
    escapes: Vec<Escape>,
    /// This and the other extras are empty unless the job asked for them.
    slopes: Vec<Slope>,
    traces: Vec<Trace>,
    /// The built-in pattern whose values the traces hold.
    pattern: Option<Pattern>,
    cycles: Vec<Cycle>,
    places: Vec<Place>,
}

impl Field {
    /// An empty field.
    pub fn new() -> Self {
        Self::default()
    }

    /// A field from results that came from elsewhere, row by row, under this iteration limit.
    ///
    /// # Errors
    ///
    /// Fails unless there are `width` × `height` results and `iterations` is within
    /// [`limits::ITERATIONS`].
    pub fn from_escapes(
        escapes: Vec<Escape>,
        width: u32,
        height: u32,
        iterations: u64,
    ) -> Result<Self> {
        if escapes.len() as u64 != u64::from(width) * u64::from(height) {
            let reason = format!("must be {width} x {height}");
            return Err(Error::invalid("number of results", escapes.len(), reason));
        }
        let iterations = limits::check("iterations", iterations, limits::ITERATIONS)?;
        Ok(Self { width, height, iterations, escapes, ..Self::default() })
    }

    /// Records the formula of results that came from elsewhere, since their smooth values depend on
    /// its power.
    #[must_use]
    pub fn with_formula(self, formula: Formula) -> Self {
        Self { formula, ..self }
    }

    /// Columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The iteration limit with which the field was computed.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The formula with which the field was computed.
    pub fn formula(&self) -> Formula {
        self.formula
    }

    /// All results, row by row.
    pub fn escapes(&self) -> &[Escape] {
        &self.escapes
    }

    /// All results, to be moved about or patched from other fields.
    pub fn escapes_mut(&mut self) -> &mut [Escape] {
        &mut self.escapes
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Escape]> + DoubleEndedIterator {
        self.escapes.chunks_exact(self.width.max(1) as usize)
    }

    /// The result at a pixel, or `None` outside the field.
    pub fn get(&self, column: u32, row: u32) -> Option<Escape> {
        self.index(column, row).map(|at| self.escapes[at])
    }

    fn index(&self, column: u32, row: u32) -> Option<usize> {
        (column < self.width && row < self.height)
            .then(|| row as usize * self.width as usize + column as usize)
    }

    /// The counts, row by row; 0 is inside.
    pub fn counts(&self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator {
        self.escapes.iter().map(|escape| escape.count())
    }

    /// The distance from the set at a pixel; `None` inside the set, outside the field, or if the job
    /// was not [`with_distance`](crate::Job::with_distance).
    pub fn distance(&self, column: u32, row: u32) -> Option<Distance> {
        let at = self.index(column, row)?;
        self.slopes.get(at)?.distance(self.escapes[at])
    }

    /// What the distances come from, row by row; empty if the job asked for none.
    pub fn slopes(&self) -> &[Slope] {
        &self.slopes
    }

    /// The value of the pattern at a pixel, from 0 to 1; `None` inside the set, outside the field, or if the job
    /// was not [`with_pattern`](crate::Job::with_pattern).
    pub fn pattern(&self, column: u32, row: u32) -> Option<f64> {
        let at = self.index(column, row).filter(|&at| !self.escapes[at].is_inside())?;
        self.traces.get(at).map(|trace| trace.pattern().into())
    }

    /// The attracting cycle at a pixel; `None` if the point escaped or its cycle was not found, outside the
    /// field, or if the job was not [`with_cycles`](crate::Job::with_cycles).
    pub fn cycle(&self, column: u32, row: u32) -> Option<Cycle> {
        self.cycles.get(self.index(column, row)?)?.known()
    }

    /// All cycles, row by row, with [`Cycle::NONE`] where there is none; empty if the job asked for none.
    pub fn cycles(&self) -> &[Cycle] {
        &self.cycles
    }

    pub(crate) fn traces(&self) -> &[Trace] {
        &self.traces
    }

    pub(crate) fn places(&self) -> &[Place] {
        &self.places
    }

    /// Those of its extras that a [`Job`](crate::Job)'s public methods can ask for.
    pub(crate) fn extras(&self) -> Extras<'static> {
        Extras {
            distance: !self.slopes.is_empty(),
            fold: Fold { pattern: self.pattern, ..Fold::default() },
            cycles: !self.cycles.is_empty(),
            places: false,
        }
    }

    /// Gives the field a new shape and these `extras`. Returns its buffers, whose content is kept if the shape
    /// has not changed.
    pub(crate) fn reshape(
        &mut self,
        (width, height): (u32, u32),
        params: &Params,
        extras: &Extras<'_>,
    ) -> Result<Buffers<'_>> {
        let len =
            |is_wanted: bool| if is_wanted { u64::from(width) * u64::from(height) } else { 0 };
        memory::resize(&mut self.escapes, len(true), "the escape field")?;
        memory::resize(&mut self.slopes, len(extras.distance), "the distances")?;
        memory::resize(&mut self.traces, len(extras.fold.is_wanted()), "the pattern")?;
        memory::resize(&mut self.cycles, len(extras.cycles), "the cycles")?;
        memory::resize(&mut self.places, len(extras.places), "the positions")?;
        (self.width, self.height, self.iterations) = (width, height, params.iterations());
        (self.formula, self.pattern) = (params.formula(), extras.fold.pattern);
        let Self { escapes, slopes, traces, cycles, places, .. } = self;
        Ok(Buffers { escapes, slopes, traces, cycles, places })
    }

    /// Moves the results at the indices `from`, with their [`extras`](Self::extras), to the index `to`.
    pub(crate) fn copy_within(&mut self, from: Range<usize>, to: usize) {
        fn copy<T: Copy>(all: &mut [T], from: &Range<usize>, to: usize) {
            if !all.is_empty() {
                all.copy_within(from.clone(), to);
            }
        }
        copy(&mut self.escapes, &from, to);
        copy(&mut self.slopes, &from, to);
        copy(&mut self.traces, &from, to);
        copy(&mut self.cycles, &from, to);
    }

    /// Like [`copy_within`](Self::copy_within), from an `other` field with the same extras.
    #[inline]
    pub(crate) fn copy_from(&mut self, other: &Self, from: Range<usize>, to: usize) {
        fn copy<T: Copy>(all: &mut [T], other: &[T], from: &Range<usize>, to: usize) {
            if !all.is_empty() {
                all[to..][..from.len()].copy_from_slice(&other[from.clone()]);
            }
        }
        copy(&mut self.escapes, &other.escapes, &from, to);
        copy(&mut self.slopes, &other.slopes, &from, to);
        copy(&mut self.traces, &other.traces, &from, to);
        copy(&mut self.cycles, &other.cycles, &from, to);
    }

    /// Turns a field of one row into rows of `width`.
    pub(crate) fn split_into_rows(&mut self, width: u32) {
        (self.width, self.height) = (width, self.width / width);
    }

    pub(crate) fn clear(&mut self) {
        self.escapes.clear();
        self.slopes.clear();
        self.traces.clear();
        self.cycles.clear();
        self.places.clear();
        self.pattern = None;
        (self.width, self.height) = (0, 0);
    }
}

impl std::fmt::Debug for Field {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Field")
            .field("width", &self.width)
            .field("height", &self.height)
            .field("iterations", &self.iterations)
            .finish_non_exhaustive()
    }
}
