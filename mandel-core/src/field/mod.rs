//! What a back end finds: a [`Field`] is a rectangle of [`Escape`]s, and of [`Slope`]s if they were asked for.

mod agreement;
mod escape;
pub(crate) mod logarithm;
mod slope;

pub use agreement::Agreement;
pub use escape::Escape;
pub use slope::{Distance, Slope};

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
    /// Empty unless the job asked for distances.
    slopes: Vec<Slope>,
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
        Ok(Self {
            width,
            height,
            iterations,
            formula: Formula::MANDELBROT,
            escapes,
            slopes: Vec::new(),
        })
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
        (column < self.width && row < self.height)
            .then(|| self.escapes[row as usize * self.width as usize + column as usize])
    }

    /// The counts, row by row; 0 is inside.
    pub fn counts(&self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator {
        self.escapes.iter().map(|escape| escape.count())
    }

    /// The distance from the set at a pixel; `None` inside the set, outside the field, or if the job
    /// was not [`with_distance`](crate::Job::with_distance).
    pub fn distance(&self, column: u32, row: u32) -> Option<Distance> {
        let escape = self.get(column, row)?;
        self.slopes.get(row as usize * self.width as usize + column as usize)?.distance(escape)
    }

    /// What the distances come from, row by row; empty if the job asked for none.
    pub fn slopes(&self) -> &[Slope] {
        &self.slopes
    }

    /// The slopes, for moving them together with the results.
    pub(crate) fn slopes_mut(&mut self) -> &mut [Slope] {
        &mut self.slopes
    }

    /// Gives the field a new shape, with or without slopes. Returns its buffers, whose content is
    /// kept if the shape has not changed.
    pub(crate) fn reshape(
        &mut self,
        (width, height): (u32, u32),
        params: &Params,
        has_slopes: bool,
    ) -> Result<(&mut [Escape], &mut [Slope])> {
        let len = u64::from(width) * u64::from(height);
        memory::resize(&mut self.escapes, len, "the escape field")?;
        memory::resize(&mut self.slopes, if has_slopes { len } else { 0 }, "the distances")?;
        (self.width, self.height, self.iterations) = (width, height, params.iterations());
        self.formula = params.formula();
        Ok((&mut self.escapes, &mut self.slopes))
    }

    /// Turns a field of one row into rows of `width`.
    pub(crate) fn split_into_rows(&mut self, width: u32) {
        (self.width, self.height) = (width, self.width / width);
    }

    pub(crate) fn clear(&mut self) {
        self.escapes.clear();
        self.slopes.clear();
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
