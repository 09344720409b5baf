//! The samples of the last frame, so that a pan computes only the new strip and new colours nothing.

use mandel::{
    Backend, Batch, Control, Description, Escape, Field, Image, Job, Mapping, Params, Region,
    Renderer, Result, Samples, Scene, Viewport,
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
        let same =
            *params == scene.effective_params() && old.with_center(new.center()).ok()? == new;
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
            if view.region().area() <= MAX_SAMPLES {
                backend.compute_into(&job(view.region()), &mut self.field)?;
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
            .map(|strip| Ok((strip, backend.compute(&job(strip))?)))
            .collect::<Result<Vec<_>>>()?;
        // One move shifts all rows; what wraps round their ends lands in the strips.
        let (escapes, distance) = (self.field.escapes_mut(), down * i64::from(width) + right);
        let (len, far) = (escapes.len(), distance.unsigned_abs() as usize);
        if distance > 0 {
            escapes.copy_within(far.., 0)
        } else {
            escapes.copy_within(..len - far, far)
        }
        for (strip, field) in strips {
            for (to, from) in
                escapes.chunks_mut(width as usize).skip(strip.y() as usize).zip(field.rows())
            {
                to[strip.x() as usize..][..from.len()].copy_from_slice(from);
            }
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

/// A back end that answers from the kept samples where it can.
struct Recall<'a> {
    kept: &'a Kept,
    backend: &'a dyn Backend,
}

impl Backend for Recall<'_> {
    fn describe(&self) -> Description {
        self.backend.describe()
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        match (batch.samples(), &self.kept.of) {
            (Samples::Pixels { viewport, region, .. }, Some((kept, params)))
                if viewport == kept && batch.params() == params =>
            {
                for (to, from) in out
                    .chunks_mut(region.width() as usize)
                    .zip(self.kept.field.rows().skip(region.y() as usize))
                {
                    to.copy_from_slice(&from[region.x() as usize..][..to.len()]);
                }
                Ok(())
            }
            _ => self.backend.run(batch, out),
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
        let mut scene = Scene::new(Viewport::new((-0.75, 0.125), 2.0, 64, 48).unwrap())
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
