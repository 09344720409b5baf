//! The exponential map of a zoom: a column for each angle around the centre, and a row for each step in the
//! logarithm of the radius, so that texels are square and a zoom only slides along it.
//!
//! Towards the middle of a frame a pixel covers ever more texels, so the map has levels, each with half the
//! texels on a side of the one before. Each is computed in bands of rows, and only where a frame needs it.

use std::f64::consts::{LN_10, TAU};
use std::ops::Range;

use rayon::prelude::*;

use super::zoom::SPAN_DIGITS;
use crate::backend::{Meter, fill};
use crate::color::Painter;
use crate::field::Extras;
use crate::{
    Backend, Complex, Control, Decimal, Field, Params, Precision, Result, Samples, Scene, Viewport,
    limits, memory,
};

/// Red, green and blue in linear light, in 65,535ths, for a column of the top right quarter and its three mirror
/// images: top left, bottom right, bottom left. Four pixels read them with the same weights, as one vector.
pub(super) type Texels = [[u16; 3]; 4];

/// The texels that a pixel can touch along each axis.
pub(super) const TAPS: usize = 4;
/// The columns that a row has beyond its quarter, at either end.
pub(super) const MARGIN: usize = TAPS;
/// The fewest columns of a level.
const MIN_COLUMNS: usize = 32;
/// Samples are listed column by column within blocks of this many rows, so that the samples in one
/// SIMD group are neighbours.
const BLOCK_ROWS: usize = 8;
/// A band has one row for this many columns, so that it covers about a quarter of a halving of the
/// radius.
const COLUMNS_PER_BAND_ROW: usize = 36;
/// The samples of a band are pixels of a square view of this side, which places them to a thousandth of a texel.
const SIDE: u32 = *limits::SIDE.end();

/// Row `r` of a level with `n` columns is at the radius of the target's span times e^(-(`r` + ½)·2π/`n`), and
/// column `c` at the angle (`c` + ½)·2π/`n` from the right of the picture.
pub(super) struct ExponentialMap<'a> {
    /// The view whose anchor all bands share.
    base: Viewport,
    /// The natural logarithm of the target's span.
    ln_span: f64,
    params: Params,
    /// Whether a band that `f64` does not resolve is computed in deep precision.
    may_be_deep: bool,
    extras: Extras<'a>,
    /// Samples on a side of a texel.
    factor: usize,
    pub(super) columns: usize,
    pub(super) levels: usize,
}

pub(super) struct Band {
    field: Field,
    /// The natural logarithm of the distance between two pixels of the view that its distances are measured in.
    ln_pixel_size: f64,
    pub(super) texels: Vec<Texels>,
}

impl<'a> ExponentialMap<'a> {
    /// The map of a zoom to `target`, whose `deepest` frame is the first or the last. At the edge
    /// of a frame, a texel has the size of a pixel.
    pub(super) fn new(target: &Scene, deepest: &Scene, extras: Extras<'a>) -> Result<Self> {
        let view = deepest.viewport();
        let wanted = (TAU / 2.0 * f64::from(view.width().max(view.height()))) as usize;
        let levels = (wanted / MIN_COLUMNS).max(1).ilog2() as usize + 1;
        Ok(Self {
            // The anchor gets enough bits for the innermost band, whose pixels are far finer than a
            // frame's.
            base: view.zoomed_in(f64::from(SIDE) * 16.0)?.reanchored(),
            ln_span: target.viewport().span().log10() * LN_10,
            params: deepest.effective_params().with_border_tracing(Default::default()),
            may_be_deep: deepest.params().precision() == Precision::Auto
                && deepest.precision() == Precision::Deep,
            extras,
            factor: target.supersample() as usize,
            columns: wanted.max(MIN_COLUMNS).next_multiple_of(4 << (levels - 1)),
            levels,
        })
    }

    /// The row of the first level, with its fraction, that is one pixel from the centre of a `view`.
    pub(super) fn row_of_pixel(&self, view: &Viewport) -> f64 {
        (self.ln_span - ln_pixel_size(view)) * self.columns as f64 / TAU
    }

    /// The rows of a band.
    pub(super) fn band_rows(&self, level: usize) -> usize {
        ((self.columns >> level) / COLUMNS_PER_BAND_ROW / self.factor.pow(2))
            .max(1)
            .next_multiple_of(BLOCK_ROWS)
    }

    /// The [`Texels`] in a row.
    pub(super) fn stride(&self, level: usize) -> usize {
        (self.columns >> level) / 4 + 2 * MARGIN
    }

    /// The bytes that a band's texels take, and its samples too if it `keeps` them.
    pub(super) fn band_bytes(&self, level: usize, keeps: bool) -> u64 {
        let sample = self.extras.sample_bytes();
        let texel = size_of::<Texels>() / 4 + usize::from(keeps) * self.factor.pow(2) * sample;
        self.band_rows(level) as u64 * (self.columns >> level) as u64 * texel as u64
    }

