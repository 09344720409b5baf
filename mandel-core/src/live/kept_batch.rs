//! A batch that outlives its job, with the results that it has so far.

use num_complex::Complex;

use crate::backend::{Meter, feed};
use crate::shortcuts::TRACED_BLOCK;
use crate::{
    Backend, Batch, BorderTracing, Control, Cycle, Escape, Fold, Params, Pattern, Region, Result,
    Samples, Slope, Trace, Viewport, memory,
};

/// What is computed for each sample.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Escapes,
    /// The escapes with their slopes.
    Slopes,
    Traces {
        pattern: Option<Pattern>,
        angle: bool,
    },
    Cycles,
}

/// [`Samples`] that own their data.
#[derive(PartialEq)]
enum KeptSamples {
    Pixels(Viewport, Region),
    Points(Vec<Complex<f64>>),
    Scattered(Viewport, Vec<(u32, u32)>),
}

impl KeptSamples {
    fn new(samples: Samples<'_>) -> Self {
        match samples {
            Samples::Pixels { viewport, region } => Self::Pixels(viewport.clone(), region),
            Samples::Points(points) => Self::Points(points.to_vec()),
            Samples::Scattered { viewport, pixels } => {
                Self::Scattered(viewport.clone(), pixels.to_vec())
            }
        }
    }

    fn borrowed(&self) -> Samples<'_> {
        match self {
            Self::Pixels(viewport, region) => Samples::Pixels { viewport, region: *region },
            Self::Points(points) => Samples::Points(points),
            Self::Scattered(viewport, pixels) => Samples::Scattered { viewport, pixels },
        }
    }
}

/// The results that its pass does not give are empty, except that a second pass has the escapes as its input.
pub(super) struct KeptBatch {
    samples: KeptSamples,
    params: Params,
    pass: Pass,
    /// The samples that are finished.
    done: usize,
    pub(super) escapes: Vec<Escape>,
    pub(super) slopes: Vec<Slope>,
    pub(super) traces: Vec<Trace>,
    pub(super) cycles: Vec<Cycle>,
}

impl KeptBatch {
    /// `escapes` are the input of a second pass, and empty for a first one.
    pub(super) fn new(batch: &Batch<'_>, pass: Pass, escapes: &[Escape]) -> Result<Self> {
        let mut kept = Self {
            samples: KeptSamples::new(batch.samples()),
            params: *batch.params(),
            pass,
            done: 0,
            escapes: Vec::new(),
            slopes: Vec::new(),
            traces: Vec::new(),
            cycles: Vec::new(),
        };
        let (len, what) = (batch.samples().count(), "the samples of a frame");
        memory::resize(&mut kept.escapes, len, what)?;
        kept.escapes[..escapes.len()].copy_from_slice(escapes);
        match pass {
            Pass::Escapes => {}
            Pass::Slopes => memory::resize(&mut kept.slopes, len, what)?,
            Pass::Traces { .. } => memory::resize(&mut kept.traces, len, what)?,
            Pass::Cycles => memory::resize(&mut kept.cycles, len, what)?,
        }
        Ok(kept)
    }

    pub(super) fn is_for(&self, batch: &Batch<'_>, pass: Pass) -> bool {
        (self.pass, &self.params) == (pass, batch.params())
            && self.samples == KeptSamples::new(batch.samples())
    }

    pub(super) fn is_finished(&self) -> bool {
        self.done == self.escapes.len()
    }

    /// Computes about `most` more samples, and returns how many.
    pub(super) fn advance(
        &mut self,
        backend: &dyn Backend,
        most: usize,
        control: &Control,
    ) -> Result<usize> {
        let len = self.next_len(most);
        let (range, meter) = (self.done..self.done + len, Meter::new(control.clone(), len as u64));
        let piece = Batch::new(self.samples.borrowed().slice(range.clone()), self.params, &meter);
        let escapes = &mut self.escapes[range.clone()];
        match (self.pass, backend.orbit_pass()) {
            (Pass::Traces { pattern, angle }, Some(second)) => {
                let fold = Fold { pattern, own: None, angle };
                second.trace(&piece, escapes, &fold, &mut self.traces[range])?;
            }
            (Pass::Cycles, Some(second)) => {
                second.cycles(&piece, escapes, &mut self.cycles[range])?
            }
            _ => feed(backend, &piece, escapes, self.slopes.get_mut(range).unwrap_or_default())?,
        }
        piece.check()?;
        self.done += len;
        Ok(len)
    }

    /// The samples in the next piece. Of a rectangle, that is whole rows or a part of one row, or with border tracing
    /// all rows to the end of a block.
    fn next_len(&self, most: usize) -> usize {
        let len = most.min(self.escapes.len() - self.done);
        let KeptSamples::Pixels(_, region) = &self.samples else { return len };
        let width = region.width() as usize;
        if self.params.border_tracing() != BorderTracing::Off {
            let (top, block) = (region.y() as usize + self.done / width, TRACED_BLOCK as usize);
            let rows = (top + (most / width).max(1)).next_multiple_of(block) - top;
            return (rows * width).min(self.escapes.len() - self.done);
        }
        match self.done % width {
            0 if len >= width => len - len % width,
            column => len.min(width - column),
        }
    }
}
