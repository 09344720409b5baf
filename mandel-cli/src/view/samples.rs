//! The samples of the last frame, so that a pan computes only the new strip and new colours nothing.

use mandel::{
    Backend, Batch, Control, Description, Escape, Field, Image, Job, Mapping, Params, Region,
    Renderer, Result, Samples, Scene, Slope, Slopes, Viewport,
};

/// A frame with more samples than this is not kept.
const MAX_SAMPLES: u64 = 1 << 26;

#[derive(Default)]
pub(super) struct Kept {
    field: Field,
    /// The view whose pixels are the samples.
    of: Option<(Viewport, Params)>,
}

impl Kept {
    pub(super) fn forget(&mut self) {
        self.of = None;
    }

    /// `scene` with the limit of the kept samples, if that is about as high and lets a pan use them.
    pub(super) fn with_same_limit(&self, scene: Scene) -> Scene {
        let found = scene.params().iterations();
        let kept = self.of.as_ref().map(|(_, params)| params.iterations());
        let same = kept.filter(|kept| (found / 2..=found * 4).contains(kept));
        let same = same.and_then(|limit| scene.clone().with_iterations(limit).ok());
        same.filter(|same| self.shift_to(same).is_some()).unwrap_or(scene)
    }

    fn has_slopes(&self) -> bool {
        !self.field.slopes().is_empty()
    }

    /// How many whole samples the view has moved right and down, if that is all that has changed
    /// and some are still in sight.
    pub(super) fn shift_to(&self, scene: &Scene) -> Option<(i64, i64)> {
        let (old, params) = self.of.as_ref()?;
        let new = scene.viewport().scaled(scene.supersample().into()).ok()?;
        let (x, y) = old.position_of(new.center());
        let (width, height) = (f64::from(old.width()), f64::from(old.height()));
        let whole = |shift: f64, side: f64| {
            ((shift - shift.round()).abs() < 1e-6 && shift.abs() < side - 0.5)
                .then_some(shift.round() as i64)
        };
        let same = *params == scene.effective_params()
            && old.with_center(new.center()).ok()? == new
            && (self.has_slopes() || !needs_slopes(scene));
        whole(x - width / 2.0, width).zip(whole(y - height / 2.0, height)).filter(|_| same)
    }

    /// Brings the samples up to date. A pan that is cancelled leaves the old ones.
    pub(super) fn update(
        &mut self,
        backend: &dyn Backend,
        scene: &Scene,
        control: &Control,
    ) -> Result<()> {
        let (view, params) =
            (scene.viewport().scaled(scene.supersample().into())?, scene.effective_params());
        let job = |region: Region| Job::region(&view, region, params).with_control(control);
        let Some((right, down)) = self.shift_to(scene) else {
            self.of = None;
            if view.region().area() <= MAX_SAMPLES && !scene.is_adaptive() {
                backend.compute_into(
                    &job(view.region()).with_distance(needs_slopes(scene)),
                    &mut self.field,
                )?;
                self.of = Some((view, params));
            }
            return Ok(());
        };
        let (width, height, columns, rows) =
            (view.width(), view.height(), right.unsigned_abs() as u32, down.unsigned_abs() as u32);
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
            .map(|strip| {
                Ok((strip, backend.compute(&job(strip).with_distance(self.has_slopes()))?))
            })
            .collect::<Result<Vec<_>>>()?;
        let distance = down * i64::from(width) + right;
        let escapes = strips.iter().map(|(strip, field)| (*strip, field.escapes()));
        shift(self.field.escapes_mut(), width, distance, escapes);
        if self.has_slopes() {
            let slopes = strips.iter().map(|(strip, field)| (*strip, field.slopes()));
            shift(self.field.slopes_mut(), width, distance, slopes);
        }
        self.of = Some((view, params));
        Ok(())
    }

    /// The picture of `scene`, with the pixels of `mandel render`. The samples are up to date.
    pub(super) fn render(
        &self,
        backend: &dyn Backend,
        scene: &Scene,
        control: &Control,
    ) -> Result<Image> {
        if self.of.is_some()
            && scene.supersample() == 1
            && scene.coloring().mapping() != Mapping::Histogram
        {
            return scene.coloring().paint(&self.field);
        }
        Renderer::new(&Recall { kept: self, backend }).with_control(control).render(scene)
    }
}

