//! The trial of a device: two small views, compared with the scalar specification.
//!
//! A driver can compile one kernel correctly and another wrongly, so each [`Part`] has a trial of its own.
//! In the *stable* view, rounding changes few counts, so a large difference there is a fault on any device.
//! In the *sensitive* view, the orbits magnify an error in the last place until it shows in the norms.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use mandel_core::reference::Reference;
use mandel_core::{
    Agreement, Backend, Batch, Control, Description, Escape, Field, Formula, Job, Params,
    Precision, Result, Scene, Slope, Viewport, limits,
};
use mandel_deep::Finder;

use crate::boundary::boundary_point;
use crate::device::Variant;
use crate::driver::Request;

/// The most steps in a launch of a trial. With so few, orbits are saved and resumed, as in a large job.
pub(crate) const LAUNCH_STEPS: u32 = 48;
/// The iteration limit of the direct views. The sensitive ones escape after 40 to 200 iterations.
const DIRECT_LIMIT: u64 = 300;
/// The iteration limit of the deep views. The stable one of z² + c escapes just below it.
const DEEP_LIMIT: u64 = 1200;
/// The views are turned by this many degrees, so that both parts of a pixel's step matter.
const ROTATION: f64 = 17.0;
/// The span around a boundary point in which the minibrot of a deep trial is looked for.
const MINIBROT_SPAN: f64 = 1e-12;
/// The span of a deep sensitive view. Its offsets are rounded by a ten-thousandth of the distance from a boundary
/// point to the set.
const SENSITIVE_DEEP_SPAN: f64 = 0.1;
/// In a view of a whole set, `f32` rounds by a few millionths of a pixel. That moves the smooth value of a pixel at this
/// distance from the set, in pixels, by far less than the tolerance.
const STEADY_F32_DISTANCE: f64 = 0.01;
/// On an inexact device, half of the stable view's distances have to be within this share of the right ones.
const DISTANCE_TOLERANCE: f64 = 0.01;

/// The code that a batch runs on a device: a variant of the kernel, and its branch for Julia sets or the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    variant: Variant,
    is_julia: bool,
}

/// The outcome of a trial, from the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    /// The results differ by more than rounding explains.
    Wrong,
    /// The device rounds differently.
    Close,
    /// Every bit is right.
    Exact,
}

impl Part {
    /// The part that `request` needs.
    pub(crate) fn of(request: &Request<'_>) -> Self {
        let is_julia = request.batch.params().formula().julia().is_some();
        Self { variant: request.variant, is_julia }
    }

    /// z^`power` + c with c at the pixel, and no distances.
    pub(crate) fn plain(precision: Precision, power: u32) -> Self {
        Self { variant: Variant { precision, power, slopes: false }, is_julia: false }
    }

    /// The part that most jobs need: z² + c in `f64`, or in `f32` on a device that has nothing else.
    pub(crate) fn usual(device: &Description) -> Self {
        Self::plain(
            if device.supports(Precision::F64) { Precision::F64 } else { Precision::F32 },
            2,
        )
    }
}

impl std::fmt::Display for Part {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Variant { precision, power, slopes } = self.variant;
        let julia = if self.is_julia { "Julia sets of " } else { "" };
        let distances = if slopes { " with distances" } else { "" };
        write!(f, "{julia}z^{power} + c in {precision} precision{distances}")
    }
}

/// Tries `part` on `device`. The trial is cancelled with `control`, and reports no progress.
pub(crate) fn judge(device: &dyn Backend, part: Part, control: &Control) -> Result<Verdict> {
    let control = &control.child();
    let trial = Trial::of(part, control)?;
    let compute = |job: Job<'_>| {
        device.compute(&job.with_distance(part.variant.slopes).with_control(control))
    };
    let stable = compute(Job::view(&trial.stable.view, trial.stable.params))?;
    // The sensitive view goes as a list of pixels, which the kernels read with other code than a rectangle.
    let region = trial.sensitive.view.region();
    let pixels: Vec<(u32, u32)> =
        region.rows().flat_map(|y: u32| region.columns().map(move |x: u32| (x, y))).collect();
    let sensitive = compute(Job::pixels(&trial.sensitive.view, &pixels, trial.sensitive.params))?;
    Ok(if trial.stable.is_exact(&stable) && trial.sensitive.is_exact(&sensitive) {
        Verdict::Exact
    } else if trial.stable.is_close(&stable) {
        Verdict::Close
    } else {
        Verdict::Wrong
    })
}

/// The views that try one part, with their right results.
struct Trial {
    stable: Case,
    sensitive: Case,
}

impl Trial {
    /// The trial of `part`. It is computed once, and serves all devices.
    fn of(part: Part, control: &Control) -> Result<Arc<Self>> {
        static KNOWN: LazyLock<Mutex<HashMap<Part, Arc<Trial>>>> = LazyLock::new(Mutex::default);
        let mut known = control.lock(&KNOWN)?;
        if let Some(trial) = known.get(&part) {
            return Ok(Arc::clone(trial));
        }
        let trial = Arc::new(Self::new(part, control)?);
        known.insert(part, Arc::clone(&trial));
        Ok(trial)
    }

