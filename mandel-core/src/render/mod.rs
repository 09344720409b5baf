//! From a scene to pixels.

mod adaptive;
mod drawing;
mod scratch;
mod settle;
mod transition;

use crate::backend::{Backend, Control, Job, Meter, compute_metered, orbit_pass_for};
use crate::color::{Coloring, Custom, Layout, Need, OwnColors, Painter, Rgb, Sample};
use crate::error::Result;
use crate::field::{Extras, Field, OwnPattern, Tail};
use crate::image::{Canvas, Channel, Image};
use crate::limits::BAND_PIXELS;
use crate::scene::Scene;
use crate::view::Region;
use drawing::Drawing;
pub(crate) use settle::Choice;
pub(crate) use transition::{Transition, share_above};

/// Draws scenes with a back end, in one of nine ways:
///
/// | method | draws | and gives you |
/// |---|---|---|
/// | [`render`](Self::render) | the whole scene | a new 8-bit [`Image`] |
/// | [`render_region`](Self::render_region) | a rectangle | a new 8-bit [`Image`] |
/// | [`render_into`](Self::render_into) | a rectangle | 8 or 16 bits, in an [`Image`] that you reuse |
/// | [`render_to`](Self::render_to) | a rectangle | pixels in your own buffer, a [`Canvas`] |
/// | [`render_bands`](Self::render_bands) | a rectangle, band by band | an [`Image`] for each band |
/// | [`render_bands_with_fields`](Self::render_bands_with_fields) | a rectangle, band by band | an [`Image`] and a [`Field`] for each band |
/// | [`compute_bands`](Self::compute_bands) | a rectangle, band by band | an uncoloured [`Field`] for each band |
/// | [`compute_distance_bands`](Self::compute_distance_bands) | a rectangle, band by band | a [`Field`] with distance estimates for each band |
/// | [`compute_cycle_bands`](Self::compute_cycle_bands) | a rectangle, band by band | a [`Field`] with the interior's cycles for each band |
///
/// Start with `render`. The methods that work in bands suit pictures too large for memory.
/// A renderer is cheap to make, and threads can share one.
///
/// However a picture is cut into regions or bands, its pixels are the same.
#[derive(Clone)]
pub struct Renderer<'a> {
    backend: &'a dyn Backend,
    control: Control,
    custom: Option<Custom<'a>>,
    pattern: Option<OwnPattern<'a>>,
}

impl<'a> Renderer<'a> {
    /// A renderer that computes with `backend`, and colours on as many threads as the current rayon pool has.
    pub fn new(backend: &'a dyn Backend) -> Self {
        Self { backend, control: Control::new(), custom: None, pattern: None }
    }

    /// Reports progress to `control` and stops when it is cancelled.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// Gives each sample the colour that `color` returns, in place of the scene's colouring.
    /// Supersampling, regions and `Export` work as usual. A file's scene cannot hold the function,
    /// and keeps its own colours. An [`Rgb`] has 256 levels a channel; for more, see
    /// [`with_float_colors`](Self::with_float_colors).
    ///
    /// ```
    /// use mandel::{Renderer, Rgb, Sample, Scene, Viewport, reference::Reference};
    ///
    /// let stripes = |sample: Sample| if sample.escape.count() % 2 == 1 { Rgb::WHITE } else { Rgb::BLACK };
    /// let scene = Scene::new(Viewport::default().resized(80, 60)?).with_supersample(3)?;
    /// let image = Renderer::new(&Reference).with_colors(&stripes).render(&scene)?;
    /// # Ok::<(), mandel::Error>(())
    /// ```
    #[must_use]
    pub fn with_colors(self, color: &'a (dyn Fn(Sample) -> Rgb + Sync)) -> Self {
        Self { custom: Some(Custom::new(OwnColors::Bytes(color), &[])), ..self }
    }

    /// Like [`with_colors`](Self::with_colors), and each sample has its [`distance`](Sample::distance).
    #[must_use]
    pub fn with_colors_by_distance(self, color: &'a (dyn Fn(Sample) -> Rgb + Sync)) -> Self {
        Self { custom: Some(Custom::new(OwnColors::Bytes(color), &[Need::Distance])), ..self }
    }

