//! What a back end receives.

use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex;

use crate::backend::{Control, Meter};
use crate::error::Result;
use crate::float::Float;
use crate::formula::{BorderTracing, Params, Precision};
use crate::view::{Point, Region, Viewport};

const NO_PIXELS: Region = Region::new(0, 0, 0, 0);

/// Where the points of a [`Batch`] lie. A back end gets a kind that is added later only if it
/// declares that it takes it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Samples<'a> {
    /// The pixels of a rectangle, row by row.
    #[non_exhaustive]
    Pixels {
        /// The whole view.
        viewport: &'a Viewport,
        /// The rectangle, which lies within the view.
        region: Region,
    },
    /// A list of points, each to be rounded to the batch's precision.
    Points(&'a [Complex<f64>]),
    /// Any pixels of a view; see [`with_scattered_pixels`](crate::Description::with_scattered_pixels).
    #[non_exhaustive]
    Scattered {
        /// The whole view.
        viewport: &'a Viewport,
        /// The column and the row of each pixel, within the view.
        pixels: &'a [(u32, u32)],
    },
}

impl<'a> Samples<'a> {
    /// The number of points.
    pub fn count(&self) -> u64 {
        match self {
            Self::Pixels { region, .. } => region.area(),
            Self::Points(points) => points.len() as u64,
            Self::Scattered { pixels, .. } => pixels.len() as u64,
        }
    }

    /// The column and the row of each pixel, in the order of the output. A list of points has none.
    pub(crate) fn pixels(self) -> impl Iterator<Item = (u32, u32)> + use<'a> {
        let (region, list) = match self {
            Self::Pixels { region, .. } => (region, &[][..]),
            Self::Scattered { pixels, .. } => (NO_PIXELS, pixels),
            Self::Points(_) => (NO_PIXELS, &[][..]),
        };
        let rectangle = region.rows().flat_map(move |y| region.columns().map(move |x| (x, y)));
        rectangle.chain(list.iter().copied())
    }

    /// The samples at the output indices in `range`. For `Pixels`, these must form a rectangle.
    pub(crate) fn slice(self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Pixels { viewport, region } => {
                let width = region.width() as usize;
                let (x, y) = ((range.start % width) as u32, (range.start / width) as u32);
                let size = (range.len().min(width) as u32, range.len().div_ceil(width) as u32);
                let region = Region::new(region.x() + x, region.y() + y, size.0, size.1);
                Self::Pixels { viewport, region }
            }
            Self::Points(points) => Self::Points(&points[range]),
            Self::Scattered { viewport, pixels } => {
                Self::Scattered { viewport, pixels: &pixels[range] }
            }
        }
    }

    /// Cuts the samples into pieces of at most `most` points that follow one another in the output.
    #[doc(hidden)]
    pub fn runs(self, most: u64) -> Box<dyn Iterator<Item = Self> + 'a> {
        let listed = most.try_into().unwrap_or(usize::MAX);
        match self {
            Self::Pixels { viewport, region } => {
                Box::new(region.runs(most).map(move |region| Self::Pixels { viewport, region }))
            }
            Self::Points(points) => Box::new(points.chunks(listed).map(Self::Points)),
            Self::Scattered { viewport, pixels } => Box::new(
                pixels.chunks(listed).map(move |pixels| Self::Scattered { viewport, pixels }),
            ),
        }
    }
}

/// A checked, non-empty piece of a [`Job`](crate::Job); the argument of
/// [`Backend::run`](crate::Backend::run).
#[derive(Debug)]
pub struct Batch<'a> {
    samples: Samples<'a>,
    params: Params,
    meter: &'a Meter,
    control: &'a Control,
    /// The batch that this one is a part of, and through which it reports progress.
    whole: Option<&'a Batch<'a>>,
    unreported: AtomicU64,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(samples: Samples<'a>, params: Params, meter: &'a Meter) -> Self {
        let unreported = AtomicU64::new(samples.count());
        Self { samples, params, meter, control: &meter.control, whole: None, unreported }
    }

    /// A batch for some of this one's `samples`, which `control` can cancel separately.
    pub(crate) fn part<'p>(&'p self, samples: Samples<'p>, control: &'p Control) -> Batch<'p> {
        Batch { control, whole: Some(self), ..Batch::new(samples, self.params, self.meter) }
    }

    /// Where the points lie.
    pub fn samples(&self) -> Samples<'a> {
        self.samples
    }

    /// How to iterate. The precision is one that the back end declared, and never `Auto`.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The c of a Julia set with all its digits, for deep precision. The formula has it rounded to `f64`.
    pub fn julia(&self) -> Option<Point> {
        let formula = self.params.formula();
        match self.samples {
            Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
                formula.exact_julia(viewport)
            }
            Samples::Points(_) => formula.julia()?.try_into().ok(),
        }
    }

    /// The points in the order of the output, rounded as the arithmetic prescribes.
    pub fn points<T: Float>(&self) -> impl Iterator<Item = Complex<T>> + use<'a, T> {
        let samples = self.samples;
        let (view, list) = match samples {
            Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
                (Some(viewport), &[][..])
            }
            Samples::Points(points) => (None, points),
        };
        let grid = view.map(Viewport::grid::<T>).into_iter();
        let pixels =
            grid.flat_map(move |grid| samples.pixels().map(move |(x, y)| grid.point(x, y)));
        pixels.chain(list.iter().map(|c| Complex::new(T::from_f64(c.re), T::from_f64(c.im))))
    }

    /// The derivative of a point by its position: the step from a pixel to its right neighbour, or 1
    /// for a list of points.
    pub fn step<T: Float>(&self) -> Complex<T> {
        match self.samples {
            Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
                viewport.grid().step()
            }
            Samples::Points(_) => Complex::new(T::from_f64(1.0), T::default()),
        }
    }

    /// Whether each row of the view has exactly the results of the row across its middle, so that
    /// only one of the two needs to be computed.
    #[doc(hidden)]
    pub fn is_symmetric(&self) -> bool {
        let Samples::Pixels { viewport, .. } = self.samples else { return false };
        let formula = self.params.formula();
        // Traced blocks do not lie symmetrically, and nor need the reference orbit of a deep view.
        self.params.border_tracing() == BorderTracing::Off
            && match self.params.precision() {
                Precision::Deep => false,
                Precision::F32 => formula.is_symmetric_in(&viewport.grid::<f32>()),
                _ => formula.is_symmetric_in(&viewport.grid::<f64>()),
            }
    }

    /// The job's control, for loops that poll it.
    pub fn control(&self) -> &'a Control {
        self.control
    }

    /// Checks for cancellation. A self-paced back end calls this between pieces of work.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Cancelled`](crate::Error::Cancelled) if the job was cancelled.
    pub fn check(&self) -> Result<()> {
        self.control.check()
    }

    /// Reports that `samples` more points are finished. What is left unreported is added when the
    /// batch ends, and an excess is ignored.
    pub fn advance(&self, samples: u64) {
        let take = |left: u64| Some(left.saturating_sub(samples));
        let (Ok(left) | Err(left)) =
            self.unreported.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take);
        match (samples.min(left), self.whole) {
            (0, _) => {}
            (samples, Some(whole)) => whole.advance(samples),
            (samples, None) => self.meter.advance(samples),
        }
    }

    /// Reports that a deep view's reference orbit has reached `iterations`.
    pub fn report_orbit(&self, iterations: u64) {
        let limit = self.params.iterations();
        self.meter.report_orbit(iterations.min(limit), limit);
    }
}