    /// Computes the samples of band `number` of a level. [`paint`](Self::paint) makes its texels.
    pub(super) fn compute(
        &self,
        level: usize,
        number: i64,
        backend: &dyn Backend,
        control: &Control,
    ) -> Result<Band> {
        let columns = self.columns >> level;
        let rows = self.band_rows(level);
        let factor = self.factor;
        let turn = TAU / columns as f64;
        let outer = self.ln_span - turn * (number * rows as i64) as f64;
        let view = self
            .base
            .with_span(Decimal::from_log10((outer + 2_f64.ln()) / LN_10, SPAN_DIGITS)?)?
            .resized(SIDE, SIDE)?;
        let is_resolved =
            (outer - turn * rows as f64).exp() * turn / factor as f64 >= Precision::F64_FINEST;
        let params = if self.may_be_deep && is_resolved {
            self.params.with_precision(Precision::F64)
        } else {
            self.params
        };

        let at = |sample: usize| turn * (sample as f64 + 0.5) / factor as f64;
        let directions: Vec<Complex<f64>> =
            (0..columns * factor).map(|x| Complex::cis(at(x))).collect();
        let half = f64::from(SIDE) / 2.0;
        let radii: Vec<f64> = (0..rows * factor).map(|y| half * (-at(y)).exp()).collect();
        let (mut pixels, per_column) = (Vec::new(), BLOCK_ROWS * factor * factor);
        memory::resize(
            &mut pixels,
            (rows * columns * factor * factor) as u64,
            "the samples of a band of the film",
        )?;
        pixels
            .par_chunks_mut(columns * per_column)
            .zip(radii.par_chunks(BLOCK_ROWS * factor))
            .for_each(|(block, radii)| {
                for (column, directions) in
                    block.chunks_mut(per_column).zip(directions.chunks(factor))
                {
                    for (samples, radius) in column.chunks_mut(factor).zip(radii) {
                        for (pixel, direction) in samples.iter_mut().zip(directions) {
                            *pixel = (
                                (half + radius * direction.re) as u32,
                                (half - radius * direction.im) as u32,
                            );
                        }
                    }
                }
            });

        let (mut field, meter) = (Field::new(), Meter::new(control.clone(), 0));
        let buffers = field.reshape((pixels.len() as u32, 1), &params, &self.extras)?;
        let samples = Samples::Scattered { viewport: &view, pixels: &pixels };
        fill(backend, samples, params, &self.extras, &meter, buffers)?;
        Ok(Band { field, ln_pixel_size: ln_pixel_size(&view), texels: Vec::new() })
    }

    /// Paints the texels of a band of `level` for a frame with this `view`. For each block of rows,
    /// `wanted` gives the columns to paint, within a quarter of the turn.
    pub(super) fn paint(
        &self,
        band: &mut Band,
        level: usize,
        painter: &Painter<'_>,
        view: &Viewport,
        wanted: impl Fn(Range<usize>) -> Range<usize> + Sync,
    ) {
        let (columns, samples) = (self.columns >> level, self.factor.pow(2));
        let stride = self.stride(level);
        let size = (band.ln_pixel_size - ln_pixel_size(view)).exp() as f32;
        band.texels.resize(self.band_rows(level) * stride, Texels::default());
        let blocks = band.texels.par_chunks_mut(BLOCK_ROWS * stride).enumerate();
        blocks.for_each(|(block, texels)| {
            let Range { start, end } = wanted(block * BLOCK_ROWS..(block + 1) * BLOCK_ROWS);
            if start >= end {
                return;
            }
            let mut painted = vec![[[0; 3]; BLOCK_ROWS]; columns];
            for left in [start, columns / 2 - end, columns / 2 + start, columns - end] {
                let first = (block * columns + left) * BLOCK_ROWS * samples;
                let run = painted[left..][..end - start].as_flattened_mut();
                painter.paint_light(&band.field, first, samples, size, run);
            }
            fold(&painted, start..end + 2 * MARGIN, texels);
        });
    }
}

impl Band {
    /// Frees what only painting needs.
    pub(super) fn drop_samples(&mut self) {
        self.field = Field::new();
    }
}

/// Lays the `columns` of a whole turn out as rows of [`Texels`], at these `places` of each row.
fn fold(columns: &[[[u16; 3]; BLOCK_ROWS]], places: Range<usize>, texels: &mut [Texels]) {
    let (turn, stride) = (columns.len(), texels.len() / BLOCK_ROWS);
    for at in places {
        let (own, mirrored) = (turn + at - MARGIN, turn - 1 + MARGIN - at);
        let images = [own, mirrored + turn / 2, mirrored, own + turn / 2];
        let images = images.map(|column| &columns[column % turn]);
        for row in 0..BLOCK_ROWS {
            texels[row * stride + at] = images.map(|column| column[row]);
        }
    }
}

/// The natural logarithm of the distance between two pixels.
fn ln_pixel_size(view: &Viewport) -> f64 {
    view.span().log10() * LN_10 - f64::from(view.width()).ln()
}
