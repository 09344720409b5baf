//! From a scene to pixels.

mod adaptive;
mod drawing;
mod survey;

use crate::backend::{Backend, compute_metered};
use crate::color::{Fit, Mapping, Slopes};
use crate::control::{Control, Meter};
use crate::error::Result;
use crate::field::Field;
use crate::image::{Channel, Image};
use crate::job::Job;
use crate::scene::Scene;
use crate::view::Region;
use drawing::Drawing;
use survey::Survey;

/// The most pixels in a band of a streamed picture.
const BAND_PIXELS: u64 = 1 << 22;

/// Draws scenes with a back end. It is cheap to make, and threads can share one.
///
/// However a picture is cut into regions or bands, its pixels are the same.
#[derive(Clone)]
pub struct Renderer<'a> {
    backend: &'a dyn Backend,
    control: Control,
}

impl<'a> Renderer<'a> {
    /// A renderer that computes with `backend`, and colours on the current rayon pool.
    pub fn new(backend: &'a dyn Backend) -> Self {
        Self { backend, control: Control::new() }
    }

    /// Reports progress to `control` and stops when it is cancelled.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// The control that it reports to.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Fails at once if the back end cannot draw this region of the scene.
    pub fn check(&self, scene: &Scene, region: Region) -> Result<()> {
        scene.viewport().check_region(region)?;
        let samples = scene.viewport().sampled(scene.supersample());
        scene.params().formula().check_depth(&samples, scene.params().precision())?;
        let distance = scene.coloring().slopes_in_use() == Some(Slopes::Derivative);
        self.backend.describe().admit(&scene.effective_params(), distance)
    }

    /// The scene with all that it leaves open decided, so that it can be recorded and drawn again:
    ///
    /// - An [automatic limit](Scene::with_auto_iterations) becomes a number, high enough for nearly all
    ///   pixels that escape at all. If none does within 100,000,000 iterations, it is 1000.
    /// - [`Mapping::Fitted`] gets its curve.
    /// - Shading gets its [`Slopes`]: the derivative if the back end has that.
    ///
    /// The first two come from a survey of some thousand pixels of the whole view, whatever its size.
    /// Drawing does all this too, so call it to learn the outcome, or to survey once for many regions.
    pub fn settle(&self, scene: &Scene) -> Result<Scene> {
        let (mut survey, mut coloring) =
            (Survey::new(self.backend, &self.control, scene), scene.coloring().clone());
        let limit = if scene.has_auto_iterations() {
            survey.find_limit()?
        } else {
            scene.params().iterations()
        };
        if coloring.mapping() == Mapping::Fitted && coloring.fit().is_none() {
            coloring = coloring.with_fit(Fit::of(survey.take(limit)?));
        }
        if coloring.needs_distance() && coloring.shading().slopes().is_none() {
            let slopes = if self.backend.describe().has_distance() {
                Slopes::Derivative
            } else {
                Slopes::Neighbours
            };
            coloring = coloring.clone().with_shading(coloring.shading().with_slopes(slopes));
        }
        scene.clone().with_coloring(coloring).with_iterations(limit)
    }

    fn check_and_settle(&self, scene: &Scene, region: Region) -> Result<Scene> {
        self.check(scene, region).and_then(|()| self.settle(scene))
    }

    /// Draws the scene with 8 bits a channel.
    pub fn render(&self, scene: &Scene) -> Result<Image> {
        self.render_region(scene, scene.viewport().region())
    }

    /// Draws a rectangle of the scene with 8 bits a channel.
    pub fn render_region(&self, scene: &Scene, region: Region) -> Result<Image> {
        let mut image = Image::default();
        self.render_into(scene, region, &mut image)?;
        Ok(image)
    }

    /// Draws a rectangle of the scene into an image of either depth, which takes the rectangle's
    /// shape and keeps its memory.
    pub fn render_into<C: Channel>(
        &self,
        scene: &Scene,
        region: Region,
        image: &mut Image<C>,
    ) -> Result<()> {
        let scene = self.check_and_settle(scene, region)?;
        Drawing::start(self.backend, &self.control, &scene, region)?.draw(region, image)
    }

    /// Draws a rectangle of the scene in bands of whole rows, from the top, and hands each to
    /// `sink`. Memory does not grow with the height.
    pub fn render_bands<C: Channel>(
        &self,
        scene: &Scene,
        region: Region,
        mut sink: impl FnMut(&Image<C>) -> Result<()>,
    ) -> Result<()> {
        let scene = self.check_and_settle(scene, region)?;
        let mut drawing = Drawing::start(self.backend, &self.control, &scene, region)?;
        let mut image = Image::default();
        bands(region).try_for_each(|band| {
            drawing.draw(band, &mut image)?;
            sink(&image)
        })
    }

    /// Like [`render_bands`](Self::render_bands), but hands over the uncoloured fields, with one
    /// sample a pixel.
    pub fn compute_bands(
        &self,
        scene: &Scene,
        region: Region,
        sink: impl FnMut(&Field) -> Result<()>,
    ) -> Result<()> {
        self.fields(scene, region, false, sink)
    }

    /// Like [`compute_bands`](Self::compute_bands), with each pixel's [`distance`](Field::distance).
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
        // Of the colouring, only the need of norms matters here.
        let params = scene.effective_params();
        let scene =
            &self.check_and_settle(&scene.clone().with_coloring(Default::default()), region)?;
        let params = params.with_iterations(scene.params().iterations())?;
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