    fn new(part: Part, control: &Control) -> Result<Self> {
        let Variant { precision, power, slopes } = part.variant;
        let formula = Formula::MANDELBROT.with_power(power)?;
        let (specification, limit, views): (&dyn Backend, _, _) = match precision {
            Precision::Deep => (&DeepReference, DEEP_LIMIT, Views::deep(formula, part, control)?),
            _ => (&Reference, DIRECT_LIMIT, Views::direct(formula, part)?),
        };
        let case = |scene: Scene| -> Result<Case> {
            let params = scene.params().with_iterations(limit)?.with_precision(precision);
            let view = scene.viewport().clone();
            let job = Job::view(&view, params).with_distance(slopes).with_control(control);
            let (expected, steady) = (specification.compute(&job)?, steady_pixels(&view, params)?);
            Ok(Case { view, params, expected, steady })
        };
        Ok(Self { stable: case(views.stable)?, sensitive: case(views.sensitive)? })
    }
}

/// The two views of a trial, each with its formula.
struct Views {
    stable: Scene,
    sensitive: Scene,
}

impl Views {
    /// The views in `f32` or `f64` of the set of `formula`, or of its Julia sets if `part` has those.
    fn direct(formula: Formula, part: Part) -> Result<Self> {
        let c = boundary_point(formula)?;
        // A high power takes most of the unit disc to c itself, so the stable view needs a c whose orbit is tame.
        let (stable, sensitive) = match part.is_julia {
            true => (formula.with_julia(c / 2.0)?, formula.with_julia(c)?),
            false => (formula, formula),
        };
        let span = if part.variant.is_f64() { 1e-10 } else { 1e-3 };
        Ok(Self {
            stable: turned(stable.whole_view(13, 9)?)?.with_formula(stable),
            sensitive: turned(Viewport::new(c, span, 13, 9)?)?.with_formula(sensitive),
        })
    }

    /// Likewise in deep precision.
    fn deep(formula: Formula, part: Part, control: &Control) -> Result<Self> {
        if formula == Formula::MANDELBROT && !part.is_julia {
            // The stable view takes long jumps, in units beyond the range of `f64`.
            return Ok(Self {
                stable: turned(Viewport::new("0,1", "1e-400", 16, 4)?)?,
                sensitive: turned(Viewport::new("-0.7435,0.1315", "0.01", 16, 4)?)?,
            });
        }
        // The stable view frames a minibrot, whose orbits come back to 0 and are rebased. So do those in the same
        // view of its Julia set.
        let c = boundary_point(formula)?;
        let around = turned(Viewport::new(c, MINIBROT_SPAN, 9, 7)?)?.with_formula(formula);
        let minibrot = Finder::new(formula)?.find(around.viewport(), control)?;
        let mut stable = minibrot.framed(&around)?;
        if part.is_julia {
            stable = stable.with_julia(minibrot.nucleus())?;
        }
        // Around a bulb, or in a Julia set, the frame may show too little of the outside.
        while is_mostly_inside(&stable, control)? {
            stable = stable.clone().with_viewport(stable.viewport().zoomed_out(2.0)?);
        }
        // The sensitive view has its first pixel on the boundary point, far from the reference orbit.
        let wide = around.viewport().with_span(SENSITIVE_DEEP_SPAN)?.panned(4.0, 3.0)?.reanchored();
        Ok(Self { sensitive: stable.clone().with_viewport(wide), stable })
    }
}

/// Whether more than three quarters of the pixels of `scene` stay inside in a deep trial.
fn is_mostly_inside(scene: &Scene, control: &Control) -> Result<bool> {
    let params = scene.params().with_iterations(DEEP_LIMIT)?.with_precision(Precision::Deep);
    let field =
        DeepReference.compute(&Job::view(scene.viewport(), params).with_control(control))?;
    Ok(4 * field.counts().filter(|&count| count == 0).count() > 3 * field.escapes().len())
}

fn turned(view: Viewport) -> Result<Scene> {
    view.with_rotation(ROTATION).map(Scene::new)
}

/// The indices of the pixels of `view`, but for those in `f32` that escape right beside the set. At a high power, even
/// a few iterations magnify their rounding errors.
fn steady_pixels(view: &Viewport, params: Params) -> Result<Vec<usize>> {
    let all = 0..view.width() * view.height();
    if params.precision() != Precision::F32 {
        return Ok(all.map(|at: u32| at as usize).collect());
    }
    let field = Reference.compute(&Job::view(view, params).with_distance(true))?;
    let is_steady = |at: &u32| {
        let distance = field.distance(at % view.width(), at / view.width());
        distance.is_none_or(|distance| distance.length > STEADY_F32_DISTANCE)
    };
    Ok(all.filter(is_steady).map(|at: u32| at as usize).collect())
}

