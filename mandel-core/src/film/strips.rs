//! The frames of a zoom from its exponential map.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::map::{Band, ExponentialMap, TAPS};
use super::resampler::{Resampler, Window};
use super::zoom::Zoom;
use crate::{
    Channel, Error, Field, Image, Precision, Renderer, Result, Scene, SlopeSource, memory,
};

/// Draws the frames of a [`Zoom`] from strips of one exponential map, so that what many frames show is
/// computed once. At 30 frames a halving that is a tenth of the samples, and each pixel is the mean of several.
///
/// A frame depends on its number alone, and memory does not grow with the number of frames. Drawing
/// them in order is fastest. Outline and light come from the derivative, so they need a back end
/// with distance estimation. With outline, light or a fitted palette, all samples of a frame are
/// kept, so memory grows with the square of the supersampling.
///
/// ```
/// use mandel::{Image, Precision, Renderer, Scene, Strips, Viewport, Zoom, reference::Reference};
///
/// let zoom = Zoom::new(Scene::new(Viewport::new((-0.75, 0.1), 2.5, 64, 36)?), 5.0)?;
/// let mut strips = Strips::new(&zoom, &Renderer::new(&Reference))?;
/// let mut image: Image = Image::default();
/// for index in 0..zoom.frames() {
///     strips.render_into(index, &mut image)?;
/// }
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias("exponential map", "log-polar", "Mercator"))]
pub struct Strips<'a> {
    zoom: Zoom,
    renderer: Renderer<'a>,
    map: ExponentialMap<'a>,
    resampler: Resampler,
    /// The bands that the last frame used, by level and number.
    bands: HashMap<(usize, i64), Band>,
    /// Whether a sample's colour changes from frame to frame.
    repaints: bool,
}

impl<'a> Strips<'a> {
    /// Whether strips give `scene` the colours of its still picture. They cannot where those depend on
    /// [neighbouring samples](SlopeSource::Neighbours), as most methods of Kalles Fraktaler do, or on the range
    /// of counts in the whole view; they then take the derivative, or the range from 0 to the limit.
    pub fn keeps_colors(scene: &Scene) -> bool {
        let (coloring, kalles) = (scene.coloring(), scene.coloring().kalles());
        let reads_neighbours = match coloring.slopes_in_use() {
            Some(slopes) => slopes == SlopeSource::Neighbours,
            None => kalles.is_some_and(|method| method.prefers_neighbours()),
        };
        !reads_neighbours && !kalles.is_some_and(|method| method.is_stretched())
    }

    /// Prepares to draw `zoom` with `renderer`, and [settles](Renderer::settle) the zoom's target.
    /// [`Precision::Best`] counts as `Auto`.
    ///
    /// # Errors
    ///
    /// Fails if the back end cannot draw the zoom, if the target cannot be settled, if the
    /// strips of one frame do not fit in memory, or if the renderer's colours need a sample's
    /// [position](crate::Need::Position), which changes from frame to frame.
    pub fn new(zoom: &Zoom, renderer: &Renderer<'a>) -> Result<Self> {
        renderer.check(zoom.target(), zoom.target().viewport().region())?;
        let target = zoom.choice(renderer)?.applied_to(zoom.target())?;
        let mut coloring = target.coloring().clone();
        if coloring.needs_distance() {
            coloring = coloring
                .clone()
                .with_shading(coloring.shading().with_slopes(SlopeSource::Derivative));
        }
        // `Best` needs a trial of a whole view, which a band is not. If it takes deep precision for a Julia set at
        // either end, all bands get that, since `f64` would blur some of those that it seems to resolve.
        let is_deep = |end: &Scene| renderer.precision_before_trial(end) == Precision::Deep;
        let is_deep_julia =
            target.julia().is_some() && (is_deep(&target) || is_deep(&zoom.frame(0)?));
        let precision = match target.params().precision() {
            Precision::Best if is_deep_julia => Precision::Deep,
            Precision::Best => Precision::Auto,
            chosen => chosen,
        };
        let target = target.clone().with_coloring(coloring).with_precision(precision);
        let target = renderer.check_and_settle(&target, target.viewport().region())?;
        let zoom = zoom.with_target(target.clone());
        let first = zoom.frame(0)?;
        renderer.check(&first, first.viewport().region())?;
        let deepest =
            if first.viewport().span() < target.viewport().span() { &first } else { &target };
        let extras = renderer.extras(&target);
        if extras.places {
            let reason = "a sample serves many frames, so it has none; draw frame by frame";
            return Err(Error::invalid("need of colours in strips", "position", reason));
        }
        let map = ExponentialMap::new(&target, deepest, extras)?;
        let resampler = Resampler::new(target.viewport(), &map)?;
        let repaints = extras.distance || extras.cycles || target.coloring().fit().is_some();
        let strips = Self {
            zoom,
            renderer: renderer.clone(),
            map,
            resampler,
            bands: HashMap::new(),
            repaints,
        };
        let of_level = |level: usize| {
            strips.bands_at(level, 0.0).count() as u64 * strips.map.band_bytes(level, repaints)
        };
        let bytes = (0..strips.map.levels).map(of_level).sum();
        if !memory::is_there(bytes) {
            let what = "the strips of one frame; supersample less, or draw frame by frame";
            return Err(Error::out_of_memory(what, bytes));
        }
        Ok(strips)
    }

