//! What a back end receives.

use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex;

use crate::control::{Control, Meter};
use crate::error::Result;
use crate::float::Float;
use crate::params::Params;
use crate::view::{Region, Viewport};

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
}

impl<'a> Samples<'a> {
    /// The number of points.
    pub fn count(&self) -> u64 {
        match self {
            Self::Pixels { region, .. } => region.area(),
            Self::Points(points) => points.len() as u64,
        }
    }

    /// Cuts them into pieces of at most `most` points that follow one another in the output.
    pub(crate) fn runs(self, most: u64) -> Box<dyn Iterator<Item = Self> + 'a> {
        match self {
            Self::Pixels { viewport, region } => {
                Box::new(region.runs(most).map(move |region| Self::Pixels { viewport, region }))
            }
            Self::Points(points) => {
                Box::new(points.chunks(most.try_into().unwrap_or(usize::MAX)).map(Self::Points))
            }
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
    unreported: AtomicU64,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(samples: Samples<'a>, params: Params, meter: &'a Meter) -> Self {
        Self { samples, params, meter, unreported: AtomicU64::new(samples.count()) }
    }

    /// Where the points lie.
    pub fn samples(&self) -> Samples<'a> {
        self.samples
    }

    /// How to iterate. The precision is one that the back end declared, and never `Auto`.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The points in the order of the output, rounded as the arithmetic prescribes.
    pub fn points<T: Float>(&self) -> impl Iterator<Item = Complex<T>> + use<'a, T> {
        let (pixels, list) = match self.samples {
            Samples::Pixels { viewport, region } => (Some((viewport.grid::<T>(), region)), &[][..]),
            Samples::Points(points) => (None, points),
        };
        let pixels = pixels.into_iter().flat_map(|(grid, region)| {
            region.rows().flat_map(move |row| region.columns().map(move |x| grid.point(x, row)))
        });
        pixels.chain(list.iter().map(|c| Complex::new(T::from_f64(c.re), T::from_f64(c.im))))
    }

    /// The job's control, for loops that poll it.
    pub fn control(&self) -> &'a Control {
        &self.meter.control
    }

    /// Fails with [`Error::Cancelled`](crate::Error::Cancelled) if the job was cancelled.
    pub fn check(&self) -> Result<()> {
        self.meter.control.check()
    }

    /// Reports that `samples` more points are finished. What is left unreported is added when the
    /// batch ends, and an excess is ignored.
    pub fn advance(&self, samples: u64) {
        let take = |left: u64| Some(left.saturating_sub(samples));
        let (Ok(left) | Err(left)) =
            self.unreported.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take);
        if samples.min(left) > 0 {
            self.meter.advance(samples.min(left));
        }
    }

    /// Reports that a deep view's reference orbit has reached `iterations`.
    pub fn report_orbit(&self, iterations: u64) {
        let limit = self.params.iterations();
        self.meter.report_orbit(iterations.min(limit), limit);
    }
}