    /// Like [`with_colors`](Self::with_colors), with the parts of a [`Sample`] that `needs` lists. The function
    /// returns red, green and blue in sRGB from 0 to 1, so a 16-bit image keeps all their levels.
    ///
    /// ```
    /// use mandel::{Cpu, Need, Renderer, Sample, Scene, Viewport};
    ///
    /// let color = |sample: Sample| match (sample.angle, sample.cycle) {
    ///     (Some(turns), _) => [turns, turns, 1.0],
    ///     (_, Some(cycle)) => [cycle.multiplier().norm(), 0.0, 0.0],
    ///     _ => [0.0; 3],
    /// };
    /// let scene = Scene::new(Viewport::default().resized(80, 60)?);
    /// let cpu = Cpu::new();
    /// let image = Renderer::new(&cpu).with_float_colors(&[Need::Angle, Need::Cycle], &color).render(&scene)?;
    /// # Ok::<(), mandel::Error>(())
    /// ```
    #[must_use]
    pub fn with_float_colors(
        self,
        needs: &[Need],
        color: &'a (dyn Fn(Sample) -> [f64; 3] + Sync),
    ) -> Self {
        Self { custom: Some(Custom::new(OwnColors::Floats(color), needs)), ..self }
    }

    /// Takes what `pattern` makes of the [`Tail`] of each escaping orbit in place of the scene's
    /// [pattern](Coloring::with_pattern), at any depth. Values from 0 to 1 shade the scene's colours, and your own
    /// colours get any value as [`Sample::pattern`]. A file's scene cannot hold the function.
    ///
    /// ```
    /// use mandel::{Cpu, Renderer, Scene, Tail, Viewport};
    ///
    /// // An orbit trap in the shape of the line y = x.
    /// let diagonal = |tail: Tail<'_>| {
    ///     let nearness = tail.points.iter().map(|z| 1.0 / (1.0 + 10.0 * (z.re - z.im).abs()));
    ///     nearness.zip(tail.weights).map(|(near, weight)| near * weight).fold(0.0, f64::max)
    /// };
    /// let scene = Scene::new(Viewport::default().resized(80, 60)?);
    /// let image = Renderer::new(&Cpu::new()).with_pattern(&diagonal).render(&scene)?;
    /// # Ok::<(), mandel::Error>(())
    /// ```
    #[doc(alias = "orbit trap")]
    #[must_use]
    pub fn with_pattern(self, pattern: &'a (dyn Fn(Tail<'_>) -> f64 + Sync)) -> Self {
        Self { pattern: Some(pattern), ..self }
    }

    /// The control to which the renderer reports progress.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Checks that the back end can draw this region of the scene, without computing anything.
    ///
    /// # Errors
    ///
    /// Fails if `region` is empty or reaches outside the view, if the bailout radius is too
    /// small for a deep Julia set, or if the scene needs an ability that the back end lacks.
    pub fn check(&self, scene: &Scene, region: Region) -> Result<()> {
        scene.viewport().check_region(region)?;
        let extras = self.extras(scene);
        self.backend.describe().admit(&scene.effective_params(), extras.distance)?;
        orbit_pass_for(self.backend, &extras).map(drop)
    }

    /// The back end with which the renderer computes.
    pub fn backend(&self) -> &'a dyn Backend {
        self.backend
    }

    /// What the colours of `scene`, or the caller's in their place, need of a field.
    pub(crate) fn extras(&self, scene: &Scene) -> Extras<'a> {
        let mut extras: Extras<'a> = scene.coloring().extras();
        if self.pattern.is_some() {
            (extras.fold.own, extras.fold.pattern) = (self.pattern, None);
        }
        if let Some(custom) = self.custom {
            extras.distance = custom.needs(Need::Distance);
            extras.fold.angle = custom.needs(Need::Angle);
            extras.cycles = custom.needs(Need::Cycle);
            extras.places = custom.needs(Need::Position);
        }
        extras
    }

    /// The painter for a settled scene. `survey` is read only if its colouring needs one.
    pub(crate) fn painter<'s>(&self, scene: &'s Scene, survey: &Field) -> Painter<'s>
    where
        'a: 's,
    {
        let (iterations, width) = (scene.params().iterations(), scene.viewport().width());
        let painter = Painter::new(scene.coloring(), iterations, survey, width);
        let painter = if self.pattern.is_some() { painter.with_own_pattern() } else { painter };
        self.custom.into_iter().fold(painter, Painter::with_custom)
    }

    pub(crate) fn check_and_settle(&self, scene: &Scene, region: Region) -> Result<Scene> {
        self.check(scene, region)?;
        if self.custom.is_none() {
            return self.settle(scene);
        }
        let plain = Coloring::default().with_dither(scene.coloring().is_dithered());
        self.settle(&scene.clone().with_coloring(plain.with_pattern(scene.coloring().pattern())))
    }

    /// Draws the scene with 8 bits a channel.
    ///
    /// # Errors
    ///
    /// Fails if [`check`](Self::check) refuses the scene, if the back end fails, if memory runs
    /// out, or if the work is cancelled.
    pub fn render(&self, scene: &Scene) -> Result<Image> {
        self.render_region(scene, scene.viewport().region())
    }

    /// Draws a rectangle of the scene with 8 bits a channel.
    ///
    /// # Errors
    ///
    /// Fails if `region` is empty or reaches outside the view, and otherwise as
    /// [`render`](Self::render) does.
    pub fn render_region(&self, scene: &Scene, region: Region) -> Result<Image> {
        let (scene, mut image) = (self.check_and_settle(scene, region)?, Image::default());
        Drawing::start(self, &scene, region, &mut Field::new())?.draw(region, &mut image)?;
        Ok(image)
    }

    /// Draws a rectangle of the scene into an image of either depth, which takes the rectangle's
    /// shape and keeps its memory.
    ///
    /// The working memory is kept too, for the next call in this process, so that only adaptive
    /// supersampling allocates anything large once it is warm.
    ///
    /// # Errors
    ///
    /// Fails if `region` is empty or reaches outside the view, and otherwise as
    /// [`render`](Self::render) does.
    pub fn render_into<C: Channel>(
        &self,
        scene: &Scene,
        region: Region,
        image: &mut Image<C>,
    ) -> Result<()> {
        let scene = self.check_and_settle(scene, region)?;
        scratch::reusing(|scratch| {
            Drawing::start(self, &scene, region, &mut scratch.field)?.draw(region, image)
        })
    }

    /// Like [`render_into`](Self::render_into), into memory of your own that has the rectangle's size.
    ///
    /// # Errors
    ///
    /// Fails if `canvas` and `region` differ in size, and otherwise as
    /// [`render_region`](Self::render_region) does.
    pub fn render_to(&self, scene: &Scene, region: Region, canvas: &mut Canvas<'_>) -> Result<()> {
        canvas.check_size(region.width(), region.height())?;
        let scene = self.check_and_settle(scene, region)?;
        scratch::reusing(|scratch| {
            let mut drawing = Drawing::start(self, &scene, region, &mut scratch.field)?;
            bands(region).try_for_each(|band| {
                drawing.draw(band, &mut scratch.band)?;
                for (row, y) in scratch.band.rows().zip((band.y() - region.y()) as usize..) {
                    canvas.put((0, y), row.iter().copied());
                }
                Ok(())
            })
        })
    }

    /// The picture of a settled scene, from the `samples` of all of it.
    pub(crate) fn paint(&self, scene: &Scene, samples: &Field) -> Result<Image> {
        let (region, mut survey) = (scene.viewport().region(), Field::new());
        let mut image = Image::new(region.width(), region.height())?;
        let layout = Layout::whole(samples, scene.supersample() as usize);
        Drawing::start(self, scene, region, &mut survey)?.painter.paint(
            samples,
            layout,
            (0, 0),
            image.pixels_mut(),
        );
        Ok(image)
    }

    /// Draws a rectangle of the scene in bands of whole rows, from the top, and hands each to
    /// `sink`. Memory does not grow with the height.
    ///
    /// # Errors
    ///
    /// Fails as [`render_region`](Self::render_region) does, or with the first error of `sink`.
    pub fn render_bands<C: Channel>(
        &self,
        scene: &Scene,
        region: Region,
        mut sink: impl FnMut(&Image<C>) -> Result<()>,
    ) -> Result<()> {
        let scene = self.check_and_settle(scene, region)?;
        let (mut field, mut image) = (Field::new(), Image::default());
        let mut drawing = Drawing::start(self, &scene, region, &mut field)?;
        bands(region).try_for_each(|band| {
            drawing.draw(band, &mut image)?;
            sink(&image)
        })
    }

    /// Like [`render_bands`](Self::render_bands), and hands over each band's field too, with one sample a pixel,
    /// and with distances if the back end has them.
    ///
    /// # Errors
    ///
    /// Fails as [`render_region`](Self::render_region) does, or with the first error of `sink`.
    pub fn render_bands_with_fields<C: Channel>(
        &self,
        scene: &Scene,
        region: Region,
        mut sink: impl FnMut(&Image<C>, &Field) -> Result<()>,
    ) -> Result<()> {
        let scene = self.check_and_settle(scene, region)?;
        let (mut field, mut image) = (Field::new(), Image::default());
        let mut drawing = Drawing::start(self, &scene, region, &mut field)?;
        bands(region).try_for_each(|band| {
            drawing.draw_with_field(band, &mut image)?;
            sink(&image, drawing.field)
        })
    }

    /// Like [`render_bands`](Self::render_bands), but hands over the uncoloured fields, with one
    /// sample a pixel.
    ///
    /// # Errors
    ///
    /// Fails as [`render_region`](Self::render_region) does, or with the first error of `sink`.
    pub fn compute_bands(
        &self,
        scene: &Scene,
        region: Region,
        sink: impl FnMut(&Field) -> Result<()>,
    ) -> Result<()> {
        self.fields(scene, region, Extras::default(), sink)
    }

    /// Like [`compute_bands`](Self::compute_bands), with each pixel's [`distance`](Field::distance).
    ///
    /// # Errors
    ///
    /// Fails as `compute_bands` does, or if the back end has no distance estimates.
    pub fn compute_distance_bands(
        &self,
        scene: &Scene,
        region: Region,
        sink: impl FnMut(&Field) -> Result<()>,
    ) -> Result<()> {
        self.fields(scene, region, Extras { distance: true, ..Extras::default() }, sink)
    }

    /// Like [`compute_bands`](Self::compute_bands), with each pixel's [`cycle`](Field::cycle).
    ///
    /// # Errors
    ///
    /// Fails as `compute_bands` does, or if the back end has no cycles.
    pub fn compute_cycle_bands(
        &self,
        scene: &Scene,
        region: Region,
        sink: impl FnMut(&Field) -> Result<()>,
    ) -> Result<()> {
        self.fields(scene, region, Extras { cycles: true, ..Extras::default() }, sink)
    }

    fn fields(
        &self,
        scene: &Scene,
        region: Region,
        extras: Extras<'_>,
        mut sink: impl FnMut(&Field) -> Result<()>,
    ) -> Result<()> {
        // The colouring matters here only in that it may need every norm, which limits border
        // tracing.
        let params = scene.effective_params();
        let scene =
            &self.check_and_settle(&scene.clone().with_coloring(Default::default()), region)?;
        let params =
            params.with_iterations(scene.params().iterations())?.with_precision(scene.precision());
        let meter = Meter::new(self.control.clone(), region.area());
        let mut field = Field::new();
        bands(region).try_for_each(|band| {
            let job = Job::region(scene.viewport(), band, params).with_extras(extras);
            compute_metered(self.backend, &job, &meter, &mut field)?;
            sink(&field)
        })
    }
}

impl std::fmt::Debug for Renderer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("backend", &self.backend.describe())
            .finish_non_exhaustive()
    }
}

fn bands(region: Region) -> impl Iterator<Item = Region> {
    region.tiles(region.width(), (BAND_PIXELS / u64::from(region.width())) as u32)
}
