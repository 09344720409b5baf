//! The frames of a zoom from its exponential map.

use std::collections::BTreeMap;
use std::ops::Range;

use super::band::{Band, Brush, TAPS};
use super::gather::Window;
use super::map::{ExponentialMap, ln_pixel_size};
use super::resampler::Resampler;
use super::zoom::Zoom;
use crate::color::LightTable;
use crate::{
    Channel, Error, Field, Image, Precision, Renderer, Result, Scene, SlopeSource, memory, threads,
};

/// Draws the frames of a [`Zoom`] from strips of one exponential map, so that what many frames show is
/// computed once. At 30 frames a halving that is a tenth of the samples, and each pixel is the mean of several.
///
/// A frame depends on its number alone, and memory does not grow with the number of frames. Drawing
/// them in order is fastest. Outline and light come from the derivative, so they need a back end
/// with distance estimation. With outline, light, a fitted palette or a cycle, all samples of a frame are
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
    bands: BTreeMap<(usize, i64), Band>,
    /// Whether a sample's colour changes from frame to frame.
    repaints: bool,
    /// The colours in which prepared samples are repainted, unless they are painted from their fields.
    light_table: Option<LightTable>,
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
    /// Under [`Precision::Best`], each halving of the map takes the precision that a frame of its size would.
    ///
    /// # Errors
    ///
    /// Fails if the back end cannot draw the zoom, if the target cannot be settled, if the
    /// strips of one frame do not fit in memory, if the [c of a Julia set moves](Zoom::with_julia_to), or if the
    /// renderer's colours need a sample's [position](crate::Need::Position), which changes from frame to frame.
    pub fn new(zoom: &Zoom, renderer: &Renderer<'a>) -> Result<Self> {
        if zoom.moves_julia() {
            let reason = "every frame shows another set; draw frame by frame";
            return Err(Error::invalid("film for strips", "a Julia set whose c moves", reason));
        }
        renderer.check(zoom.target(), zoom.target().viewport().region())?;
        let target = zoom.choice(renderer)?.applied_to(zoom.target())?;
        let mut coloring = target.coloring().clone();
        if coloring.needs_distance() {
            coloring = coloring
                .clone()
                .with_shading(coloring.shading().with_slopes(SlopeSource::Derivative));
        }
        // If `Best` takes deep precision for a Julia set at either end, all bands get that,
        // since `f64` would blur some of those that it seems to resolve.
        let is_deep = |end: &Scene| renderer.precision_before_trial(end) == Precision::Deep;
        let is_deep_julia =
            target.julia().is_some() && (is_deep(&target) || is_deep(&zoom.frame(0)?));
        let seeks_speed = target.params().precision() == Precision::Best
            && renderer.backend().describe().supports(Precision::Deep);
        let precision = match target.params().precision() {
            Precision::Best if is_deep_julia => Precision::Deep,
            Precision::Best => Precision::Auto,
            chosen => chosen,
        };
        let target = target.clone().with_coloring(coloring).with_precision(precision);
        let target = renderer.check_and_settle(&target, target.viewport().region())?;
        let zoom = zoom.with_target(target.clone());
        // The map has the target's rotation.
        let first = target
            .clone()
            .with_viewport(target.viewport().with_span(zoom.frame(0)?.viewport().span())?);
        renderer.check(&first, first.viewport().region())?;
        let deepest =
            if first.viewport().span() < target.viewport().span() { &first } else { &target };
        let extras = renderer.extras(&target);
        if extras.places {
            let reason = "a sample serves many frames, so it has none; draw frame by frame";
            return Err(Error::invalid("need of colours in strips", "position", reason));
        }
        let map = ExponentialMap::new(&target, deepest, extras, seeks_speed)?;
        let resampler = Resampler::new(target.viewport(), &map)?;
        let repaints = extras.distance
            || extras.cycles
            || target.coloring().fit().is_some()
            || zoom.camera().cycle != 0.0;
        let light_table =
            repaints.then(|| renderer.painter(&target, &Field::new()).light_table()).flatten();
        let strips = Self {
            zoom,
            renderer: renderer.clone(),
            map,
            resampler,
            bands: BTreeMap::new(),
            repaints,
            light_table,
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
        let turn =
            (view.rotation() - self.zoom.target().viewport().rotation()).rem_euclid(360.0) % 360.0;
        let painter = self.renderer.painter(&scene, &Field::new()).with_turn(turn);
        let repainter = self.light_table.as_ref().and_then(|table| painter.repainter(table));
        let brush = Brush { painter: &painter, repainter, ln_pixel_size: ln_pixel_size(view) };
        let origin = self.map.row_of_pixel(view);
        let wanted: Vec<Range<i64>> =
            (0..self.map.levels).map(|level| self.bands_at(level, origin)).collect();
        self.bands.retain(|(level, number), _| wanted[*level].contains(number));
        // The deepest band comes first, so that one run of the reference orbit serves all.
        for (level, numbers) in wanted.iter().enumerate().rev() {
            for number in numbers.clone().rev() {
                if !self.bands.contains_key(&(level, number)) {
                    self.bands.insert((level, number), self.new_band(level, number, &brush)?);
                }
            }
        }
        let blocks = self
            .bands
            .iter_mut()
            .flat_map(|(&key, band)| band.blocks().map(move |block| (key, block)));
        threads::for_each(blocks, |((level, number), block)| {
            let shape = self.map.shape(level);
            let top = (number * shape.rows as i64) as f64 - origin / f64::from(1 << level);
            let rows = top + block.rows.start as f64..top + block.rows.end as f64;
            block.paint(
                &brush,
                self.resampler.columns_read(level, shape.columns, rows, turn != 0.0),
            );
        });

        let windows = wanted.into_iter().enumerate();
        let windows: Vec<Window<'_>> =
            windows.map(|(level, numbers)| self.window(level, numbers, origin, turn)).collect();
        image.reshape(view.width(), view.height())?;
        self.resampler.draw(&windows, &painter, image.pixels_mut());
        Ok(())
    }

    /// Computes a band, and does as much of its painting as serves all frames.
    fn new_band(&self, level: usize, number: i64, brush: &Brush<'_>) -> Result<Band> {
        let mut band = self.map.compute(level, number, &self.renderer)?;
        if !self.repaints {
            band.paint_for_good(brush);
        } else if let Some(repainter) = &brush.repainter {
            band.prepare(repainter);
        }
        Ok(band)
    }

    /// The bands of a level that a frame needs, given the row of the first level that is one pixel from its centre.
    fn bands_at(&self, level: usize, origin: f64) -> Range<i64> {
        let (reach, rows) = (&self.resampler.reach[level], self.map.shape(level).rows as f64);
        let band =
            |row: f32| ((origin / f64::from(1 << level) + f64::from(row)) / rows).floor() as i64;
        if reach.is_empty() {
            0..0
        } else {
            band(reach.start - 1.0)..band(reach.end + TAPS as f32) + 1
        }
    }

    fn window(&self, level: usize, numbers: Range<i64>, origin: f64, turn: f64) -> Window<'_> {
        let shape = self.map.shape(level);
        let origin =
            (origin / f64::from(1 << level) - (numbers.start * shape.rows as i64) as f64) as f32;
        let rows = numbers.flat_map(|number| self.bands[&(level, number)].rows());
        Window { rows: rows.collect(), origin, quarter: shape.columns / 4, spin: turn / 90.0 }
    }
}

impl std::fmt::Debug for Strips<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Strips").field("zoom", &self.zoom).finish_non_exhaustive()
    }
}
