//! From a scene to pixels.

mod adaptive;
mod drawing;
mod scratch;
mod settle;
mod transition;

use crate::backend::{Backend, Control, Job, Meter, compute_metered};
use crate::color::{Coloring, Custom, Layout, Painter, Rgb, Sample};
use crate::error::Result;
use crate::field::Field;
use crate::image::{Canvas, Channel, Image};
use crate::scene::Scene;
use crate::view::Region;
use drawing::Drawing;
pub(crate) use drawing::needs_derivative;
pub(crate) use settle::Choice;
pub(crate) use transition::{Transition, share_above};

/// The most pixels in a band of a streamed picture.
const BAND_PIXELS: u64 = 1 << 22;

/// Draws scenes with a back end, in one of eight ways:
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
}

impl<'a> Renderer<'a> {
    /// A renderer that computes with `backend`, and colours on as many threads as the current rayon pool has.
    pub fn new(backend: &'a dyn Backend) -> Self {
        Self { backend, control: Control::new(), custom: None }
    }

    /// Reports progress to `control` and stops when it is cancelled.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// Gives each sample the colour that `color` returns, in place of the scene's colouring.
    /// Supersampling, regions and `Export` work as usual. A file's scene cannot hold the function,
    /// and keeps its own colours.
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
        Self { custom: Some(Custom { color, needs_distance: false }), ..self }
    }

    /// Like [`with_colors`](Self::with_colors), and each sample has its [`distance`](Sample::distance).
    #[must_use]
    pub fn with_colors_by_distance(self, color: &'a (dyn Fn(Sample) -> Rgb + Sync)) -> Self {
        Self { custom: Some(Custom { color, needs_distance: true }), ..self }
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
        let distance = self.needs_derivative(scene);
        self.backend.describe().admit(&scene.effective_params(), distance)
    }

    /// The back end with which the renderer computes.
    pub fn backend(&self) -> &'a dyn Backend {
        self.backend
    }

    pub(crate) fn needs_derivative(&self, scene: &Scene) -> bool {
        needs_derivative(scene, self.custom)
    }

    /// The painter for a settled scene. `survey` is read only if its colouring needs one.
    pub(crate) fn painter<'s>(&self, scene: &'s Scene, survey: &Field) -> Painter<'s>
    where
        'a: 's,
    {
        let (iterations, width) = (scene.params().iterations(), scene.viewport().width());
        self.custom
            .into_iter()
            .fold(Painter::new(scene.coloring(), iterations, survey, width), Painter::with_custom)
    }

    pub(crate) fn check_and_settle(&self, scene: &Scene, region: Region) -> Result<Scene> {
        self.check(scene, region)?;
        if self.custom.is_none() {
            return self.settle(scene);
        }
        let plain = Coloring::default().with_dither(scene.coloring().is_dithered());
        self.settle(&scene.clone().with_coloring(plain))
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
        self.fields(scene, region, false, sink)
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
        self.fields(scene, region, true, sink)
    }

    fn fields(
        &self,
        scene: &Scene,
        region: Region,
        distance: bool,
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
            let job = Job::region(scene.viewport(), band, params).with_distance(distance);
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
