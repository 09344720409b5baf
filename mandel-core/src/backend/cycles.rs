//! The attracting cycles of a batch in `f32` or `f64`.

use multiversion::multiversion;
use num_complex::Complex;

use super::{Batch, Samples};
use crate::error::Result;
use crate::field::{Cycle, Escape};
use crate::float::{Float, wide};
use crate::formula::attractor::{Attractor, Basin, Direct, Jet, closed_form};
use crate::formula::{Formula, Precision};
use crate::view::Grid;

/// The closed forms are worked out for this many points at once, on vectors, if any of them is inside.
const BLOCK: usize = 32;

/// The cycle of each point of `batch` that is inside. It is the specification: every back end gives these bits.
pub(super) fn find(batch: &Batch<'_>, escapes: &[Escape], out: &mut [Cycle]) -> Result<()> {
    fn find<T: Float>(batch: &Batch<'_>, escapes: &[Escape], out: &mut [Cycle]) -> Result<()> {
        let cycles = DirectCycles::new(batch);
        for ((point, escape), cycle) in batch.points::<T>().zip(escapes).zip(out) {
            *cycle = if escape.is_inside() { cycles.at(wide(point)) } else { Cycle::NONE };
            batch.check()?;
        }
        Ok(())
    }
    match batch.params().precision() {
        Precision::F32 => find::<f32>(batch, escapes, out),
        _ => find::<f64>(batch, escapes, out),
    }
}

/// Finds the cycles of a batch's points. It works in `f64`, also where those are rounded to `f32`.
#[derive(Debug)]
pub struct DirectCycles<'a> {
    batch: &'a Batch<'a>,
    /// Those of its view in both precisions, unless it is a list of points.
    grids: Option<(Grid<f32>, Grid<f64>)>,
    /// The distance between two pixels.
    pixel: f64,
    /// The map of a Julia set, and its basin if it has one.
    julia: Option<(Direct, Option<Basin>)>,
}

impl<'a> DirectCycles<'a> {
    /// Prepares for `batch`.
    pub fn new(batch: &'a Batch<'a>) -> Self {
        let params = batch.params();
        let julia = params.formula().julia().map(|c: Complex<f64>| {
            let c = if params.precision() == Precision::F32 { rounded::<f32>(c) } else { c };
            let map = Direct { power: params.formula().power(), c };
            let attractor = map.attractor(params.iterations());
            (map, attractor.map(|attractor: Attractor| Basin::new(&map, attractor)))
        });
        let grids = match batch.samples() {
            Samples::Pixels { viewport, .. } | Samples::Scattered { viewport, .. } => {
                Some((viewport.grid(), viewport.grid()))
            }
            Samples::Points(_) => None,
        };
        let step = batch.step::<f64>();
        Self { batch, grids, pixel: libm::hypot(step.re, step.im), julia }
    }

    /// The cycle of a `point` that is inside.
    fn at(&self, point: Complex<f64>) -> Cycle {
        let params = self.batch.params();
        let (power, limit) = (params.formula().power(), params.iterations());
        let attractor = match &self.julia {
            None => Direct { power, c: point }.attractor(limit),
            Some((map, basin)) => basin.as_ref().map(|basin: &Basin| Attractor {
                distance: basin.distance(map, Jet::at(point.into()), limit),
                ..basin.attractor
            }),
        };
        attractor.map_or(Cycle::NONE, |attractor: Attractor| Cycle::of(&attractor, self.pixel))
    }

    /// Gives `out` the cycles of the points from the index `start` on, which have these `escapes`. Those of a region
    /// must lie in one row. Once the batch is cancelled, the results have no meaning.
    pub fn fill(&self, start: usize, escapes: &[Escape], out: &mut [Cycle]) {
        #[multiversion(targets("x86_64+avx2+fma"))]
        fn fill<'a>(
            cycles: &DirectCycles<'a>,
            start: usize,
            escapes: &[Escape],
            out: &mut [Cycle],
        ) {
            let mut points = [Complex::ZERO; BLOCK];
            let blocks = escapes.chunks(BLOCK).zip(out.chunks_mut(BLOCK));
            for ((escapes, out), start) in blocks.zip((start..).step_by(BLOCK)) {
                if escapes.iter().all(|escape: &Escape| !escape.is_inside()) {
                    out.fill(Cycle::NONE);
                    continue;
                }
                let (points, grids) = (&mut points[..out.len()], cycles.grids);
                let samples = cycles.batch.samples().slice(start..start + out.len());
                match cycles.batch.params().precision() {
                    Precision::F32 => locate(samples, grids.map(|grids| grids.0), points),
                    _ => locate(samples, grids.map(|grids| grids.1), points),
                }
                cycles.fill_block(points, escapes, out);
            }
        }
        fill(self, start, escapes, out);
    }

    #[inline(always)]
    fn fill_block(&self, points: &[Complex<f64>], escapes: &[Escape], out: &mut [Cycle]) {
        if self.batch.params().formula() == Formula::MANDELBROT {
            for (cycle, &c) in out.iter_mut().zip(points) {
                *cycle = Cycle::of(&closed_form(c), self.pixel);
            }
        } else {
            out.fill(Cycle::NONE);
        }
        for ((cycle, escape), &point) in out.iter_mut().zip(escapes).zip(points) {
            if !escape.is_inside() {
                *cycle = Cycle::NONE;
            } else if cycle.period() == 0 && !self.batch.control().is_cancelled() {
                *cycle = self.at(point);
            }
        }
    }
}

/// Gives `out` the points of `samples`, which lie on `grid` unless they are a list. A region must have one row.
#[inline(always)]
fn locate<T: Float>(samples: Samples<'_>, grid: Option<Grid<T>>, out: &mut [Complex<f64>]) {
    for (index, point) in out.iter_mut().enumerate() {
        *point = match (samples, grid) {
            (Samples::Pixels { region, .. }, Some(grid)) => {
                wide(grid.point(region.x() + index as u32, region.y()))
            }
            (Samples::Scattered { pixels, .. }, Some(grid)) => {
                wide(grid.point(pixels[index].0, pixels[index].1))
            }
            (Samples::Points(list), _) => rounded::<T>(list[index]),
            (_, None) => Complex::ZERO,
        };
    }
}

#[inline(always)]
fn rounded<T: Float>(z: Complex<f64>) -> Complex<f64> {
    wide(Complex::new(T::from_f64(z.re), T::from_f64(z.im)))
}

#[doc(hidden)]
impl Cycle {
    /// The result for `attractor`, whose distance is in a unit in which a pixel has the size `pixel`.
    #[inline(always)]
    pub fn of(attractor: &Attractor, pixel: f64) -> Self {
        // A zero loses its sign, so that mirroring gives the same bits.
        let part = |part: f64| f64::from(part as f32 + 0.0);
        let multiplier = Complex::new(part(attractor.multiplier.re), part(attractor.multiplier.im));
        let distance = (attractor.distance / pixel).min(f32::MAX.into());
        Self::new(attractor.period as u32, multiplier, distance)
    }

    /// The result for the point across the real axis.
    #[inline]
    #[must_use]
    pub fn mirrored(self) -> Self {
        let Complex { re, im } = self.multiplier();
        Self::new(self.period(), Complex::new(re, 0.0 - im), self.distance())
    }
}
