//! How points are iterated.

use super::{Formula, Precision};
use crate::error::Result;
use crate::{limits, named_enum};

/// Which rectangles may be filled without computing them, when their whole border agrees.
///
/// This is the one shortcut that can change the result: it misses a filament that passes between
/// two pixels of a border.
#[doc(alias("Mariani-Silver", "rectangle subdivision", "solid guessing"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BorderTracing {
    /// Compute every pixel.
    #[default]
    Off,
    /// Fill rectangles whose border is inside the set.
    Interior,
    /// Also fill rectangles whose border has one count. Their norms are then meaningless, so a
    /// scene with smooth colouring uses `Interior` instead. So does a Julia set, which may be dust.
    Bands,
}

named_enum!(BorderTracing, "border tracing", { Off => "off", Interior => "interior", Bands => "bands" });

/// The iteration limit in [`Params`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Count(u64),
    /// The limit is still to be found from the view, and has no cap below the highest possible one.
    FromView,
}

/// The formula, iteration limit, bailout radius and precision. The default is the Mandelbrot set,
/// 1000, 256 and `Auto`.
///
/// It is `Copy`, so whatever needs numbers of any length belongs to the view or the job.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Params {
    formula: Formula,
    limit: Limit,
    bailout: f64,
    precision: Precision,
    border_tracing: BorderTracing,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            formula: Formula::MANDELBROT,
            limit: Limit::Count(Self::DEFAULT_ITERATIONS),
            bailout: 256.0,
            precision: Precision::Auto,
            border_tracing: BorderTracing::Off,
        }
    }
}

impl Params {
    pub(crate) const DEFAULT_ITERATIONS: u64 = 1000;

    /// The defaults, with this iteration limit.
    ///
    /// # Errors
    ///
    /// Fails unless `iterations` is within [`limits::ITERATIONS`].
    pub fn new(iterations: u64) -> Result<Self> {
        Self::default().with_iterations(iterations)
    }

    /// Sets the formula. The back end has to [have it](crate::Description::has_formula).
    #[must_use]
    pub fn with_formula(self, formula: Formula) -> Self {
        Self { formula, ..self }
    }

    /// Sets the iteration limit.
    ///
    /// # Errors
    ///
    /// Fails unless `iterations` is within [`limits::ITERATIONS`].
    #[doc(alias("max_iter", "maximum dwell"))]
    pub fn with_iterations(self, iterations: u64) -> Result<Self> {
        let count = limits::check("iterations", iterations, limits::ITERATIONS)?;
        Ok(self.with_limit(Limit::Count(count)))
    }

    pub(crate) fn with_limit(self, limit: Limit) -> Self {
        Self { limit, ..self }
    }

    pub(crate) fn limit(&self) -> Limit {
        self.limit
    }

    /// Sets the bailout radius (not its square).
    ///
    /// # Errors
    ///
    /// Fails unless `radius` is within [`limits::BAILOUT`].
    #[doc(alias = "escape radius")]
    pub fn with_bailout(self, radius: f64) -> Result<Self> {
        Ok(Self { bailout: limits::check("bailout radius", radius, limits::BAILOUT)?, ..self })
    }

    /// Sets the precision. One other than `Auto` is used even where it is too coarse; see
    /// [`Precision::resolves`].
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Allows border tracing. Point lists have no borders and ignore it.
    #[must_use]
    pub fn with_border_tracing(self, border_tracing: BorderTracing) -> Self {
        Self { border_tracing, ..self }
    }

    /// Reduces border tracing to the interior, so that every escaped point has a norm of its own.
    pub(crate) fn keeping_norms(self) -> Self {
        match self.border_tracing {
            BorderTracing::Bands => self.with_border_tracing(BorderTracing::Interior),
            _ => self,
        }
    }

    /// The formula.
    pub fn formula(&self) -> Formula {
        self.formula
    }

    /// The iteration limit. For an [automatic](crate::Scene::with_auto_iterations) limit, this is
    /// the highest that the search may choose.
    pub fn iterations(&self) -> u64 {
        match self.limit {
            Limit::Count(count) => count,
            Limit::FromView => *limits::ITERATIONS.end(),
        }
    }

    /// The bailout radius.
    pub fn bailout(&self) -> f64 {
        self.bailout
    }

    /// The precision.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// What border tracing may fill.
    pub fn border_tracing(&self) -> BorderTracing {
        self.border_tracing
    }
}