struct Case {
    view: Viewport,
    params: Params,
    expected: Field,
    /// The indices of the pixels that other rounding must not move.
    steady: Vec<usize>,
}

impl Case {
    fn is_exact(&self, actual: &Field) -> bool {
        actual.escapes() == self.expected.escapes() && actual.slopes() == self.expected.slopes()
    }

    fn is_close(&self, actual: &Field) -> bool {
        let (mut distances, mut close_distances) = (0, 0);
        for (x, y) in (0..actual.height()).flat_map(|y| (0..actual.width()).map(move |x| (x, y))) {
            if let (Some(right), Some(found)) =
                (self.expected.distance(x, y), actual.distance(x, y))
            {
                let error =
                    (found.direction * found.length - right.direction * right.length).norm();
                distances += 1;
                close_distances += u32::from(error <= DISTANCE_TOLERANCE * right.length);
            }
        }
        let steady = |field: &Field| -> Vec<Escape> {
            self.steady.iter().map(|&at| field.escapes()[at]).collect()
        };
        Agreement::between(&steady(&self.expected), &steady(actual)).is_close()
            && 2 * close_distances >= distances
    }
}

/// The scalar specification of the deep kernel, as a back end.
struct DeepReference;

impl Backend for DeepReference {
    fn describe(&self) -> Description {
        Description::new("reference", &[Precision::Deep])
            .with_self_paced(true)
            .with_distance(true)
            .with_julia(true)
            .with_highest_power(*limits::POWER.end())
            .with_deep_formulas(true)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        mandel_deep::escape_region(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        mandel_deep::escape_region(batch, out, slopes)
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::{Complex, Error, Float, reference};

    use super::*;

    /// The reference loop, on points that are moved to the right by this many epsilons of their precision.
    struct Shifted(f64);

    impl Shifted {
        fn fill<T: Float>(&self, epsilon: f64, batch: &Batch<'_>, out: &mut [Escape]) {
            for (c, result) in batch.points::<T>().zip(out) {
                let moved = Complex::new(c.re + T::from_f64(self.0 * epsilon), c.im);
                *result = reference::escape(moved, batch.params());
            }
        }
    }

    impl Backend for Shifted {
        fn describe(&self) -> Description {
            Reference.describe()
        }

        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            match batch.params().precision() {
                Precision::F32 => self.fill::<f32>(f32::EPSILON.into(), batch, out),
                _ => self.fill::<f64>(f64::EPSILON, batch, out),
            }
            Ok(())
        }
    }

    #[test]
    fn every_direct_trial_tells_an_error_in_the_last_place_from_none_and_from_a_fault() {
        for power in limits::POWER {
            for (precision, far) in [(Precision::F32, 1e5), (Precision::F64, 1e14)] {
                for is_julia in [false, true] {
                    let part = Part { is_julia, ..Part::plain(precision, power) };
                    let verdicts = [0.0, 0.5, far]
                        .map(|shift| judge(&Shifted(shift), part, &Control::new()).unwrap());
                    assert_eq!(
                        verdicts,
                        [Verdict::Exact, Verdict::Close, Verdict::Wrong],
                        "{part}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_sensitive_orbits_of_every_power_outlast_a_launch() {
        for power in limits::POWER {
            let trial = Trial::of(Part::plain(Precision::F64, power), &Control::new()).unwrap();
            let long =
                trial.sensitive.expected.counts().filter(|&count| count > LAUNCH_STEPS.into());
            assert!(long.count() > 30, "z^{power}");
        }
    }

    #[test]
    fn every_deep_trial_has_a_tiny_view_with_an_inside_and_an_outside() {
        for (power, is_julia) in limits::POWER.flat_map(|n| [(n, false), (n, true)]).skip(1) {
            let part = Part { is_julia, ..Part::plain(Precision::Deep, power) };
            let Case { view, expected, .. } = &Trial::of(part, &Control::new()).unwrap().stable;
            let escaped = expected.counts().filter(|&count| count > 0).count();
            assert!(view.span().to_f64() < 1e-10, "{part}: {}", view.span());
            assert!((16..63).contains(&escaped), "{part}: {escaped}");
        }
    }

    #[test]
    fn the_right_results_are_computed_once() {
        let trial = || Trial::of(Part::plain(Precision::Deep, 2), &Control::new()).unwrap();
        assert!(Arc::ptr_eq(&trial(), &trial()));
    }

    #[test]
    fn a_trial_is_cancelled_with_its_job_and_reports_no_progress() {
        let control = Control::new().on_progress(|_| panic!("the trial reported progress"));
        let part = Part::plain(Precision::F64, 2);
        assert_eq!(judge(&Reference, part, &control).unwrap(), Verdict::Exact);
        control.cancel();
        assert!(matches!(judge(&Reference, part, &control), Err(Error::Cancelled)));
    }
}