fn needs_slopes(scene: &Scene) -> bool {
    scene.coloring().needs_distance()
        && scene.coloring().shading().slopes() == Some(Slopes::Derivative)
}

/// Moves all rows by one `distance`, and fills in the new `strips`, where what wraps round lands.
fn shift<'a, T: Copy + 'a>(
    all: &mut [T],
    width: u32,
    distance: i64,
    strips: impl Iterator<Item = (Region, &'a [T])>,
) {
    let (len, far) = (all.len(), distance.unsigned_abs() as usize);
    if distance > 0 {
        all.copy_within(far.., 0)
    } else {
        all.copy_within(..len - far, far)
    }
    for (strip, new) in strips {
        let rows = all.chunks_mut(width as usize).skip(strip.y() as usize);
        for (to, from) in rows.zip(new.chunks(strip.width() as usize)) {
            to[strip.x() as usize..][..from.len()].copy_from_slice(from);
        }
    }
}

/// A back end that answers from the kept samples where it can.
struct Recall<'a> {
    kept: &'a Kept,
    backend: &'a dyn Backend,
}

impl Recall<'_> {
    /// Copies the part of `all`, one for each kept sample, that `batch` asks for, if it is among them.
    fn recall<T: Copy>(&self, batch: &Batch<'_>, all: &[T], out: &mut [T]) -> bool {
        match (batch.samples(), &self.kept.of) {
            (Samples::Pixels { viewport, region, .. }, Some((kept, params)))
                if viewport == kept && batch.params() == params && !all.is_empty() =>
            {
                let rows = all.chunks(kept.width() as usize).skip(region.y() as usize);
                for (to, from) in out.chunks_mut(region.width() as usize).zip(rows) {
                    to.copy_from_slice(&from[region.x() as usize..][..to.len()]);
                }
                true
            }
            _ => false,
        }
    }
}

impl Backend for Recall<'_> {
    fn describe(&self) -> Description {
        self.backend.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        if self.recall(batch, self.kept.field.escapes(), out) {
            Ok(())
        } else {
            self.backend.run(batch, out)
        }
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        match self.recall(batch, self.kept.field.slopes(), slopes) {
            true => self.run(batch, out),
            false => self.backend.run_with_slopes(batch, out, slopes),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicU64, Ordering};

    use mandel::Cpu;

    use super::*;

    #[test]
    fn a_pan_computes_only_the_new_strips_and_new_colours_nothing() {
        // A power of two as the step, so that a panned point rounds as it did before.
        let shading =
            mandel::Shading::default().with_light(0.5).unwrap().with_slopes(Slopes::Derivative);
        let mut scene = Scene::new(Viewport::new((-0.75, 0.125), 2.0, 64, 48).unwrap())
            .with_coloring(mandel::Coloring::default().with_shading(shading))
            .with_supersample(2)
            .unwrap();
        let (cpu, mut kept, computed) = (Cpu::new(), Kept::default(), Arc::new(AtomicU64::new(0)));
        let counter = Arc::clone(&computed);
        let control = Control::new().on_progress(move |p| {
            _ = counter.fetch_add(p.total * u64::from(p.done == p.total), Ordering::Relaxed)
        });
        kept.update(&cpu, &scene, &Control::new()).unwrap();
        for (right, down) in [(5_i32, 0_i32), (0, -7), (-3, 4), (9, 2), (-1, -1), (0, 0)] {
            let view = scene.viewport().panned(right.into(), down.into()).unwrap();
            scene =
                scene.with_viewport(view).with_palette(mandel::Palette::hsv(right.into()).unwrap());
            kept.update(&cpu, &scene, &control).unwrap();
            let new = 64 * 48 - (64 - right.abs()) * (48 - down.abs());
            assert_eq!(computed.swap(0, Ordering::Relaxed), 4 * new as u64);
            let shown = kept.render(&cpu, &scene, &Control::new()).unwrap();
            assert_eq!(shown, Renderer::new(&cpu).render(&scene).unwrap());
        }
    }
}
