//! The exponential map of a zoom: a column for each angle around the centre, and a row for each step in the
//! logarithm of the radius, so that texels are square and a zoom only slides along it.
//!
//! Towards the middle of a frame a pixel covers ever more texels, so the map has levels, each with half the
//! texels on a side of the one before. Each is computed in bands of rows, and only where a frame needs it.

use std::f64::consts::{LN_2, LN_10, LOG10_2, TAU};

use super::band::{BLOCK_ROWS, Band, Shape, Texels};
use super::zoom::SPAN_DIGITS;
use crate::backend::{Meter, fill};
use crate::field::Extras;
use crate::{
    Complex, Decimal, Field, Formula, Params, Precision, Renderer, Result, Samples, Scene,
    Viewport, limits, memory, threads,
};

/// The fewest columns of a level.
const MIN_COLUMNS: usize = 32;
/// A band has one row for this many columns, so that it covers about a quarter of a halving of the
/// radius.
const COLUMNS_PER_BAND_ROW: usize = 36;
/// The bands of a halving share what is prepared for a deep view of their size.
const BANDS_PER_HALVING: usize = 4;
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
    /// The deepest frame in the precision `Best`, if the bands that `f64` resolves may choose theirs as frames do.
    best: Option<Scene>,
    extras: Extras<'a>,
    /// Samples on a side of a texel.
    factor: usize,
    pub(super) columns: usize,
    pub(super) levels: usize,
}

impl<'a> ExponentialMap<'a> {
    /// The map of a zoom to `target`, whose `deepest` frame is the first or the last. At the edge
    /// of a frame, a texel has the size of a pixel. If it `seeks_speed`, deep precision is also used where that is faster.
    pub(super) fn new(
        target: &Scene,
        deepest: &Scene,
        extras: Extras<'a>,
        seeks_speed: bool,
    ) -> Result<Self> {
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
            best: (seeks_speed && deepest.params().formula() == Formula::MANDELBROT)
                .then(|| deepest.clone().with_precision(Precision::Best)),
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

    /// The size of the bands of a level.
    pub(super) fn shape(&self, level: usize) -> Shape {
        let (columns, samples) = (self.columns >> level, self.factor.pow(2));
        let rows = (columns / COLUMNS_PER_BAND_ROW / samples).max(1).next_multiple_of(BLOCK_ROWS);
        Shape { columns, rows, samples }
    }

    /// The most bytes that a band's texels take, and its samples too if it `keeps` them.
    pub(super) fn band_bytes(&self, level: usize, keeps: bool) -> u64 {
        let Shape { columns, rows, samples } = self.shape(level);
        let sample = self.extras.sample_bytes();
        let texel = size_of::<Texels>() / 4 + usize::from(keeps) * samples * sample;
        rows as u64 * columns as u64 * texel as u64
    }

    /// The precision of a band. The natural logarithm of its outer radius is `outer`, and its closest samples are
    /// `spacing` apart.
    fn precision(&self, outer: f64, spacing: f64, renderer: &Renderer<'_>) -> Result<Precision> {
        match &self.best {
            _ if self.may_be_deep && spacing < Precision::F64_FINEST => Ok(Precision::Deep),
            // The bands within a halving share the choice of the frame whose sides they would touch.
            Some(best) => {
                let span =
                    Decimal::from_log10(((outer / LN_2).round() + 1.0) * LOG10_2, SPAN_DIGITS)?;
                let frame = best.clone().with_viewport(best.viewport().with_span(span)?);
                Ok(renderer.settle_precision(frame)?.precision())
            }
            None if self.may_be_deep => Ok(Precision::F64),
            None => Ok(self.params.precision()),
        }
    }

    /// Computes the samples of band `number` of a level.
    pub(super) fn compute(
        &self,
        level: usize,
        number: i64,
        renderer: &Renderer<'_>,
    ) -> Result<Band> {
        let shape @ Shape { columns, rows, .. } = self.shape(level);
        let factor = self.factor;
        let turn = TAU / columns as f64;
        let outer = self.ln_span - turn * (number * rows as i64) as f64;
        let view = self
            .base
            .with_span(Decimal::from_log10((outer + LN_2) / LN_10, SPAN_DIGITS)?)?
            .resized(SIDE, SIDE)?
            .sparse(
                (rows * columns * shape.samples * BANDS_PER_HALVING).try_into().unwrap_or(u32::MAX),
            );
        let spacing = (outer - turn * rows as f64).exp() * turn / factor as f64;
        let params = self.params.with_precision(self.precision(outer, spacing, renderer)?);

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
        let blocks = pixels.chunks_mut(columns * per_column).zip(radii.chunks(BLOCK_ROWS * factor));
        threads::for_each(blocks, |(block, radii)| {
            let pixel = |radius: f64, direction: &Complex<f64>| {
                ((half + radius * direction.re) as u32, (half - radius * direction.im) as u32)
            };
            for (column, directions) in block.chunks_mut(per_column).zip(directions.chunks(factor))
            {
                // With one sample in a texel, an inner loop would cost more than the sample's place.
                if let [direction] = directions {
                    column
                        .iter_mut()
                        .zip(radii)
                        .for_each(|(to, &radius)| *to = pixel(radius, direction));
                    continue;
                }
                for (samples, &radius) in column.chunks_mut(factor).zip(radii) {
                    samples
                        .iter_mut()
                        .zip(directions)
                        .for_each(|(to, direction)| *to = pixel(radius, direction));
                }
            }
        });

        let (mut field, meter) = (Field::new(), Meter::new(renderer.control().clone(), 0));
        let buffers = field.reshape((pixels.len() as u32, 1), &params, &self.extras)?;
        let samples = Samples::Scattered { viewport: &view, pixels: &pixels };
        fill(renderer.backend(), samples, params, &self.extras, &meter, buffers)?;
        Ok(Band::new(shape, field, ln_pixel_size(&view)))
    }
}

/// The natural logarithm of the distance between two pixels.
pub(super) fn ln_pixel_size(view: &Viewport) -> f64 {
    view.span().log10() * LN_10 - f64::from(view.width()).ln()
}