    /// What frame `index` shows; see [`Zoom::settled_frame`].
    ///
    /// # Errors
    ///
    /// Fails as [`Zoom::settled_frame`] does.
    pub fn scene(&self, index: u32) -> Result<Scene> {
        self.zoom.settled_frame(index, &self.renderer)
    }

    /// Draws frame `index` into an image of either depth, which takes its shape and keeps its memory.
    ///
    /// # Errors
    ///
    /// Fails if the zoom has no such frame, if the back end fails, if memory runs out, or if the
    /// work is cancelled.
    pub fn render_into<C: Channel>(&mut self, index: u32, image: &mut Image<C>) -> Result<()> {
        self.renderer.control().check()?;
        let scene = self.scene(index)?;
        let view = scene.viewport();
        let painter = self.renderer.painter(&scene, &Field::new());
        let origin = self.map.row_of_pixel(view);
        let wanted: Vec<Range<i64>> =
            (0..self.map.levels).map(|level| self.bands_at(level, origin)).collect();
        self.bands.retain(|(level, number), _| wanted[*level].contains(number));
        // The deepest band comes first, so that one run of the reference orbit serves all.
        for (level, numbers) in wanted.iter().enumerate().rev() {
            for number in numbers.clone().rev() {
                let key = (level, number);
                if !self.bands.contains_key(&key) {
                    self.bands.insert(
                        key,
                        self.map.compute(
                            level,
                            number,
                            self.renderer.backend(),
                            self.renderer.control(),
                        )?,
                    );
                }
            }
        }
        let stale: Vec<(&(usize, i64), &mut Band)> = self
            .bands
            .iter_mut()
            .filter(|(_, band)| self.repaints || band.texels.is_empty())
            .collect();
        stale.into_par_iter().with_max_len(1).for_each(|(&(level, number), band)| {
            let (map, columns) = (&self.map, self.map.columns >> level);
            if self.repaints {
                let first =
                    (number * map.band_rows(level) as i64) as f64 - origin / f64::from(1 << level);
                map.paint(band, level, &painter, view, |rows| {
                    let rows = first + rows.start as f64..first + rows.end as f64;
                    self.resampler.columns_read(level, columns, rows)
                });
            } else {
                map.paint(band, level, &painter, view, |_| 0..columns / 4);
                band.drop_samples();
            }
        });

        let windows: Vec<Window<'_>> = wanted
            .into_iter()
            .enumerate()
            .map(|(level, numbers)| self.window(level, numbers, origin))
            .collect();
        image.reshape(view.width(), view.height())?;
        self.resampler.draw(&windows, &painter, image.pixels_mut());
        Ok(())
    }

    /// The bands of a level that a frame needs, given the row of the first level that is one pixel from its centre.
    fn bands_at(&self, level: usize, origin: f64) -> Range<i64> {
        let (reach, rows) = (&self.resampler.reach[level], self.map.band_rows(level) as f64);
        let band =
            |row: f32| ((origin / f64::from(1 << level) + f64::from(row)) / rows).floor() as i64;
        if reach.is_empty() {
            0..0
        } else {
            band(reach.start - 1.0)..band(reach.end + TAPS as f32) + 1
        }
    }

    fn window(&self, level: usize, numbers: Range<i64>, origin: f64) -> Window<'_> {
        let stride = self.map.stride(level);
        let first = numbers.start * self.map.band_rows(level) as i64;
        let rows = numbers.flat_map(|number| self.bands[&(level, number)].texels.chunks(stride));
        let origin = (origin / f64::from(1 << level) - first as f64) as f32;
        Window { rows: rows.collect(), origin }
    }
}

impl std::fmt::Debug for Strips<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Strips").field("zoom", &self.zoom).finish_non_exhaustive()
    }
}
