//! One picture in the making.

use super::Renderer;
use crate::backend::{Backend, Job, Meter, compute_metered, shrunk_to};
use crate::color::{HISTOGRAM_PIXELS, Layout, Mapping, Painter, SlopeSource};
use crate::error::Result;
use crate::field::{Extras, Field};
use crate::image::{Channel, Image};
use crate::scene::Scene;
use crate::view::{Region, Viewport};

/// The most samples in memory at once (32 MB of them, 80 MB with slopes), whatever the size and
/// the supersampling.
pub(super) const TILE_SAMPLES: u64 = 1 << 22;
/// The most pixels in the survey for stretched Kalles colours. A picture up to this size, which
/// includes 1920x1080, gets exactly its own range of values.
const STRETCH_PIXELS: u64 = 1 << 21;

impl Scene {
    /// The copy of the view whose values decide the colours of all its regions, if any do. Each region that is drawn
    /// by itself computes that copy again.
    #[doc(hidden)]
    pub fn survey_for_colors(&self) -> Result<Option<Viewport>> {
        let most = match self.coloring().kalles() {
            Some(method) if method.is_stretched() => STRETCH_PIXELS,
            _ if self.coloring().mapping() == Mapping::Histogram => HISTOGRAM_PIXELS,
            _ => return Ok(None),
        };
        shrunk_to(self.viewport(), most).map(Some)
    }
}

pub(super) struct Drawing<'a> {
    backend: &'a dyn Backend,
    pub(super) scene: &'a Scene,
    pub(super) painter: Painter<'a>,
    extras: Extras<'a>,
    has_own_colors: bool,
    pub(super) meter: Meter,
    pub(super) field: &'a mut Field,
}

impl<'a> Drawing<'a> {
    /// Prepares to draw `region`. `scene` must be settled, and `field` is working memory.
    pub(super) fn start(
        renderer: &Renderer<'a>,
        scene: &'a Scene,
        region: Region,
        field: &'a mut Field,
    ) -> Result<Self> {
        let Renderer { backend, ref control, custom, .. } = *renderer;
        let (params, survey) = (scene.effective_params(), scene.survey_for_colors()?);
        let total = region.scaled(scene.supersample()).area()
            + survey.as_ref().map_or(0, |view| view.region().area());
        let meter = Meter::new(control.clone(), total);
        if let Some(view) = &survey {
            compute_metered(backend, &Job::view(view, params), &meter, field)?;
        }
        let painter = renderer.painter(scene, field);
        let (extras, has_own_colors) = (renderer.extras(scene), custom.is_some());
        Ok(Self { backend, scene, painter, extras, has_own_colors, meter, field })
    }

    pub(super) fn draw<C: Channel>(&mut self, region: Region, image: &mut Image<C>) -> Result<()> {
        image.reshape(region.width(), region.height())?;
        let (factor, mut rest) = (self.scene.supersample(), image.pixels_mut());
        let is_adaptive = self.scene.is_adaptive() && factor > 1;
        let most =
            if is_adaptive { TILE_SAMPLES / 4 } else { TILE_SAMPLES / u64::from(factor * factor) };
        for run in region.runs(most) {
            let pixels = rest.split_off_mut(..run.area() as usize).unwrap_or_default();
            if is_adaptive {
                self.draw_adaptively(run, pixels)?;
            } else {
                let layout = self.compute_region(run, factor, run.scaled(factor).area())?;
                self.painter.paint(self.field, layout, (run.x(), run.y()), pixels);
            }
        }
        Ok(())
    }

    /// Like [`draw`](Self::draw), and leaves one whole result for each pixel in the field.
    pub(super) fn draw_with_field<C: Channel>(
        &mut self,
        region: Region,
        image: &mut Image<C>,
    ) -> Result<()> {
        let (scene, params) = (self.scene, self.scene.effective_params());
        let is_one_job = scene.supersample() == 1
            && scene.coloring().slopes_in_use() != Some(SlopeSource::Neighbours)
            && params == params.keeping_norms()
            && !self.has_own_colors;
        if !is_one_job {
            self.draw(region, image)?;
        }
        let job = Job::region(scene.viewport(), region, params.keeping_norms());
        self.meter.count_next(region.area(), if is_one_job { region.area() } else { 0 });
        let job = job.with_extras(if is_one_job { self.extras } else { Extras::default() });
        let job = job.with_distance(self.backend.describe().has_distance());
        compute_metered(self.backend, &job, &self.meter, self.field)?;
        if is_one_job {
            image.reshape(region.width(), region.height())?;
            let (layout, corner) = (Layout::whole(self.field, 1), (region.x(), region.y()));
            self.painter.paint(self.field, layout, corner, image.pixels_mut());
        }
        Ok(())
    }

    /// Computes the field for the pixels of `region` with `factor` samples on a side of each. The
    /// work counts as `progress` units on the meter.
    pub(super) fn compute_region(
        &mut self,
        region: Region,
        factor: u32,
        progress: u64,
    ) -> Result<Layout> {
        let view = self.scene.viewport().sampled(factor);
        let wanted = region.scaled(factor);
        let margin =
            u32::from(self.scene.coloring().slopes_in_use() == Some(SlopeSource::Neighbours));
        let whole = wanted.grown(margin, view.region());
        self.compute(Job::region(&view, whole, self.scene.effective_params()), progress)?;
        let (x, y) = (wanted.x() - whole.x(), wanted.y() - whole.y());
        Ok(Layout {
            corner: (x as usize, y as usize),
            width: region.width() as usize,
            factor: factor as usize,
            is_patchwork: false,
        })
    }

    /// Computes `job` into the field. The work counts as `progress` units on the meter.
    pub(super) fn compute(&mut self, job: Job<'_>, progress: u64) -> Result<()> {
        let job = job.with_extras(self.extras);
        self.meter.count_next(job.samples.count(), progress);
        compute_metered(self.backend, &job, &self.meter, self.field)
    }
}
