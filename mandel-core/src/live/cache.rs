//! The samples of the last frame. With them a pan computes only the new strip, and a change of
//! colours computes nothing.

use std::sync::{Arc, Weak};

use crate::{Backend, Control, Field, Job, Params, Region, Result, Scene, Viewport};

/// A frame with more samples than this is not kept.
const MAX_SAMPLES: u64 = 1 << 26;
/// A shift that is this near to whole samples differs from them by rounding alone.
const ROUNDING: f64 = 1e-6;

#[derive(Default)]
pub(super) struct SampleCache {
    field: Field,
    /// The view whose pixels are the samples.
    source: Option<(Viewport, Params)>,
    /// The back end that computed the samples.
    backend: Option<Weak<dyn Backend>>,
}

impl SampleCache {
    /// Forgets the samples unless they are those of `backend`.
    pub(super) fn use_backend(&mut self, backend: &Arc<dyn Backend>) {
        let backend = Arc::downgrade(backend);
        if self.backend.replace(backend.clone()).is_none_or(|last| !last.ptr_eq(&backend)) {
            self.source = None;
        }
    }

    /// The samples that the last [`update`](Self::update) returned.
    pub(super) fn samples(&self) -> &Field {
        &self.field
    }

    /// How many of the samples of `scene` are not among the kept ones.
    pub(super) fn missing_samples(&self, scene: &Scene) -> u64 {
        let all = scene.viewport().region().scaled(scene.supersample());
        let kept = self.shift_to(scene).map_or(0, |(right, down)| {
            (u64::from(all.width()) - right.unsigned_abs())
                * (u64::from(all.height()) - down.unsigned_abs())
        });
        all.area() - kept
    }

    fn serves(&self, scene: &Scene) -> bool {
        !scene.is_adaptive() && self.field.extras().covers(&scene.coloring().extras())
    }

    /// Whether `scene` differs from that of the samples only by a higher limit.
    fn is_raised_in(&self, scene: &Scene, view: &Viewport) -> bool {
        let params = scene.effective_params();
        self.source.as_ref().is_some_and(|(old, kept)| {
            old == view
                && params.formula().exact_julia(old) == scene.julia()
                && self.serves(scene)
                && kept.iterations() < params.iterations()
                && kept.with_iterations(params.iterations()).is_ok_and(|raised| raised == params)
        })
    }

    /// How many whole samples the view has moved right and down, if that is all that has changed
    /// and some are still in sight.
    pub(super) fn shift_to(&self, scene: &Scene) -> Option<(i64, i64)> {
        let (old, params) = self.source.as_ref()?;
        let new = scene.viewport().sampled(scene.supersample());
        let (x, y) = old.position_of(new.center());
        let (width, height) = (f64::from(old.width()), f64::from(old.height()));
        let whole = |shift: f64, side: f64| {
            ((shift - shift.round()).abs() < ROUNDING && shift.abs() < side - 0.5)
                .then_some(shift.round() as i64)
        };
        let same = *params == scene.effective_params()
            && params.formula().exact_julia(old) == scene.julia()
            && (old.span(), old.region(), old.rotation())
                == (new.span(), new.region(), new.rotation())
            && self.serves(scene);
        whole(x - width / 2.0, width).zip(whole(y - height / 2.0, height)).filter(|_| same)
    }

    /// Brings the samples up to date, and returns them unless the scene's cannot be kept. A pan
    /// that is cancelled leaves the old ones.
    pub(super) fn update(
        &mut self,
        backend: &dyn Backend,
        scene: &Scene,
        control: &Control,
    ) -> Result<Option<&Field>> {
        let view = scene.viewport().sampled(scene.supersample());
        let params = scene.effective_params();
        let kept = self.field.extras();
        let job = |region: Region| {
            Job::region(&view, region, params).with_extras(kept).with_control(control)
        };
        let Some((right, down)) = self.shift_to(scene) else {
            if self.is_raised_in(scene, &view) {
                self.field.raise_limit(backend, &job(view.region()))?;
            } else {
                self.source = None;
                if view.region().area() > MAX_SAMPLES || scene.is_adaptive() {
                    return Ok(None);
                }
                let job = job(view.region()).with_extras(scene.coloring().extras());
                backend.compute_into(&job, &mut self.field)?;
            }
            self.source = Some((view, params));
            return Ok(Some(&self.field));
        };
        let width = view.width();
        let height = view.height();
        let columns = right.unsigned_abs() as u32;
        let rows = down.unsigned_abs() as u32;
        let strips = [
            Region::new(0, if down > 0 { height - rows } else { 0 }, width, rows),
            Region::new(
                if right > 0 { width - columns } else { 0 },
                if down > 0 { 0 } else { rows },
                columns,
                height - rows,
            ),
        ];
        let strips = strips.into_iter().filter(|strip| strip.area() > 0);
        let strips = strips
            .map(|strip| Ok((strip, backend.compute(&job(strip))?)))
            .collect::<Result<Vec<_>>>()?;
        shift(&mut self.field, down * i64::from(width) + right, &strips);
        self.source = Some((view, params));
        Ok(Some(&self.field))
    }
}

/// Moves all samples by `distance` places in row order, and then writes the new `strips` over the
/// samples that have wrapped round or gone stale.
fn shift(all: &mut Field, distance: i64, strips: &[(Region, Field)]) {
    let (len, far) = (all.escapes().len(), distance.unsigned_abs() as usize);
    if distance > 0 {
        all.copy_within(far..len, 0)
    } else {
        all.copy_within(0..len - far, far)
    }
    for (strip, new) in strips {
        let width = strip.width() as usize;
        for (from, y) in (0..).step_by(width).zip(strip.rows()) {
            let to = y as usize * all.width() as usize + strip.x() as usize;
            all.copy_from(new, from..from + width, to);
        }
    }
}
