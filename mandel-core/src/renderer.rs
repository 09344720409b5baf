//! From a scene to pixels.

use crate::backend::{Backend, compute_metered};
use crate::color::{Histogram, Mapping, Painter};
use crate::control::{Control, Meter};
use crate::error::Result;
use crate::field::Field;
use crate::image::{Channel, Image};
use crate::job::Job;
use crate::scene::Scene;
use crate::view::{Region, Viewport};

/// The most samples in memory at once (32 MB of them), whatever the size and the supersampling.
const TILE_SAMPLES: u64 = 1 << 22;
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
        self.backend.describe().admit(&scene.effective_params())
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
        Drawing::start(self, scene, region)?.draw(region, image)
    }

    /// Draws a rectangle of the scene in bands of whole rows, from the top, and hands each to
    /// `sink`. Memory does not grow with the height.
    pub fn render_bands<C: Channel>(
        &self,
        scene: &Scene,
        region: Region,
        mut sink: impl FnMut(&Image<C>) -> Result<()>,
    ) -> Result<()> {
        let mut drawing = Drawing::start(self, scene, region)?;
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
        mut sink: impl FnMut(&Field) -> Result<()>,
    ) -> Result<()> {
        self.check(scene, region)?;
        let meter = Meter::new(self.control.clone(), region.area());
        let mut field = Field::new();
        bands(region).try_for_each(|band| {
            let job = Job::region(scene.viewport(), band, scene.effective_params());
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

/// One picture in the making.
struct Drawing<'a> {
    backend: &'a dyn Backend,
    scene: &'a Scene,
    samples: Viewport,
    painter: Painter<'a>,
    meter: Meter,
    field: Field,
}

impl<'a> Drawing<'a> {
    fn start(renderer: &Renderer<'a>, scene: &'a Scene, region: Region) -> Result<Self> {
        renderer.check(scene, region)?;
        let (backend, params, coloring) =
            (renderer.backend, scene.effective_params(), scene.coloring());
        // The histogram comes from a small copy of the whole view, so all regions share it.
        let survey = match coloring.mapping() {
            Mapping::Histogram => Some(Histogram::survey(scene.viewport())?),
            _ => None,
        };
        let total = region.scaled(scene.supersample()).area()
            + survey.as_ref().map_or(0, |view| view.region().area());
        let meter = Meter::new(renderer.control.clone(), total);
        let mut field = Field::new();
        if let Some(view) = &survey {
            compute_metered(backend, &Job::view(view, params), &meter, &mut field)?;
        }
        let painter = coloring.painter(params.iterations(), field.escapes());
        let samples = scene.viewport().sampled(scene.supersample());
        Ok(Self { backend, scene, samples, painter, meter, field })
    }

    fn draw<C: Channel>(&mut self, region: Region, image: &mut Image<C>) -> Result<()> {
        image.reshape(region.width(), region.height())?;
        let factor = self.scene.supersample();
        let mut rest = image.pixels_mut();
        for run in region.runs(TILE_SAMPLES / u64::from(factor * factor)) {
            let job = Job::region(&self.samples, run.scaled(factor), self.scene.effective_params());
            compute_metered(self.backend, &job, &self.meter, &mut self.field)?;
            let (pixels, tail) = rest.split_at_mut(run.area() as usize);
            self.painter.paint(&self.field, factor as usize, pixels);
            rest = tail;
        }
        Ok(())
    }
}
